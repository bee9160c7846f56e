"""Cuts long lists into batches that fit one statement."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

T = TypeVar("T")


def batched(items: Iterable[T], size: int = 500) -> Iterator[list[T]]:
    """Yield the items in lists of `size`, and a last one that may be shorter."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch
