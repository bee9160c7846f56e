"""A record or a document's frame as markup, cut into the pieces that a page colours."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from generator.dtd.declarations import Syntax
from lsdp.markup.tree import Part
from lsdp.markup.writers import WRITERS
from lsdp.store.database import Store
from lsdp.store.models import Document

_LONGEST = 300_000
_PIECE = re.compile(
    r"""(?P<comment><!--.*?-->|<\?.*?>|<!(?i:DOCTYPE|SGML)[^\n]*)|(?P<tag></?[^\s<>]+(?:\s[^<>"]*|"[^"]*")*+>?)"""
    r"|(?P<entity>&[^\s&;<]+;)|(?P<text>[^<&]+|.)",
    re.DOTALL,
)
_VALUE = re.compile(r'("[^"]*")')


def source_pieces(
    store: Store, document: Document, parts: Iterable[Part], longest: int = _LONGEST
) -> list[tuple[str, str]]:
    """Pairs of a kind and its text. Very long markup is cut short, and then ends with the kind "more"."""
    writer = WRITERS[Syntax(document.syntax)](store.model.dtd, "  ", reindents=True)
    text = "".join(islice(writer.write(parts), 3))
    pieces = list(_pieces(text[:longest]))
    return [*pieces, ("more", "")] if len(text) > longest else pieces


def _pieces(text: str) -> Iterator[tuple[str, str]]:
    for match in _PIECE.finditer(text):
        if match.lastgroup == "tag":
            yield from (("value" if at % 2 else "tag", piece) for at, piece in enumerate(_VALUE.split(match[0])))
        else:
            yield match.lastgroup or "text", match[0]
