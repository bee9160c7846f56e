"""What a monolingual lexicon says of a word, in MILE's terms. None of it can be changed from here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple


class Side(StrEnum):
    SOURCE = "source"
    TARGET = "target"

    @property
    def other(self) -> "Side":
        return Side.TARGET if self is Side.SOURCE else Side.SOURCE


class Feature(NamedTuple):
    name: str
    value: str

    def __str__(self) -> str:
        return f"{self.name}: {self.value}" if self.value else self.name


@dataclass(frozen=True)
class Argument:
    side: Side
    number: int
    role: str = ""
    features: tuple[Feature, ...] = ()

    def __str__(self) -> str:
        return f"argument {self.number} ({self.role})" if self.role else f"argument {self.number}"


@dataclass(frozen=True)
class SemanticUnit:
    side: Side
    # Empty if the element has no ID. It can then be read, but not be part of a correspondence.
    id: str
    gloss: str
    features: tuple[Feature, ...]
    arguments: tuple[Argument, ...]
    row: int


@dataclass(frozen=True)
class Syntagma:
    side: Side
    # Its ID, or its label if it has none.
    id: str
    label: str
    features: tuple[Feature, ...] = ()
    # The number of the position that it fills.
    position: int = 0

    def __str__(self) -> str:
        return (
            f"{self.label}[{', '.join(each.value or each.name for each in self.features)}]"
            if self.features
            else self.label
        )


@dataclass(frozen=True)
class Position:
    side: Side
    number: int
    function: str = ""
    is_optional: bool = False
    syntagmas: tuple[Syntagma, ...] = ()
    features: tuple[Feature, ...] = ()

    def __str__(self) -> str:
        return f"position {self.number} ({self.function})" if self.function else f"position {self.number}"

    def syntagma(self, name: str) -> Syntagma | None:
        """By its ID or its label."""
        return next((each for each in self.syntagmas if name in (each.id, each.label)), None)


@dataclass(frozen=True)
class Head:
    side: Side
    features: tuple[Feature, ...] = ()


@dataclass(frozen=True)
class Description:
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
    side: Side
    id: str
    spelling: str
    category: str
    units: tuple[SemanticUnit, ...]
    descriptions: tuple[Description, ...]
    row: int

    def unit(self, identifier: str) -> SemanticUnit | None:
        return next((each for each in self.units if each.id and each.id == identifier), None)

    def description(self, identifier: str) -> Description | None:
        return next((each for each in self.descriptions if each.id and each.id == identifier), None)
