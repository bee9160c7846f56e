"""Turns the paper's way of writing strings and links into that of FieldWorks, and back. Each takes one element."""

import re
from uuid import NAMESPACE_URL, uuid5

from lsdp.markup.tree import Element, Node, Reference

_GUID = re.compile(r"I?([0-9A-Fa-f]{8}(-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12})")
_IN_FIELDWORKS = {"enc": "ws", "charStyle": "namedStyle"}
_IN_PAPER = {new: old for old, new in _IN_FIELDWORKS.items()}
STRINGS = ("Str", "AStr")


def to_fieldworks(element: Element, *, is_object: bool) -> None:
    if is_object or element.name == "Link":
        _rename(element, {"id" if is_object else "target": "guid"})
    elif element.name in ("AUni", "AStr"):
        _rename(element, _IN_FIELDWORKS)
    if element.name in STRINGS and (element.has_text or any(map(_is_switch, element.children))):
        element.children = _runs(element)


def to_paper(element: Element, *, is_object: bool) -> None:
    name = "id" if is_object else "target"
    if (is_object or element.name == "Link") and "guid" in element.attributes and name not in element.attributes:
        guid = element.attributes.pop("guid")
        element.attributes[name] = f"I{guid.upper()}" if _GUID.fullmatch(guid) else guid
    elif element.name in ("AUni", "AStr"):
        _rename(element, _IN_PAPER)
    if element.name in STRINGS and not element.has_text and any(each.name == "Run" for each in element.elements()):
        element.children = [node for each in element.elements() for node in _switched(each)]


def as_guid(identifier: str) -> str:
    """Any other ID always gives the same one."""
    if not (found := _GUID.fullmatch(identifier)):
        return str(uuid5(NAMESPACE_URL, f"lsdp:cellar:{identifier}"))
    return found[1].lower() if identifier.startswith("I") else identifier


def _rename(element: Element, names: dict[str, str]) -> None:
    free = {old: new for old, new in names.items() if new not in element.attributes}
    element.attributes = {free.get(name, name): value for name, value in element.attributes.items()}


def _is_switch(node: Node) -> bool:
    return isinstance(node, Element) and node.name in ("Prop", "prop")


def _runs(string: Element) -> list[Node]:
    """A switch that names no language keeps the one before."""
    runs: list[Node] = []
    run = Element("Run", line=string.line, column=string.column)
    for child in string.children:
        if isinstance(child, Element) and _is_switch(child):
            language = {name: value for name, value in run.attributes.items() if name == "ws"}
            run = Element("Run", dict(child.attributes), line=child.line, column=child.column)
            _rename(run, _IN_FIELDWORKS)
            run.attributes = language | run.attributes
        elif isinstance(child, str | Reference):
            runs += [] if run.children else [run]
            run.children.append(child)
        else:
            runs.append(child)
    return runs


def _switched(run: Element) -> list[Node]:
    if run.name != "Run":
        return [run]
    switch = Element("Prop", dict(run.attributes), line=run.line, column=run.column)
    _rename(switch, _IN_PAPER)
    return [switch, *run.children]
