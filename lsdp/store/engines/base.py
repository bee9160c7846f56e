"""What the store asks of a database engine."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

from django.db import DatabaseError, Error
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.utils import ConnectionHandler, load_backend
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.store.sql import Sql

Row = tuple[Any, ...]
# The columns of a result. Each is a sequence of cells, or a JSON array of them.
PackedColumns = Sequence[Sequence[Any] | str]
# How long a writer waits for another before it gives up.
WAIT_SECONDS = 15
# The full-text table, with a row for each record. `folded` has the record's words, each between spaces.
# `exact` has the words as they were written, but only of the fields that folding changes.
WORDS = "lsdp_words"


class TooSlow(Refusal):
    """A user's query ran past its time limit."""

    def __init__(self, seconds: float) -> None:
        message = _(
            "This was stopped, as it would take more than %(seconds)s seconds. Narrow it down; "
            "in a regular expression, avoid one repeat inside another, as in (a+)+."
        )
        super().__init__(message % {"seconds": f"{seconds:g}"})


class Engine(ABC):
    """The operations that differ between databases. The rest of the store is written against this class."""

    name: str
    # Whether the databases lie with a server, which other machines may share, and whose connections may break.
    is_server = False
    # The statement that makes WORDS, and the columns that `word_row` fills.
    word_table: str
    word_columns: tuple[str, ...]
    # How a SELECT begins whose CROSS JOINs are taken in the order written, apart from those of any query round it.
    select_in_order = "SELECT"

    @abstractmethod
    def site_settings(self) -> dict[str, Any]:
        """Return the site's own database, as an entry of Django's DATABASES."""

    @abstractmethod
    def station_settings(self, station: str) -> dict[str, Any]:
        """Return a station's database, as an entry of Django's DATABASES."""

    @abstractmethod
    def prepare_site(self) -> None:
        """Make sure that the site's database can be connected to."""

    @abstractmethod
    def exists(self, station: str) -> bool:
        """Return whether the station's database exists."""

    @abstractmethod
    def create(self, station: str) -> None:
        """Create an empty database for a station. Raises if there is one already."""

    @abstractmethod
    def drop(self, station: str) -> None:
        """Delete a station's database, if it exists."""

    @abstractmethod
    def lock(self, name: str, seconds: int) -> AbstractContextManager[bool]:
        """Wait up to `seconds` for a named lock, and yield whether it was acquired.

        The lock ends with the process that holds it. On a server it can also be lost meanwhile: see `held_locks`.
        """

    @abstractmethod
    def open_to_readers(self, connection: BaseDatabaseWrapper) -> None:
        """Let people read a new station while others write. Called once it is filled."""

    @abstractmethod
    def insert(self, connection: BaseDatabaseWrapper, table: str, columns: Sequence[str], rows: list[Row]) -> None:
        """Insert many rows, as quickly as the engine can."""

    @abstractmethod
    def swap_tables(self, connection: BaseDatabaseWrapper, made: Mapping[str, str], retired: Mapping[str, str]) -> bool:
        """Put the new tables in place of the retired ones, in one step, unless that has been done.

        Both mappings lead from a temporary name to the real one. The retired tables may be left under their temporary
        names. Returns False if readers are in the way.
        """

    @abstractmethod
    def altering(self, connection: BaseDatabaseWrapper) -> AbstractContextManager[None]:
        """Group several changes to views into one transaction, if the engine can do that."""

    @abstractmethod
    def create_view(self, connection: BaseDatabaseWrapper, name: str, select: Sql) -> None:
        """Create a view, replacing any of that name."""

    @abstractmethod
    def concatenated(self, value: Sql, source: Sql, order: Sql, joint: str) -> Sql:
        """Return a subquery that joins the values of some rows into one text. `source` is what follows FROM."""

    @abstractmethod
    def word_row(self, record: int, folded: str, exact: str | None) -> Row:
        """Return a record's row of WORDS, with a cell for each of `word_columns`."""

    @abstractmethod
    def has_words(self, whole: Sequence[str], beginnings: Sequence[str]) -> Sql:
        """Return a condition on WORDS that its index answers. It may also match rows that lack some words."""

    @abstractmethod
    def json_text(self, document: Sql, path: str) -> Sql:
        """Return an expression for the string at a path in a JSON document, or NULL if there is none."""

    @abstractmethod
    def like_if_ascii(self, value: Sql, pattern: str, otherwise: Sql) -> Sql:
        """Return a condition that ignores case and accents, as `otherwise` does.

        An engine may use LIKE with `pattern`, whose escape character is !, for the values where that does as well.
        """

    @abstractmethod
    def limited(self, connection: BaseDatabaseWrapper, seconds: float) -> AbstractContextManager[None]:
        """Give the statements in the block a shared time limit, after which they raise TooSlow.

        REGEXP can be used only inside such a block.
        """

    @abstractmethod
    def console(
        self, station: str, statement: str, seconds: float
    ) -> AbstractContextManager[tuple[list[str], Iterator[Row]]]:
        """Run a user's SELECT, and yield its column names and rows. It can read only this station."""

    @abstractmethod
    def is_busy(self, error: DatabaseError) -> bool:
        """Whether the error only says that another writer holds the station."""

    def is_transient(self, error: Error) -> bool:
        """Whether the same work may succeed if it is done again."""
        return False

    def columns(
        self, connection: BaseDatabaseWrapper, names: Sequence[str], source: Sql, *, is_simple: bool
    ) -> PackedColumns:
        """Run a SELECT, and return its result by columns, to be read with `unpack_columns`.

        `is_simple` says that no column holds fractions.
        """
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {', '.join(names)} FROM {source.text}", source.parameters)
            rows = cursor.fetchall()
        if not rows:
            return [()] * len(names)
        return list(zip(*rows, strict=True))

    def group_by_tie_breakers(self, text: Sql) -> list[Sql]:
        """Return what a GROUP BY needs beside a text to keep any two different texts apart."""
        return []

    def connect(self, settings: dict[str, Any], alias: str) -> BaseDatabaseWrapper:
        """Make a Django connection that is not listed in DATABASES."""
        complete = ConnectionHandler().configure_settings({"default": settings})["default"]
        connection: BaseDatabaseWrapper = load_backend(complete["ENGINE"]).DatabaseWrapper(complete, alias)
        return connection


def unpack_columns(columns: PackedColumns) -> list[Sequence[Any]]:
    """Return the result of `Engine.columns` with every column as a sequence of cells."""
    return [json.loads(column) if isinstance(column, str) else column for column in columns]


def insert_head(connection: BaseDatabaseWrapper, table: str, columns: Sequence[str]) -> str:
    """Return an INSERT statement up to and including VALUES."""
    quote = connection.ops.quote_name
    return f"INSERT INTO {quote(table)} ({', '.join(map(quote, columns))}) VALUES"


def is_swapped(made: Mapping[str, str], retired: Mapping[str, str], has_table: Callable[[str], bool]) -> bool:
    """Whether `Engine.swap_tables` has done its work. That is one step, so one table tells."""
    due_to_go = list(made) or list(retired.values())
    if not due_to_go:
        return True
    return not has_table(due_to_go[0])
