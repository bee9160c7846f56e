"""What the store asks of a database engine."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any

from django.db import DatabaseError
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.utils import ConnectionHandler, load_backend

Row = tuple[Any, ...]
# How long a writer waits for another before it gives up.
WAIT_SECONDS = 15


class Engine(ABC):
    name: str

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
        """Try for a lock that ends with the process that holds it. Yields whether it was had."""

    @abstractmethod
    def open_to_readers(self, connection: BaseDatabaseWrapper) -> None:
        """Called once a new station is filled."""

    @abstractmethod
    def insert(self, connection: BaseDatabaseWrapper, table: str, columns: Sequence[str], rows: list[Row]) -> None: ...

    @abstractmethod
    def read_only(self, connection: BaseDatabaseWrapper) -> AbstractContextManager[None]:
        """While it lasts, the connection cannot write, and double quotes name tables."""

    @abstractmethod
    def is_busy(self, error: DatabaseError) -> bool:
        """Whether the error only says that another writer holds the station."""

    def connect(self, settings: dict[str, Any], alias: str) -> BaseDatabaseWrapper:
        complete = ConnectionHandler().configure_settings({"default": settings})["default"]
        connection: BaseDatabaseWrapper = load_backend(complete["ENGINE"]).DatabaseWrapper(complete, alias)
        return connection


def insert_statement(connection: BaseDatabaseWrapper, table: str, columns: Sequence[str], marker: str) -> str:
    quote = connection.ops.quote_name
    return (
        f"INSERT INTO {quote(table)} ({', '.join(map(quote, columns))}) VALUES ({', '.join([marker] * len(columns))})"
    )
