"""Entities that hold markup. Their nodes are stored like any others, between an EntityStart and an EntityEnd.

The end carries a digest of the nodes as they were read. A writer puts `&name;` back only while the digest holds, so
no change, however it was made, can hide behind the reference.
"""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from lsdp.markup.tree import (
    Close,
    Element,
    EntityEnd,
    EntityStart,
    Node,
    Open,
    Part,
    ReaderProblem,
    Reference,
    build_trees,
)

_DIGEST_LENGTH = 32


class _OpenSpan(NamedTuple):
    """An entity whose end has not been met, and where its nodes begin in what is read and in the result."""

    name: str
    first_read: int
    first_written: int


def digest(nodes: Sequence[Node]) -> str:
    """A hash of the nodes that storing them does not change. Stations keep it, so its recipe is fixed."""
    return hashlib.sha256(repr(_canonical_form(nodes)).encode()).hexdigest()[:_DIGEST_LENGTH]


def collapse_entity_spans(nodes: Sequence[Node]) -> list[Node]:
    """The nodes with each unchanged span as a reference, and the marks of the others dropped."""
    result: list[Node] = []
    open_spans: list[_OpenSpan] = []
    for index, node in enumerate(nodes):
        if isinstance(node, EntityStart):
            open_spans.append(_OpenSpan(node.text, index + 1, len(result)))
        elif not isinstance(node, EntityEnd):
            result.append(node)
        elif open_spans:
            span = open_spans.pop()
            if digest(nodes[span.first_read : index]) == node.text:
                result[span.first_written :] = [Reference(span.name, "")]
    return result


def collapse_entity_spans_in_parts(parts: Iterable[Part]) -> Iterator[Part]:
    """Like `collapse_entity_spans`, for a stream. A span is held back until it ends, or until its parent does."""
    held: list[Part] = []
    open_spans = 0
    # How many elements are open inside what is held.
    depth = 0
    for part in parts:
        if not held and not isinstance(part, EntityStart | EntityEnd):
            yield part
            continue

        ends_parent = depth == 0 and isinstance(part, Close)
        if not ends_parent:
            held.append(part)
            if isinstance(part, Open):
                depth += 1
            elif isinstance(part, Close):
                depth -= 1
            elif depth == 0 and isinstance(part, EntityStart):
                open_spans += 1
            elif depth == 0 and isinstance(part, EntityEnd):
                open_spans -= 1

        if ends_parent or open_spans <= 0:
            yield from collapse_entity_spans(build_trees(held))
            held = []
            open_spans = 0
        if ends_parent:
            yield part


def _canonical_form(nodes: Sequence[Node]) -> list[object]:
    """All that the store gives back as it was: so not the layout between elements, nor where text was split."""
    # Text and other nodes alternate, so the last item is always text.
    form: list[object] = [""]
    for node in nodes:
        if isinstance(node, str | Reference):
            text = node if isinstance(node, str) else node.text
            form[-1] = f"{form[-1]}{text}"
        elif isinstance(node, Element):
            children = node.children
            if not node.has_text:
                children = [child for child in children if not isinstance(child, str)]
            form += [(node.name, sorted(node.attributes.items()), _canonical_form(children)), ""]
        elif not isinstance(node, ReaderProblem | EntityStart | EntityEnd):
            form += [repr(node), ""]
    return form
