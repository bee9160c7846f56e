"""What a source asserts, as plain data; and the degraded text of an expression."""

import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from generator.tables import IDENTIFIER_LENGTH

# Each with the number that PanLex gives it.
WORD_CLASSES = {
    "noun": 3846607, "verb": 3846608, "adjv": 3846609, "advb": 3846610, "name": 3846611,
    "pron": 3846614, "vpar": 3846615, "auxv": 3956917, "detr": 3956918, "prep": 3956920,
    "post": 3956923, "conj": 3956926, "ijec": 3956927, "affx": 3956930, "misc": 3957012,
}  # fmt: skip
LICENCES = {
    "cc": "Creative Commons", "co": "copyright", "gd": "GNU FDL", "gl": "GNU LGPL", "gp": "GNU GPL", "mi": "MIT",
    "na": "unknown", "nr": "public domain", "pl": "PanLex Use Permission", "rp": "on request", "zz": "other",
}  # fmt: skip
_SIMPLER = {"ı": "i", "ß": "ss"}


class Phrase(NamedTuple):
    """An expression or a definition."""

    variety: str
    text: str


@dataclass
class Denotation:
    expression: Phrase
    word_classes: list[str] = field(default_factory=list)
    metadata: list[tuple[str, str]] = field(default_factory=list)


@dataclass
class Meaning:
    # Where its source has it.
    line: int = 0
    denotations: list[Denotation] = field(default_factory=list)
    identifier: str = ""
    domains: list[Phrase] = field(default_factory=list)
    definitions: list[Phrase] = field(default_factory=list)

    @property
    def expressions(self) -> list[Phrase]:
        return [*(each.expression for each in self.denotations), *self.domains]

    @property
    def is_empty(self) -> bool:
        return not (self.denotations or self.domains or self.definitions)


def degraded(text: str) -> str:
    """Only its small letters and digits, bare of marks, as PanLex has had it since 2013."""
    return "".join(map(_degraded, unicodedata.normalize("NFKD", text)))


def indexed(text: str) -> str:
    """As much of the degraded text as its column holds."""
    return degraded(text)[:IDENTIFIER_LENGTH]


@lru_cache(maxsize=20_000)
def _degraded(character: str) -> str:
    # One at a time, so that a capital sigma never becomes a final one.
    return "".join(_SIMPLER.get(it, it) for it in character.lower() if unicodedata.category(it) in ("Ll", "Lo", "Nd"))
