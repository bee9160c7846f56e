"""Enforces the design's rules of uniqueness, the flags of varieties, and the lists of permitted editors."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.markup.tree import Element
from lsdp.modules.fixed import quoted_table
from lsdp.modules.panlex import languages, messages
from lsdp.modules.panlex.assertions import degraded
from lsdp.store.access import Author, NotAllowed
from lsdp.store.database import Store
from lsdp.store.rules import RuleProblem, Rules
from lsdp.store.sql import TRUE, Sql, sql, sql_in
from lsdp.text.folding import normalise_text, to_nfc

# Up to so many new expressions are checked by their keys. With more, the whole table is.
_MOST_KEYS_LISTED = 500
# Of each child, the sets of attributes that with its text must each tell it from its siblings.
_UNIQUE_BY: dict[str, list[tuple[str, ...]]] = {
    "denotation": [("expression",)],
    "domain": [("expression",)],
    "definition": [("variety",)],
    "wordClass": [("name",)],
    "metadatum": [("variable",)],
    "documents": [("variety",)],
    "editor": [()],
    "approved": [("first",), ("last",)],
    "exemplar": [("first", "locale", "use"), ("last", "locale", "use")],
}


class Breach(Refusal):
    """A change would break a rule that spans records. `record` is the key of one that breaks it."""

    def __init__(self, message: str, record: int) -> None:
        super().__init__(message)
        self.record = record


class PanlexRules(Rules):
    """The rules of a PanLex station, for one change by one author."""

    def __init__(self, store: Store, by: Author) -> None:
        self.store = store
        self.by = by
        # The keys of the first records that were written, by element.
        self._written: dict[str, list[int]] = defaultdict(list)
        # A cache of the names of the permitted editors, by element and ID.
        self._editors: dict[tuple[str, str], list[str]] = {}

    def admit(self, old: Element | None, new: Element | None) -> None:
        """Refuse anyone but an admin or a permitted editor of the approver or variety concerned.

        Anyone may add an expression, since asserting anything may need one.
        """
        if self.by.is_admin:
            return
        for record in (old, new):
            if record is None:
                continue
            if record.name == "meaning":
                self._require_editor("approver", record.attributes.get("approver", ""))
            elif record.name == "expression" and old:
                self._require_editor("variety", record.attributes.get("variety", ""))
            elif record is old:
                self._require_editor(record.name, record.attributes.get("id", ""))

    def complete(self, record: Element) -> None:
        """Set an expression's degraded text, and the parts of a variety's UID. Note the record for `finish`."""
        keys = self._written[record.name]
        if len(keys) <= _MOST_KEYS_LISTED:
            keys.append(record.key)
        if record.name == "expression":
            record.children = [to_nfc(child) if isinstance(child, str) else child for child in record.children]
            record.attributes["degraded"] = degraded(record.text())
        elif record.name == "variety":
            uid = record.attributes.get("id", "")
            if not languages.uid_problem(uid) and (language := languages.find_language(uid[:3])):
                record.attributes["code"] = language.code
                record.attributes["codeType"] = language.code_type
                record.attributes["number"] = str(int(uid[4:]))

    def find_problems(self, record: Element) -> Iterator[RuleProblem]:
        if record.name == "variety" and (message := languages.uid_problem(record.attributes.get("id", ""))):
            yield RuleProblem(record, message, "id")
        if record.name == "expression":
            text = record.text()
            if not text or to_nfc(text) != normalise_text(text):
                yield RuleProblem(record, messages.BAD_EXPRESSION())
        for parent in record.walk():
            if len(parent.children) > 1:
                for duplicate in _duplicates(parent.elements()):
                    yield RuleProblem(duplicate, messages.CHILD_REPEATED(element=parent.name, child=duplicate.name))
        if record.name == "variety":
            for child in record.elements():
                if child.attributes.get("first", "") > child.attributes.get("last", ""):
                    yield RuleProblem(child, messages.RANGE_BACKWARDS(), "last")

    def finish(self) -> None:
        """Check the rules that span records, as far as what was written since the last call can break them."""
        written = self._written
        self._written = defaultdict(list)
        if "approver" in written:
            self._refuse_same_labels()
        if keys := written.get("expression"):
            scope = sql_in(Sql("a.id_row"), keys) if len(keys) <= _MOST_KEYS_LISTED else TRUE
            self._refuse_same_expressions(scope)
        if written.keys() - {"approver"}:
            self._refuse_against_flags()

    def _require_editor(self, element: str, identifier: str) -> None:
        """A record that lists no editors may be changed by anyone."""
        editors = self._editors_of(element, identifier)
        if editors and self.by.name not in editors:
            message = _("The %(element)s %(id)s may be changed only by %(editors)s. Ask to be added.")
            raise NotAllowed(message % {"element": element, "id": identifier, "editors": ", ".join(editors)})

    def _editors_of(self, element: str, identifier: str) -> list[str]:
        if (element, identifier) not in self._editors:
            tables = f"{quoted_table(self.store, element)} o CROSS JOIN {quoted_table(self.store, 'editor')} e"
            select = f"SELECT e.text FROM {tables} WHERE o.id = %s AND e.id_parent = o.id_row"
            rows = self.store.select(select, [identifier.strip()])
            self._editors[element, identifier] = [normalise_text(name or "") for (name,) in rows]
        return self._editors[element, identifier]

    def _refuse_same_labels(self) -> None:
        approvers = quoted_table(self.store, "approver")
        select = f"SELECT label, MAX(id_row) FROM {approvers} GROUP BY label HAVING COUNT(label) > 1"
        if rows := self.store.select(select):
            label, key = rows[0]
            message = _("There is already an approver “%(label)s”. Give this one another label.")
            raise Breach(message % {"label": label}, key)

    def _refuse_same_expressions(self, scope: Sql) -> None:
        # COALESCE keeps the engines from using the index of varieties, which narrows nothing down.
        expressions = quoted_table(self.store, "expression")
        select = (
            f"SELECT a.variety, a.text, a.id_row FROM {expressions} a WHERE {{}} AND EXISTS ("
            f"SELECT 1 FROM {expressions} b WHERE b.degraded = a.degraded AND COALESCE(b.variety, '') = a.variety "
            "AND b.text = a.text AND b.id_row <> a.id_row) LIMIT 1"
        )
        if rows := self.store.run(sql(select, scope)):
            variety, text, key = rows[0]
            message = _("%(variety)s already has the expression “%(text)s”. Use that one.")
            raise Breach(message % {"variety": variety, "text": text}, key)

    def _refuse_against_flags(self) -> None:
        varieties = quoted_table(self.store, "variety")
        select = f"SELECT id, synonymy, ambiguity FROM {varieties} WHERE synonymy = 0 OR ambiguity = 0"
        for uid, synonymy, ambiguity in self.store.select(select):
            if synonymy == 0:
                self._refuse_synonyms(uid)
            if ambiguity == 0:
                self._refuse_ambiguity(uid)

    def _refuse_synonyms(self, uid: str) -> None:
        select = (
            f"SELECT MIN(e.text), MAX(e.text), m.id_row {self._denotations_in_variety()} "
            "GROUP BY m.id_row HAVING COUNT(DISTINCT e.id) > 1 LIMIT 1"
        )
        if rows := self.store.select(select, [uid]):
            first, second, key = rows[0]
            message = _(
                "%(variety)s permits no synonymy, but “%(first)s” and “%(second)s” would share a meaning. "
                "Keep one, or change the variety."
            )
            raise Breach(message % {"variety": uid, "first": first, "second": second}, key)

    def _refuse_ambiguity(self, uid: str) -> None:
        select = (
            f"SELECT MIN(e.text), m.approver, MAX(m.id_row) {self._denotations_in_variety()} "
            "GROUP BY e.id, m.approver HAVING COUNT(DISTINCT m.id_row) > 1 LIMIT 1"
        )
        if rows := self.store.select(select, [uid]):
            text, approver, key = rows[0]
            message = _(
                "%(variety)s permits no ambiguity, but %(approver)s would give “%(text)s” two meanings. "
                "Keep one, or change the variety."
            )
            raise Breach(message % {"variety": uid, "approver": approver, "text": text}, key)

    def _denotations_in_variety(self) -> str:
        """FROM and WHERE for the expressions `e` of one variety, whose UID is a parameter, and their meanings `m`."""
        expressions = quoted_table(self.store, "expression")
        denotations = quoted_table(self.store, "denotation")
        meanings = quoted_table(self.store, "meaning")
        return (
            f"FROM {expressions} e CROSS JOIN {denotations} d CROSS JOIN {meanings} m "
            "WHERE e.variety = %s AND d.expression = e.id AND m.id_row = d.id_parent"
        )


def _duplicates(children: Iterable[Element]) -> Iterator[Element]:
    """The children that cannot be told from an earlier one."""
    seen: set[Hashable] = set()
    for child in children:
        keys = [
            (child.name, names, child.own_text().strip(), *map(child.attributes.get, names))
            for names in _UNIQUE_BY.get(child.name, ())
        ]
        if not seen.isdisjoint(keys):
            yield child
        seen.update(keys)
