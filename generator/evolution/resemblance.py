"""Which of the new names is likely to be an old one. It is only ever a suggestion."""

from collections.abc import Callable, Collection, Sequence
from difflib import SequenceMatcher

from generator.dtd.declarations import Dtd, ElementType

_LIKELY = 0.5
_MOST_PAIRS = 40_000


def likely_elements(old: Dtd, new: Dtd, gone: Sequence[str], come: Sequence[str]) -> dict[str, str]:
    def traits(dtd: Dtd, name: str) -> tuple[set[str], set[str]]:
        # A neighbour that was itself renamed has no name to go by.
        element, both = dtd.elements[name], old.elements.keys() & new.elements.keys()
        parents, children = (
            {it if it in both else "?" for it in each} for each in (dtd.parents[name], element.children)
        )
        inside = {f"{element.content} {element.holds_text}", *children, *(f"@{it}" for it in element.attributes)}
        return parents or {""}, inside

    before, after = {name: traits(old, name) for name in gone}, {name: traits(new, name) for name in come}

    def score(was: str, now: str) -> float:
        return 0.4 * _spelling(was, now) + 0.3 * sum(map(_overlap, before[was], after[now]))

    return _pairs(gone, come, score)


def likely_attributes(old: ElementType, new: ElementType, gone: Sequence[str], come: Sequence[str]) -> dict[str, str]:
    def score(was: str, now: str) -> float:
        a, b = old.attributes[was], new.attributes[now]
        is_in_place = list(old.attributes).index(was) == list(new.attributes).index(now)
        likeness = (a.declared == b.declared) * (0.2 + 0.2 * _overlap(a.choices, b.choices)) + 0.1 * (
            a.presence == b.presence
        )
        return 0.6 * _spelling(was, now) + likeness + 0.2 * is_in_place

    return _pairs(gone, come, score)


def likely_value(value: str, choices: Sequence[str]) -> str | None:
    def score(choice: str) -> float:
        short, long = sorted((value.casefold(), choice.casefold()), key=len)
        return _spelling(value, choice) + 0.5 * long.startswith(short)

    return next((each for each in sorted(choices, key=score, reverse=True)[:1] if score(each) > 0.7), None)


def _pairs(gone: Sequence[str], come: Sequence[str], score: Callable[[str, str], float]) -> dict[str, str]:
    candidates = [(was, now) for was in gone for now in come][:_MOST_PAIRS]
    pairs: dict[str, str] = {}
    for value, was, now in sorted(((score(*each), *each) for each in candidates), key=lambda each: -each[0]):
        if value >= _LIKELY and was not in pairs and now not in pairs.values():
            pairs[was] = now
    return pairs


def _spelling(one: str, other: str) -> float:
    return SequenceMatcher(None, one.casefold(), other.casefold()).ratio()


def _overlap(one: Collection[str], other: Collection[str]) -> float:
    return len({*one} & {*other}) / (len({*one, *other}) or 1)
