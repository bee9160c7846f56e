"""Makes the IDs and types of AIF from the names of files and tiers."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Protocol

import regex

_NOT_IN_ID = regex.compile(r"[^\p{L}\p{M}\p{N}_.-]+")
# To `re`, a mark is no part of a word.
_NOT_IN_TOKEN = re.compile(r"[^\w.-]+")


class MakeId(Protocol):
    """A way to make an ID from a name: `file_id` or `name_token`."""

    def __call__(self, text: str, taken: Iterable[str] = ()) -> str: ...


def file_id(text: str, taken: Iterable[str] = ()) -> str:
    """The name of a file as an ID that AIF allows, with its letters and marks. If that is taken, it gets a number.

    It is composed, so that a file has one ID whichever system it comes from.
    """
    return _free_name(_NOT_IN_ID.sub("_", unicodedata.normalize("NFC", text)), taken)


def name_token(text: str, taken: Iterable[str] = ()) -> str:
    """The text as a name that AIF allows, without its marks. If that is taken, it gets a number: `words-2`.

    Stations in use depend on it: it ties the tiers of a stored ELAN file to their types, and older sets have such IDs.
    """
    return _free_name(_NOT_IN_TOKEN.sub("_", text), taken)


def _free_name(text: str, taken: Iterable[str]) -> str:
    stem = text.strip("_") or "tier"
    if not stem[0].isalpha():
        stem = f"_{stem}"
    used = set(taken)
    name = stem
    number = 1
    while name in used:
        number += 1
        name = f"{stem}-{number}"
    return name
