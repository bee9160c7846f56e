"""Try it: which correspondences a use of a word passes, and what the translation then looks like."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from django.utils.translation import gettext as _

from lsdp.modules.mile.conditions import (
    AppliesTo,
    Condition,
    Method,
    conditions_by_method,
    conditions_on_position,
    conditions_on_side,
    is_optional_under,
)
from lsdp.modules.mile.contradictions import describe_place
from lsdp.modules.mile.correspondence import Mile
from lsdp.modules.mile.descriptions import Argument, Feature, Position, Side, Syntagma, Word
from lsdp.text.folding import fold

# How many words at the end of a filler are looked up in the lexicon.
_MAX_FILLER_WORDS = 8


@dataclass(frozen=True)
class Filler:
    """What stands in a position or for an argument, in a use."""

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
    # The features of the word itself, semantic or syntactic.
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
    """The result of trying a use against one correspondence."""

    mile: Mile
    # Why the use does not pass; empty if it does.
    failures: tuple[str, ...]
    transfer: Transfer

    @property
    def passes(self) -> bool:
        return not self.failures


def try_use(correspondences: Sequence[Mile], use: Use) -> list[Verdict]:
    """Try a use against each correspondence. Those that pass come first, and of those the ones that test most."""
    verdicts = []
    for mile in correspondences:
        trial = _Trial(mile, use)
        verdicts.append(Verdict(mile, tuple(trial.failures()), trial.transfer()))
    return sorted(verdicts, key=lambda verdict: (len(verdict.failures), -len(tests_of(verdict.mile))))


def tests_of(mile: Mile) -> list[Condition]:
    """The conditions that a use must meet."""
    return conditions_on_side(mile.conditions, Side.SOURCE)


class _Trial:
    """One use, put to one correspondence."""

    def __init__(self, mile: Mile, use: Use) -> None:
        self._mile = mile
        self._use = use
        self._source = mile.source
        self._positions = {position.number: position for position in mile.positions(Side.SOURCE)}
        frame = self._source.description or self._source.word.description(use.description)
        filling = frame.senses.get(self._source.unit.id, {}) if frame else {}
        self._arguments = {filling[number]: filler for number, filler in use.positions.items() if number in filling}
        self._arguments.update(use.arguments)

    def failures(self) -> Iterator[str]:
        """Say why the use does not pass. With the wrong sense or frame, the tests are not tried."""
        source = self._source
        frame = source.word.description(self._use.description)
        sense = source.unit.gloss or source.unit.id
        if self._use.unit and self._use.unit != source.unit.id:
            yield _("It is for another sense: %(sense)s.") % {"sense": sense}
        elif frame and source.description and frame.id != source.description.id:
            yield _("It is for another frame.")
        elif frame and frame.senses and source.unit.id not in frame.senses:
            yield _("It is for a sense that this frame does not have: %(sense)s.") % {"sense": sense}
        else:
            for test in tests_of(self._mile):
                if failure := self._check(test):
                    yield failure

    def transfer(self) -> Transfer:
        """Carry the use's fillers over the links, and apply the actions."""
        target = self._mile.target
        actions = [condition for condition in self._mile.conditions if condition.side is Side.TARGET]

        # A filler reaches a position through its argument's link, unless the position has a link of its own.
        argument_texts = self._follow_links(Method.LINK_ARGUMENTS, self._arguments)
        position_texts = {
            position: argument_texts[argument]
            for position, argument in target.filling.items()
            if argument in argument_texts
        }
        position_texts |= self._follow_links(Method.LINK_POSITIONS, self._use.positions)
        # An argument without a link takes the filler of its position.
        inherited = {
            target.filling[number]: text for number, text in position_texts.items() if number in target.filling
        }
        argument_texts = inherited | argument_texts

        slots = [
            _apply_actions(position, actions, position_texts.get(position.number, ""))
            for position in self._mile.positions(Side.TARGET)
        ]
        arguments = []
        for argument in target.arguments:
            features = _added_features(actions, AppliesTo.ARGUMENT, number=argument.number)
            arguments.append((argument, argument_texts.get(argument.number, ""), features))
        return Transfer(_added_features(actions, AppliesTo.UNIT, AppliesTo.HEAD), tuple(slots), tuple(arguments))

    def _follow_links(self, method: Method, fillers: Mapping[int, Filler]) -> dict[int, str]:
        """The text of each filler, under the number at the far end of its link."""
        links = conditions_by_method(self._mile.conditions, method)
        return {link.to: fillers[link.number].text or "…" for link in links if link.number in fillers}

    def _check(self, test: Condition) -> str | None:
        """Say why the use fails a test, if it does."""
        source = self._source
        if test.method.is_on_word:
            head_features = source.description.head.features if source.description else ()
            return self._check_feature(test, [*self._use.features, *source.unit.features, *head_features])
        if test.method.applies_to is AppliesTo.ARGUMENT:
            filler = self._arguments.get(test.number, Filler())
            return self._check_feature(test, self._features_of(filler))
        position = self._positions.get(test.number, Position(Side.SOURCE, test.number))
        if test.number in self._use.positions:
            return self._check_filled_position(test, position, self._use.positions[test.number])
        return self._check_empty_position(test, position)

    def _check_empty_position(self, test: Condition, position: Position) -> str | None:
        # A test on a position that may be empty, and is, passes.
        if is_optional_under(tests_of(self._mile), position) or test.method is Method.PROHIBIT:
            return None
        if test.method is Method.LEXICALISE:
            return self._failure(test, _("%(place)s must be “%(word)s”."), word=test.spelling)
        return self._failure(test, _("%(place)s must be filled."))

    def _check_filled_position(self, test: Condition, position: Position, filler: Filler) -> str | None:
        syntagma = position.syntagma(filler.syntagma) if filler.syntagma else next(iter(position.syntagmas), None)
        applies = not test.syntagma or (syntagma is not None and syntagma.id == test.syntagma)
        if test.method is Method.LEXICALISE:
            if applies and f" {fold(test.spelling)} " in f" {fold(filler.text)} ":
                return None
            message = _("%(place)s must be “%(word)s”, and is “%(text)s”.")
            return self._failure(test, message, word=test.spelling, text=filler.text)
        if not applies:
            return None
        if test.method is Method.PROHIBIT:
            return self._failure(test, _("%(place)s is prohibited."))
        features = [*self._features_of(filler), *position.features]
        if syntagma:
            features += syntagma.features
        return self._check_feature(test, features)

    def _check_feature(self, test: Condition, features: Sequence[Feature]) -> str | None:
        if test.feature is None or test.feature in features:
            return None
        other_values = dict.fromkeys(feature.value for feature in features if feature.name == test.feature.name)
        if other_values:
            message = _("%(place)s needs %(feature)s, and has %(values)s.")
            return self._failure(test, message, feature=test.feature, values=_(" and ").join(other_values))
        return self._failure(test, _("%(place)s needs %(feature)s, which the use does not say."), feature=test.feature)

    def _failure(self, test: Condition, message: str, **details: object) -> str:
        """Fill in a message that begins with the place that a test is about."""
        place = describe_place(self._source, self._positions, test)
        return message % {"place": place[0].upper() + place[1:], **details}

    def _features_of(self, filler: Filler) -> list[Feature]:
        """The features of a filler. What the use says of it outweighs what the lexicon says of its word."""
        features = list(filler.features)
        stated = {feature.name for feature in features}
        for word in self._look_up(filler.text):
            for unit in word.units:
                features += [feature for feature in unit.features if feature.name not in stated]
        return features

    def _look_up(self, text: str) -> list[Word]:
        """The words that are spelled as the whole text, or else as the last of its words that the lexicon knows."""
        last_words = text.split()[-_MAX_FILLER_WORDS:]
        for spelling in (text.strip(), *reversed(last_words)):
            if spelling and (words := self._source.lexicon.words(spelling)):
                return words
        return []


