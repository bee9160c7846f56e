"""Try it: which correspondences a use of a word passes, and what the translation then looks like."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from lsdp.modules.mile.conditions import Condition, Method, Object
from lsdp.modules.mile.contradictions import place_of
from lsdp.modules.mile.correspondence import Mile
from lsdp.modules.mile.descriptions import Argument, Feature, Position, Side, Syntagma
from lsdp.text.folding import fold

_LONGEST_FILLER = 8


@dataclass(frozen=True)
class Filler:
    text: str = ""
    # The ID or the label of a syntagma. Left empty, it is the first that the position takes.
    syntagma: str = ""
    # Beside these, it has the features of the last of its words that the lexicon knows.
    features: Sequence[Feature] = ()


@dataclass(frozen=True)
class Use:
    """A use of a source word. Its sense and its frame, by ID, may be left open."""

    unit: str = ""
    description: str = ""
    # Of the word itself, semantic or syntactic.
    features: Sequence[Feature] = ()
    # By number. An argument that a position realises need not be given again.
    positions: Mapping[int, Filler] = field(default_factory=dict)
    arguments: Mapping[int, Filler] = field(default_factory=dict)


@dataclass(frozen=True)
class Slot:
    """A position of the target frame, with the actions applied."""

    position: Position
    filler: str
    is_optional: bool
    is_added: bool
    is_lexicalised: bool
    syntagmas: tuple[Syntagma, ...]
    features: tuple[Feature, ...]


@dataclass(frozen=True)
class Transfer:
    """The target side with the actions applied."""

    features: tuple[Feature, ...]
    slots: tuple[Slot, ...]
    # Each with its filler, and the features that were added to it.
    arguments: tuple[tuple[Argument, str, tuple[Feature, ...]], ...]


@dataclass(frozen=True)
class Verdict:
    mile: Mile
    # Why the use does not pass; empty if it does.
    failures: tuple[str, ...]
    transfer: Transfer

    @property
    def passes(self) -> bool:
        return not self.failures


def try_use(correspondences: Sequence[Mile], use: Use) -> list[Verdict]:
    """Those that pass come first, and of those the ones that test most."""
    verdicts = [
        Verdict(each, tuple((trial := _Trial(each, use)).failures()), trial.transfer()) for each in correspondences
    ]
    return sorted(verdicts, key=lambda each: (len(each.failures), -len(tests_of(each.mile))))


def tests_of(mile: Mile) -> list[Condition]:
    return [each for each in mile.conditions if each.side is Side.SOURCE and not each.method.is_link]


class _Trial:
    def __init__(self, mile: Mile, use: Use) -> None:
        self._mile, self._use, self._source = mile, use, mile.source
        self._positions = {each.number: each for each in mile.positions(Side.SOURCE)}
        frame = self._source.description or self._source.word.description(use.description)
        filling = frame.senses.get(self._source.unit.id, {}) if frame else {}
        self._arguments = {filling[at]: each for at, each in use.positions.items() if at in filling} | dict(
            use.arguments
        )

    def failures(self) -> Iterator[str]:
        source, use = self._source, self._use
        frame = source.word.description(use.description)
        if use.unit and use.unit != source.unit.id:
            yield f"It is for another sense: {source.unit.gloss or source.unit.id}."
        elif frame and source.description and frame.id != source.description.id:
            yield "It is for another frame."
        elif frame and frame.senses and source.unit.id not in frame.senses:
            yield f"It is for a sense that this frame does not have: {source.unit.gloss or source.unit.id}."
        else:
            for test in tests_of(self._mile):
                if fault := self._fault(test):
                    place = place_of(source, self._positions, test)
                    yield f"{place[0].upper()}{place[1:]} {fault}."

    def transfer(self) -> Transfer:
        mile = self._mile
        actions = [each for each in mile.conditions if each.side is Side.TARGET]
        arguments = self._carried(Method.LINK_ARGUMENTS, self._arguments)
        fillers = {at: arguments[each] for at, each in mile.target.filling.items() if each in arguments}
        fillers |= self._carried(Method.LINK_POSITIONS, self._use.positions)
        arguments = {
            mile.target.filling[at]: each for at, each in fillers.items() if at in mile.target.filling
        } | arguments

        def added(*objects: Object, number: int = 0) -> tuple[Feature, ...]:
            return tuple(
                it.feature for it in actions if it.feature and it.method.applies_to in objects and it.number == number
            )

        return Transfer(
            added(Object.UNIT, Object.HEAD),
            tuple(_slot(each, actions, fillers.get(each.number, "")) for each in mile.positions(Side.TARGET)),
            tuple(
                (it, arguments.get(it.number, ""), added(Object.ARGUMENT, number=it.number))
                for it in mile.target.arguments
            ),
        )

    def _carried(self, method: Method, fillers: Mapping[int, Filler]) -> dict[int, str]:
        links = (each for each in self._mile.conditions if each.method is method and each.number in fillers)
        return {each.to: fillers[each.number].text or "…" for each in links}

    def _fault(self, test: Condition) -> str | None:
        source = self._source
        if test.method.applies_to in (Object.UNIT, Object.HEAD):
            head = source.description.head.features if source.description else ()
            return _lacking(test, [*self._use.features, *source.unit.features, *head])
        if test.method.applies_to is Object.ARGUMENT:
            return _lacking(test, self._features(self._arguments.get(test.number, Filler())))
        return self._position_fault(test, self._positions.get(test.number, Position(Side.SOURCE, test.number)))

    def _position_fault(self, test: Condition, position: Position) -> str | None:
        """A test on a position that may be empty, and is, passes."""
        if (filler := self._use.positions.get(test.number)) is None:
            statuses = (it for it in tests_of(self._mile) if it.method is Method.STATUS and it.number == test.number)
            if next((each.is_optional for each in statuses), position.is_optional) or test.method is Method.PROHIBIT:
                return None
            return "must be filled" if test.method is not Method.LEXICALISE else f"must be “{test.spelling}”"
        syntagma = position.syntagma(filler.syntagma) if filler.syntagma else next(iter(position.syntagmas), None)
        is_named = not test.syntagma or (syntagma is not None and syntagma.id == test.syntagma)
        if test.method is Method.LEXICALISE:
            is_there = is_named and f" {fold(test.spelling)} " in f" {fold(filler.text)} "
            return None if is_there else f"must be “{test.spelling}”, and is “{filler.text}”"
        if test.method is Method.PROHIBIT:
            return "is prohibited" if is_named else None
        own = (*position.features, *(syntagma.features if syntagma else ()))
        return _lacking(test, [*self._features(filler), *own]) if is_named else None

    def _features(self, filler: Filler) -> list[Feature]:
        """What is said of it outweighs what the lexicon says of its word."""
        spellings = [filler.text.strip(), *reversed(filler.text.split()[-_LONGEST_FILLER:])]
        words = next((found for each in spellings if each and (found := self._source.lexicon.words(each))), [])
        said = {each.name for each in filler.features}
        known = (each for word in words for unit in word.units for each in unit.features if each.name not in said)
        return [*filler.features, *known]


def _lacking(test: Condition, features: Sequence[Feature]) -> str | None:
    if test.feature is None or test.feature in features:
        return None
    others = dict.fromkeys(each.value for each in features if each.name == test.feature.name)
    return f"needs {test.feature}" + (f", and has {' and '.join(others)}" if others else ", which the use does not say")


def _slot(position: Position, actions: list[Condition], filler: str) -> Slot:
    own = [each for each in actions if each.is_on_position and each.number == position.number]
    by_method = {each.method: each for each in own}
    prohibited = {each.syntagma for each in own if each.method is Method.PROHIBIT}
    word, status = by_method.get(Method.LEXICALISE), by_method.get(Method.STATUS)
    syntagmas = [each for each in position.syntagmas if each.id not in prohibited]
    return Slot(
        position,
        word.spelling if word else filler,
        status.is_optional if status else position.is_optional,
        Method.ADD_POSITION in by_method,
        word is not None,
        tuple(
            replace(
                it, features=(*it.features, *(each.feature for each in own if each.feature and each.syntagma == it.id))
            )
            for it in syntagmas
            if not (word and word.syntagma) or it.id == word.syntagma
        ),
        tuple(each.feature for each in own if each.feature and not each.syntagma),
    )
