"""Converts between the paper's way of writing strings and links, and that of FieldWorks.

In the paper, an empty <Prop> switches the style of the text after it. In FieldWorks, a <Run> holds its text.
"""

import re
from uuid import NAMESPACE_URL, uuid5

from lsdp.markup.tree import Element, Node, Reference

_GUID = re.compile(r"I?([0-9A-Fa-f]{8}(-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12})")
_FIELDWORKS_ATTRIBUTES = {"enc": "ws", "charStyle": "namedStyle"}
_PAPER_ATTRIBUTES = {fieldworks: paper for paper, fieldworks in _FIELDWORKS_ATTRIBUTES.items()}
STRINGS = ("Str", "AStr")


def to_fieldworks(element: Element, *, is_object: bool) -> None:
    """Rewrite one element, in place, as FieldWorks has it."""
    if is_object:
        _rename_attributes(element, {"id": "guid"})
    elif element.name == "Link":
        _rename_attributes(element, {"target": "guid"})
    elif element.name in ("AUni", "AStr"):
        _rename_attributes(element, _FIELDWORKS_ATTRIBUTES)
    if element.name in STRINGS and (element.has_text or any(map(_is_switch, element.children))):
        element.children = _switches_to_runs(element)


def to_paper(element: Element, *, is_object: bool) -> None:
    """Rewrite one element, in place, as the paper has it."""
    id_attribute = "id" if is_object else "target"
    if (
        (is_object or element.name == "Link")
        and "guid" in element.attributes
        and id_attribute not in element.attributes
    ):
        guid = element.attributes.pop("guid")
        element.attributes[id_attribute] = f"I{guid.upper()}" if _GUID.fullmatch(guid) else guid
    elif element.name in ("AUni", "AStr"):
        _rename_attributes(element, _PAPER_ATTRIBUTES)
    if element.name in STRINGS and not element.has_text and any(child.name == "Run" for child in element.elements()):
        element.children = _runs_to_switches(element)


def as_guid(identifier: str) -> str:
    """The GUID that an ID spells. For any other ID one is made up, always the same."""
    match = _GUID.fullmatch(identifier)
    if match is None:
        return str(uuid5(NAMESPACE_URL, f"lsdp:cellar:{identifier}"))
    return match[1].lower() if identifier.startswith("I") else identifier


def _rename_attributes(element: Element, new_names: dict[str, str]) -> None:
    """Rename attributes and keep their order. One whose new name is taken stays as it is."""
    free_names = {old: new for old, new in new_names.items() if new not in element.attributes}
    element.attributes = {free_names.get(name, name): value for name, value in element.attributes.items()}


def _is_switch(node: Node) -> bool:
    return isinstance(node, Element) and node.name in ("Prop", "prop")


def _switches_to_runs(string: Element) -> list[Node]:
    children: list[Node] = []
    run = Element("Run", line=string.line, column=string.column)
    for child in string.children:
        if isinstance(child, Element) and _is_switch(child):
            language = run.attributes.get("ws")
            run = Element("Run", dict(child.attributes), line=child.line, column=child.column)
            _rename_attributes(run, _FIELDWORKS_ATTRIBUTES)
            if language is not None:
                # A switch that names no language keeps the one before.
                run.attributes = {"ws": language, **run.attributes}
        elif isinstance(child, str | Reference):
            if not run.children:
                children.append(run)
            run.children.append(child)
        else:
            children.append(child)
    return children


def _runs_to_switches(string: Element) -> list[Node]:
    children: list[Node] = []
    for child in string.elements():
        if child.name == "Run":
            switch = Element("Prop", dict(child.attributes), line=child.line, column=child.column)
            _rename_attributes(switch, _PAPER_ATTRIBUTES)
            children += [switch, *child.children]
        else:
            children.append(child)
    return children
