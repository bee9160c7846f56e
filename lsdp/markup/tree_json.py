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
# The length of an element's list. Those of other nodes are shorter.
_ELEMENT_LENGTH = 5


def to_json(node: Node) -> Any:
    """A node as JSON values.

    Text is a string, an element [key, name, attributes, spellings, children], and any other node [mark, text…].
    """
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
    """The reverse of `to_json`. Raises ValueError if the value is not an element's JSON."""
    match value:
        case [int(key), str(name), dict(attributes), dict(spellings), list(children)] if depth <= limits.DEPTH:
            element = Element(name, attributes, key=key)
        case _:
            raise ValueError("not an element")
    if not all(isinstance(text, str) for text in attributes.values()) or not spellings.keys() <= attributes.keys():
        raise ValueError("not an element")
    if spellings:
        element.spellings = {attribute: list(map(_piece_from_json, pieces)) for attribute, pieces in spellings.items()}
    for child in children:
        if isinstance(child, list) and len(child) == _ELEMENT_LENGTH:
            element.children.append(element_from_json(child, depth + 1))
        else:
            element.children.append(_leaf_from_json(child))
    return element


def _piece_from_json(value: Any) -> str | Reference:
    piece = _leaf_from_json(value)
    if not isinstance(piece, str | Reference):
        raise ValueError("not text")
    return piece


def _leaf_from_json(value: Any) -> Node:
    match value:
        case str():
            return value
        case ["&", str(name), str(text)]:
            return Reference(name, text)
        case [str(mark), str(text)] if mark in _KINDS and mark != "&":
            node: Node = _KINDS[mark](text)
            return node
    raise ValueError("not a node")
