"""Where the checks put what they find: IDs, links and problems."""

import hashlib

from generator.dtd.declarations import Dtd
from generator.tables import IDENTIFIER_LENGTH
from lsdp.formats.tree import Element, Flaw
from lsdp.store.buffer import RowBuffer
from lsdp.store.engines.base import Row
from lsdp.store.models import Identifier, Link, Problem
from lsdp.store.problems import Code

PLACE_COLUMNS = ("document_id", "record_id", "row", "element", "line", "column")


def comparable(identifier: str, dtd: Dtd) -> str:
    """An ID as the indexes hold it: folded as the DTD demands, and short enough for MariaDB to index."""
    value = dtd.fold(identifier)
    if len(value) <= IDENTIFIER_LENGTH:
        return value
    return f"{value[:100]} {hashlib.sha256(value.encode()).hexdigest()}"


class Findings:
    def __init__(self, buffer: RowBuffer, dtd: Dtd, document: int) -> None:
        self.document = document
        self.record: int | None = None
        self._dtd = dtd
        self._identifiers = buffer.rows_of(Identifier, *PLACE_COLUMNS, "value", "spelling")
        self._links = buffer.rows_of(Link, *PLACE_COLUMNS, "value", "spelling", "attribute")
        self._problems = buffer.rows_of(Problem, *PLACE_COLUMNS, "code", "message")

    def identifier(self, element: Element, written: str) -> None:
        self._identifiers.append(self._named(element, written))

    def link(self, element: Element, attribute: str, written: str) -> None:
        self._links.append((*self._named(element, written), attribute))

    def problem(self, code: Code, message: str, element: Element, at: tuple[int, int] | None = None) -> None:
        line, column = at or (element.line, element.column)
        self._problems.append(
            (self.document, self.record, element.key, element.name, line, column, code.value, message)
        )

    def flaw(self, flaw: Flaw, element: Element) -> None:
        self.problem(Code(flaw.code), flaw.message, element, (flaw.line, flaw.column))

    def _named(self, element: Element, written: str) -> Row:
        value = comparable(written, self._dtd)
        spelling = "" if value == written else written
        return (self.document, self.record, element.key, element.name, element.line, element.column, value, spelling)
