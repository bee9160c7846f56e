"""Mixed content as the editor shows it: running text, in which markup is a highlight or a chip."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

from generator.model import Model
from lsdp.entries.summaries import short_text
from lsdp.markup.tree import Comment, Element, EntityEnd, EntityStart, Node, Reference


@dataclass(frozen=True)
class Run:
    """`kind` is text, open, close, edge (a place for the cursor), or chip: a node that is handled only as a whole."""

    kind: str
    text: str = ""
    title: str = ""
    place: str = ""
    style: str = ""
    # What it takes to make the same markup anew when it is pasted: a name, and attributes as JSON.
    name: str = ""
    attributes: str = "{}"


_EDGE = Run("edge")


def is_running(element: Element, model: Model) -> bool:
    """Whether an element inside text is text itself, and not a structure."""
    declared = model.dtd.elements.get(element.name)
    return (declared is None or declared.holds_text) and (element.has_text or not element.elements())


def runs(element: Element, model: Model) -> Iterator[Run]:
    was_text = not element.children
    for at, child in enumerate(element.children):
        if isinstance(child, str):
            yield Run("text", child)
        elif not isinstance(child, EntityStart | EntityEnd):
            yield from [] if was_text else [_EDGE]
            yield from _markup(child, f"{element.key}.{at}", model)
        was_text = isinstance(child, str)
    yield from [] if was_text else [_EDGE]


def _markup(node: Node, place: str, model: Model) -> Iterator[Run]:
    if isinstance(node, Reference):
        yield Run("chip", node.text, f"&{node.name};", place, "entity", node.name)
    elif not isinstance(node, Element):
        yield Run("chip", "comment" if isinstance(node, Comment) else "?", getattr(node, "text", ""), place, "aside")
    elif is_running(node, model) and node.children:
        style = model.customisation.element(node.name).style or ""
        yield Run("open", "", model.label(node.name), str(node.key), style, node.name, json.dumps(node.attributes))
        yield from runs(node, model)
        yield Run("close")
    else:
        label, name = model.label(node.name), "" if node.children else node.name
        yield Run("chip", short_text(node, model, 20) or label, label, place, "", name, json.dumps(node.attributes))
