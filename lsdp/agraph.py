"""Annotation graphs from Python. All that this module exports is public, and docs/annotation-graphs.md describes it."""

import os

import django

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lsdp.settings")
django.setup()

from customisation.errors import Refusal
from lsdp.modules.agraph import storing
from lsdp.modules.agraph.graphs import AGSet, Anchor, Annotation, Graph, Signal, Timeline
from lsdp.modules.agraph.querying import run_query
from lsdp.modules.agraph.sets import read_set
from lsdp.modules.fixed import require_kind
from lsdp.stations.catalogue import find_station, open_station_store
from lsdp.stations.site import prepare_site
from lsdp.store.access import OPERATOR
from lsdp.store.database import Store

__all__ = [
    "AGSet", "Anchor", "Annotation", "Graph", "Refusal", "Signal", "Timeline", "load_agset", "query", "store_agset",
]  # fmt: skip


def load_agset(station: str, identifier: str) -> AGSet:
    """Read the set of graphs that has this ID."""
    prepare_site()
    with open_station_store(find_station(station)) as store, store.reading():
        _require_graphs(store)
        return read_set(store, identifier)


def store_agset(station: str, agset: AGSet) -> None:
    """Store a set in place of the one that has its ID. Refused if that has changed since it was loaded."""
    prepare_site()
    with open_station_store(find_station(station)) as store:
        _require_graphs(store)
        storing.store_set(store, agset, OPERATOR)


def query(station: str, text: str) -> list[dict[str, str]]:
    """Run a path query. The matches are as `lsdp agquery --json` gives them."""
    prepare_site()
    with open_station_store(find_station(station)) as store, store.reading():
        parsed, matches = run_query(store, text)
    return [dict(zip(parsed.selected, match.values, strict=True)) for match in matches]


def _require_graphs(store: Store) -> None:
    require_kind(store, "agraph", "a station of annotation graphs")
