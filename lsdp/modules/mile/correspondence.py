"""The MILE object: two descriptions, and the transfer conditions between them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from django.utils.translation import gettext as _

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
    """A condition contradicts another one, or the lexicon."""


@dataclass
class Mile:
    """A correspondence between a sense of the source lexicon and one of the target.

    The methods that add conditions return the object, or raise `Contradiction` and add none.
    """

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
        """The positions of a side's description, then those that were added."""
        return self.half(side).positions_with(self.conditions)

    def contradictions(self) -> list[str]:
        """One message for each contradiction among the conditions."""
        return contradictions(self.source, self.target, self.conditions)

    def add(self, *conditions: Condition) -> Self:
        """Add conditions. Only a new contradiction is refused, so that a broken entry can still be edited."""
        together = list(dict.fromkeys((*self.conditions, *conditions)))
        known_problems = self.contradictions()
        for problem in contradictions(self.source, self.target, together):
            if problem not in known_problems:
                raise Contradiction(problem)
        self.conditions = together
        return self

    def link_arguments(self, source: Argument, target: Argument) -> Self:
        return self.add(_link(Method.LINK_ARGUMENTS, source, target))

    def add_sem_feature_to_unit(self, unit: SemanticUnit, features: Features) -> Self:
        return self._add_features(Condition(Method.UNIT_FEATURE, unit.side), features)

    def add_sem_feature_to_argument(self, argument: Argument, features: Features) -> Self:
        condition = Condition(Method.ARGUMENT_FEATURE, argument.side, argument.number, function=argument.role)
        return self._add_features(condition, features)

    def add_sem_feature_to_head(self, head: Head, features: Features) -> Self:
        return self._add_features(Condition(Method.HEAD_MEANING, head.side), features)

    def add_synt_feature_to_head(self, head: Head, features: Features) -> Self:
        return self._add_features(Condition(Method.HEAD_SYNTAX, head.side), features)

    def link_positions(self, source: Position, target: Position) -> Self:
        return self.add(_link(Method.LINK_POSITIONS, source, target))

    def add_sem_feature_to_position(self, position: Position, features: Features) -> Self:
        return self._add_features(_on_position(Method.POSITION_MEANING, position), features)

    def add_synt_feature_to_position(self, position: Position, features: Features) -> Self:
        return self._add_features(_on_position(Method.POSITION_SYNTAX, position), features)

    def add_sem_feature_to_syntagma(self, syntagma: Syntagma, features: Features) -> Self:
        return self._add_features(self._on_syntagma(Method.SYNTAGMA_MEANING, syntagma), features)

    def add_synt_feature_to_syntagma(self, syntagma: Syntagma, features: Features) -> Self:
        return self._add_features(self._on_syntagma(Method.SYNTAGMA_SYNTAX, syntagma), features)

    def prohibit_syntagma(self, syntagma: Syntagma) -> Self:
        return self.add(self._on_syntagma(Method.PROHIBIT, syntagma))

    def lexicalize_position(self, position: Position, lexical_unit: Word) -> Self:
        return self._lexicalise(_on_position(Method.LEXICALISE, position), lexical_unit)

    def lexicalize_syntagma(self, syntagma: Syntagma, lexical_unit: Word) -> Self:
        return self._lexicalise(self._on_syntagma(Method.LEXICALISE, syntagma), lexical_unit)

    def change_position_status(self, position: Position, optional_status: bool) -> Self:
        condition = _on_position(Method.STATUS, position)
        return self.add(replace(condition, is_optional=optional_status))

    def add_synt_position(self, synt_description: Description, position: Position) -> Self:
        """Add a position made by `new_position`. The shared description is not changed: `positions` shows it."""
        if len(position.syntagmas) > 1:
            raise Contradiction(_("An added position is filled by one kind of syntagma. Give just one."))
        syntagma = position.syntagmas[0].id if position.syntagmas else ""
        condition = _on_position(Method.ADD_POSITION, replace(position, side=synt_description.side))
        return self.add(replace(condition, syntagma=syntagma, is_optional=position.is_optional))

    def new_position(self, side: Side, function: str, syntagma: str = "", *, is_optional: bool = False) -> Position:
        """The next free position of a side. `syntagma` is the ID or the label of one in that side's lexicon."""
        number = max((position.number for position in self.positions(side)), default=-1) + 1
        fillers = (self.half(side).filler(syntagma, number),) if syntagma else ()
        return Position(side, number, function, is_optional, fillers)

    def _add_features(self, condition: Condition, features: Features) -> Self:
        """Add a copy of the condition for each feature."""
        pairs = features.items() if isinstance(features, Mapping) else features
        conditions = [replace(condition, feature=Feature(*pair)) for pair in pairs]
        return self.add(*conditions)

    def _on_syntagma(self, method: Method, syntagma: Syntagma) -> Condition:
        matching = (position for position in self.positions(syntagma.side) if position.number == syntagma.position)
        position = next(matching, Position(syntagma.side, syntagma.position))
        return replace(_on_position(method, position), syntagma=syntagma.id)

    def _lexicalise(self, condition: Condition, word: Word) -> Self:
        if word.side is condition.side:
            return self.add(replace(condition, word=word.id, spelling=word.spelling))
        if word.side is Side.SOURCE:
            message = _("“%(word)s” is a word of the source lexicon. Choose one of the target.")
        else:
            message = _("“%(word)s” is a word of the target lexicon. Choose one of the source.")
        raise Contradiction(message % {"word": word.spelling})


def _on_position(method: Method, position: Position) -> Condition:
    return Condition(method, position.side, position.number, function=position.function)


def _link(method: Method, source: Argument | Position, target: Argument | Position) -> Condition:
    if source.side != Side.SOURCE or target.side != Side.TARGET:
        raise Contradiction(_("A link goes from the source to the target. Give one of each, in that order."))
    return Condition(method, Side.SOURCE, source.number, target.number)
