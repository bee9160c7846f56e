"""Matches the elements of a tree that was parsed anew with those of the tree that it stands for."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from difflib import SequenceMatcher
from itertools import islice

from lsdp.markup.tree import Element

# The least likeness for which two elements are taken to be the same one.
_ALIKE = 0.6
_MOST_COMPARISONS = 2_500
_COMPARED_LENGTH = 300

# A new element, and an old one that it may stand for.
_Pair = tuple[Element, Element]


def adopt_keys(new: Element, old: Element) -> None:
    """Give each element of `new` the key of its counterpart, so that history and merging can follow it."""
    new.key = old.key
    new_children = new.elements()
    old_children = old.elements()
    for find_pairs in (_equal_pairs, _similar_pairs, _sole_pairs):
        matched: set[int] = set()
        for new_child, old_child in find_pairs(new_children, old_children):
            if id(new_child) not in matched and id(old_child) not in matched:
                matched.add(id(new_child))
                matched.add(id(old_child))
                adopt_keys(new_child, old_child)
        new_children = [child for child in new_children if id(child) not in matched]
        old_children = [child for child in old_children if id(child) not in matched]


def _equal_pairs(new_elements: list[Element], old_elements: list[Element]) -> Iterator[_Pair]:
    """The elements that are the same but for their white space, paired in order."""
    unmatched: dict[Hashable, list[Element]] = {}
    for old in reversed(old_elements):
        unmatched.setdefault(_fingerprint(old), []).append(old)
    for new in new_elements:
        if equal := unmatched.get(_fingerprint(new)):
            yield new, equal.pop()


def _similar_pairs(new_elements: list[Element], old_elements: list[Element]) -> Iterator[_Pair]:
    """The elements of one name that are alike, the most alike first."""
    candidates = islice(_same_name_pairs(new_elements, old_elements), _MOST_COMPARISONS)
    scored = [(_likeness(new, old), new, old) for new, old in candidates]
    scored.sort(key=lambda candidate: -candidate[0])
    for likeness, new, old in scored:
        if likeness >= _ALIKE:
            yield new, old


def _sole_pairs(new_elements: list[Element], old_elements: list[Element]) -> Iterator[_Pair]:
    """The elements whose text was rewritten, where nothing else of their name changed."""
    counts = Counter(element.name for element in (*new_elements, *old_elements))
    for new in new_elements:
        if counts[new.name] != 2:
            continue
        for old in old_elements:
            if new.name == old.name and new.attributes == old.attributes:
                yield new, old


def _same_name_pairs(new_elements: list[Element], old_elements: list[Element]) -> Iterator[_Pair]:
    old_by_name = defaultdict(list)
    for old in old_elements:
        old_by_name[old.name].append(old)
    for new in new_elements:
        for old in old_by_name[new.name]:
            yield new, old


def _likeness(new: Element, old: Element) -> float:
    likeness = SequenceMatcher(None, _compared_text(new), _compared_text(old)).ratio()
    # Attributes that are all the same, an ID among them, outweigh the text.
    if new.attributes and new.attributes == old.attributes:
        likeness += 1
    return likeness


def _compared_text(element: Element) -> str:
    """The start of an element's text or, if it has none, of the attribute values in it."""
    words = element.text().split()
    if not words:
        for descendant in element.walk():
            words.extend(descendant.attributes.values())
    return " ".join(words)[:_COMPARED_LENGTH]


def _fingerprint(element: Element) -> Hashable:
    rows = []
    for descendant in element.walk():
        attributes = sorted(descendant.attributes.items())
        words = descendant.own_text().split()
        rows.append((descendant.name, *attributes, *words))
    return tuple(rows)
