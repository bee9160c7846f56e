"""Where the checks put what they find: IDs, links and problems."""

import hashlib
from collections.abc import Iterable
from typing import NamedTuple

from customisation.messages import Message, parameters_to_json
from generator.dtd.declarations import Dtd
from generator.tables import IDENTIFIER_LENGTH
from lsdp.markup.tree import Element, ReaderProblem
from lsdp.store.engines.base import Row
from lsdp.store.models import Identifier, Link, Problem
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rules import RuleProblem
from lsdp.store.validation.codes import Code

PLACE_COLUMNS = ("document_id", "record_id", "row", "element", "line", "column")
_IDENTIFIER_COLUMNS = (*PLACE_COLUMNS, "value", "spelling")
_LINK_COLUMNS = (*PLACE_COLUMNS, "value", "spelling", "attribute", "is_loose")
PROBLEM_COLUMNS = (*PLACE_COLUMNS, "value", "code", "message_code", "parameters_json", "attribute")
# How much of an overlong ID stands before its digest.
_KEPT_PREFIX_LENGTH = 100


def comparable_id(identifier: str, dtd: Dtd) -> str:
    """An ID as the indexes hold it: folded as the DTD demands, and short enough for MariaDB to index."""
    value = dtd.fold(identifier)
    if len(value) <= IDENTIFIER_LENGTH:
        return value
    digest = hashlib.sha256(value.encode()).hexdigest()
    return f"{value[:_KEPT_PREFIX_LENGTH]} {digest}"


class Found(NamedTuple):
    """Findings as model instances, which are not saved."""

    identifiers: list[Identifier]
    links: list[Link]
    problems: list[Problem]


class Findings:
    """Collects rows of IDs, links and problems. Without a buffer nothing is stored, and `found` returns them."""

    def __init__(self, buffer: RowBuffer | None, dtd: Dtd, document: int) -> None:
        self.document = document
        self.record: int | None = None
        # By key, what an element's place lets it point to. Only kept where nothing is stored.
        self.targets: dict[int, tuple[str, ...]] | None = None if buffer else {}
        self._dtd = dtd
        self._identifiers = buffer.rows_of(Identifier, *_IDENTIFIER_COLUMNS) if buffer else []
        self._links = buffer.rows_of(Link, *_LINK_COLUMNS) if buffer else []
        self._problems = buffer.rows_of(Problem, *PROBLEM_COLUMNS) if buffer else []

    @property
    def count(self) -> int:
        """The number of findings that are not stored yet."""
        return len(self._identifiers) + len(self._links) + len(self._problems)

    def identifier(self, element: Element, written: str) -> None:
        """Note that an element has this ID."""
        self._identifiers.append(self._id_row(element, written))

    def link(self, element: Element, attribute: str, written: str, *, is_loose: bool = False) -> None:
        """Note that an attribute points to this ID."""
        self._links.append((*self._id_row(element, written), attribute, is_loose))

    def problem(
        self,
        code: Code,
        message: Message,
        element: Element,
        line_and_column: tuple[int, int] | None = None,
        attribute: str = "",
    ) -> None:
        """Note a problem of an element. It lies at the element's start tag, unless another place is given."""
        line, column = line_and_column or (element.line, element.column)
        place = (self.document, self.record, element.key, element.name, line, column)
        self._problems.append((*place, "", str(code), message.code, parameters_to_json(message), attribute))

    def add_reader_problem(self, problem: ReaderProblem, element: Element) -> None:
        """Note a problem that the reader of the file met inside an element."""
        self.problem(Code(problem.code), problem.message, element, (problem.line, problem.column))

    def add_rule_problems(self, problems: Iterable[RuleProblem]) -> None:
        """Note breaches of a module's rules."""
        for element, message, attribute in problems:
            self.problem(Code.RULE_BROKEN, message, element, attribute=attribute)

    def found(self) -> Found:
        """All that has been noted and not stored."""
        return Found(
            [Identifier(**dict(zip(_IDENTIFIER_COLUMNS, row, strict=True))) for row in self._identifiers],
            [Link(**dict(zip(_LINK_COLUMNS, row, strict=True))) for row in self._links],
            [Problem(**dict(zip(PROBLEM_COLUMNS, row, strict=True))) for row in self._problems],
        )

    def _id_row(self, element: Element, written: str) -> Row:
        value = comparable_id(written, self._dtd)
        spelling = "" if value == written else written
        return (self.document, self.record, element.key, element.name, element.line, element.column, value, spelling)
