"""The design's rules of uniqueness, the flags of varieties, and the permitted editors."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator

from customisation.errors import Refusal
from lsdp.markup.tree import Element
from lsdp.modules.fixed import table
from lsdp.modules.panlex import languages, messages
from lsdp.modules.panlex.assertions import degraded
from lsdp.store.access import Author, NotAllowed
from lsdp.store.database import Store
from lsdp.store.rules import RuleProblem, Rules
from lsdp.store.sql import TRUE, Sql, among, sql
from lsdp.text.folding import composed, plain

_FEW = 500
# Of each child, the attributes that with its text tell it from its siblings.
_KEYS: dict[str, list[tuple[str, ...]]] = {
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
    def __init__(self, message: str, record: int) -> None:
        super().__init__(message)
        self.record = record


class PanlexRules(Rules):
    def __init__(self, store: Store, by: Author) -> None:
        self.store = store
        self.by = by
        # The keys of the first records that were written, by element.
        self._written: dict[str, list[int]] = defaultdict(list)
        self._editors: dict[tuple[str, str], list[str]] = {}

    def admit(self, old: Element | None, new: Element | None) -> None:
        """Anyone may add an expression, since asserting anything may need one."""
        for record in () if self.by.is_admin else filter(None, (old, new)):
            if record.name == "meaning":
                self._require_editor("approver", record.attributes.get("approver", ""))
            elif record.name == "expression" and old:
                self._require_editor("variety", record.attributes.get("variety", ""))
            elif record is old:
                self._require_editor(record.name, record.attributes.get("id", ""))

    def complete(self, record: Element) -> None:
        if len(self._written[record.name]) <= _FEW:
            self._written[record.name].append(record.key)
        if record.name == "expression":
            record.children = [composed(each) if isinstance(each, str) else each for each in record.children]
            record.attributes["degraded"] = degraded(record.text())
        elif record.name == "variety" and not languages.fault_of(uid := record.attributes.get("id", "")):
            code, _, kind = languages.language(uid[:3]) or ("", "", "")
            record.attributes |= {"code": code, "codeType": kind, "number": str(int(uid[4:]))}

    def faults(self, record: Element) -> Iterator[RuleProblem]:
        if record.name == "variety" and (fault := languages.fault_of(record.attributes.get("id", ""))):
            yield RuleProblem(record, fault, "id")
        if record.name == "expression" and composed(record.text()) != (plain(record.text()) or None):
            yield RuleProblem(record, messages.BAD_EXPRESSION())
        for parent in (each for each in record.walk() if len(each.children) > 1):
            for twin in _repeated(parent.elements()):
                yield RuleProblem(twin, messages.CHILD_REPEATED(element=parent.name, child=twin.name))
        for each in record.elements() if record.name == "variety" else ():
            if each.attributes.get("first", "") > each.attributes.get("last", ""):
                yield RuleProblem(each, messages.RANGE_BACKWARDS(), "last")

    def finish(self) -> None:
        written, self._written = self._written, defaultdict(list)
        if "approver" in written:
            self._refuse_same_labels()
        if keys := written.get("expression"):
            self._refuse_same_expressions(among(Sql("a.id_row"), keys) if len(keys) <= _FEW else TRUE)
        if written.keys() - {"approver"}:
            self._refuse_against_flags()

    def _require_editor(self, element: str, identifier: str) -> None:
        if (element, identifier) not in self._editors:
            tables = f"{table(self.store, element)} o CROSS JOIN {table(self.store, 'editor')} e"
            found = self.store.select(
                f"SELECT e.text FROM {tables} WHERE o.id = %s AND e.id_parent = o.id_row", [identifier.strip()]
            )
            self._editors[element, identifier] = [plain(name or "") for (name,) in found]
        if (names := self._editors[element, identifier]) and self.by.name not in names:
            raise NotAllowed(f"The {element} {identifier} may be changed only by {', '.join(names)}. Ask to be added.")

    def _refuse_same_labels(self) -> None:
        select = (
            f"SELECT label, MAX(id_row) FROM {table(self.store, 'approver')} GROUP BY label HAVING COUNT(label) > 1"
        )
        for label, key in self.store.select(select):
            raise Breach(f"There is already an approver “{label}”. Give this one another label.", key)

    def _refuse_same_expressions(self, scope: Sql) -> None:
        # COALESCE keeps the engines from using the index of varieties, which narrows nothing down.
        expressions = table(self.store, "expression")
        select = (
            f"SELECT a.variety, a.text, a.id_row FROM {expressions} a WHERE {{}} AND EXISTS ("
            f"SELECT 1 FROM {expressions} b WHERE b.degraded = a.degraded AND COALESCE(b.variety, '') = a.variety "
            "AND b.text = a.text AND b.id_row <> a.id_row) LIMIT 1"
        )
        for variety, text, key in self.store.run(sql(select, scope)):
            raise Breach(f"{variety} already has the expression “{text}”. Use that one.", key)

    def _refuse_against_flags(self) -> None:
        varieties, expressions, denotations, meanings = (
            table(self.store, each) for each in ("variety", "expression", "denotation", "meaning")
        )
        source = (
            f"FROM {expressions} e CROSS JOIN {denotations} d CROSS JOIN {meanings} m "
            "WHERE e.variety = %s AND d.expression = e.id AND m.id_row = d.id_parent"
        )
        synonyms = (
            f"SELECT MIN(e.text), MAX(e.text), m.id_row {source} GROUP BY m.id_row HAVING COUNT(DISTINCT e.id) > 1"
        )
        ambiguous = f"SELECT MIN(e.text), m.approver, MAX(m.id_row) {source} GROUP BY e.id, m.approver"
        flagged = f"SELECT id, synonymy, ambiguity FROM {varieties} WHERE synonymy = 0 OR ambiguity = 0"
        for uid, synonymy, ambiguity in self.store.select(flagged):
            for one, other, key in self.store.select(f"{synonyms} LIMIT 1", [uid]) if synonymy == 0 else ():
                message = f"{uid} permits no synonymy, but “{one}” and “{other}” would share a meaning."
                raise Breach(f"{message} Keep one, or change the variety.", key)
            having = "HAVING COUNT(DISTINCT m.id_row) > 1 LIMIT 1"
            for text, approver, key in self.store.select(f"{ambiguous} {having}", [uid]) if ambiguity == 0 else ():
                message = f"{uid} permits no ambiguity, but {approver} would give “{text}” two meanings."
                raise Breach(f"{message} Keep one, or change the variety.", key)


def _keys(child: Element) -> list[Hashable]:
    keys = _KEYS.get(child.name, ())
    return [(child.name, names, child.own_text().strip(), *map(child.attributes.get, names)) for names in keys]


def _repeated(children: Iterable[Element]) -> Iterator[Element]:
    seen: set[Hashable] = set()
    for child in children:
        if not seen.isdisjoint(keys := _keys(child)):
            yield child
        seen.update(keys)
