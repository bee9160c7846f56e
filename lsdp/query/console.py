"""Runs a user's own SELECT on a station."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db import Error
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.registry import modules
from lsdp.store.database import Store
from lsdp.store.engines.statements import clean_select

# A limit on rows also limits their text, to this much a row on average.
_CHARACTERS_PER_ROW = 5_000
_SECONDS_IN_A_DAY = 86_400


@dataclass(frozen=True)
class Result:
    """The table that a SELECT returned."""

    columns: list[str]
    rows: list[list[Any]]
    # Whether the limit on its size ended it before its last row.
    is_cut: bool = False


def run_select(store: Store, query: str, seconds: float = _SECONDS_IN_A_DAY, most_rows: int | None = None) -> Result:
    """Run one statement that only reads this station's tables, and refuse any other."""
    statement = clean_select(query)
    modules.refresh_views(store)
    rows: list[list[Any]] = []
    size = 0
    try:
        with store.engine.console(store.storage, statement, seconds) as (columns, cursor):
            for raw_row in cursor:
                if most_rows and (len(rows) == most_rows or size > most_rows * _CHARACTERS_PER_ROW):
                    return Result(columns, rows, is_cut=True)
                row = [_normalise(value) for value in raw_row]
                rows.append(row)
                size += sum(len(value) for value in row if isinstance(value, str))
            return Result(columns, rows)
    except Error as error:
        message = _("The query failed: %(error)s. Only this station’s tables can be read.")
        raise Refusal(message % {"error": error.args[-1]}) from None


def _normalise(value: Any) -> Any:
    """A value as SQLite would give it. MariaDB gives decimals for plain numbers, and dates for text."""
    if isinstance(value, Decimal):
        return int(value) if value == int(value) else float(value)
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if value is None or isinstance(value, int | float):
        return value
    return str(value)
