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
from lsdp.stations.catalogue import find_station, opened
from lsdp.stations.site import prepare_site
from lsdp.store.access import OPERATOR

__all__ = [
    "AGSet", "Anchor", "Annotation", "Graph", "Refusal", "Signal", "Timeline", "load_agset", "query", "store_agset",
]  # fmt: skip
_KIND = ("agraph", "a station of annotation graphs")


def load_agset(station: str, identifier: str) -> AGSet:
    prepare_site()
    with opened(find_station(station)) as store, store.reading():
        require_kind(store, *_KIND)
        return read_set(store, identifier)


def store_agset(station: str, agset: AGSet) -> None:
    """It takes the place of the set that has its ID. If that has changed since it was loaded, it is refused."""
    prepare_site()
    with opened(find_station(station)) as store:
        require_kind(store, *_KIND)
        storing.store_set(store, agset, OPERATOR)


def query(station: str, text: str) -> list[dict[str, str]]:
    """As `lsdp agquery --json` gives it."""
    prepare_site()
    with opened(find_station(station)) as store, store.reading():
        parsed, found = run_query(store, text)
    return [dict(zip(parsed.selected, each.values, strict=True)) for each in found]
