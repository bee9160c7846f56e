"""The key column of an exported sheet, which ties each row to its element when the sheet is loaded again."""

import hashlib
import re
from typing import NamedTuple, Self

from lsdp.store.database import Store
from lsdp.store.models import ModelVersion

KEY_HEADING = "key"
_ROW_KEY = re.compile(r"(k[0-9a-f]{5})-([0-9]{1,18})-([0-9]{1,18})-([0-9]{1,18})-([0-9]{1,9})")


class RowKey(NamedTuple):
    """A cell of the key column: where a row came from, and when."""

    station: str
    record: int
    # The element that the row is about; 0 for a record that has no such part.
    row: int
    # The record's last change, and the version of the model, when it was exported.
    change: int
    version: int

    @classmethod
    def read(cls, text: str) -> Self | None:
        """Parse a cell; None if it is not a key."""
        match = _ROW_KEY.fullmatch(text)
        if match is None:
            return None
        station, *numbers = match.groups()
        return cls(station, *map(int, numbers))

    def __str__(self) -> str:
        return "-".join(map(str, self))


def station_fingerprint(store: Store) -> str:
    """A short code that tells this station's keys from another's. It outlasts a backup."""
    created_at = store.objects(ModelVersion).values_list("created_at", flat=True).get(number=1)
    digest = hashlib.sha256(f"{created_at.timestamp():.6f}".encode()).hexdigest()
    return f"k{digest[:5]}"
