"""A record or a document's frame as markup, cut into pieces for syntax highlighting."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from generator.dtd.declarations import Syntax
from lsdp.markup.tree import Part
from lsdp.markup.writers import WRITERS
from lsdp.store.database import Store
from lsdp.store.models import Document

_MAX_LENGTH = 300_000
# The writer yields its text in long chunks, and no more than these are needed to fill a page.
_MAX_CHUNKS = 3
_PIECE = re.compile(
    r"(?P<comment><!--.*?-->|<\?.*?>|<!(?i:DOCTYPE|SGML)[^\n]*)"
    r'|(?P<tag></?[^\s<>]+(?:\s[^<>"]*|"[^"]*")*+>?)'
    r"|(?P<entity>&[^\s&;<]+;)"
    r"|(?P<text>[^<&]+|.)",
    re.DOTALL,
)
_QUOTED_VALUE = re.compile(r'("[^"]*")')


def source_pieces(
    store: Store, document: Document, parts: Iterable[Part], longest: int = _MAX_LENGTH
) -> list[tuple[str, str]]:
    """The markup as pairs of a kind and its text. Very long markup is cut short, and then ends with the kind "more"."""
    writer = WRITERS[Syntax(document.syntax)](store.model.dtd, "  ", reindents=True)
    text = "".join(islice(writer.write(parts), _MAX_CHUNKS))
    pieces = list(_tokenise(text[:longest]))
    if len(text) > longest:
        pieces.append(("more", ""))
    return pieces


def _tokenise(text: str) -> Iterator[tuple[str, str]]:
    for match in _PIECE.finditer(text):
        if match.lastgroup != "tag":
            yield match.lastgroup or "text", match[0]
            continue
        # The split leaves the quoted values at the odd places.
        for index, piece in enumerate(_QUOTED_VALUE.split(match[0])):
            yield "value" if index % 2 else "tag", piece
