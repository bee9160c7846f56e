"""The checks that are put to the station as it is now: warnings, the team's rules, and types.

Many depend on other records than the one that they are about, so nothing of them is stored that could go stale.
"""

from collections import Counter

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from lsdp.quality import encodings
from lsdp.query.guided.compiling import Compiler
from lsdp.query.guided.querystring import read_query
from lsdp.query.guided.usage import references, rows_of
from lsdp.registry.modules import modules
from lsdp.registry.types import Check
from lsdp.store.database import Store
from lsdp.store.models import Link, Problem, Record, SavedQuery
from lsdp.store.rows.to_trees import read_record
from lsdp.store.sql import FALSE, Sql, among, negated, sql
from lsdp.store.validation.attributes import quoted


def _columns(row: object, record: object, element: object, attribute: object = "") -> Sql:
    return sql("{} AS row_key, {} AS record_key, {} AS element, {} AS attribute", row, record, element, attribute)


def _records_where(condition: Sql) -> Sql:
    return sql("SELECT {} FROM lsdp_record r WHERE {}", _columns(*map(Sql, ("r.key", "r.key", "r.element"))), condition)


class DuplicateHeadwords(Check):
    code, title, is_shown_in_place = "headword-duplicate", "Headwords that several records share", False

    def found(self, store: Store) -> Sql:
        return _records_where(
            Sql(
                "r.headword <> '' AND EXISTS (SELECT 1 FROM lsdp_record o WHERE o.sort_key = r.sort_key "
                "AND o.key <> r.key AND o.element = r.element AND EXISTS (SELECT 1 FROM lsdp_spelling a "
                "CROSS JOIN lsdp_spelling b WHERE a.record_id = r.key AND b.record_id = o.key "
                "AND a.is_first AND b.is_first AND a.text = b.text))"
            )
        )

    def describe(self, store: Store, problem: Problem) -> str:
        gloss = f" This one is {quoted(problem.record.gloss)}." if problem.record and problem.record.gloss else ""
        return f"Another <{problem.element}> has this headword. Merge them, unless they are homographs.{gloss}"


class Unreferenced(Check):
    """Only of the kinds of record that references are for: customised targets, and those mostly pointed to."""

    code, title, is_shown_in_place = "record-unreferenced", "Records that nothing points to", False

    def found(self, store: Store) -> Sql:
        settings, pointers = store.model.customisation.element, Counter[str]()
        for each in references(store):
            is_typed = each.target in (settings(each.element).attribute(each.attribute).targets or ())
            pointers[each.target] += rows_of(store, each.target) if is_typed else 2 * each.count
        targets = sorted(name for name in store.model.records if pointers[name] >= rows_of(store, name))
        links = Sql(
            "SELECT 1 FROM lsdp_identifier i CROSS JOIN lsdp_link l ON l.value = i.value "
            "WHERE i.record_id = r.key AND (l.record_id IS NULL OR l.record_id <> r.key)"
        )
        return _records_where(sql("{} AND NOT EXISTS ({})", among(Sql("r.element"), targets), links))

    def describe(self, store: Store, problem: Problem) -> str:
        return f"Nothing points to this <{problem.element}>. Link to it, or delete it if it is not needed."


class LoosePointers(Check):
    """TEI points with `#id` in plain text, which no DTD can check. Only attributes that do point count."""

    code, title = "pointer-dangling", "Pointers to nothing"

    def found(self, store: Store) -> Sql:
        columns = _columns(*map(Sql, ("l.row", "l.record_id", "l.element", "l.attribute")))
        missing = "l.is_loose AND NOT EXISTS (SELECT 1 FROM lsdp_identifier i WHERE i.value = l.value)"
        return sql(
            f"SELECT DISTINCT {{}} FROM lsdp_link l WHERE {missing} AND {{}}",
            columns,
            among(Sql("l.attribute"), {each.attribute: None for each in references(store)}),
        )

    def found_in(self, store: Store, record: Record) -> Sql:
        is_pointing = store.objects(Link).filter(record=record, is_loose=True).exists()
        return self.found(store) if is_pointing else _records_where(FALSE)

    def describe(self, store: Store, problem: Problem) -> str:
        return f"{problem.attribute} of <{problem.element}> points to an ID that nothing has. Correct it."


