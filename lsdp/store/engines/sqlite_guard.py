"""Keeps users' queries on SQLite within their time, and the console within its station."""

import re
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from pathlib import Path
from time import monotonic

import regex
from django.db import DatabaseError

from customisation.patterns.running import compile_leniently
from customisation.patterns.scanner import BadPattern
from lsdp.store.engines.base import WAIT_SECONDS, Row, TooSlow
from lsdp.store.engines.sqlite_files import file_uri
from lsdp.text.patterns import is_linear

_STEPS_BETWEEN_CHECKS = 2_000
_MAX_VALUE_BYTES = 20_000_000
_CACHED_PATTERNS = 100
_MIN_TIMEOUT_SECONDS = 0.001
_READ_ACTIONS = {sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE}
_UNSAFE_FUNCTIONS = {"load_extension", "fts3_tokenizer"}


@contextmanager
def limited(connection: sqlite3.Connection, seconds: float, *, translates: bool = False) -> Iterator[None]:
    """Give the connection a REGEXP function and a time limit, during the block.

    `translates` says that the patterns of REGEXP come as a user wrote them.
    """
    deadline = monotonic() + seconds
    is_spent = False
    bad_patterns: list[BadPattern] = []

    def is_late() -> bool:
        nonlocal is_spent
        if monotonic() > deadline:
            is_spent = True
        return is_spent

    @lru_cache(maxsize=_CACHED_PATTERNS)
    def search_for(pattern: str) -> Callable[[str], object]:
        if is_linear(pattern) and not translates:  # Keeping the time would cost ten times the search.
            return re.compile(pattern).search
        compiled = compile_leniently(pattern, composes=False) if translates else regex.compile(pattern)
        search = compiled.search
        return lambda text: search(text, timeout=max(deadline - monotonic(), _MIN_TIMEOUT_SECONDS))

    def regexp(pattern: str | None, text: object) -> bool | None:
        nonlocal is_spent
        if pattern is None or text is None:
            return None
        try:
            return bool(search_for(str(pattern))(str(text)))
        except BadPattern as refusal:
            # SQLite passes on no more than that the function failed.
            bad_patterns.append(refusal)
            raise
        except (TimeoutError, MemoryError, regex.error):
            is_spent = True
            raise

    connection.create_function("regexp", 2, regexp, deterministic=True)
    connection.set_progress_handler(is_late, _STEPS_BETWEEN_CHECKS)
    try:
        yield
    except (DatabaseError, sqlite3.Error):
        if bad_patterns:
            raise bad_patterns[0] from None
        if is_spent:
            raise TooSlow(seconds) from None
        raise
    finally:
        connection.set_progress_handler(None, 0)


@contextmanager
def console(file: Path, statement: str, seconds: float) -> Iterator[tuple[list[str], Iterator[Row]]]:
    """Run a user's SELECT on a read-only connection, and yield its column names and rows.

    A connection of its own has none of Django's Python functions, which no time limit could stop.
    """
    try:
        with closing(sqlite3.connect(file_uri(file, "ro"), WAIT_SECONDS, uri=True)) as connection:
            # The full-text table asks for more than reading when it is first used.
            connection.execute("SELECT 1 FROM lsdp_words WHERE lsdp_words MATCH 'a' LIMIT 1").fetchall()
            connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, _MAX_VALUE_BYTES)
            connection.set_authorizer(_authorise)
            with limited(connection, seconds, translates=True), closing(connection.execute(statement)) as cursor:
                yield [column[0] for column in cursor.description or ()], cursor
    except sqlite3.Error as error:
        raise DatabaseError(str(error)) from None


def _authorise(action: int, first: str | None, second: str | None, *_context: str | None) -> int:
    """SQLite's authorizer callback. `first` names a pragma, and `second` a function."""
    if action == sqlite3.SQLITE_FUNCTION and second in _UNSAFE_FUNCTIONS:
        return sqlite3.SQLITE_DENY
    if action in _READ_ACTIONS:
        return sqlite3.SQLITE_OK
    if action == sqlite3.SQLITE_PRAGMA and first == "data_version":
        return sqlite3.SQLITE_OK
    return sqlite3.SQLITE_DENY
