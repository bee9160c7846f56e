"""Mixed content as the editor shows it: running text, in which markup is a highlight or a chip."""

from collections.abc import Iterator
from dataclasses import dataclass

from generator.model import Model
from lsdp.editing.records.wording import gist
from lsdp.formats.tree import Comment, Element, EntityEnd, EntityStart, Reference


@dataclass(frozen=True)
class Run:
    """`kind` is text, open, close, or chip: a node that is moved or deleted only as a whole."""

    kind: str
    text: str = ""
    title: str = ""
    place: str = ""
    style: str = ""


def is_running(element: Element, model: Model) -> bool:
    """Whether an element inside text is text itself, and not a structure."""
    declared = model.dtd.elements.get(element.name)
    return (declared is None or declared.holds_text) and (element.has_text or not element.elements())


def runs(element: Element, model: Model) -> Iterator[Run]:
    for at, child in enumerate(element.children):
        place = f"{element.key}.{at}"
        if isinstance(child, str):
            yield Run("text", child)
        elif isinstance(child, Element) and is_running(child, model) and child.children:
            style = model.customisation.element(child.name).style or ""
            yield Run("open", title=model.label(child.name), place=str(child.key), style=style)
            yield from runs(child, model)
            yield Run("close")
        elif isinstance(child, Element):
            yield Run("chip", gist(child, model, 20) or model.label(child.name), model.label(child.name), place)
        elif isinstance(child, Reference):
            yield Run("chip", child.text, f"&{child.name};", place, "entity")
        elif not isinstance(child, EntityStart | EntityEnd):
            yield Run(
                "chip", "comment" if isinstance(child, Comment) else "?", getattr(child, "text", ""), place, "aside"
            )