def _added_features(actions: list[Condition], *objects: AppliesTo, number: int = 0) -> tuple[Feature, ...]:
    return tuple(
        action.feature
        for action in actions
        if action.feature and action.method.applies_to in objects and action.number == number
    )


def _apply_actions(position: Position, all_actions: list[Condition], filler: str) -> Slot:
    actions = conditions_on_position(all_actions, position.number)
    by_method = {action.method: action for action in actions}
    lexicalising = by_method.get(Method.LEXICALISE)
    status = by_method.get(Method.STATUS)
    prohibited = {action.syntagma for action in conditions_by_method(actions, Method.PROHIBIT)}
    required_syntagma = lexicalising.syntagma if lexicalising else ""

    syntagmas = []
    for syntagma in position.syntagmas:
        if syntagma.id in prohibited or (required_syntagma and syntagma.id != required_syntagma):
            continue
        added = [action.feature for action in actions if action.feature and action.syntagma == syntagma.id]
        syntagmas.append(replace(syntagma, features=(*syntagma.features, *added)))

    return Slot(
        position,
        filler=lexicalising.spelling if lexicalising else filler,
        is_optional=status.is_optional if status else position.is_optional,
        is_added=Method.ADD_POSITION in by_method,
        is_lexicalised=lexicalising is not None,
        syntagmas=tuple(syntagmas),
        features=tuple(action.feature for action in actions if action.feature and not action.syntagma),
    )
