"""Runs a user's own SELECT on a station."""

import re
from dataclasses import dataclass

from django.db import Error
from sqlparse import tokens
from sqlparse.lexer import tokenize

from customisation.errors import Refusal
from lsdp.store.database import Store
from lsdp.store.engines.base import Row

# A read-only connection to MariaDB can still read and write files, and hide words in /*! … */.
_BEYOND_READING = re.compile(r"\b(INTO|LOAD_FILE)\b|/\*M?!", re.IGNORECASE)


@dataclass(frozen=True)
class Result:
    columns: list[str]
    rows: list[Row]


def run_select(store: Store, query: str) -> Result:
    _check(query)
    try:
        with store.engine.read_only(store.connection), store.connection.cursor() as cursor:
            cursor.execute(query)
            return Result([column[0] for column in cursor.description or ()], list(cursor.fetchall()))
    except Error as error:
        remedy = "Only reading is allowed. “lsdp schema STATION --format sql” shows the tables."
        raise Refusal(f"The query failed: {error.args[-1]}. {remedy}") from None


def _check(query: str) -> None:
    # Neither engine treats a backslash as an escape here, so the lexer must not.
    lexed = tokenize(query.replace("\\", "/"))  # type: ignore[no-untyped-call]
    code = " ".join(
        text
        for kind, text in lexed
        if kind not in tokens.String and (kind not in tokens.Comment or text.startswith(("/*!", "/*M!")))
    )
    if not re.match(r"[\s(]*(SELECT|WITH|VALUES)\b", code, re.IGNORECASE) or _BEYOND_READING.search(code):
        raise Refusal("This is not a plain SELECT. A station is changed by loading, never by SQL.")
