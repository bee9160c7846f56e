"""What changed between two revisions of a record, in words."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import groupby

from generator.model import Model
from lsdp.entries.summaries import Breadcrumbs, own_words, short_text
from lsdp.markup.tree import Element

_Paths = dict[int, tuple[Element, ...]]


@dataclass(frozen=True)
class Difference:
    # added, removed, changed, moved or reordered
    kind: str
    where: str
    # Stretches of text, each marked "", "del" or "ins".
    words: list[tuple[str, str]]


def differences(old: Element, new: Element, model: Model) -> list[Difference]:
    before, after = _paths(old), _paths(new)
    places = Breadcrumbs(model)
    # A change in running text is told as one of the text.
    running_before = {key for key, path in before.items() if path[-1].has_text}
    running_after = {key for key, path in after.items() if path[-1].has_text}
    found: list[Difference] = []
    for key, path in after.items():
        if key in before:
            found += _changes(before[key], path, model, places)
        elif len(path) > 1 and path[-2].key in before and path[-2].key not in running_after:
            found.append(Difference("added", places.of(path), [("ins", short_text(path[-1], model))]))
    for key, path in before.items():
        if key not in after and len(path) > 1 and path[-2].key in after and path[-2].key not in running_before:
            found.append(Difference("removed", places.of(path), [("del", short_text(path[-1], model))]))
    return found


def _changes(
    was: tuple[Element, ...], now: tuple[Element, ...], model: Model, places: Breadcrumbs
) -> Iterator[Difference]:
    old, new, where = was[-1], now[-1], places.of(now)
    if len(was) > 1 and len(now) > 1 and was[-2].key != now[-2].key:
        yield Difference("moved", where, [("", f"from {places.of(was)}")])
    elif old.name != new.name:
        yield Difference("changed", where, [("del", model.label(old.name)), ("ins", model.label(new.name))])
    for name in {**old.attributes, **new.attributes}:
        if (values := (old.attributes.get(name), new.attributes.get(name)))[0] != values[1]:
            yield Difference(
                "changed", f"{where} › {model.label(new.name, name)}", _words(*(it or "" for it in values))
            )
    # A change inside a child is told of the child.
    is_own = [getattr(it, "key", it) for it in old.children] != [getattr(it, "key", it) for it in new.children]
    if is_own and own_words(old) != own_words(new):
        yield Difference("changed", where, _words(own_words(old), own_words(new)))
    staying = {each.key for each in old.elements()} & {each.key for each in new.elements()}
    orders = [[each.key for each in side.elements() if each.key in staying] for side in (old, new)]
    if orders[0] != orders[1] and not new.has_text:
        yield Difference("reordered", where, [])


def _words(old: str, new: str) -> list[tuple[str, str]]:
    """Whole words are compared, so that no letter is parted from its marks. A rewritten phrase is one change."""
    before, after = re.findall(r"\s+|\S+", old), re.findall(r"\s+|\S+", new)
    pairs = [
        (kind == "equal", "".join(before[a:b]), "".join(after[c:d]))
        for kind, a, b, c, d in SequenceMatcher(str.isspace, before, after).get_opcodes()
    ]
    stretches = []
    for is_kept, run in groupby(pairs, key=lambda pair: pair[0] and not pair[1].isspace()):
        _, removed, added = zip(*run, strict=True)
        stretches += [("", "".join(added))] if is_kept else [("del", "".join(removed)), ("ins", "".join(added))]
    return [(mark, text) for mark, text in stretches if text]


def _paths(top: Element) -> _Paths:
    return {line[-1].key: tuple(line) for line in top.lines()}
