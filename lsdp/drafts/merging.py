"""Merges two people's edits of one record. Elements are followed by their keys, which outlast a save."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from django.utils.translation import gettext as _

from generator.model import Model
from lsdp.drafts.differences import child_keys
from lsdp.entries.summaries import Breadcrumbs, own_words, short_text
from lsdp.markup.tree import Element, Node

MINE = "mine"
THEIRS = "theirs"
_WHOLE_RECORD_LENGTH = 600
# An element, after its ancestors in its record.
_Path = tuple[Element, ...]


@dataclass(frozen=True)
class MergeConflict:
    """A part that both changed, each in their own way. A version is empty where that side removed it."""

    # The key of the element, a dot, and which part of it is meant.
    name: str
    where: str
    mine: str
    theirs: str


class _ChildVersions(NamedTuple):
    """The children of one element in each version of the record, in order and by their tokens: see `_by_token`."""

    base: dict[Hashable, Node]
    mine: dict[Hashable, Node]
    theirs: dict[Hashable, Node]


class Merge:
    """A three-way merge. `choices` says, by a conflict's name, whose version counts. Others go into `conflicts`."""

    def __init__(self, model: Model, choices: Mapping[str, str]) -> None:
        self.conflicts: list[MergeConflict] = []
        self._model = model
        self._choices = choices
        self._breadcrumbs = Breadcrumbs(model)

    def record(self, base: Element, mine: Element, theirs: Element) -> Element:
        """Merge two edits of the record `base`. The result may share elements with them."""
        merged = self.element(base, mine, theirs)
        keys = Counter(element.key for element in merged.walk())
        if len(keys) == keys.total():
            return merged
        # One part ended up in two places. No finer choice could keep it whole and single.
        self.conflicts = [conflict for conflict in self.conflicts if int(conflict.name.partition(".")[0]) not in keys]
        my_text = short_text(mine, self._model, _WHOLE_RECORD_LENGTH)
        their_text = short_text(theirs, self._model, _WHOLE_RECORD_LENGTH)
        return mine if self._keeps_mine((mine,), "whole", _("the whole record"), my_text, their_text) else theirs

    def element(self, base: Element, mine: Element, theirs: Element, above: _Path = ()) -> Element:
        """Merge two edits of one element, whose ancestors are `above`."""
        if mine in (base, theirs):
            return theirs
        if theirs == base:
            return mine
        path = (*above, mine)
        name = self._merge_value(path, "kind", base.name, mine.name, theirs.name)
        merged = Element(name or mine.name, key=mine.key)
        for attribute in theirs.attributes | mine.attributes:
            values = (version.attributes.get(attribute) for version in (base, mine, theirs))
            value = self._merge_value(path, f"@{attribute}", *values)
            merged.set(attribute, value)
            source = theirs if theirs.attributes.get(attribute) == value else mine
            if source.spellings and attribute in source.spellings:
                merged.spellings = {**(merged.spellings or {}), attribute: source.spellings[attribute]}
        if base.has_text or mine.has_text or theirs.has_text:
            merged.children = self._merge_text(base, mine, theirs, path)
        else:
            merged.children = self._merge_children(base, mine, theirs, path)
        return merged

    def _merge_value(
        self, path: _Path, part: str, base: str | None, mine: str | None, theirs: str | None
    ) -> str | None:
        """Merge an element's name (`part` is "kind") or one attribute ("@name")."""
        if not _both_changed(base, mine, theirs):
            return theirs if mine == base else mine
        label = self._model.label(path[-1].name, part[1:]) if part.startswith("@") else _("kind")
        return mine if self._keeps_mine(path, part, label, mine or "", theirs or "") else theirs

    def _keeps_mine(self, path: _Path, part: str, label: str, mine: str, theirs: str) -> bool:
        """Whether my version wins a conflict. If no choice has been made, the conflict is listed."""
        name = f"{path[-1].key}.{part}"
        choice = self._choices.get(name)
        if choice not in (MINE, THEIRS):
            where = " › ".join(filter(None, (self._breadcrumbs.of(path), label)))
            self.conflicts.append(MergeConflict(name, where, mine, theirs))
        return choice != THEIRS

    def _merge_text(self, base: Element, mine: Element, theirs: Element, path: _Path) -> list[Node]:
        """Merge running text, which is one part. The elements in it are parts of their own."""
        versions = _ChildVersions(_by_token(base), _by_token(mine), _by_token(theirs))
        if child_keys(mine) == child_keys(base):
            chosen = theirs
            rival_children = versions.mine
        else:
            chosen = mine
            rival_children = versions.theirs
        removed = versions.base.keys() - _by_token(chosen).keys()
        loses_edit = any(token in rival_children and rival_children[token] != versions.base[token] for token in removed)
        if loses_edit or _both_changed(child_keys(base), child_keys(mine), child_keys(theirs)):
            chosen = mine if self._keeps_mine(path, "text", "", own_words(mine), own_words(theirs)) else theirs
        nodes: list[Node] = []
        for node in chosen.children:
            merged = self._merge_shared_child(node.key, versions, path) if isinstance(node, Element) else None
            nodes.append(merged or node)
        return nodes

    def _merge_children(self, base: Element, mine: Element, theirs: Element, path: _Path) -> list[Node]:
        versions = _ChildVersions(_by_token(base), _by_token(mine), _by_token(theirs))
        kept = self._kept_children(versions, path)
        my_order = [token for token in versions.mine if token in kept]
        their_order = [token for token in versions.theirs if token in kept]
        if self._keeps_my_order(versions, mine, theirs, path):
            order = _interleave(my_order, their_order)
        else:
            order = _interleave(their_order, my_order)
        # My layout is kept: its first white space goes before each child, and its last before the end tag.
        layout = [node for node in mine.children if isinstance(node, str)] if versions.mine else []
        nodes: list[Node] = []
        for token in order:
            nodes += layout[:1]
            nodes.append(kept[token])
        nodes += layout[-1:]
        return nodes

    def _kept_children(self, versions: _ChildVersions, path: _Path) -> dict[Hashable, Node]:
        kept: dict[Hashable, Node] = {}
        for token, node in (versions.theirs | versions.mine).items():
            is_mine = token in versions.mine
            if is_mine and token in versions.theirs:
                kept[token] = self._merge_shared_child(token, versions, path) or node
                continue
            is_added = token not in versions.base
            if is_added or (node != versions.base[token] and self._survives_removal(node, is_mine, path)):
                kept[token] = node
        return kept

    def _keeps_my_order(self, versions: _ChildVersions, mine: Element, theirs: Element, path: _Path) -> bool:
        shared = versions.base.keys() & versions.mine.keys() & versions.theirs.keys()
        base_order = [token for token in versions.base if token in shared]
        my_order = [token for token in versions.mine if token in shared]
        their_order = [token for token in versions.theirs if token in shared]
        if not _both_changed(base_order, my_order, their_order):
            return my_order != base_order
        my_text = short_text(mine, self._model)
        their_text = short_text(theirs, self._model)
        return self._keeps_mine(path, "order", _("order"), my_text, their_text)

    def _survives_removal(self, node: Node, is_mine: bool, path: _Path) -> bool:
        """Whether an element stays that one side changed and the other removed."""
        assert isinstance(node, Element)
        label = self._model.label(node.name)
        text = short_text(node, self._model) or label
        part = f"child{node.key}"
        if is_mine:
            return self._keeps_mine(path, part, label, text, "")
        return not self._keeps_mine(path, part, label, "", text)

    def _merge_shared_child(self, token: Hashable, versions: _ChildVersions, path: _Path) -> Element | None:
        """The merged child, if it is an element that both sides have here."""
        match (versions.base.get(token), versions.mine.get(token), versions.theirs.get(token)):
            case (Element() as base, Element() as mine, Element() as theirs):
                return self.element(base, mine, theirs, path)
            case (None, Element() as mine, Element() as theirs):  # Both moved it here.
                return self.element(Element(mine.name), mine, theirs, path)
        return None


def _both_changed(base: object, mine: object, theirs: object) -> bool:
    """Whether each side changed something, and in its own way."""
    return base not in (mine, theirs) and mine != theirs


def _interleave(leading: list[Hashable], following: list[Hashable]) -> list[Hashable]:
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
