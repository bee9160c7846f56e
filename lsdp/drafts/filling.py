"""Puts a value into an element, as its station would write it."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import accumulate, pairwise
from typing import NamedTuple

from generator.dtd.declarations import Dtd
from lsdp.drafts.context import EditContext
from lsdp.markup.tree import Element, Node, Reference

_WORD_OR_SIGN = re.compile(r"\w+|\W")


class TextRun(NamedTuple):
    """A piece of text, with the element that holds it and its index there."""

    holder: Element
    position: int
    text: str


class _Alignment(NamedTuple):
    """A span of an old text, and the span of the new text that answers to it."""

    old_start: int
    old_end: int
    new_start: int
    new_end: int
    is_equal: bool


def set_text(context: EditContext, dtd: Dtd, element: Element, text: str) -> None:
    """Replace an element's content with a text. Comments stay."""
    kept = [child for child in element.children if not isinstance(child, str | Reference | Element)]
    element.children = [*text_as_nodes(context, dtd, element.name, text), *kept]


def replace_text_keeping_markup(context: EditContext, dtd: Dtd, element: Element, text: str) -> None:
    """Replace an element's whole text. Markup inside stays round the words that stay, or that took their place."""
    runs = list(text_runs(element))
    if len(runs) < 2 and not element.elements():
        set_text(context, dtd, element, text)
        return
    old_text = element.text()
    alignments = _align(old_text, text)
    old_boundaries = accumulate(len(run.text) for run in runs[:-1])
    boundaries = [_new_offset(offset, old_text, text, alignments) for offset in old_boundaries]
    spans = pairwise([0, *boundaries, len(text)])
    # From the end, so that removing a run does not shift those that are still to do.
    for run, (start, end) in reversed(list(zip(runs, spans, strict=False))):
        if text[start:end] != run.text:
            run.holder.children[run.position : run.position + 1] = [text[start:end]] if start < end else []
    if not runs:
        element.children.append(text)
    emptied = {id(run.holder) for run in runs if not (run.holder.children or run.holder.attributes)}
    for parent in list(element.walk()):
        parent.children = [child for child in parent.children if id(child) not in emptied]


def _align(old_text: str, new_text: str) -> list[_Alignment]:
    """Compare two texts word by word. The spans are counted in characters."""
    old_words = _WORD_OR_SIGN.findall(old_text)
    new_words = _WORD_OR_SIGN.findall(new_text)
    old_offsets = list(accumulate(map(len, old_words), initial=0))
    new_offsets = list(accumulate(map(len, new_words), initial=0))
    matcher = SequenceMatcher(None, old_words, new_words, autojunk=False)
    return [
        _Alignment(old_offsets[start], old_offsets[end], new_offsets[new_start], new_offsets[new_end], kind == "equal")
        for kind, start, end, new_start, new_end in matcher.get_opcodes()
    ]


def _new_offset(offset: int, old_text: str, new_text: str, alignments: list[_Alignment]) -> int:
    """The place in the new text that answers to one in the old."""
    span = next(alignment for alignment in alignments if alignment.old_end >= offset)
    head = old_text[span.old_start : offset]
    tail = old_text[offset : span.old_end]
    # Markup may begin in the middle of what reads as one word, as a note does that follows without a space.
    if not span.is_equal and new_text.endswith(tail, span.new_start, span.new_end):
        return span.new_end - len(tail)
    if new_text.startswith(head, span.new_start, span.new_end):
        return span.new_start + len(head)
    return span.new_end


def text_runs(element: Element) -> Iterator[TextRun]:
    """Each piece of text inside an element, in order."""
    for index, child in enumerate(element.children):
        if isinstance(child, Element):
            yield from text_runs(child)
        elif isinstance(child, str | Reference):
            text = child if isinstance(child, str) else child.text
            if text:
                yield TextRun(element, index, text)


def text_as_nodes(context: EditContext, dtd: Dtd, element: str, text: str) -> list[Node]:
    """A text as nodes. Where the station writes this element's values as entities, as JMdict does, so is this one."""
    usual_entities = context.sampled_usage.entities.get(element)
    if not text:
        return []
    if usual_entities:
        for name in (*usual_entities, *dtd.entities):
            if name in dtd.entities and dtd.entities[name].value == text:
                return [Reference(name, text)]
    return [text]


def is_container(context: EditContext, element: str) -> bool:
    """Whether an element holds parts and no text. TEI lets nearly all hold text, so the station's usage decides."""
    children = context.model.dtd.elements[element].children
    usage = context.sampled_usage
    if usage.share(element, "#text"):
        return False
    return any(usage.share(element, child) for child in children)
