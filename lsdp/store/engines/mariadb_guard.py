"""Keeps users' queries on MariaDB within their time, and the console within its station.

The site has one database user for all stations, and may not be allowed to make others. So the console is confined by
its words: another database can only be reached by name, and a file only through INTO or LOAD_FILE.
"""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from itertools import pairwise
from math import ceil
from time import monotonic
from typing import Any

from django.db import DatabaseError
from django.db.backends.base.base import BaseDatabaseWrapper
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.store.engines.base import Row, TooSlow
from lsdp.store.engines.mariadb_errors import code_of
from lsdp.store.engines.statements import Kind, Token, tokens, uses_patterns, with_patterns_translated

# MariaDB's numbers come first, and then MySQL's. Its regular expressions also have limits of their own.
_TIMED_OUT = {1969, 3024, 3698, 3699}
_PATTERN_FAILED = {1139, *range(3685, 3698), 3700, 3887, 3900, 4007}
_MOST_WARNINGS = 65_535
_FORBIDDEN_WORDS = {"INTO", "PROCEDURE", "FOR", "LOCK"}
_FORBIDDEN_FUNCTIONS = {
    "LOAD_FILE", "GET_LOCK", "DES_ENCRYPT", "DES_DECRYPT", "MASTER_POS_WAIT", "MASTER_GTID_WAIT",
    "SOURCE_POS_WAIT", "WAIT_FOR_EXECUTED_GTID_SET",
}  # fmt: skip


@contextmanager
def limited(connection: BaseDatabaseWrapper, seconds: float) -> Iterator[None]:
    deadline = monotonic() + seconds
    is_mariadb = _is_mariadb(connection)

    def guarded(execute: Callable[..., Any], statement: str, *arguments: Any) -> Any:
        left = max(deadline - monotonic(), 0.001)
        if is_mariadb:
            result = execute(f"SET STATEMENT max_statement_time = {left:.3f} FOR {statement}", *arguments)
            _heed_warnings(connection, seconds)
            return result
        # MySQL has no SET STATEMENT, and its hint for the same cannot stand before WITH.
        _limit_session(connection, left)
        try:
            return execute(statement, *arguments)
        finally:
            _limit_session(connection, 0)

    with _explaining(seconds), connection.execute_wrapper(guarded):
        yield


@contextmanager
def console(
    connection: BaseDatabaseWrapper, site: str, statement: str, seconds: float
) -> Iterator[tuple[list[str], Iterator[Row]]]:
    from MySQLdb.cursors import SSCursor  # It needs mysqlclient, which is optional.

    def rows() -> Iterator[Row]:
        # Not `yield from`, which would close the cursor, and so read all the rest.
        yield from iter(cursor.fetchone, None)
        _heed_warnings(connection, seconds)

    with closing(connection), _explaining(seconds), connection.wrap_database_errors:
        _check(connection, site, tokens(statement))
        with connection.cursor() as setting:
            setting.execute("SET sql_mode = 'ANSI_QUOTES,PIPES_AS_CONCAT,NO_BACKSLASH_ESCAPES'")
            setting.execute("SET SESSION TRANSACTION READ ONLY")
            setting.execute("SET max_error_count = %s", [_MOST_WARNINGS])
        _limit_session(connection, seconds)
        # Rows are fetched as they are wanted, so that the row budget bounds memory too.
        cursor = connection.connection.cursor(SSCursor)
        cursor.execute(with_patterns_translated(statement))
        yield [column[0] for column in cursor.description or ()], rows()
        if uses_patterns(statement):
            # Only after the last row does the server tell whether a pattern gave up on any.
            deque(rows(), maxlen=0)
            if connection.connection.warning_count() >= _MOST_WARNINGS:
                raise Refusal(_("Too many warnings hide whether the pattern worked. Do not use text as a number."))


def _is_mariadb(connection: BaseDatabaseWrapper) -> bool:
    """Django asks the server once for each connection."""
    return bool(connection.mysql_is_mariadb)  # type: ignore[attr-defined]


def _limit_session(connection: BaseDatabaseWrapper, seconds: float) -> None:
    """Set the time that each later statement may take. With 0 there is no limit."""
    with connection.wrap_database_errors, connection.connection.cursor() as cursor:
        if _is_mariadb(connection):
            cursor.execute("SET max_statement_time = %s", [seconds])
        else:
            cursor.execute("SET max_execution_time = %s", [ceil(seconds * 1000)])


@contextmanager
def _explaining(seconds: float) -> Iterator[None]:
    try:
        yield
    except DatabaseError as error:
        if code_of(error) in _TIMED_OUT:
            raise TooSlow(seconds) from None
        if code_of(error) in _PATTERN_FAILED:
            raise Refusal(f"The database cannot use this regular expression ({error.args[-1]}). Simplify it.") from None
        raise


def _heed_warnings(connection: BaseDatabaseWrapper, seconds: float) -> None:
    """When PCRE gives up on a value, MariaDB only warns, and takes it for no match."""
    if connection.connection.warning_count():
        codes = {int(code) for _level, code, _message in connection.connection.show_warnings()}
        if codes & (_PATTERN_FAILED | _TIMED_OUT):
            raise TooSlow(seconds)


def _check(connection: BaseDatabaseWrapper, site: str, found: list[Token]) -> None:
    for token, following in pairwise([*found, Token(Kind.SIGN, "")]):
        name = token.name.upper()
        is_call = following.text == "(" and token.kind in (Kind.WORD, Kind.QUOTED)
        # The server takes LÓAD_FILE for LOAD_FILE.
        if (token.kind is Kind.WORD and name in _FORBIDDEN_WORDS) or (
            is_call and (name in _FORBIDDEN_FUNCTIONS or not token.name.isascii())
        ):
            raise Refusal(f"{token.name} is not allowed here. If it is a name, put it in double quotes.")
        is_qualifier = following.text.startswith(".") and token.kind in (Kind.WORD, Kind.QUOTED)
        if is_qualifier and _is_database(connection, site, token.name):
            raise Refusal(f"“{token.name}” could name a database. Name tables alone, or use another alias.")


def _is_database(connection: BaseDatabaseWrapper, site: str, name: str) -> bool:
    # The names of stations are all refused alike, so that the answer does not tell which there are.
    if name.lower().startswith(f"{site.lower()}_"):
        return True
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT 1 FROM information_schema.schemata "
            "WHERE CONVERT(schema_name USING utf8mb4) COLLATE utf8mb4_general_ci = %s",
            [name],
        )
        return cursor.fetchone() is not None
