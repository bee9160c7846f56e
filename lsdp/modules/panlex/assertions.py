"""What a source asserts, as plain data; and the degraded text of an expression."""

import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from django.utils.translation import gettext_lazy, gettext_noop

from generator.tables import IDENTIFIER_LENGTH

# Each with the number that PanLex gives it.
WORD_CLASSES = {
    "noun": 3846607, "verb": 3846608, "adjv": 3846609, "advb": 3846610, "name": 3846611,
    "pron": 3846614, "vpar": 3846615, "auxv": 3956917, "detr": 3956918, "prep": 3956920,
    "post": 3956923, "conj": 3956926, "ijec": 3956927, "affx": 3956930, "misc": 3957012,
}  # fmt: skip
# By their codes. These names go into an SQL view, so only the labels are translated.
LICENCES = {
    "cc": "Creative Commons",
    "co": gettext_noop("copyright"),
    "gd": "GNU FDL",
    "gl": "GNU LGPL",
    "gp": "GNU GPL",
    "mi": "MIT",
    "na": gettext_noop("unknown"),
    "nr": gettext_noop("public domain"),
    "pl": "PanLex Use Permission",
    "rp": gettext_noop("on request"),
    "zz": gettext_noop("other"),
}
LICENCE_LABELS = {code: gettext_lazy(name) for code, name in LICENCES.items()}
# The values that the quality of an approver may have.
QUALITIES = frozenset("0123456789")

_SIMPLER_LETTERS = {"ı": "i", "ß": "ss"}
# Small letters, letters without case, and digits.
_KEPT_CATEGORIES = ("Ll", "Lo", "Nd")


class Phrase(NamedTuple):
    """An expression or a definition: a text, and the UID of its variety."""

    variety: str
    text: str


@dataclass
class Denotation:
    """An expression as one way to say a meaning."""

    expression: Phrase
    word_classes: list[str] = field(default_factory=list)
    # Pairs of a variable and its value.
    metadata: list[tuple[str, str]] = field(default_factory=list)


@dataclass
class Meaning:
    """Expressions that a source says mean the same."""

    # Where its source has it.
    line: int = 0
    denotations: list[Denotation] = field(default_factory=list)
    identifier: str = ""
    domains: list[Phrase] = field(default_factory=list)
    definitions: list[Phrase] = field(default_factory=list)

    @property
    def expressions(self) -> list[Phrase]:
        """All that it refers to: a domain is named by an expression too."""
        return [denotation.expression for denotation in self.denotations] + self.domains

    @property
    def is_empty(self) -> bool:
        return not (self.denotations or self.domains or self.definitions)


def degraded(text: str) -> str:
    """A text as only its small letters and digits, bare of marks, as PanLex has had it since 2013."""
    # One character at a time, so that a capital sigma never becomes a final one.
    return "".join(map(_degrade_character, unicodedata.normalize("NFKD", text)))


def degraded_key(text: str) -> str:
    """As much of the degraded text as its column holds."""
    return degraded(text)[:IDENTIFIER_LENGTH]


@lru_cache(maxsize=20_000)
def _degrade_character(character: str) -> str:
    kept = [lower for lower in character.lower() if unicodedata.category(lower) in _KEPT_CATEGORIES]
    return "".join(_SIMPLER_LETTERS.get(letter, letter) for letter in kept)
