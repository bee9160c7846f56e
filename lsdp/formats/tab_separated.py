"""Writes rows as tab-separated text, in the form that MariaDB's LOAD DATA reads by default."""

import re
from collections.abc import Iterable
from decimal import Decimal

# A leading backslash changes nothing for a database, and keeps a spreadsheet from running the text as a formula.
_SPECIAL = re.compile(r'[\\\t\n\r]|^(?= *[=+@"-])')
_ESCAPES = {"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r", "": "\\"}


def tab_separated_line(values: Iterable[object]) -> str:
    """One row, with its line end. None is written as NULL is."""
    return "\t".join(map(_field, values)) + "\n"


def _field(value: object) -> str:
    if isinstance(value, str):
        return _SPECIAL.sub(lambda match: _ESCAPES[match[0]], value)
    if isinstance(value, bool | float | Decimal):
        number = Decimal(str(value + 0))  # Adding 0 turns a boolean into a number, and -0.0 into 0.0.
        return f"{number.normalize():f}"
    return "\\N" if value is None else str(value)
