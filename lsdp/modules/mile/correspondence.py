"""The MILE object: two descriptions, and the transfer conditions between them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from customisation.errors import Refusal
from lsdp.modules.mile.conditions import Condition, Method
from lsdp.modules.mile.contradictions import contradictions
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
from lsdp.modules.mile.halves import Half

Features = Mapping[str, str] | Iterable[Feature]


class Contradiction(Refusal):
    pass


@dataclass
class Mile:
    """Each method adds conditions and returns the object, or raises `Contradiction` and adds none."""

    source: Half
    target: Half
    conditions: list[Condition] = field(default_factory=list)
    note: str = ""
    # Once it is stored: its record, its ID, and the change at which it was read.
    key: int | None = None
    id: str = ""
    seen: int = 0

    def half(self, side: Side) -> Half:
        return self.source if side is Side.SOURCE else self.target

    def positions(self, side: Side) -> list[Position]:
        """Those of the description, then those that were added."""
        return self.half(side).positions_with(self.conditions)

    def contradictions(self) -> list[str]:
        return contradictions(self.source, self.target, self.conditions)

    def add(self, *conditions: Condition) -> Self:
        together = list(dict.fromkeys((*self.conditions, *conditions)))
        known = self.contradictions()
        if new := [each for each in contradictions(self.source, self.target, together) if each not in known]:
            raise Contradiction(new[0])
        self.conditions = together
        return self

    def link_arguments(self, source: Argument, target: Argument) -> Self:
        return self.add(_link(Method.LINK_ARGUMENTS, source, target))

    def add_sem_feature_to_unit(self, unit: SemanticUnit, features: Features) -> Self:
        return self._features(Condition(Method.UNIT_FEATURE, unit.side), features)

    def add_sem_feature_to_argument(self, argument: Argument, features: Features) -> Self:
        return self._features(
            Condition(Method.ARGUMENT_FEATURE, argument.side, argument.number, function=argument.role), features
        )

    def add_sem_feature_to_head(self, head: Head, features: Features) -> Self:
        return self._features(Condition(Method.HEAD_MEANING, head.side), features)

    def add_synt_feature_to_head(self, head: Head, features: Features) -> Self:
        return self._features(Condition(Method.HEAD_SYNTAX, head.side), features)

    def link_positions(self, source: Position, target: Position) -> Self:
        return self.add(_link(Method.LINK_POSITIONS, source, target))

    def add_sem_feature_to_position(self, position: Position, features: Features) -> Self:
        return self._features(_on(Method.POSITION_MEANING, position), features)

    def add_synt_feature_to_position(self, position: Position, features: Features) -> Self:
        return self._features(_on(Method.POSITION_SYNTAX, position), features)

    def add_sem_feature_to_syntagma(self, syntagma: Syntagma, features: Features) -> Self:
        return self._features(self._on_syntagma(Method.SYNTAGMA_MEANING, syntagma), features)

    def add_synt_feature_to_syntagma(self, syntagma: Syntagma, features: Features) -> Self:
        return self._features(self._on_syntagma(Method.SYNTAGMA_SYNTAX, syntagma), features)

    def prohibit_syntagma(self, syntagma: Syntagma) -> Self:
        return self.add(self._on_syntagma(Method.PROHIBIT, syntagma))

    def lexicalize_position(self, position: Position, lexical_unit: Word) -> Self:
        return self._lexicalise(_on(Method.LEXICALISE, position), lexical_unit)

    def lexicalize_syntagma(self, syntagma: Syntagma, lexical_unit: Word) -> Self:
        return self._lexicalise(self._on_syntagma(Method.LEXICALISE, syntagma), lexical_unit)

    def change_position_status(self, position: Position, optional_status: bool) -> Self:
        return self.add(replace(_on(Method.STATUS, position), is_optional=optional_status))

    def add_synt_position(self, synt_description: Description, position: Position) -> Self:
        """`new_position` makes one. The shared description is not changed: `positions` has the addition."""
        if len(position.syntagmas) > 1:
            raise Contradiction("An added position is filled by one kind of syntagma. Give just one.")
        syntagma = position.syntagmas[0].id if position.syntagmas else ""
        added = _on(Method.ADD_POSITION, replace(position, side=synt_description.side))
        return self.add(replace(added, syntagma=syntagma, is_optional=position.is_optional))

    def new_position(self, side: Side, function: str, syntagma: str = "", *, is_optional: bool = False) -> Position:
        """The next free position of a side. `syntagma` is the ID or the label of one in that side's lexicon."""
        number = max((each.number for each in self.positions(side)), default=-1) + 1
        fillers = (self.half(side).filler(syntagma, number),) if syntagma else ()
        return Position(side, number, function, is_optional, fillers)

    def _features(self, condition: Condition, features: Features) -> Self:
        pairs = features.items() if isinstance(features, Mapping) else features
        return self.add(*(replace(condition, feature=Feature(*each)) for each in pairs))

    def _on_syntagma(self, method: Method, syntagma: Syntagma) -> Condition:
        found = (each for each in self.positions(syntagma.side) if each.number == syntagma.position)
        return replace(_on(method, next(found, Position(syntagma.side, syntagma.position))), syntagma=syntagma.id)

    def _lexicalise(self, condition: Condition, word: Word) -> Self:
        if word.side is not condition.side:
            raise Contradiction(
                f"“{word.spelling}” is a word of the {word.side} lexicon. Choose one of the {condition.side}."
            )
        return self.add(replace(condition, word=word.id, spelling=word.spelling))


def _on(method: Method, position: Position) -> Condition:
    return Condition(method, position.side, position.number, function=position.function)


def _link(method: Method, source: Argument | Position, target: Argument | Position) -> Condition:
    if (source.side, target.side) != (Side.SOURCE, Side.TARGET):
        raise Contradiction("A link goes from the source to the target. Give one of each, in that order.")
    return Condition(method, Side.SOURCE, source.number, target.number)
