"""Says in words why some transfer conditions cannot hold together, or do not fit their descriptions."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations

from lsdp.modules.mile.conditions import Condition, Method, Object, Takes
from lsdp.modules.mile.descriptions import Argument, Feature, Position, Side
from lsdp.modules.mile.halves import Half


def contradictions(source: Half, target: Half, conditions: Sequence[Condition]) -> list[str]:
    found = [*_links(source, target, conditions)]
    for half in (source, target):
        own = [each for each in conditions if each.side is half.side and not each.method.is_link]
        positions = {each.number: each for each in half.positions_with(own)}
        found += _pairing(half)
        found += (fault for each in own if (fault := _misfit(half, positions, each)))
        found += (fault for pair in combinations(own, 2) if (fault := _clash(half, positions, *pair)))
        found += (fault for each in positions.values() if (fault := _unfillable(half, each, own)))
    return list(dict.fromkeys(found))


def place_of(half: Half, positions: dict[int, Position], condition: Condition) -> str:
    """Such as: Clause in position 1 (object) of “know”."""
    word, number = f"“{half.word.spelling}”", condition.number
    if condition.method.applies_to is Object.ARGUMENT:
        return f"{next((each for each in half.arguments if each.number == number), f'argument {number}')} of {word}"
    if not condition.is_on_position:
        return f"the {'sense' if condition.method.applies_to is Object.UNIT else 'head'} of {word}"
    position = positions.get(number, Position(half.side, number))
    filler = condition.method is not Method.ADD_POSITION and condition.syntagma
    return f"{f'{position.syntagma(filler) or filler} in ' if filler else ''}{position} of {word}"


def _pairing(half: Half) -> Iterator[str]:
    if half.description and half.description.senses and half.unit.id not in half.description.senses:
        yield f"That frame of “{half.word.spelling}” does not go with that sense. Choose another frame, or none."


def _misfit(half: Half, positions: dict[int, Position], condition: Condition) -> str | None:
    method, word, number = condition.method, f"“{half.word.spelling}”", condition.number
    if method.takes in (Takes.SEMANTIC, Takes.SYNTACTIC) and not (condition.feature and condition.feature.name):
        return f"The feature of {place_of(half, positions, condition)} needs a name."
    if method.applies_to is Object.ARGUMENT and number not in (each.number for each in half.arguments):
        return f"Argument {number} is not in the predicate of {word}. Remove the condition on it."
    if method.is_semantic:
        return None
    if half.description is None:
        return f"“{method.label}” needs a frame of {word}. Choose one, or remove the condition."
    own = half.description.head.features
    if method is Method.ADD_POSITION and number in (each.number for each in half.positions):
        return f"The frame of {word} already has a position {number}, so it cannot be added."
    if condition.is_on_position:
        if (position := positions.get(number)) is None:
            return f"Position {number} is not in the frame of {word}. Add it, or remove the condition on it."
        if condition.function and position.function and condition.function != position.function:
            change = f"was the {condition.function}, and is now the {position.function}"
            return f"Position {number} of {word} {change}. Make the condition again."
        if (syntagma := position.syntagma(condition.syntagma)) is None and condition.syntagma:
            return f"{condition.syntagma} cannot fill {position} of {word}. Choose one that can."
        own = (*position.features, *(syntagma.features if syntagma else ()))
    if method.takes is Takes.SYNTACTIC and condition.feature and (rival := _rival(condition.feature, own)):
        return (
            f"The lexicon gives {place_of(half, positions, condition)} {rival}, so it cannot have {condition.feature}."
        )
    return None


def _rival(feature: Feature, own: Sequence[Feature]) -> Feature | None:
    return None if feature in own else next((each for each in own if each.name == feature.name), None)


def _clash(half: Half, positions: dict[int, Position], first: Condition, second: Condition) -> str | None:
    on_one_position = first.is_on_position and second.is_on_position and first.number == second.number
    if not on_one_position and (first.method.applies_to, first.number) != (second.method.applies_to, second.number):
        return None
    place, methods = place_of(half, positions, first), {first.method, second.method}
    overlap = first.syntagma == second.syntagma or not (first.syntagma and second.syntagma)
    if Method.PROHIBIT in methods and first.syntagma == second.syntagma and Method.ADD_POSITION not in methods:
        other = "lexicalised" if Method.LEXICALISE in methods else "given a feature"
        return f"{_capital(place)} is both prohibited and {other}. Remove one of the two."
    if methods == {Method.ADD_POSITION}:
        return f"{_capital(place)} is added twice. Remove one."
    if methods == {Method.STATUS} and first.is_optional != second.is_optional:
        return f"{_capital(place)} is made both optional and obligatory. Remove one of the two."
    if methods == {Method.LEXICALISE} and overlap and first.spelling != second.spelling:
        return f"{_capital(place)} cannot be both “{first.spelling}” and “{second.spelling}”. Make two correspondences."
    if (
        first.feature
        and second.feature
        and overlap
        and first.method.takes is second.method.takes
        and _rival(first.feature, [second.feature])
    ):
        return f"{_capital(place)} cannot have both {first.feature} and {second.feature}. Make two correspondences."
    return None


def _unfillable(half: Half, position: Position, conditions: Sequence[Condition]) -> str | None:
    """To prohibit all that can fill an optional position only says that it stays empty."""
    own = [each for each in conditions if each.is_on_position and each.number == position.number]
    prohibited = {each.syntagma for each in own if each.method is Method.PROHIBIT}
    if not position.syntagmas or not prohibited.issuperset(each.id for each in position.syntagmas):
        return None
    is_optional = next((each.is_optional for each in own if each.method is Method.STATUS), position.is_optional)
    reason = (
        "lexicalised" if any(each.method is Method.LEXICALISE for each in own) else "" if is_optional else "obligatory"
    )
    place = f"{position} of “{half.word.spelling}”"
    return reason and f"All that can fill {place} is prohibited, yet it is {reason}. Remove one condition."


def _links(source: Half, target: Half, conditions: Sequence[Condition]) -> Iterator[str]:
    linked: dict[Method, dict[int, int]] = {}
    for method, whole in ((Method.LINK_ARGUMENTS, "predicate"), (Method.LINK_POSITIONS, "frame")):
        links = [each for each in conditions if each.method is method]
        linked[method] = {each.number: each.to for each in links}
        for half in (source, target):
            parts: Sequence[Argument | Position] = (
                half.arguments if method.is_semantic else half.positions_with(conditions)
            )
            noun, word = "Argument" if method.is_semantic else "Position", f"“{half.word.spelling}”"
            for number, times in Counter(
                each.number if half.side is Side.SOURCE else each.to for each in links
            ).items():
                if number not in (each.number for each in parts):
                    yield f"{noun} {number} is not in the {whole} of {word}. Remove the link to it."
                elif times > 1:
                    yield f"{noun} {number} of {word} is linked twice. Remove one link."
    for here, there in linked[Method.LINK_POSITIONS].items():
        wanted, found = linked[Method.LINK_ARGUMENTS].get(source.filling.get(here, -1)), target.filling.get(there)
        if None not in (wanted, found) and wanted != found:
            yield (
                f"Position {here} of “{source.word.spelling}” is linked to position {there} of "
                f"“{target.word.spelling}”, but the arguments that fill them are linked elsewhere. Change one link."
            )


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]
