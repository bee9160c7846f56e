"""One side of a correspondence."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.modules.mile.conditions import Condition, Method
from lsdp.modules.mile.descriptions import Argument, Description, Head, Position, SemanticUnit, Side, Syntagma, Word
from lsdp.modules.mile.lexicon import Lexicon


@dataclass
class Half:
    """The source or the target of a correspondence: a word, one of its senses, and perhaps one of its frames."""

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
            message = _("No syntactic description of “%(word)s” was chosen, so it has no head. Choose one.")
            raise Refusal(message % {"word": self.word.spelling})
        return self.description.head

    @property
    def filling(self) -> Mapping[int, int]:
        """The number of the argument that fills each position, as far as the lexicon says."""
        if self.description is None:
            return {}
        return self.description.senses.get(self.unit.id, {})

    def positions_with(self, conditions: Iterable[Condition]) -> list[Position]:
        """The positions of the frame, then those that these conditions add to it."""
        if self.description is None:
            return []
        positions = list(self.positions)
        taken = {position.number for position in positions}
        for condition in conditions:
            adds_position = condition.method is Method.ADD_POSITION and condition.side is self.side
            if adds_position and condition.number not in taken:
                positions.append(self._added_position(condition))
        return positions

    def filler(self, name: str, position: int) -> Syntagma:
        """A syntagma of the lexicon by its ID or its label, the plainest first; failing that, a bare label."""
        matching = [syntagma for syntagma in self.lexicon.syntagmas() if name in (syntagma.id, syntagma.label)]
        if not matching:
            return Syntagma(self.side, name, name, position=position)
        best = min(matching, key=lambda syntagma: (syntagma.id != name, len(syntagma.features)))
        return replace(best, position=position)

    def _added_position(self, condition: Condition) -> Position:
        fillers = (self.filler(condition.syntagma, condition.number),) if condition.syntagma else ()
        return Position(self.side, condition.number, condition.function, condition.is_optional, fillers)
