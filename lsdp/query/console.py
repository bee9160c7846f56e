"""Runs a user's own SELECT on a station."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db import Error

from customisation.errors import Refusal
from lsdp.registry import modules
from lsdp.store.database import Store
from lsdp.store.engines.statements import plain_select

_CHARACTERS_PER_ROW = 5_000
_A_DAY = 86_400


@dataclass(frozen=True)
class Result:
    columns: list[str]
    rows: list[list[Any]]
    # Whether the budget ended it before its last row.
    is_cut: bool = False


def run_select(store: Store, query: str, seconds: float = _A_DAY, most_rows: int | None = None) -> Result:
    statement, rows, size = plain_select(query), list[list[Any]](), 0
    modules.keep_views(store)
    try:
        with store.engine.console(store.storage, statement, seconds) as (columns, found):
            for row in found:
                if most_rows and (len(rows) == most_rows or size > most_rows * _CHARACTERS_PER_ROW):
                    return Result(columns, rows, is_cut=True)
                rows.append([_plain(value) for value in row])
                size += sum(len(value) for value in rows[-1] if isinstance(value, str))
            return Result(columns, rows)
    except Error as error:
        raise Refusal(f"The query failed: {error.args[-1]}. Only this station’s tables can be read.") from None


def _plain(value: Any) -> Any:
    """MariaDB gives decimals where SQLite gives plain numbers, and dates where it gives text."""
    if isinstance(value, Decimal):
        return int(value) if value == int(value) else float(value)
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value if value is None or isinstance(value, int | float) else str(value)
