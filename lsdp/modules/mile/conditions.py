"""Transfer conditions: on the source side each is a test, and on the target side an action."""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto

from lsdp.modules.mile.descriptions import Feature, Side


class Object(Enum):
    """What a method applies to."""

    UNIT = auto()
    ARGUMENT = auto()
    ARGUMENTS = auto()
    HEAD = auto()
    DESCRIPTION = auto()
    POSITION = auto()
    POSITIONS = auto()
    SYNTAGMA = auto()


class Takes(StrEnum):
    NOTHING = ""
    SEMANTIC = "semantic"
    SYNTACTIC = "syntactic"
    WORD = "word"
    STATUS = "status"
    POSITION = "position"


class Method(Enum):
    """Each has the name of its element in the bilingual DTD, a label, what it applies to, and what it takes."""

    LINK_ARGUMENTS = "LinkArguments", "Link arguments", Object.ARGUMENTS, Takes.NOTHING
    UNIT_FEATURE = "AddSemFeatureToUnit", "Semantic feature of the sense", Object.UNIT, Takes.SEMANTIC
    ARGUMENT_FEATURE = "AddSemFeatureToArgument", "Semantic feature of an argument", Object.ARGUMENT, Takes.SEMANTIC
    LINK_POSITIONS = "LinkPositions", "Link positions", Object.POSITIONS, Takes.NOTHING
    HEAD_SYNTAX = "AddSyntFeatureToHead", "Syntactic feature of the head", Object.HEAD, Takes.SYNTACTIC
    HEAD_MEANING = "AddSemFeatureToHead", "Semantic feature of the head", Object.HEAD, Takes.SEMANTIC
    ADD_POSITION = "AddSyntPosition", "Add a position", Object.DESCRIPTION, Takes.POSITION
    STATUS = "ChangePositionStatus", "Make a position optional or obligatory", Object.POSITION, Takes.STATUS
    POSITION_SYNTAX = "AddSyntFeatureToPosition", "Syntactic feature of a position", Object.POSITION, Takes.SYNTACTIC
    POSITION_MEANING = "AddSemFeatureToPosition", "Semantic feature of a position", Object.POSITION, Takes.SEMANTIC
    PROHIBIT = "ProhibitSyntagma", "Prohibit a syntagma", Object.SYNTAGMA, Takes.NOTHING
    SYNTAGMA_SYNTAX = "AddSyntFeatureToSyntagma", "Syntactic feature of a syntagma", Object.SYNTAGMA, Takes.SYNTACTIC
    SYNTAGMA_MEANING = "AddSemFeatureToSyntagma", "Semantic feature of a syntagma", Object.SYNTAGMA, Takes.SEMANTIC
    LEXICALISE = "Lexicalize", "Lexicalise", Object.POSITION, Takes.WORD

    def __init__(self, element: str, label: str, applies_to: Object, takes: Takes) -> None:
        self.element, self.label, self.applies_to, self.takes = element, label, applies_to, takes

    @property
    def is_link(self) -> bool:
        return self.applies_to in (Object.ARGUMENTS, Object.POSITIONS)

    @property
    def is_semantic(self) -> bool:
        return self.applies_to in (Object.UNIT, Object.ARGUMENT, Object.ARGUMENTS)


@dataclass(frozen=True)
class Condition:
    method: Method
    # A link is on the source side, and `to` is the number of its other end.
    side: Side
    # Of the position or the argument.
    number: int = 0
    to: int = 0
    syntagma: str = ""
    feature: Feature | None = None
    # For lexicalising: the word's ID, and its spelling.
    word: str = ""
    spelling: str = ""
    is_optional: bool = False
    # What the position or argument was called when the condition was made; for an added position, its function.
    function: str = ""

    @property
    def is_on_position(self) -> bool:
        return self.method.applies_to in (Object.POSITION, Object.SYNTAGMA, Object.DESCRIPTION)

    def brief(self, syntagma: str = "") -> str:
        """What it says of its object, in a few words."""
        filler = syntagma or self.syntagma
        match self.method:
            case Method.PROHIBIT:
                return f"not {filler}"
            case Method.STATUS:
                return "optional" if self.is_optional else "obligatory"
            case Method.ADD_POSITION:
                return "added"
            case Method.LEXICALISE:
                return f"“{self.spelling}”"
        return f"{filler} {self.feature or ''}".strip()
