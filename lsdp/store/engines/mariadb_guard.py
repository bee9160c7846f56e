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
_MAX_WARNINGS = 65_535
# A limit of 0 would be no limit.
_MIN_TIMEOUT_SECONDS = 0.001
_FORBIDDEN_WORDS = {"INTO", "PROCEDURE", "FOR", "LOCK"}
_FORBIDDEN_FUNCTIONS = {
    "LOAD_FILE", "GET_LOCK", "DES_ENCRYPT", "DES_DECRYPT", "MASTER_POS_WAIT", "MASTER_GTID_WAIT",
    "SOURCE_POS_WAIT", "WAIT_FOR_EXECUTED_GTID_SET",
}  # fmt: skip


@contextmanager
def limited(connection: BaseDatabaseWrapper, seconds: float) -> Iterator[None]:
    """Give the statements in the block a shared time limit. See `Engine.limited`."""
    deadline = monotonic() + seconds
    is_mariadb = _is_mariadb(connection)

    def guarded(execute: Callable[..., Any], statement: str, *arguments: Any) -> Any:
        seconds_left = max(deadline - monotonic(), _MIN_TIMEOUT_SECONDS)
        if is_mariadb:
            result = execute(f"SET STATEMENT max_statement_time = {seconds_left:.3f} FOR {statement}", *arguments)
            _check_warnings(connection, seconds)
            return result
        # MySQL has no SET STATEMENT, and its hint for the same cannot stand before WITH.
        _limit_session(connection, seconds_left)
        try:
            return execute(statement, *arguments)
        finally:
            _limit_session(connection, 0)

    with _errors_as_refusals(seconds), connection.execute_wrapper(guarded):
        yield


@contextmanager
def console(
    connection: BaseDatabaseWrapper, site: str, statement: str, seconds: float
) -> Iterator[tuple[list[str], Iterator[Row]]]:
    """Run a user's SELECT, and yield its column names and rows. The connection is closed afterwards.

    `site` is the name of the site's database.
    """
    from MySQLdb.cursors import SSCursor  # It needs mysqlclient, which is optional.

    def rows() -> Iterator[Row]:
        # Not `yield from`, which would close the cursor, and so read all the rest.
        yield from iter(cursor.fetchone, None)
        _check_warnings(connection, seconds)

    with closing(connection), _errors_as_refusals(seconds), connection.wrap_database_errors:
        _check_tokens(connection, site, tokens(statement))
        with connection.cursor() as setting:
            setting.execute("SET sql_mode = 'ANSI_QUOTES,PIPES_AS_CONCAT,NO_BACKSLASH_ESCAPES'")
            setting.execute("SET SESSION TRANSACTION READ ONLY")
            setting.execute("SET max_error_count = %s", [_MAX_WARNINGS])
        _limit_session(connection, seconds)
        # Rows are fetched as they are wanted, so that the row budget bounds memory too.
        cursor = connection.connection.cursor(SSCursor)
        cursor.execute(with_patterns_translated(statement))
        yield [column[0] for column in cursor.description or ()], rows()
        if uses_patterns(statement):
            # Only after the last row does the server tell whether a pattern gave up on any.
            deque(rows(), maxlen=0)
            if connection.connection.warning_count() >= _MAX_WARNINGS:
                raise Refusal(_("Too many warnings hide whether the pattern worked. Do not use text as a number."))


def _is_mariadb(connection: BaseDatabaseWrapper) -> bool:
    """Tell MariaDB from MySQL. Django asks the server only once for each connection."""
    return bool(connection.mysql_is_mariadb)  # type: ignore[attr-defined]


def _limit_session(connection: BaseDatabaseWrapper, seconds: float) -> None:
    """Set the time that each later statement may take. With 0 there is no limit."""
    with connection.wrap_database_errors, connection.connection.cursor() as cursor:
        if _is_mariadb(connection):
            cursor.execute("SET max_statement_time = %s", [seconds])
        else:
            cursor.execute("SET max_execution_time = %s", [ceil(seconds * 1000)])


@contextmanager
def _errors_as_refusals(seconds: float) -> Iterator[None]:
    """Turn the server's errors about time limits and regular expressions into refusals."""
    try:
        yield
    except DatabaseError as error:
        if code_of(error) in _TIMED_OUT:
            raise TooSlow(seconds) from None
        if code_of(error) in _PATTERN_FAILED:
            message = _("The database cannot use this regular expression (%(reason)s). Simplify it.")
            raise Refusal(message % {"reason": error.args[-1]}) from None
        raise


def _check_warnings(connection: BaseDatabaseWrapper, seconds: float) -> None:
    """Raise TooSlow if PCRE gave up on a value. MariaDB only warns of that, and takes it for no match."""
    if connection.connection.warning_count():
        codes = {int(code) for _level, code, _message in connection.connection.show_warnings()}
        if codes & (_PATTERN_FAILED | _TIMED_OUT):
            raise TooSlow(seconds)


def _check_tokens(connection: BaseDatabaseWrapper, site: str, statement: list[Token]) -> None:
    """Refuse a statement that could reach a file, a lock or another database."""
    end = Token(Kind.SIGN, "")
    for token, following in pairwise([*statement, end]):
        if token.kind not in (Kind.WORD, Kind.QUOTED):
            continue
        if _is_forbidden(token, is_call=following.text == "("):
            message = _("%(name)s is not allowed here. If it is a name, put it in double quotes.")
            raise Refusal(message % {"name": token.name})
        is_qualifier = following.text.startswith(".")
        if is_qualifier and _could_name_database(connection, site, token.name):
            message = _("“%(name)s” could name a database. Name tables alone, or use another alias.")
            raise Refusal(message % {"name": token.name})


def _is_forbidden(token: Token, *, is_call: bool) -> bool:
    name = token.name.upper()
    if token.kind is Kind.WORD and name in _FORBIDDEN_WORDS:
        return True
    # The server takes LÓAD_FILE for LOAD_FILE.
    return is_call and (name in _FORBIDDEN_FUNCTIONS or not token.name.isascii())


def _could_name_database(connection: BaseDatabaseWrapper, site: str, name: str) -> bool:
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
