"""The checks that are put to the station as it is now: warnings, the team's rules, and types.

Many depend on other records than the one that they are about, so nothing of them is stored that could go stale.
"""

from collections import Counter

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from lsdp.quality import encodings
from lsdp.query.guided.compiling import Compiler
from lsdp.query.guided.querystring import read_query
from lsdp.query.guided.usage import count_rows, references
from lsdp.registry.modules import installed_modules
from lsdp.registry.types import Check
from lsdp.store.database import Store
from lsdp.store.models import Link, Problem, Record, SavedQuery
from lsdp.store.rows.to_trees import read_record
from lsdp.store.sql import FALSE, Sql, sql, sql_in, sql_not
from lsdp.store.validation.attributes import quoted


def _columns(row: object, record: object, element: object, attribute: object = "") -> Sql:
    """The columns that a check must select."""
    return sql("{} AS row_key, {} AS record_key, {} AS element, {} AS attribute", row, record, element, attribute)


def _columns_of_finding(alias: str) -> Sql:
    """The same, from a table of links or plain values."""
    return _columns(*(Sql(f"{alias}.{column}") for column in ("row", "record_id", "element", "attribute")))


def _records_where(condition: Sql) -> Sql:
    """A check's SELECT of whole records. The condition calls their table `r`."""
    columns = _columns(Sql("r.key"), Sql("r.key"), Sql("r.element"))
    return sql("SELECT {} FROM lsdp_record r WHERE {}", columns, condition)


class _Warning(Check):
    """A built-in check. One instance serves all requests, so its title is translated when it is read."""

    lazy_title: object

    @property
    def title(self) -> str:  # type: ignore[override]
        return str(self.lazy_title)


class DuplicateHeadwords(_Warning):
    """Finds records of one kind that have the same headword."""

    code = "headword-duplicate"
    lazy_title = gettext_lazy("Headwords that several records share")
    is_shown_in_place = False

    def found(self, store: Store) -> Sql:
        has_twin = Sql(
            "r.headword <> '' AND EXISTS (SELECT 1 FROM lsdp_record o WHERE o.sort_key = r.sort_key "
            "AND o.key <> r.key AND o.element = r.element AND EXISTS (SELECT 1 FROM lsdp_spelling a "
            "CROSS JOIN lsdp_spelling b WHERE a.record_id = r.key AND b.record_id = o.key "
            "AND a.is_first AND b.is_first AND a.text = b.text))"
        )
        return _records_where(has_twin)

    def describe(self, store: Store, problem: Problem) -> str:
        message = _("Another <%(element)s> has this headword. Merge them, unless they are homographs.")
        sentences = [message % {"element": problem.element}]
        if problem.record and problem.record.gloss:
            sentences.append(_("This one is %(gloss)s.") % {"gloss": quoted(problem.record.gloss)})
        return " ".join(sentences)


class Unreferenced(_Warning):
    """Finds records that nothing points to, of the kinds that references are for."""

    code = "record-unreferenced"
    lazy_title = gettext_lazy("Records that nothing points to")
    is_shown_in_place = False

    def found(self, store: Store) -> Sql:
        links = Sql(
            "SELECT 1 FROM lsdp_identifier i CROSS JOIN lsdp_link l ON l.value = i.value "
            "WHERE i.record_id = r.key AND (l.record_id IS NULL OR l.record_id <> r.key)"
        )
        is_target = sql_in(Sql("r.element"), _usual_targets(store))
        return _records_where(sql("{} AND NOT EXISTS ({})", is_target, links))

    def describe(self, store: Store, problem: Problem) -> str:
        message = _("Nothing points to this <%(element)s>. Link to it, or delete it if it is not needed.")
        return message % {"element": problem.element}


def _usual_targets(store: Store) -> list[str]:
    """The record elements that are customised targets, or that have at least one link for every two records."""
    customised = set()
    link_counts: Counter[str] = Counter()
    for reference in references(store):
        settings = store.model.customisation.element(reference.element).attribute(reference.attribute)
        if reference.target in (settings.targets or ()):
            customised.add(reference.target)
        else:
            link_counts[reference.target] += reference.count
    names = sorted(store.model.records)
    return [name for name in names if name in customised or 2 * link_counts[name] >= count_rows(store, name)]


class LoosePointers(_Warning):
    """Finds `#id` pointers to nothing, as TEI has them and no DTD can check. Only attributes that do point count."""

    code = "pointer-dangling"
    lazy_title = gettext_lazy("Pointers to nothing")

    def found(self, store: Store) -> Sql:
        pointing_attributes = dict.fromkeys(reference.attribute for reference in references(store))
        return sql(
            "SELECT DISTINCT {} FROM lsdp_link l WHERE l.is_loose "
            "AND NOT EXISTS (SELECT 1 FROM lsdp_identifier i WHERE i.value = l.value) AND {}",
            _columns_of_finding("l"),
            sql_in(Sql("l.attribute"), pointing_attributes),
        )

    def found_in(self, store: Store, record: Record) -> Sql:
        has_pointers = store.objects(Link).filter(record=record, is_loose=True).exists()
        return self.found(store) if has_pointers else _records_where(FALSE)

    def describe(self, store: Store, problem: Problem) -> str:
        message = _("%(attribute)s of <%(element)s> points to an ID that nothing has. Correct it.")
        return message % {"attribute": problem.attribute, "element": problem.element}


