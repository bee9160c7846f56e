"""Matches the elements of a tree that was parsed anew with those of the tree that it stands for."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from difflib import SequenceMatcher
from itertools import islice

from lsdp.markup.tree import Element

_ALIKE = 0.6
_MOST_COMPARISONS = 2_500
_COMPARED_LENGTH = 300


def adopt_keys(new: Element, old: Element) -> None:
    """Give each element of `new` the key of its counterpart, so that history and merging can follow it."""
    new.key = old.key
    ours, theirs = new.elements(), old.elements()
    for pairing in (_equal, _alike, _only_ones):
        matched: set[int] = set()
        for pair in pairing(ours, theirs):
            if matched.isdisjoint(map(id, pair)):
                matched.update(map(id, pair))
                adopt_keys(*pair)
        ours, theirs = ([each for each in side if id(each) not in matched] for side in (ours, theirs))


def _equal(ours: list[Element], theirs: list[Element]) -> Iterator[tuple[Element, Element]]:
    waiting: dict[Hashable, list[Element]] = {}
    for old in reversed(theirs):
        waiting.setdefault(_fingerprint(old), []).append(old)
    return ((new, twins.pop()) for new in ours if (twins := waiting.get(_fingerprint(new))))


def _alike(ours: list[Element], theirs: list[Element]) -> Iterator[tuple[Element, Element]]:
    """The most alike first. Attributes that are all the same, an ID among them, outweigh the text."""
    namesakes = _by_name(theirs)
    pairs = list(islice(((new, old) for new in ours for old in namesakes[new.name]), _MOST_COMPARISONS))
    scores = [
        bool(new.attributes and new.attributes == old.attributes)
        + SequenceMatcher(None, _words(new), _words(old)).ratio()
        for new, old in pairs
    ]
    return (pairs[at] for at in sorted(range(len(pairs)), key=lambda at: -scores[at]) if scores[at] >= _ALIKE)


def _only_ones(ours: list[Element], theirs: list[Element]) -> Iterator[tuple[Element, Element]]:
    """An element whose text was rewritten, where nothing else of its name changed."""
    counts = Counter(each.name for each in (*ours, *theirs))
    for new, old in ((new, old) for new in ours if counts[new.name] == 2 for old in theirs):
        if (new.name, new.attributes) == (old.name, old.attributes):
            yield new, old


def _by_name(elements: list[Element]) -> defaultdict[str, list[Element]]:
    found = defaultdict(list)
    for element in elements:
        found[element.name].append(element)
    return found


def _words(element: Element) -> str:
    values = (value for each in element.walk() for value in each.attributes.values())
    return (" ".join(element.text().split()) or " ".join(values))[:_COMPARED_LENGTH]


def _fingerprint(element: Element) -> Hashable:
    return tuple((each.name, *sorted(each.attributes.items()), *each.own_text().split()) for each in element.walk())
