"""Entities that hold markup. Their nodes are stored like any others, between an EntityStart and an EntityEnd.

The end carries a digest of the nodes as they were read. A writer puts `&name;` back only while the digest holds, so
no change, however it was made, can hide behind the reference.
"""

import hashlib
from collections.abc import Iterable, Iterator, Sequence

from lsdp.markup.tree import Close, Element, EntityEnd, EntityStart, Node, Open, Part, ReaderProblem, Reference, gather


def digest(nodes: Sequence[Node]) -> str:
    return hashlib.sha256(repr(_essence(nodes)).encode()).hexdigest()[:32]


def closed(nodes: Sequence[Node]) -> list[Node]:
    """The nodes with each unchanged span as a reference, and the marks of the others dropped."""
    result: list[Node] = []
    starts: list[tuple[str, int, int]] = []
    for at, node in enumerate(nodes):
        if isinstance(node, EntityStart):
            starts.append((node.text, at + 1, len(result)))
        elif not isinstance(node, EntityEnd):
            result.append(node)
        elif starts:
            name, first, written = starts.pop()
            if digest(nodes[first:at]) == node.text:
                result[written:] = [Reference(name, "")]
    return result


def closed_parts(parts: Iterable[Part]) -> Iterator[Part]:
    """The same for a stream, in which a span is held back until it ends."""
    held: list[Part] = []
    spans = depth = 0
    for part in parts:
        if not held and not isinstance(part, EntityStart | EntityEnd):
            yield part
            continue
        depth += isinstance(part, Open) - isinstance(part, Close)
        spans += 0 if depth else isinstance(part, EntityStart) - isinstance(part, EntityEnd)
        held += [part] if depth >= 0 else []
        if spans <= 0 or depth < 0:
            yield from closed(gather(held))
            yield from [part] if depth < 0 else []
            held, spans, depth = [], 0, 0


def _essence(nodes: Sequence[Node]) -> list[object]:
    """All that the store gives back as it was: so not the layout between elements, nor where text was split."""
    essence: list[object] = [""]
    for node in nodes:
        if isinstance(node, str | Reference):
            essence[-1] = f"{essence[-1]}{node if isinstance(node, str) else node.text}"
        elif isinstance(node, Element):
            inside = node.children if node.has_text else [it for it in node.children if not isinstance(it, str)]
            essence += [(node.name, sorted(node.attributes.items()), _essence(inside)), ""]
        elif not isinstance(node, ReaderProblem | EntityStart | EntityEnd):
            essence += [repr(node), ""]
    return essence
