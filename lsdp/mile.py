"""MILE from Python. All that this module exports is public, and docs/mile.md describes it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import django

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lsdp.settings")
django.setup()

from customisation.errors import Refusal
from lsdp.modules.mile.bilingual import Bilingual, bilingual_of
from lsdp.modules.mile.correspondence import Contradiction, Mile
from lsdp.modules.mile.descriptions import (
    Argument,
    Description,
    Feature,
    Head,
    Position,
    SemanticUnit,
    Side,
    Syntagma,
    Word,
)
from lsdp.modules.mile.trying import Filler, Use, Verdict, try_use
from lsdp.stations.catalogue import find_station, open_station_store
from lsdp.stations.site import prepare_site
from lsdp.store.access import OPERATOR

__all__ = [
    "Argument", "Bilingual", "Contradiction", "Description", "Feature", "Filler", "Head", "Mile", "Position", "Refusal",
    "SemanticUnit", "Side", "Syntagma", "Use", "Verdict", "Word", "open_bilingual", "try_use",
]  # fmt: skip


@contextmanager
def open_bilingual(name: str) -> Iterator[Bilingual]:
    """Open a bilingual station with its two lexicons, which are seen as they are at this moment."""
    prepare_site()
    with open_station_store(find_station(name)) as store, bilingual_of(store, OPERATOR) as bilingual:
        yield bilingual
