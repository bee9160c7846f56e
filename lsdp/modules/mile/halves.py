"""One side of a correspondence."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from customisation.errors import Refusal
from lsdp.modules.mile.conditions import Condition, Method
from lsdp.modules.mile.descriptions import Argument, Description, Head, Position, SemanticUnit, Side, Syntagma, Word
from lsdp.modules.mile.lexicon import Lexicon


@dataclass
class Half:
    lexicon: Lexicon = field(repr=False, compare=False)
    word: Word
    unit: SemanticUnit
    description: Description | None = None
    # How the dictionary prints it, if not as the word alone: dar puñaladas.
    wording: str = ""

    @property
    def side(self) -> Side:
        return self.word.side

    @property
    def title(self) -> str:
        return self.wording or self.word.spelling

    @property
    def arguments(self) -> tuple[Argument, ...]:
        return self.unit.arguments

    @property
    def positions(self) -> tuple[Position, ...]:
        return self.description.positions if self.description else ()

    @property
    def head(self) -> Head:
        if self.description is None:
            raise Refusal(
                f"No syntactic description of “{self.word.spelling}” was chosen, so it has no head. Choose one."
            )
        return self.description.head

    @property
    def filling(self) -> Mapping[int, int]:
        """The number of the argument that fills each position, as far as the lexicon says."""
        return self.description.senses.get(self.unit.id, {}) if self.description else {}

    def positions_with(self, conditions: Iterable[Condition]) -> list[Position]:
        added = (each for each in conditions if each.method is Method.ADD_POSITION and each.side is self.side)
        taken = {each.number for each in self.positions}
        return [
            *self.positions,
            *(self._added(each) for each in added if self.description and each.number not in taken),
        ]

    def filler(self, name: str, position: int) -> Syntagma:
        """A syntagma of the lexicon by its ID or its label, the plainest first; failing that, a bare label."""
        known = sorted(self.lexicon.syntagmas(), key=lambda each: (each.id != name, len(each.features)))
        found = next((each for each in known if name in (each.id, each.label)), Syntagma(self.side, name, name))
        return replace(found, position=position)

    def _added(self, condition: Condition) -> Position:
        fillers = (self.filler(condition.syntagma, condition.number),) if condition.syntagma else ()
        return Position(self.side, condition.number, condition.function, condition.is_optional, fillers)
