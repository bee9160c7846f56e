"""The last column of an exported sheet, by which its rows find their way back."""

import hashlib
import re
from typing import NamedTuple, Self

from lsdp.store.database import Store
from lsdp.store.models import ModelVersion

KEY_HEADING = "key"
_WRITTEN = re.compile(r"(k[0-9a-f]{5})-([0-9]{1,18})-([0-9]{1,18})-([0-9]{1,18})-([0-9]{1,9})")


class RowKey(NamedTuple):
    station: str
    record: int
    # The element that the row is about; 0 for a record that has no such part.
    row: int
    # The record's last change, and the version of the model, when it was exported.
    change: int
    version: int

    @classmethod
    def read(cls, text: str) -> Self | None:
        found = _WRITTEN.fullmatch(text)
        return cls(found[1], *map(int, found.groups()[1:])) if found else None

    def __str__(self) -> str:
        return "-".join(map(str, self))


def station_mark(store: Store) -> str:
    """It outlasts a backup, and tells this station's keys from another's."""
    born = store.objects(ModelVersion).values_list("created_at", flat=True).get(number=1)
    return "k" + hashlib.sha256(f"{born.timestamp():.6f}".encode()).hexdigest()[:5]
