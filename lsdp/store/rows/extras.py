"""What a row keeps beside its columns, as JSON in `row_extra`. Stations in use depend on this shape."""

import json
from functools import lru_cache
from typing import TypedDict

from lsdp.markup.tree import Aside, Comment, Doctype, EntityEnd, EntityStart, Instruction, Reference, Verbatim


class Extra(TypedDict, total=False):
    """Whatever is needed, beside the cells of its row, to give an element back exactly as it was written."""

    # Values that have no column, or that their column does not give back letter for letter.
    attributes: dict[str, str]
    # The order of the attributes, where it is not the DTD's.
    order: list[str]
    # Attribute values that hold entity references: text, and [name, text] for each reference.
    spellings: dict[str, list[str | list[str]]]
    # The text of an element that has no text column: stray text, or white space that is not the usual layout.
    text: str
    # The stretches of the text that were entity references, as [offset, length, name].
    entities: list[tuple[int, int, str]]


# The `kind` of each row of the aside table.
UNDECLARED = "element"
ASIDE_KINDS: dict[type[Aside], str] = {
    Comment: "comment",
    Instruction: "instruction",
    Doctype: "doctype",
    Verbatim: "verbatim",
    EntityStart: "entity start",
    EntityEnd: "entity end",
}
ASIDE_TYPES = {kind: node for node, kind in ASIDE_KINDS.items()}

# Short extras recur, as when many elements have the same order of attributes.
_MAX_CACHED_LENGTH = 200

write_extra = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


@lru_cache(maxsize=2048)
def _parse_cached(text: str) -> Extra:
    extra: Extra = json.loads(text)
    return extra


def read_extra(text: str) -> Extra:
    """Parse a cell of `row_extra`. The result may be cached and shared, so it must not be changed."""
    if len(text) < _MAX_CACHED_LENGTH:
        return _parse_cached(text)
    extra: Extra = json.loads(text)
    return extra


def text_pieces(text: str, extra: Extra) -> list[str | Reference]:
    """Return a row's text in pieces, with its entity references back in place."""
    pieces: list[str | Reference] = []
    position = 0
    for offset, length, name in extra.get("entities", ()):
        if offset > position:
            pieces.append(text[position:offset])
        position = offset + length
        pieces.append(Reference(name, text[offset:position]))
    if position < len(text) or (not pieces and "text" in extra):
        pieces.append(text[position:])
    return pieces
