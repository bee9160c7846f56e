"""A station from a script or a notebook, for reading. All that this module exports is public: see docs/api.md."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property
from typing import Any, Self

import django

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lsdp.settings")
# A notebook runs an event loop, in which Django would otherwise refuse to query.
os.environ.setdefault("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
django.setup()

from django.db.models import QuerySet

from customisation.errors import Refusal
from generator.fitting import find_element
from generator.migration import APP_LABEL, final_state, initial_migration, model_names
from lsdp.drafts.standalone_xml import as_xml
from lsdp.query.search.finding import search_records
from lsdp.query.search.listing import record_by_id, record_summary
from lsdp.query.search.terms import Search
from lsdp.stations.catalogue import find_station, open_station_store
from lsdp.stations.site import prepare_site
from lsdp.store.rows.to_trees import read_record

__all__ = ["OpenStation", "Refusal", "open_station"]


class OpenStation:
    """A station that is open for reading. Get one from `open_station`, and use it in that thread only."""

    def __init__(self, name: str) -> None:
        prepare_site()
        self._exit_stack = ExitStack()
        self._store = self._exit_stack.enter_context(open_station_store(find_station(name)))
        self._exit_stack.enter_context(self._store.connection.execute_wrapper(_refuse_writes))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connection to the station's database."""
        self._exit_stack.close()

    def objects(self, element: str) -> QuerySet[Any]:
        """The rows of an element, as a Django QuerySet."""
        model = self._store.model
        table = model.schema.elements[find_element(model.dtd, element)]
        class_name = model_names(model.schema)[table.name]
        return self._store.objects(self._models.get_model(APP_LABEL, class_name))

    def search(self, text: str, limit: int = 50) -> list[dict[str, str]]:
        """The records that match, the best first, as `lsdp search --json` gives them."""
        with self._store.reading(), self._store.time_limit():
            found = search_records(self._store, Search(text), 0, limit)
            return [record_summary(record) for record in found.records]

    def xml(self, record: str | int) -> str:
        """The XML of a record, found by its `id` or by the `id_record` of any of its rows."""
        with self._store.reading():
            if found := record_by_id(self._store, str(record)):
                return as_xml(self._store, read_record(self._store, found.key))
        raise Refusal(f"No record has the ID “{record}”.")

    @cached_property
    def _models(self) -> Any:
        """A registry of Django models for the station's tables."""
        return final_state(initial_migration(self._store.model)).apps


def open_station(name: str) -> OpenStation:
    """Open a station for reading. Close it afterwards, or use it in a `with` statement."""
    return OpenStation(name)


def _refuse_writes(execute: Callable[..., Any], statement: str, *arguments: Any) -> Any:
    if statement.lstrip().upper().startswith(("INSERT", "UPDATE", "DELETE", "REPLACE")):
        raise Refusal("Rows cannot be written from here, or history and indexes would not follow. Use the HTTP API.")
    return execute(statement, *arguments)
