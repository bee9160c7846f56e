"""Where the checks put what they find: IDs, links and problems."""

import hashlib
from collections.abc import Iterable
from typing import NamedTuple

from generator.dtd.declarations import Dtd
from generator.tables import IDENTIFIER_LENGTH
from lsdp.markup.tree import Element, ReaderProblem
from lsdp.store.engines.base import Row
from lsdp.store.models import Identifier, Link, Problem
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rules import RuleProblem
from lsdp.store.validation.codes import Code

_PLACE = ("document_id", "record_id", "row", "element", "line", "column")
_COLUMNS: dict[type[Identifier | Link | Problem], tuple[str, ...]] = {
    Identifier: (*_PLACE, "value", "spelling"),
    Link: (*_PLACE, "value", "spelling", "attribute", "is_loose"),
    Problem: (*_PLACE, "value", "code", "message", "attribute"),
}


def comparable(identifier: str, dtd: Dtd) -> str:
    """An ID as the indexes hold it: folded as the DTD demands, and short enough for MariaDB to index."""
    value = dtd.fold(identifier)
    if len(value) <= IDENTIFIER_LENGTH:
        return value
    return f"{value[:100]} {hashlib.sha256(value.encode()).hexdigest()}"


class Found(NamedTuple):
    identifiers: list[Identifier]
    links: list[Link]
    problems: list[Problem]


class Findings:
    def __init__(self, buffer: RowBuffer | None, dtd: Dtd, document: int) -> None:
        """Without a buffer, nothing is stored, and `found` tells what there was."""
        self.document = document
        self.record: int | None = None
        # By key, what an element's place lets it point to. Only kept where nothing is stored.
        self.targets: dict[int, tuple[str, ...]] | None = None if buffer else {}
        self._dtd = dtd
        self._identifiers, self._links, self._problems = (
            buffer.rows_of(kind, *columns) if buffer else [] for kind, columns in _COLUMNS.items()
        )

    @property
    def count(self) -> int:
        """Of those that are not stored yet."""
        return len(self._identifiers) + len(self._links) + len(self._problems)

    def identifier(self, element: Element, written: str) -> None:
        self._identifiers.append(self._named(element, written))

    def link(self, element: Element, attribute: str, written: str, *, is_loose: bool = False) -> None:
        self._links.append((*self._named(element, written), attribute, is_loose))

    def problem(
        self, code: Code, message: str, element: Element, at: tuple[int, int] | None = None, attribute: str = ""
    ) -> None:
        place = (self.document, self.record, element.key, element.name, *(at or (element.line, element.column)))
        self._problems.append((*place, "", code.value, message, attribute))

    def flaw(self, flaw: ReaderProblem, element: Element) -> None:
        self.problem(Code(flaw.code), flaw.message, element, (flaw.line, flaw.column))

    def faults(self, faults: Iterable[RuleProblem]) -> None:
        for element, message, attribute in faults:
            self.problem(Code.RULE_BROKEN, message, element, attribute=attribute)

    def found(self) -> Found:
        lists = zip(_COLUMNS.items(), (self._identifiers, self._links, self._problems), strict=True)
        return Found._make(
            [kind(**dict(zip(names, row, strict=True))) for row in rows] for (kind, names), rows in lists
        )

    def _named(self, element: Element, written: str) -> Row:
        value = comparable(written, self._dtd)
        spelling = "" if value == written else written
        return (self.document, self.record, element.key, element.name, element.line, element.column, value, spelling)
