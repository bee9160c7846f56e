"""Keeps statements within `max_allowed_packet`. The server cuts the connection of a client that sends a longer one."""

import re
from collections.abc import Iterable, Sequence
from math import ceil
from typing import Any

from django.utils.translation import gettext as _

from customisation.errors import Refusal

# In a statement a character takes up to four bytes, and an escaped byte two. No number or date takes more than 48.
_BYTES_PER_CHARACTER = 4
_BYTES_PER_VALUE = 48
# For the head of a packet, and the words round a piece.
_MARGIN = 200
# Django writes `_binary` before a parameter that is bytes. It cannot stand before a variable.
_PLACEHOLDER = re.compile(r"%%|(?:_binary )?%s")
_MEGABYTE = 1 << 20


def max_bytes(values: Iterable[Any]) -> int:
    """Return an upper bound, quick to work out, on the bytes that these values add to a statement."""
    total = 0
    for value in values:
        total += _BYTES_PER_VALUE
        if isinstance(value, str | bytes):
            total += _BYTES_PER_CHARACTER * len(value)
    return total


def surely_fits(statement: str, values: Iterable[Any], limit: int) -> bool:
    """Return whether the statement is within `limit` bytes, even if every character takes the most it can."""
    return max_bytes([statement]) + max_bytes(values) + _MARGIN <= limit


def fit_to_packet(connection: Any, statement: str, values: Sequence[Any], limit: int) -> tuple[str, list[Any]]:
    """Return the statement and its parameters, made to fit by sending the longest values ahead as variables.

    `connection` is the driver's. A value that is by itself over the limit is refused, as no server function builds one.
    """
    lengths = [len(connection.literal(value)) for value in values]
    total = len(statement.encode()) + sum(lengths) + _MARGIN
    variables: dict[int, str] = {}
    for position in sorted(range(len(values)), key=lengths.__getitem__, reverse=True):
        if total <= limit or lengths[position] < _MARGIN:
            break
        variable = f"@lsdp_value_{position}"
        _send_ahead(connection, variable, values[position], limit)
        variables[position] = variable
        total -= lengths[position] - len(variable)
    if total > limit:
        raise _too_large(total, limit)
    remaining = [value for position, value in enumerate(values) if position not in variables]
    return _with_variables(statement, variables), remaining


def _send_ahead(connection: Any, variable: str, value: str | bytes, limit: int) -> None:
    """Put a value into a session variable, in pieces that each fit in a packet."""
    size = len(value.encode() if isinstance(value, str) else value)
    if size > limit:
        raise _too_large(size, limit)
    placeholder = "%s" if isinstance(value, str) else "_binary %s"
    step = (limit - _MARGIN) // _BYTES_PER_CHARACTER
    with connection.cursor() as cursor:
        cursor.execute(f"SET {variable} = {placeholder}", [value[:step]])
        for start in range(step, len(value), step):
            cursor.execute(f"SET {variable} = CONCAT({variable}, {placeholder})", [value[start : start + step]])


def _with_variables(statement: str, variables: dict[int, str]) -> str:
    """Replace placeholders with variables. `variables` has them by the position of the parameter."""
    position = -1

    def replacement(placeholder: re.Match[str]) -> str:
        nonlocal position
        if placeholder[0] == "%%":
            return placeholder[0]
        position += 1
        return variables.get(position, placeholder[0])

    return _PLACEHOLDER.sub(replacement, statement) if variables else statement


def _too_large(size: int, limit: int) -> Refusal:
    message = _(
        "This needs %(needed)s MB in one piece, and the database server takes %(limit)s MB. "
        "Shorten the longest text, or have the server’s max_allowed_packet raised to %(needed)sM or more."
    )
    return Refusal(message % {"needed": ceil(size / _MEGABYTE), "limit": f"{limit / _MEGABYTE:g}"})
