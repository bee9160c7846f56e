"""What a monolingual lexicon says of a word, in MILE's terms. None of it can be changed from here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from django.utils.translation import gettext as _


class Side(StrEnum):
    """One of the two lexicons of a bilingual station."""

    SOURCE = "source"
    TARGET = "target"

    @property
    def other(self) -> "Side":
        return Side.TARGET if self is Side.SOURCE else Side.SOURCE


class Feature(NamedTuple):
    """A semantic or syntactic feature. Its value may be empty."""

    name: str
    value: str

    def __str__(self) -> str:
        return f"{self.name}: {self.value}" if self.value else self.name


@dataclass(frozen=True)
class Argument:
    """An argument of a sense's predicate."""

    side: Side
    number: int
    role: str = ""
    features: tuple[Feature, ...] = ()

    def __str__(self) -> str:
        if self.role:
            return _("argument %(number)s (%(role)s)") % {"number": self.number, "role": self.role}
        return _("argument %(number)s") % {"number": self.number}


@dataclass(frozen=True)
class SemanticUnit:
    """A sense of a word."""

    side: Side
    # Empty if the element has no ID. It can then be read, but not be part of a correspondence.
    id: str
    gloss: str
    features: tuple[Feature, ...]
    arguments: tuple[Argument, ...]
    row: int


@dataclass(frozen=True)
class Syntagma:
    """A kind of phrase that can fill a position."""

    side: Side
    # Its ID, or its label if it has none.
    id: str
    label: str
    features: tuple[Feature, ...] = ()
    # The number of the position that it fills.
    position: int = 0

    def __str__(self) -> str:
        if not self.features:
            return self.label
        features = ", ".join(feature.value or feature.name for feature in self.features)
        return f"{self.label}[{features}]"


@dataclass(frozen=True)
class Position:
    """A place in a syntactic frame, such as the subject."""

    side: Side
    number: int
    function: str = ""
    is_optional: bool = False
    syntagmas: tuple[Syntagma, ...] = ()
    features: tuple[Feature, ...] = ()

    def __str__(self) -> str:
        if self.function:
            return _("position %(number)s (%(function)s)") % {"number": self.number, "function": self.function}
        return _("position %(number)s") % {"number": self.number}

    def syntagma(self, name: str) -> Syntagma | None:
        """Find one of its syntagmas by ID or by label."""
        return next((syntagma for syntagma in self.syntagmas if name in (syntagma.id, syntagma.label)), None)


@dataclass(frozen=True)
class Head:
    """The word itself, as a part of its frame."""

    side: Side
    features: tuple[Feature, ...] = ()


@dataclass(frozen=True)
class Description:
    """A syntactic description of a word. The pages call it a frame."""

    side: Side
    id: str
    example: str
    head: Head
    positions: tuple[Position, ...]
    row: int
    # For each semantic unit that it goes with, by ID: the number of the argument that fills each position.
    senses: Mapping[str, Mapping[int, int]] = field(default_factory=dict)


@dataclass(frozen=True)
class Word:
    """A word of a lexicon, with its senses and frames."""

    side: Side
    id: str
    spelling: str
    category: str
    units: tuple[SemanticUnit, ...]
    descriptions: tuple[Description, ...]
    row: int

    def unit(self, identifier: str) -> SemanticUnit | None:
        """Find one of its senses by ID."""
        return next((unit for unit in self.units if unit.id and unit.id == identifier), None)

    def description(self, identifier: str) -> Description | None:
        """Find one of its frames by ID."""
        return next((frame for frame in self.descriptions if frame.id and frame.id == identifier), None)
