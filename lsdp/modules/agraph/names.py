"""Makes the IDs and types of AIF from the names of files and tiers."""

import re
from collections.abc import Iterable


def name_token(text: str, taken: Iterable[str] = ()) -> str:
    """The text as a name that AIF allows. If that is taken, it gets a number: `words-2`."""
    stem = re.sub(r"[^\w.-]+", "_", text).strip("_") or "tier"
    if not stem[0].isalpha():
        stem = f"_{stem}"
    used = set(taken)
    name = stem
    number = 1
    while name in used:
        number += 1
        name = f"{stem}-{number}"
    return name
