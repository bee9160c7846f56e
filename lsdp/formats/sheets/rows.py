"""A row as a CSV file or a workbook has it, before the header is known."""

from dataclasses import dataclass, field

from customisation.errors import Refusal

# The line that a row begins on, and all its cells.
Line = tuple[int, list[str]]


@dataclass(slots=True)
class RawRow:
    """A row that holds only its filled cells."""

    # The line that it begins on.
    number: int
    # The cells that are not empty, by their column from 0. So a far-off column costs no more than a near one.
    cells: dict[int, str]
    # In CSV, how many cells it has, with the empty ones.
    width: int = 0
    # In a workbook, the formulas by their column, and why one of them cannot be loaded.
    formulas: dict[int, str] = field(default_factory=dict)
    problem: Refusal | None = None

    def as_line(self) -> Line:
        """The row with all its cells, the empty ones too. A row that has a problem is refused."""
        if self.problem:
            raise self.problem
        width = max(self.width, max(self.cells, default=-1) + 1)
        return self.number, [self.cells.get(column, "") for column in range(width)]


def column_letters(column: int) -> str:
    """A spreadsheet's name for a column that is counted from 0: A, B, … AA."""
    from openpyxl.utils import get_column_letter  # It is slow to import, and seldom needed.

    return str(get_column_letter(column + 1))
