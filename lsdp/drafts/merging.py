"""Merges two people's edits of one record. Elements are followed by their keys, which outlast a save."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

from generator.model import Model
from lsdp.entries.summaries import Breadcrumbs, own_words, short_text
from lsdp.markup.tree import Element, Node

MINE, THEIRS = "mine", "theirs"


@dataclass(frozen=True)
class MergeConflict:
    """A part that both changed, each in their own way. A version is empty where that side removed it."""

    name: str
    where: str
    mine: str
    theirs: str


class Merge:
    """`choices` says, by the name of a clash, whose version counts. Clashes without one are listed."""

    def __init__(self, model: Model, choices: Mapping[str, str]) -> None:
        self.conflicts: list[MergeConflict] = []
        self._model, self._choices = model, choices
        self._places = Breadcrumbs(model)

    def record(self, base: Element, mine: Element, theirs: Element) -> Element:
        merged = self.element(base, mine, theirs)
        keys = Counter(each.key for each in merged.walk())
        if len(keys) == keys.total():
            return merged
        # One part ended up in two places. No finer choice could keep it whole and single.
        self.conflicts = [each for each in self.conflicts if int(each.name.partition(".")[0]) not in keys]
        words = (short_text(each, self._model, 600) for each in (mine, theirs))
        return mine if self._keeps_mine((mine,), "whole", "the whole record", *words) else theirs

    def element(self, base: Element, mine: Element, theirs: Element, above: tuple[Element, ...] = ()) -> Element:
        if mine in (base, theirs):
            return theirs
        if theirs == base:
            return mine
        path = (*above, mine)
        merged = Element(self._part(path, "kind", base.name, mine.name, theirs.name) or mine.name, key=mine.key)
        for name in {**theirs.attributes, **mine.attributes}:
            value = self._part(path, f"@{name}", *(each.attributes.get(name) for each in (base, mine, theirs)))
            giver = theirs if theirs.attributes.get(name) == value else mine
            merged.set(name, value)
            if giver.spellings and name in giver.spellings:
                merged.spellings = {**(merged.spellings or {}), name: giver.spellings[name]}
        is_text = any(each.has_text for each in (base, mine, theirs))
        merged.children = (self._text if is_text else self._children)(base, mine, theirs, path)
        return merged

    def _part(
        self, path: tuple[Element, ...], part: str, base: str | None, mine: str | None, theirs: str | None
    ) -> str | None:
        if base in (mine, theirs) or mine == theirs:
            return theirs if mine == base else mine
        label = self._model.label(path[-1].name, part[1:]) if part.startswith("@") else part
        return mine if self._keeps_mine(path, part, label, mine or "", theirs or "") else theirs

    def _keeps_mine(self, path: tuple[Element, ...], part: str, label: str, mine: str, theirs: str) -> bool:
        name = f"{path[-1].key}.{part}"
        if self._choices.get(name) not in (MINE, THEIRS):
            where = " › ".join(filter(None, (self._places.of(path), label)))
            self.conflicts.append(MergeConflict(name, where, mine, theirs))
        return self._choices.get(name) != THEIRS

    def _text(self, base: Element, mine: Element, theirs: Element, path: tuple[Element, ...]) -> list[Node]:
        """Running text is one part. The elements in it are parts of their own."""
        old, ours, others = (_by_token(each) for each in (base, mine, theirs))
        was, my, their = ([getattr(it, "key", it) for it in each.children] for each in (base, mine, theirs))
        chosen, rival = (theirs, ours) if my == was else (mine, others)
        lost = old.keys() - _by_token(chosen).keys()
        if (was not in (my, their) and my != their) or any(rival.get(it, old[it]) != old[it] for it in lost):
            chosen = mine if self._keeps_mine(path, "text", "", own_words(mine), own_words(theirs)) else theirs
        return [self._shared(getattr(it, "key", None), old, ours, others, path) or it for it in chosen.children]

    def _children(self, base: Element, mine: Element, theirs: Element, path: tuple[Element, ...]) -> list[Node]:
        old, ours, others = (_by_token(each) for each in (base, mine, theirs))
        kept: dict[Hashable, Node] = {}
        for token, node in {**others, **ours}.items():
            if token in ours and token in others:
                kept[token] = self._shared(token, old, ours, others, path) or node
            elif token not in old or (node != old[token] and self._survives(node, token in ours, path)):
                kept[token] = node
        was, my, their = (
            [it for it in each if it in old and it in ours and it in others] for each in (old, ours, others)
        )
        is_my_order = my != was
        if was not in (my, their) and my != their:
            words = (short_text(each, self._model) for each in (mine, theirs))
            is_my_order = self._keeps_mine(path, "order", "order", *words)
        leading, following = (ours, others) if is_my_order else (others, ours)
        order = _interleaved(
            [token for token in leading if token in kept], [token for token in following if token in kept]
        )
        gaps = [node for node in mine.children if isinstance(node, str)] if ours else []
        return [node for token in order for node in (*gaps[:1], kept[token])] + gaps[-1:]

    def _survives(self, node: Node, is_mine: bool, path: tuple[Element, ...]) -> bool:
        """One side changed an element, and the other removed it."""
        assert isinstance(node, Element)
        words = short_text(node, self._model) or self._model.label(node.name)
        label, versions = self._model.label(node.name), (words, "") if is_mine else ("", words)
        return self._keeps_mine(path, f"child{node.key}", label, *versions) == is_mine

    def _shared(
        self,
        token: Hashable,
        old: dict[Hashable, Node],
        ours: dict[Hashable, Node],
        others: dict[Hashable, Node],
        path: tuple[Element, ...],
    ) -> Element | None:
        match (old.get(token), ours.get(token), others.get(token)):
            case (Element() as base, Element() as mine, Element() as theirs):
                return self.element(base, mine, theirs, path)
            case (None, Element() as mine, Element() as theirs):  # Both moved it here.
                return self.element(Element(mine.name), mine, theirs, path)
        return None


def _interleaved(leading: list[Hashable], following: list[Hashable]) -> list[Hashable]:
    """The leading order, with each child that only the other side has put after the one that it follows there.

    Where both sides added at the same place, the leading side's come first.
    """
    shared = set(leading) & set(following)
    additions: dict[Hashable, list[Hashable]] = defaultdict(list)
    previous: Hashable = None
    for token in following:
        if token in shared:
            previous = token
        else:
            additions[previous].append(token)
    order: list[Hashable] = []
    previous = None
    for token in leading:
        if token in shared:
            order += additions[previous]
            previous = token
        order.append(token)
    return order + additions[previous]


def _by_token(parent: Element) -> dict[Hashable, Node]:
    """The children other than text: an element under its key, a comment under itself and its number."""
    seen: Counter[Hashable] = Counter()
    found: dict[Hashable, Node] = {}
    for node in parent.children:
        if isinstance(node, Element):
            found[node.key] = node
        elif not isinstance(node, str):
            seen[node] += 1
            found[node, seen[node]] = node
    return found
