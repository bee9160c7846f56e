"""Mixed content as the editor shows it: running text, in which markup is a highlight or a chip."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _

from generator.model import Model
from lsdp.entries.summaries import short_text
from lsdp.markup.tree import Comment, Element, EntityEnd, EntityStart, Node, Reference

_CHIP_LENGTH = 20


@dataclass(frozen=True)
class Run:
    """One piece of mixed content.

    `kind` is text, open, close, edge (a place for the cursor), or chip: a node that is handled only as a whole.
    """

    kind: str
    text: str = ""
    title: str = ""
    # How the page names it when it sends the text back.
    place: str = ""
    style: str = ""
    # What it takes to make the same markup anew when it is pasted: a name, and attributes as JSON.
    name: str = ""
    attributes: str = "{}"


_EDGE = Run("edge")


def is_running(element: Element, model: Model) -> bool:
    """Whether an element inside text is text itself, and not a structure."""
    declared = model.dtd.elements.get(element.name)
    if declared is not None and not declared.holds_text:
        return False
    return element.has_text or not element.elements()


def runs(element: Element, model: Model) -> Iterator[Run]:
    """An element's content as runs. Markup that has no text beside it gets an edge there."""
    follows_text = not element.children
    for index, child in enumerate(element.children):
        if isinstance(child, str):
            yield Run("text", child)
        elif not isinstance(child, EntityStart | EntityEnd):
            if not follows_text:
                yield _EDGE
            yield from _markup_runs(child, f"{element.key}.{index}", model)
        follows_text = isinstance(child, str)
    if not follows_text:
        yield _EDGE


def _markup_runs(node: Node, place: str, model: Model) -> Iterator[Run]:
    if isinstance(node, Reference):
        yield Run("chip", node.text, title=f"&{node.name};", place=place, style="entity", name=node.name)
        return
    if not isinstance(node, Element):
        text = _("comment") if isinstance(node, Comment) else "?"
        yield Run("chip", text, title=getattr(node, "text", ""), place=place, style="aside")
        return
    label = model.label(node.name)
    attributes = json.dumps(node.attributes)
    if is_running(node, model) and node.children:
        style = model.customisation.element(node.name).style or ""
        yield Run("open", title=label, place=str(node.key), style=style, name=node.name, attributes=attributes)
        yield from runs(node, model)
        yield Run("close")
    else:
        text = short_text(node, model, _CHIP_LENGTH) or label
        # Only an empty element can be made anew from its name.
        name = "" if node.children else node.name
        yield Run("chip", text, title=label, place=place, name=name, attributes=attributes)
