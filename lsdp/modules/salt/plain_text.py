"""Reads a text as a document, with the tokens that ICU finds."""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath

from customisation.errors import Place, Refusal
from lsdp.files.decoding import Text
from lsdp.files.lines import CONTROL
from lsdp.markup.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.elements import CORPUS, DOCUMENT, SCHEME, member
from lsdp.text.tokenising import tokenise

# A document is saved as a whole at each edit, so a long text is cut into parts of about so many characters.
_PART = 12_000
_BREAKS = (r"\n\s*\n", r"[.!?。！？][\"”’»]?\s*\n", r"[.!?]\s+|[。！？]", r"\s+")


def read_plain_text(text: Text, language: str) -> Iterator[Element]:
    """Its folders become corpora. So does the text itself if it is long."""
    content = re.sub(r"[\v\f]", "\n", "".join(text.chunks())).rstrip("\x1a")
    if found := CONTROL.search(content):
        message = (
            f"Here is the control character U+{ord(found[0]):04X}. Save the file as plain text, or name the --encoding."
        )
        raise Refusal(message, Place(text.file.name).after(content[: found.start()]))
    path, parts, parent = PurePosixPath(text.file.name), list(_parts(content)), SCHEME
    for name in [*(path.parent.parts or ["texts"]), *[path.stem] * (len(parts) > 1)]:
        yield (corpus := member(CORPUS, parent, name))
        parent = corpus.attributes["id"]
    for number, part in enumerate(parts, 1):
        ranges = list(enumerate(tokenise(part, language), 1))
        tokens = [Element(elements.TOKEN, {"key": f"tok{at}"}) for at, _ in ranges]
        relations = [elements.relation(elements.TEXTUAL, f"tok{at}", "text", start=a, end=b) for at, (a, b) in ranges]
        name = f"{path.stem}-{number:0{len(str(len(parts)))}}" if len(parts) > 1 else path.stem
        yield member(DOCUMENT, parent, name, [elements.text("text", part), *tokens, *relations])


def _parts(content: str) -> Iterator[str]:
    start = 0
    while len(content) - start > 2 * _PART:
        breaks = (re.compile(each).search(content, start + _PART, start + 2 * _PART) for each in _BREAKS)
        yield content[start : (start := next((each.end() for each in breaks if each), start + _PART))]
    yield content[start:]