class StraySpaces(_Warning):
    """Finds values with a space at one end, two together, or a tab."""

    code = "space-stray"
    lazy_title = gettext_lazy("Stray spaces")

    def found(self, store: Store) -> Sql:
        return sql("SELECT {} FROM lsdp_plain_value p WHERE p.has_stray_spaces", _columns_of_finding("p"))

    def describe(self, store: Store, problem: Problem) -> str:
        if problem.attribute:
            message = _(
                "%(attribute)s of <%(element)s> has a space at one end, two together, or a tab. "
                "Remove what is not meant."
            )
        else:
            message = _(
                "The text of <%(element)s> has a space at one end, two together, or a tab. Remove what is not meant."
            )
        return message % {"attribute": problem.attribute, "element": problem.element}


class MixedForms(_Warning):
    """Finds letters that the station encodes in two ways. The records with the rarer way are reported."""

    code = "unicode-mixed"
    lazy_title = gettext_lazy("Accents in two Unicode forms")

    def found(self, store: Store) -> Sql:
        return _records_where(sql_in(Sql("r.key"), encodings.survey(store).departing))

    def found_in(self, store: Store, record: Record) -> Sql:
        usual = encodings.quick_usual_encodings(store)
        if usual and encodings.first_departure(read_record(store, record.key), usual):
            return _records_where(sql_in(Sql("r.key"), [record.key]))
        return _records_where(FALSE)

    def describe(self, store: Store, problem: Problem) -> str:
        """Word the problem, and narrow it down to its field: only the record is known so far."""
        record = read_record(store, problem.row)
        departure = encodings.first_departure(record, encodings.quick_usual_encodings(store))
        if departure is None:
            departure = encodings.first_departure(record, encodings.survey(store).usual_encodings)
        if departure is None:  # Someone has just mended it.
            return self.title
        problem.row = departure.element.key
        problem.element = departure.element.name
        problem.attribute = departure.attribute
        if len(departure.letter) > len(departure.usual):
            cause = _("%(text)s has the accent of %(letter)s as a character of its own (%(own)s).")
        elif len(departure.letter) < len(departure.usual):
            cause = _("%(text)s has the accent of %(letter)s as one character with its letter (%(own)s).")
        else:
            cause = _("%(text)s has %(letter)s as %(own)s.")
        remedy = _("Most of the station has it as %(usual)s. Retype it.")
        return f"{cause} {remedy}" % {
            "text": quoted(departure.text.strip()),
            "letter": quoted(departure.letter),
            "own": _code_points(departure.letter),
            "usual": _code_points(departure.usual),
        }


def _code_points(text: str) -> str:
    return " ".join(f"U+{ord(character):04X}" for character in text)


class Rule(Check):
    """A saved query whose matches are errors or warnings."""

    def __init__(self, saved: SavedQuery) -> None:
        self.code = f"rule-{saved.pk}"
        self.title = saved.name
        self.severity = saved.kind
        self.saved = saved
        self._querystring = saved.address
        self._note = saved.note

    def found(self, store: Store) -> Sql:
        walk = Compiler(store).matches(read_query(store.model, self._querystring))
        return walk.select(_columns(walk.end["id_row"], walk.end["id_record"], walk.end.element))

    def describe(self, store: Store, problem: Problem) -> str:
        return f"{self.title.rstrip('.')}. {self._note}".strip()


class TypeMismatches(Check):
    """Finds the members of a type that no longer fit it."""

    def __init__(self, saved: SavedQuery) -> None:
        self.code = f"type-{saved.pk}"
        self.title = _("No longer of the type “%(type)s”") % {"type": saved.name}
        self.saved = saved
        self._type = saved

    def found(self, store: Store) -> Sql:
        compiler = Compiler(store)
        walk = compiler.start(read_query(store.model, self._type.address).element)
        row = walk.end["id_row"]
        is_member = sql("EXISTS (SELECT 1 FROM lsdp_member m WHERE m.type_id = {} AND m.row = {})", self._type.pk, row)
        columns = _columns(row, walk.end["id_record"], walk.end.element)
        return walk.select(columns, is_member, sql_not(compiler.of_type(walk.end, self._type.pk)))

    def describe(self, store: Store, problem: Problem) -> str:
        message = _("This <%(element)s> no longer fits its type “%(type)s”. Mend it, or release it.")
        return message % {"element": problem.element, "type": self._type.name}


WARNINGS = (LoosePointers(), StraySpaces(), MixedForms(), DuplicateHeadwords(), Unreferenced())


def disabled_warnings(store: Store) -> list[Check]:
    """The built-in warnings that the station's customisation turns off."""
    unchecked = store.model.customisation.station.unchecked or ()
    return [warning for warning in WARNINGS if warning.code in unchecked]


def live_checks(store: Store) -> list[Check]:
    """All the checks of a station: its rules and types, those of modules, and the built-in warnings."""
    checks: list[Check] = []
    for saved in store.objects(SavedQuery).exclude(kind=SavedQuery.Kind.QUERY).order_by("kind", "name"):
        checks.append(Rule(saved) if saved.is_rule else TypeMismatches(saved))
    for module in installed_modules():
        checks += module.checks(store)
    unwanted = disabled_warnings(store)
    checks += [warning for warning in WARNINGS if warning not in unwanted]
    return checks
