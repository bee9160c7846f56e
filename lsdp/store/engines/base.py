"""What the store asks of a database engine."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

from django.db import DatabaseError, Error
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.utils import ConnectionHandler, load_backend

from customisation.errors import Refusal
from lsdp.store.sql import Sql

Row = tuple[Any, ...]
# Columns, each as its cells or as JSON.
Packed = Sequence[Sequence[Any] | str]
# How long a writer waits for another before it gives up.
WAIT_SECONDS = 15
# The words of each record, by `rowid`, each between spaces: `folded`; and `exact`, of the fields that folding changes.
WORDS = "lsdp_words"


class TooSlow(Refusal):
    def __init__(self, seconds: float) -> None:
        super().__init__(
            f"This was stopped, as it would take more than {seconds:g} seconds. Narrow it down; "
            "in a regular expression, avoid one repeat inside another, as in (a+)+."
        )


class Engine(ABC):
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
        """The site's own database, as an entry of Django's DATABASES."""

    @abstractmethod
    def station_settings(self, station: str) -> dict[str, Any]: ...

    @abstractmethod
    def prepare_site(self) -> None:
        """Make sure that the site's database can be connected to."""

    @abstractmethod
    def exists(self, station: str) -> bool: ...

    @abstractmethod
    def create(self, station: str) -> None: ...

    @abstractmethod
    def drop(self, station: str) -> None: ...

    @abstractmethod
    def lock(self, name: str, seconds: int) -> AbstractContextManager[bool]:
        """Try for a lock that ends with the process that holds it. Yields whether it was had.

        On a server it can be lost meanwhile: see `held_locks`.
        """

    @abstractmethod
    def open_to_readers(self, connection: BaseDatabaseWrapper) -> None:
        """Called once a new station is filled."""

    @abstractmethod
    def insert(self, connection: BaseDatabaseWrapper, table: str, columns: Sequence[str], rows: list[Row]) -> None: ...

    @abstractmethod
    def swap_tables(self, connection: BaseDatabaseWrapper, made: Mapping[str, str], retired: Mapping[str, str]) -> bool:
        """In one step, unless it has been done, put the new tables in place of the retired ones, which may be left
        under passing names. Both mappings lead from a passing name to the real one. False if readers are in the way.
        """

    @abstractmethod
    def altering(self, connection: BaseDatabaseWrapper) -> AbstractContextManager[None]:
        """Round several changes to views: they are made together, if the engine can do that."""

    @abstractmethod
    def create_view(self, connection: BaseDatabaseWrapper, name: str, select: Sql) -> None:
        """In place of any of that name."""

    @abstractmethod
    def concatenated(self, value: Sql, source: Sql, order: Sql, joint: str) -> Sql:
        """A subquery for the values of some rows as one text. `source` is what follows FROM."""

    @abstractmethod
    def word_row(self, record: int, folded: str, exact: str | None) -> Row: ...

    @abstractmethod
    def has_words(self, whole: Sequence[str], beginnings: Sequence[str]) -> Sql:
        """A condition on WORDS that its index answers. It may let through more than has all these words."""

    @abstractmethod
    def json_text(self, document: Sql, path: str) -> Sql: ...

    @abstractmethod
    def like_if_ascii(self, value: Sql, pattern: str, otherwise: Sql) -> Sql:
        """`otherwise` ignores case and accents. An engine may use LIKE, with ! to escape, where that does as well."""

    @abstractmethod
    def limited(self, connection: BaseDatabaseWrapper, seconds: float) -> AbstractContextManager[None]:
        """While it lasts, REGEXP works, and statements end in TooSlow once the time is spent."""

    @abstractmethod
    def console(
        self, station: str, statement: str, seconds: float
    ) -> AbstractContextManager[tuple[list[str], Iterator[Row]]]:
        """The columns and rows of a user's SELECT, which can read this station and nothing else."""

    @abstractmethod
    def is_busy(self, error: DatabaseError) -> bool:
        """Whether the error only says that another writer holds the station."""

    def is_transient(self, error: Error) -> bool:
        """Whether the same work may succeed if it is done again."""
        return False

    def columns(self, connection: BaseDatabaseWrapper, names: Sequence[str], source: Sql, *, is_simple: bool) -> Packed:
        """The result of a SELECT, for `unpacked`. `is_simple` says that no column holds fractions."""
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {', '.join(names)} FROM {source.text}", source.parameters)
            return list(zip(*cursor.fetchall(), strict=True)) or [()] * len(names)

    def tie_breakers(self, text: Sql) -> list[Sql]:
        """What a GROUP BY needs beside a text to keep every two texts apart."""
        return []

    def connect(self, settings: dict[str, Any], alias: str) -> BaseDatabaseWrapper:
        complete = ConnectionHandler().configure_settings({"default": settings})["default"]
        connection: BaseDatabaseWrapper = load_backend(complete["ENGINE"]).DatabaseWrapper(complete, alias)
        return connection


def unpacked(columns: Packed) -> list[Sequence[Any]]:
    return [json.loads(each) if isinstance(each, str) else each for each in columns]


def insert_head(connection: BaseDatabaseWrapper, table: str, columns: Sequence[str]) -> str:
    quote = connection.ops.quote_name
    return f"INSERT INTO {quote(table)} ({', '.join(map(quote, columns))}) VALUES"


def is_swapped(made: Mapping[str, str], retired: Mapping[str, str], has_table: Callable[[str], bool]) -> bool:
    """Whether `Engine.swap_tables` has done its work. That is one step, so one table tells."""
    due_to_go = list(made) or list(retired.values())
    return not due_to_go or not has_table(due_to_go[0])
