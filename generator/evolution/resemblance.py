"""Guesses which new name stands for an old one. The guess is only ever offered as a suggestion."""

from collections.abc import Callable, Collection, Sequence
from difflib import SequenceMatcher
from itertools import islice, product
from typing import NamedTuple

from generator.dtd.declarations import Dtd, ElementType

# The scores that make a guess worth offering.
_LIKELY_NAME = 0.5
_LIKELY_VALUE = 0.7
_MOST_PAIRS = 40_000


class _Traits(NamedTuple):
    """What an element can be recognised by, apart from its name."""

    parents: set[str]
    contents: set[str]


def likely_elements(old: Dtd, new: Dtd, gone: Sequence[str], come: Sequence[str]) -> dict[str, str]:
    """For the elements that are gone, the new ones that resemble them in spelling, parents and contents."""
    kept_names = old.elements.keys() & new.elements.keys()
    old_traits = {name: _traits(old, name, kept_names) for name in gone}
    new_traits = {name: _traits(new, name, kept_names) for name in come}

    def score(old_name: str, new_name: str) -> float:
        same_parents = _overlap(old_traits[old_name].parents, new_traits[new_name].parents)
        same_contents = _overlap(old_traits[old_name].contents, new_traits[new_name].contents)
        return 0.4 * _similarity(old_name, new_name) + 0.3 * (same_parents + same_contents)

    return _best_pairs(gone, come, score)


def likely_attributes(old: ElementType, new: ElementType, gone: Sequence[str], come: Sequence[str]) -> dict[str, str]:
    """For the attributes that are gone, the new ones that resemble them in spelling, declaration and position."""

    def score(old_name: str, new_name: str) -> float:
        before = old.attributes[old_name]
        after = new.attributes[new_name]
        declaration_score = 0.0
        if before.declared == after.declared:
            declaration_score += 0.2 + 0.2 * _overlap(before.choices, after.choices)
        if before.presence == after.presence:
            declaration_score += 0.1
        total = 0.6 * _similarity(old_name, new_name) + declaration_score
        if list(old.attributes).index(old_name) == list(new.attributes).index(new_name):
            total += 0.2
        return total

    return _best_pairs(gone, come, score)


def likely_value(value: str, choices: Sequence[str]) -> str | None:
    """The choice that is spelled most like the value, if any comes close. An abbreviation counts as close."""

    def score(choice: str) -> float:
        shorter, longer = sorted((value.casefold(), choice.casefold()), key=len)
        bonus = 0.5 if longer.startswith(shorter) else 0.0
        return _similarity(value, choice) + bonus

    if not choices:
        return None
    best = max(choices, key=score)
    return best if score(best) > _LIKELY_VALUE else None


def _traits(dtd: Dtd, name: str, kept_names: set[str]) -> _Traits:
    element = dtd.elements[name]
    # A neighbour that was itself renamed has no name to go by.
    parents = {parent if parent in kept_names else "?" for parent in dtd.parents[name]}
    contents = {child if child in kept_names else "?" for child in element.children}
    contents.add(f"{element.content} {element.holds_text}")
    contents.update(f"@{attribute}" for attribute in element.attributes)
    return _Traits(parents or {""}, contents)


def _best_pairs(gone: Sequence[str], come: Sequence[str], score: Callable[[str, str], float]) -> dict[str, str]:
    """Pair old names with new, the highest scores first, using each name once."""
    candidates = islice(product(gone, come), _MOST_PAIRS)
    scored = [(score(old_name, new_name), old_name, new_name) for old_name, new_name in candidates]
    scored.sort(key=lambda candidate: -candidate[0])
    pairs: dict[str, str] = {}
    for points, old_name, new_name in scored:
        if points >= _LIKELY_NAME and old_name not in pairs and new_name not in pairs.values():
            pairs[old_name] = new_name
    return pairs


def _similarity(one: str, other: str) -> float:
    return SequenceMatcher(None, one.casefold(), other.casefold()).ratio()


def _overlap(one: Collection[str], other: Collection[str]) -> float:
    """The share of all their members that both have."""
    shared = set(one) & set(other)
    either = set(one) | set(other)
    return len(shared) / len(either) if either else 0.0
