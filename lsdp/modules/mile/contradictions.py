"""Says in words why some transfer conditions cannot hold together, or do not fit their descriptions."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations

from django.utils.translation import gettext as _

from lsdp.modules.mile.conditions import (
    AppliesTo,
    Condition,
    Method,
    Takes,
    conditions_by_method,
    conditions_on_position,
    conditions_on_side,
    is_optional_under,
)
from lsdp.modules.mile.descriptions import Argument, Feature, Position, Side
from lsdp.modules.mile.halves import Half


def contradictions(source: Half, target: Half, conditions: Sequence[Condition]) -> list[str]:
    """One message for each contradiction in a correspondence."""
    problems = [
        *_link_problems(source, target, conditions, Method.LINK_ARGUMENTS),
        *_link_problems(source, target, conditions, Method.LINK_POSITIONS),
        *_crossed_links(source, target, conditions),
        *_side_problems(source, conditions),
        *_side_problems(target, conditions),
    ]
    return list(dict.fromkeys(problem for problem in problems if problem))


def describe_part(half: Half, positions: dict[int, Position], condition: Condition) -> str:
    """Name what a condition applies to, such as: Clause in position 1 (object)."""
    applies_to = condition.method.applies_to
    if applies_to is AppliesTo.ARGUMENT:
        arguments = (argument for argument in half.arguments if argument.number == condition.number)
        return str(next(arguments, Argument(half.side, condition.number)))
    if applies_to is AppliesTo.UNIT:
        return _("the sense")
    if not condition.is_on_position:
        return _("the head")
    position = positions.get(condition.number, Position(half.side, condition.number))
    if condition.method is Method.ADD_POSITION or not condition.syntagma:
        return str(position)
    syntagma = position.syntagma(condition.syntagma) or condition.syntagma
    return _("%(syntagma)s in %(position)s") % {"syntagma": syntagma, "position": position}


def describe_place(half: Half, positions: dict[int, Position], condition: Condition) -> str:
    """Name what a condition applies to, with its word, such as: Clause in position 1 (object) of “know”."""
    return _("%(part)s of “%(word)s”") % {"part": describe_part(half, positions, condition), "word": half.word.spelling}


def _side_problems(half: Half, all_conditions: Sequence[Condition]) -> Iterator[str | None]:
    conditions = conditions_on_side(all_conditions, half.side)
    positions = {position.number: position for position in half.positions_with(conditions)}
    yield _check_frame_fits_sense(half)
    for condition in conditions:
        yield _check_condition(half, positions, condition)
    for first, second in combinations(conditions, 2):
        yield _check_pair(half, positions, first, second)
    for position in positions.values():
        yield _check_fillable(half, position, conditions)


def _check_frame_fits_sense(half: Half) -> str | None:
    if half.description and half.description.senses and half.unit.id not in half.description.senses:
        message = _("That frame of “%(word)s” does not go with that sense. Choose another frame, or none.")
        return message % {"word": half.word.spelling}
    return None


def _check_condition(half: Half, positions: dict[int, Position], condition: Condition) -> str | None:
    """Why one condition does not fit what the lexicon says, if it does not."""
    method = condition.method
    number = condition.number
    details = {"word": half.word.spelling, "number": number}

    if method.takes_feature and not (condition.feature and condition.feature.name):
        return _("The feature of %(place)s needs a name.") % {"place": describe_place(half, positions, condition)}
    if method.applies_to is AppliesTo.ARGUMENT and not _has_number(half.arguments, number):
        return _("Argument %(number)s is not in the predicate of “%(word)s”. Remove the condition on it.") % details
    if method.is_semantic:
        return None

    if half.description is None:
        message = _("“%(method)s” needs a frame of “%(word)s”. Choose one, or remove the condition.")
        return message % {**details, "method": method.label}
    if method is Method.ADD_POSITION and _has_number(half.positions, number):
        return _("The frame of “%(word)s” already has a position %(number)s, so it cannot be added.") % details

    features = half.description.head.features
    if condition.is_on_position:
        position = positions.get(number)
        if position is None:
            message = _("Position %(number)s is not in the frame of “%(word)s”. Add it, or remove the condition on it.")
            return message % details
        if condition.function and position.function and condition.function != position.function:
            message = _(
                "Position %(number)s of “%(word)s” was the %(old)s, and is now the %(new)s. Make the condition again."
            )
            return message % {**details, "old": condition.function, "new": position.function}
        syntagma = position.syntagma(condition.syntagma)
        if syntagma is None and condition.syntagma:
            message = _("%(syntagma)s cannot fill %(position)s of “%(word)s”. Choose one that can.")
            return message % {**details, "syntagma": condition.syntagma, "position": position}
        features = position.features
        if syntagma:
            features += syntagma.features

    if method.takes is not Takes.SYNTACTIC or condition.feature is None:
        return None
    if conflicting := _conflicting_feature(condition.feature, features):
        return _("The lexicon gives %(place)s %(given)s, so it cannot have %(wanted)s.") % {
            "place": describe_place(half, positions, condition),
            "given": conflicting,
            "wanted": condition.feature,
        }
    return None


def _has_number(parts: Sequence[Argument | Position], number: int) -> bool:
    return any(part.number == number for part in parts)


def _conflicting_feature(feature: Feature, others: Sequence[Feature]) -> Feature | None:
    """A feature of the same name with another value, unless the feature itself is among the others."""
    if feature in others:
        return None
    return next((other for other in others if other.name == feature.name), None)


def _have_same_object(first: Condition, second: Condition) -> bool:
    if first.number != second.number:
        return False
    return (first.is_on_position and second.is_on_position) or first.method.applies_to is second.method.applies_to


def _check_pair(half: Half, positions: dict[int, Position], first: Condition, second: Condition) -> str | None:
    """Why two conditions of one side cannot both hold, if they cannot."""
    if not _have_same_object(first, second):
        return None
    place = describe_place(half, positions, first)
    details = {"place": place[0].upper() + place[1:]}
    methods = {first.method, second.method}
    is_same_syntagma = first.syntagma == second.syntagma
    # A condition that names no syntagma is about all of them.
    overlaps = is_same_syntagma or not first.syntagma or not second.syntagma

    if Method.PROHIBIT in methods and is_same_syntagma and Method.ADD_POSITION not in methods:
        if Method.LEXICALISE in methods:
            return _("%(place)s is both prohibited and lexicalised. Remove one of the two.") % details
        return _("%(place)s is both prohibited and given a feature. Remove one of the two.") % details
    if methods == {Method.ADD_POSITION}:
        return _("%(place)s is added twice. Remove one.") % details
    if methods == {Method.STATUS} and first.is_optional != second.is_optional:
        return _("%(place)s is made both optional and obligatory. Remove one of the two.") % details
    if methods == {Method.LEXICALISE} and overlaps and first.spelling != second.spelling:
        message = _("%(place)s cannot be both “%(first)s” and “%(second)s”. Make two correspondences.")
        return message % {**details, "first": first.spelling, "second": second.spelling}

    is_comparable = overlaps and first.method.takes is second.method.takes
    if is_comparable and first.feature and second.feature and _conflicting_feature(first.feature, [second.feature]):
        message = _("%(place)s cannot have both %(first)s and %(second)s. Make two correspondences.")
        return message % {**details, "first": first.feature, "second": second.feature}
    return None


def _check_fillable(half: Half, position: Position, side_conditions: Sequence[Condition]) -> str | None:
    """Object to a position that must be filled, though all of its syntagmas are prohibited."""
    conditions = conditions_on_position(side_conditions, position.number)
    prohibited = {condition.syntagma for condition in conditions_by_method(conditions, Method.PROHIBIT)}
    if not position.syntagmas or any(syntagma.id not in prohibited for syntagma in position.syntagmas):
        return None
    if conditions_by_method(conditions, Method.LEXICALISE):
        message = _(
            "All that can fill %(position)s of “%(word)s” is prohibited, yet it is lexicalised. Remove one condition."
        )
    elif is_optional_under(conditions, position):
        # To prohibit all that can fill an optional position only says that it stays empty.
        return None
    else:
        message = _(
            "All that can fill %(position)s of “%(word)s” is prohibited, yet it is obligatory. Remove one condition."
        )
    return message % {"position": position, "word": half.word.spelling}


def _link_problems(source: Half, target: Half, conditions: Sequence[Condition], method: Method) -> Iterator[str]:
    """Find the links of one kind that have an end which does not exist, or is used twice."""
    links = conditions_by_method(conditions, method)
    if method is Method.LINK_ARGUMENTS:
        missing = _("Argument %(number)s is not in the predicate of “%(word)s”. Remove the link to it.")
        repeated = _("Argument %(number)s of “%(word)s” is linked twice. Remove one link.")
    else:
        missing = _("Position %(number)s is not in the frame of “%(word)s”. Remove the link to it.")
        repeated = _("Position %(number)s of “%(word)s” is linked twice. Remove one link.")

    for half in (source, target):
        parts: Sequence[Argument | Position] = half.arguments if method.is_semantic else half.positions_with(conditions)
        ends = Counter(link.number if half.side is Side.SOURCE else link.to for link in links)
        for number, times in ends.items():
            details = {"number": number, "word": half.word.spelling}
            if not _has_number(parts, number):
                yield missing % details
            elif times > 1:
                yield repeated % details


def _crossed_links(source: Half, target: Half, conditions: Sequence[Condition]) -> Iterator[str]:
    """Find the links of positions that disagree with the links of the arguments which fill them."""
    argument_links = {link.number: link.to for link in conditions_by_method(conditions, Method.LINK_ARGUMENTS)}
    position_links = {link.number: link.to for link in conditions_by_method(conditions, Method.LINK_POSITIONS)}
    for source_position, target_position in position_links.items():
        source_argument = source.filling.get(source_position, -1)
        expected = argument_links.get(source_argument)
        actual = target.filling.get(target_position)
        if expected is not None and actual is not None and expected != actual:
            yield _(
                "Position %(source_position)s of “%(source)s” is linked to position %(target_position)s of "
                "“%(target)s”, but the arguments that fill them are linked elsewhere. Change one link."
            ) % {
                "source_position": source_position,
                "source": source.word.spelling,
                "target_position": target_position,
                "target": target.word.spelling,
            }
