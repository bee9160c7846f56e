"""Matches the elements of a tree that was parsed anew with those of the tree that it stands for."""

from collections.abc import Hashable
from difflib import SequenceMatcher

from lsdp.formats.tree import Element


def adopt_keys(new: Element, old: Element) -> None:
    """Give each element of `new` the key of its counterpart, so that history and merging can follow it."""
    new.key = old.key
    ours, theirs = new.elements(), old.elements()
    for mark in (_fingerprint, lambda element: element.name):
        matcher = SequenceMatcher(None, list(map(mark, ours)), list(map(mark, theirs)), autojunk=False)
        pairs = [(ours[a + at], theirs[b + at]) for a, b, size in matcher.get_matching_blocks() for at in range(size)]
        for pair in pairs:
            adopt_keys(*pair)
        matched = {id(element) for pair in pairs for element in pair}
        ours, theirs = ([each for each in side if id(each) not in matched] for side in (ours, theirs))


def _fingerprint(element: Element) -> Hashable:
    return tuple((each.name, *sorted(each.attributes.items()), *each.own_text().split()) for each in element.walk())
