"""Puts a value into an element, as its station would write it."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import accumulate

from generator.dtd.declarations import Dtd
from lsdp.drafts.context import EditContext
from lsdp.markup.tree import Element, Node, Reference


def set_text(desk: EditContext, dtd: Dtd, element: Element, text: str) -> None:
    """Comments stay. Where the station writes this element's values as entities, as JMdict does, so is this one."""
    kept = [each for each in element.children if not isinstance(each, str | Reference | Element)]
    element.children = [*spelled(desk, dtd, element.name, text), *kept]


def retext(desk: EditContext, dtd: Dtd, element: Element, text: str) -> None:
    """Give it another text as a whole. Markup inside stays round the words that stay, or that took their place."""
    runs = list(text_runs(element))
    if len(runs) < 2 and not element.elements():
        set_text(desk, dtd, element, text)
        return
    former = element.text()
    old, new = (re.findall(r"\w+|\W", each) for each in (former, text))
    places = [list(accumulate(map(len, words), initial=0)) for words in (old, new)]
    changes = [
        (places[0][a], places[0][b], places[1][c], places[1][d], kind == "equal")
        for kind, a, b, c, d in SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    ]

    def moved(offset: int) -> int:
        start, stop, to, end, is_equal = next(each for each in changes if each[1] >= offset)
        # Markup may begin in the middle of what reads as one word, as a note does that follows without a space.
        if not is_equal and text.endswith(former[offset:stop], to, end):
            return end - (stop - offset)
        return to + offset - start if text.startswith(former[start:offset], to, end) else end

    ends = [*map(moved, accumulate(len(piece) for *_, piece in runs[:-1])), len(text)]
    for (holder, at, piece), start, end in reversed(list(zip(runs, [0, *ends], ends, strict=False))):
        if text[start:end] != piece:
            holder.children[at : at + 1] = [text[start:end]] * (start < end)
    element.children += [] if runs else [text]
    emptied = {id(holder) for holder, *_ in runs if not (holder.children or holder.attributes)}
    for each in list(element.walk()):
        each.children = [child for child in each.children if id(child) not in emptied]


def text_runs(element: Element) -> Iterator[tuple[Element, int, str]]:
    """Each piece of text, in order, with its element and its index there."""
    for at, child in enumerate(element.children):
        if isinstance(child, Element):
            yield from text_runs(child)
        elif isinstance(child, str | Reference) and (text := child if isinstance(child, str) else child.text):
            yield element, at, text


def spelled(desk: EditContext, dtd: Dtd, element: str, text: str) -> list[Node]:
    usual = desk.sampled_usage.entities.get(element, ())
    names = (name for name in (*usual, *dtd.entities) if name in dtd.entities and dtd.entities[name].value == text)
    name = next(names, None) if usual and text else None
    return [Reference(name, text)] if name else [text] if text else []


def is_container(desk: EditContext, element: str) -> bool:
    """TEI lets nearly every element hold text, so the station's habit decides."""
    children = desk.model.dtd.elements[element].children
    return not desk.sampled_usage.share(element, "#text") and any(
        desk.sampled_usage.share(element, each) for each in children
    )
