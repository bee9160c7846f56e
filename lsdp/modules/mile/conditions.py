"""Transfer conditions: on the source side each is a test, and on the target side an action."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, StrEnum, auto

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lsdp.modules.mile.descriptions import Feature, Position, Side


class AppliesTo(Enum):
    """What a method applies to. The plurals are the two ends of a link."""

    UNIT = auto()
    ARGUMENT = auto()
    ARGUMENTS = auto()
    HEAD = auto()
    DESCRIPTION = auto()
    POSITION = auto()
    POSITIONS = auto()
    SYNTAGMA = auto()


class Takes(StrEnum):
    """The kind of value that a method needs."""

    NOTHING = ""
    SEMANTIC = "semantic"
    SYNTACTIC = "syntactic"
    WORD = "word"
    STATUS = "status"
    POSITION = "position"


class Method(Enum):
    """A kind of condition: its element in the bilingual DTD, its label, what it applies to, and what it takes."""

    LINK_ARGUMENTS = "LinkArguments", gettext_noop("Link arguments"), AppliesTo.ARGUMENTS, Takes.NOTHING
    UNIT_FEATURE = "AddSemFeatureToUnit", gettext_noop("Semantic feature of the sense"), AppliesTo.UNIT, Takes.SEMANTIC
    ARGUMENT_FEATURE = (
        "AddSemFeatureToArgument",
        gettext_noop("Semantic feature of an argument"),
        AppliesTo.ARGUMENT,
        Takes.SEMANTIC,
    )
    LINK_POSITIONS = "LinkPositions", gettext_noop("Link positions"), AppliesTo.POSITIONS, Takes.NOTHING
    HEAD_SYNTAX = "AddSyntFeatureToHead", gettext_noop("Syntactic feature of the head"), AppliesTo.HEAD, Takes.SYNTACTIC
    HEAD_MEANING = "AddSemFeatureToHead", gettext_noop("Semantic feature of the head"), AppliesTo.HEAD, Takes.SEMANTIC
    ADD_POSITION = "AddSyntPosition", gettext_noop("Add a position"), AppliesTo.DESCRIPTION, Takes.POSITION
    STATUS = (
        "ChangePositionStatus",
        gettext_noop("Make a position optional or obligatory"),
        AppliesTo.POSITION,
        Takes.STATUS,
    )
    POSITION_SYNTAX = (
        "AddSyntFeatureToPosition",
        gettext_noop("Syntactic feature of a position"),
        AppliesTo.POSITION,
        Takes.SYNTACTIC,
    )
    POSITION_MEANING = (
        "AddSemFeatureToPosition",
        gettext_noop("Semantic feature of a position"),
        AppliesTo.POSITION,
        Takes.SEMANTIC,
    )
    PROHIBIT = "ProhibitSyntagma", gettext_noop("Prohibit a syntagma"), AppliesTo.SYNTAGMA, Takes.NOTHING
    SYNTAGMA_SYNTAX = (
        "AddSyntFeatureToSyntagma",
        gettext_noop("Syntactic feature of a syntagma"),
        AppliesTo.SYNTAGMA,
        Takes.SYNTACTIC,
    )
    SYNTAGMA_MEANING = (
        "AddSemFeatureToSyntagma",
        gettext_noop("Semantic feature of a syntagma"),
        AppliesTo.SYNTAGMA,
        Takes.SEMANTIC,
    )
    LEXICALISE = "Lexicalize", gettext_noop("Lexicalise"), AppliesTo.POSITION, Takes.WORD

    def __init__(self, element: str, label: str, applies_to: AppliesTo, takes: Takes) -> None:
        self.element = element
        # An enum hashes its values when it is defined, so this cannot be a lazy string.
        self._untranslated_label = label
        self.applies_to = applies_to
        self.takes = takes

    @property
    def label(self) -> str:
        return _(self._untranslated_label)

    @property
    def is_link(self) -> bool:
        return self.applies_to in (AppliesTo.ARGUMENTS, AppliesTo.POSITIONS)

    @property
    def is_semantic(self) -> bool:
        """Whether it is about the sense or its arguments, and so needs no frame."""
        return self.applies_to in (AppliesTo.UNIT, AppliesTo.ARGUMENT, AppliesTo.ARGUMENTS)

    @property
    def is_on_word(self) -> bool:
        """Whether it applies to the sense or the head, which have no number."""
        return self.applies_to in (AppliesTo.UNIT, AppliesTo.HEAD)

    @property
    def takes_feature(self) -> bool:
        return self.takes in (Takes.SEMANTIC, Takes.SYNTACTIC)


@dataclass(frozen=True)
class Condition:
    """One use of a method in a correspondence."""

    method: Method
    # A link is on the source side, and `to` is the number of its other end.
    side: Side
    # The number of the position or the argument.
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
        return self.method.applies_to in (AppliesTo.POSITION, AppliesTo.SYNTAGMA, AppliesTo.DESCRIPTION)

    def brief(self, syntagma: str = "") -> str:
        """What the condition says of its object, in a few words. `syntagma` is a label to show instead of the ID."""
        filler = syntagma or self.syntagma
        match self.method:
            case Method.PROHIBIT:
                return _("not %(syntagma)s") % {"syntagma": filler}
            case Method.STATUS:
                return _("optional") if self.is_optional else _("obligatory")
            case Method.ADD_POSITION:
                return _("added")
            case Method.LEXICALISE:
                return f"“{self.spelling}”"
        return f"{filler} {self.feature or ''}".strip()


def conditions_on_side(conditions: Iterable[Condition], side: Side) -> list[Condition]:
    """The tests of the source, or the actions of the target. Links belong to neither."""
    return [condition for condition in conditions if condition.side is side and not condition.method.is_link]


def conditions_on_position(conditions: Iterable[Condition], number: int) -> list[Condition]:
    """Those of a side's conditions that are about one position or its syntagmas."""
    return [condition for condition in conditions if condition.is_on_position and condition.number == number]


def conditions_by_method(conditions: Iterable[Condition], method: Method) -> list[Condition]:
    return [condition for condition in conditions if condition.method is method]


def is_optional_under(conditions: Iterable[Condition], position: Position) -> bool:
    """Whether a position may stay empty, given a side's conditions. The first that sets its status decides."""
    for condition in conditions:
        if condition.method is Method.STATUS and condition.number == position.number:
            return condition.is_optional
    return position.is_optional
