"""What changed between two revisions of a record, in words."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher

from django.utils.translation import gettext as _

from generator.model import Model
from lsdp.entries.summaries import Breadcrumbs, own_words, short_text
from lsdp.markup.tree import Element

# An element, after its ancestors in its record.
_Path = tuple[Element, ...]
_WORD_OR_SPACE = re.compile(r"\s+|\S+")


@dataclass(frozen=True)
class Difference:
    """One change to one part of a record."""

    # added, removed, changed, moved or reordered
    kind: str
    where: str
    # Pieces of text, each after its mark: "", "del" or "ins".
    words: list[tuple[str, str]]


def differences(old: Element, new: Element, model: Model) -> list[Difference]:
    """What changed between two versions of a record. Elements are matched by their keys."""
    before = _paths_by_key(old)
    after = _paths_by_key(new)
    breadcrumbs = Breadcrumbs(model)
    # Markup that comes or goes in running text is reported as a change of that text.
    shared = before.keys() & after.keys()
    may_gain = {key for key in shared if not after[key][-1].has_text}
    may_lose = {key for key in shared if not before[key][-1].has_text}
    found: list[Difference] = []
    for key, path in after.items():
        if key in before:
            found += _element_changes(before[key], path, model, breadcrumbs)
        elif len(path) > 1 and path[-2].key in may_gain:
            found.append(Difference("added", breadcrumbs.of(path), [("ins", short_text(path[-1], model))]))
    for key, path in before.items():
        if key not in after and len(path) > 1 and path[-2].key in may_lose:
            found.append(Difference("removed", breadcrumbs.of(path), [("del", short_text(path[-1], model))]))
    return found


def child_keys(element: Element) -> list[object]:
    """The child nodes, with each element reduced to its key. A change inside a child leaves these the same."""
    return [child.key if isinstance(child, Element) else child for child in element.children]


def _element_changes(old_path: _Path, new_path: _Path, model: Model, breadcrumbs: Breadcrumbs) -> Iterator[Difference]:
    old = old_path[-1]
    new = new_path[-1]
    where = breadcrumbs.of(new_path)
    if len(old_path) > 1 and len(new_path) > 1 and old_path[-2].key != new_path[-2].key:
        origin = _("from %(place)s") % {"place": breadcrumbs.of(old_path)}
        yield Difference("moved", where, [("", origin)])
    elif old.name != new.name:
        yield Difference("changed", where, [("del", model.label(old.name)), ("ins", model.label(new.name))])

    for name in old.attributes | new.attributes:
        old_value = old.attributes.get(name)
        new_value = new.attributes.get(name)
        if old_value != new_value:
            words = _compare_words(old_value or "", new_value or "")
            yield Difference("changed", f"{where} › {model.label(new.name, name)}", words)

    # A change inside a child is reported for the child.
    if child_keys(old) != child_keys(new) and own_words(old) != own_words(new):
        yield Difference("changed", where, _compare_words(own_words(old), own_words(new)))
    if _is_reordered(old, new) and not new.has_text:
        yield Difference("reordered", where, [])


def _is_reordered(old: Element, new: Element) -> bool:
    old_keys = [child.key for child in old.elements()]
    new_keys = [child.key for child in new.elements()]
    staying = set(old_keys) & set(new_keys)
    return [key for key in old_keys if key in staying] != [key for key in new_keys if key in staying]


def _compare_words(old: str, new: str) -> list[tuple[str, str]]:
    """Compare whole words, so that no letter is parted from its marks. A rewritten phrase is one change."""
    before = _WORD_OR_SPACE.findall(old)
    after = _WORD_OR_SPACE.findall(new)
    marked = []
    removed = ""
    added = ""
    for kind, old_start, old_end, new_start, new_end in SequenceMatcher(str.isspace, before, after).get_opcodes():
        old_text = "".join(before[old_start:old_end])
        new_text = "".join(after[new_start:new_end])
        if kind == "equal" and not old_text.isspace():
            marked += [("del", removed), ("ins", added), ("", new_text)]
            removed = ""
            added = ""
        else:
            removed += old_text
            added += new_text
    marked += [("del", removed), ("ins", added)]
    return [(mark, text) for mark, text in marked if text]


def _paths_by_key(top: Element) -> dict[int, _Path]:
    return {path[-1].key: tuple(path) for path in top.walk_paths()}