class StraySpaces(Check):
    code, title = "space-stray", "Stray spaces"

    def found(self, store: Store) -> Sql:
        columns = _columns(*map(Sql, ("p.row", "p.record_id", "p.element", "p.attribute")))
        return sql("SELECT {} FROM lsdp_plain_value p WHERE p.has_stray_spaces", columns)

    def describe(self, store: Store, problem: Problem) -> str:
        field = f"{problem.attribute or 'The text'} of <{problem.element}>"
        return f"{field} has a space at one end, two together, or a tab. Remove what is not meant."


class MixedForms(Check):
    """A letter that the station encodes in two ways. The records with the rarer way are reported."""

    code, title = "unicode-mixed", "Accents in two Unicode forms"

    def found(self, store: Store) -> Sql:
        return _records_where(among(Sql("r.key"), encodings.survey(store).departing))

    def found_in(self, store: Store, record: Record) -> Sql:
        sampled_usage = encodings.quick_habits(store)
        is_found = sampled_usage and encodings.first_departure(read_record(store, record.key), sampled_usage)
        return _records_where(among(Sql("r.key"), [record.key]) if is_found else FALSE)

    def describe(self, store: Store, problem: Problem) -> str:
        """Only the record is known so far, so this also finds the field."""
        record = read_record(store, problem.row)
        departure = encodings.first_departure(record, encodings.quick_habits(store))
        if departure is None:
            departure = encodings.first_departure(record, encodings.survey(store).sampled_usage)
        if departure is None:  # Someone has just mended it.
            return self.title
        problem.row = departure.element.key
        problem.element = departure.element.name
        problem.attribute = departure.attribute
        if len(departure.letter) > len(departure.usual):
            fault = _("%(text)s has the accent of %(letter)s as a character of its own (%(own)s).")
        elif len(departure.letter) < len(departure.usual):
            fault = _("%(text)s has the accent of %(letter)s as one character with its letter (%(own)s).")
        else:
            fault = _("%(text)s has %(letter)s as %(own)s.")
        remedy = _("Most of the station has it as %(usual)s. Retype it.")
        return f"{fault} {remedy}" % {
            "text": quoted(departure.text.strip()),
            "letter": quoted(departure.letter),
            "own": _code_points(departure.letter),
            "usual": _code_points(departure.usual),
        }


def _code_points(text: str) -> str:
    return " ".join(f"U+{ord(character):04X}" for character in text)


class Rule(Check):
    def __init__(self, saved: SavedQuery) -> None:
        self.code, self.title, self.severity, self.saved = f"rule-{saved.pk}", saved.name, saved.kind, saved
        self._address, self._note = saved.address, saved.note

    def found(self, store: Store) -> Sql:
        walk = Compiler(store).matches(read_query(store.model, self._address))
        return walk.select(_columns(walk.end["id_row"], walk.end["id_record"], walk.end.element))

    def describe(self, store: Store, problem: Problem) -> str:
        return f"{self.title.rstrip('.')}. {self._note}".strip()


class TypeMismatches(Check):
    """The members of a type that no longer fit it."""

    def __init__(self, saved: SavedQuery) -> None:
        self.code, self.title, self.saved = f"type-{saved.pk}", f"No longer of the type “{saved.name}”", saved
        self._type = saved

    def found(self, store: Store) -> Sql:
        walk = (compiler := Compiler(store)).start(read_query(store.model, self._type.address).element)
        row = walk.end["id_row"]
        was = sql("EXISTS (SELECT 1 FROM lsdp_member m WHERE m.type_id = {} AND m.row = {})", self._type.pk, row)
        columns = _columns(row, walk.end["id_record"], walk.end.element)
        return walk.select(columns, was, negated(compiler.of_type(walk.end, self._type.pk)))

    def describe(self, store: Store, problem: Problem) -> str:
        return f"This <{problem.element}> no longer fits its type “{self._type.name}”. Mend it, or release it."


WARNINGS = (LoosePointers(), StraySpaces(), MixedForms(), DuplicateHeadwords(), Unreferenced())


def switched_off(store: Store) -> list[Check]:
    return [each for each in WARNINGS if each.code in (store.model.customisation.station.unchecked or ())]


def live_checks(store: Store) -> list[Check]:
    saved: QuerySet[SavedQuery] = store.objects(SavedQuery).exclude(kind=SavedQuery.Kind.QUERY).order_by("kind", "name")
    own: list[Check] = [Rule(each) if each.is_rule else TypeMismatches(each) for each in saved]
    own += (check for module in modules() for check in module.checks(store))
    return [*own, *(each for each in WARNINGS if each not in switched_off(store))]
