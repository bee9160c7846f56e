"""What a row keeps beside its columns, as JSON in `row_extra`. Stations in use depend on this shape."""

import json
from functools import lru_cache
from typing import TypedDict

from lsdp.markup.tree import Aside, Comment, Doctype, EntityEnd, EntityStart, Instruction, Reference, Verbatim


class Extra(TypedDict, total=False):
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

write_extra = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


@lru_cache(maxsize=2048)
def _read_short(text: str) -> Extra:
    extra: Extra = json.loads(text)
    return extra


def read_extra(text: str) -> Extra:
    """The result may be shared, so it must not be changed."""
    return _read_short(text) if len(text) < 200 else _read_short.__wrapped__(text)


def text_pieces(text: str, extra: Extra) -> list[str | Reference]:
    """A row's text, with its entity references back in place."""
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
