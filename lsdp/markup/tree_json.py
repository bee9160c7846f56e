"""Trees as JSON values, keys included. Revisions are stored so, and stations in use depend on this shape."""

from typing import Any

from lsdp.files import limits
from lsdp.markup.tree import (
    Comment,
    Element,
    EntityEnd,
    EntityStart,
    Instruction,
    Node,
    ReaderProblem,
    Reference,
    Verbatim,
)

_KINDS: dict[str, Any] = {
    "&": Reference,
    "!": Comment,
    "?": Instruction,
    "=": Verbatim,
    "(": EntityStart,
    ")": EntityEnd,
}
_MARKS = {kind: mark for mark, kind in _KINDS.items()}


def to_json(node: Node) -> Any:
    """Text is a string, an element [key, name, attributes, spellings, children], any other node [mark, text…]."""
    if isinstance(node, str):
        return node
    if isinstance(node, Reference):
        return ["&", node.name, node.text]
    if not isinstance(node, Element):
        return [_MARKS[type(node)], getattr(node, "text", "")]
    spellings = {name: list(map(to_json, pieces)) for name, pieces in (node.spellings or {}).items()}
    # Not `map`, which would recurse through C: see `Element`.
    children = [to_json(child) for child in node.children if not isinstance(child, ReaderProblem)]
    return [node.key, node.name, node.attributes, spellings, children]


def element_from_json(value: Any, depth: int = 1) -> Element:
    """Raises ValueError if it is not an element's JSON."""
    match value:
        case [int(key), str(name), dict(attributes), dict(spellings), list(children)] if depth <= limits.DEPTH:
            if all(isinstance(each, str) for each in attributes.values()) and spellings.keys() <= attributes.keys():
                element = Element(name, attributes, key=key)
                element.spellings = {each: list(map(_piece, pieces)) for each, pieces in spellings.items()} or None
                for child in children:
                    is_element = isinstance(child, list) and len(child) == 5
                    element.children.append(element_from_json(child, depth + 1) if is_element else _leaf(child))
                return element
    raise ValueError("not an element")


def _piece(value: Any) -> str | Reference:
    if isinstance(piece := _leaf(value), str | Reference):
        return piece
    raise ValueError("not text")


def _leaf(value: Any) -> Node:
    match value:
        case str():
            return value
        case ["&", str(name), str(text)]:
            return Reference(name, text)
        case [str(mark), str(text)] if mark in _KINDS and mark != "&":
            node: Node = _KINDS[mark](text)
            return node
    raise ValueError("not a node")
