"""Reads a text as a document, with the tokens that ICU finds."""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath

from django.utils.translation import gettext as _

from customisation.audience import for_audience
from customisation.errors import Place, Refusal
from lsdp.files.decoding import DecodedFile
from lsdp.files.lines import CONTROL
from lsdp.markup.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.elements import CORPUS, DOCUMENT, SCHEME, new_record
from lsdp.text.tokenising import tokenise

# A document is saved as a whole at each edit, so a long text is cut into parts of about so many characters.
_PART_LENGTH = 12_000
# Where to cut, the best first: after a paragraph, a sentence that ends its line, any sentence, or a word.
_BREAKS = (
    re.compile(r"\n\s*\n"),
    re.compile(r"[.!?。！？][\"”’»]?\s*\n"),
    re.compile(r"[.!?]\s+|[。！？]"),
    re.compile(r"\s+"),
)
_DOS_END_OF_FILE = "\x1a"


def read_plain_text(text: DecodedFile, language: str) -> Iterator[Element]:
    """The records for a file. Its folders become corpora. So does the text itself if it is long."""
    path = PurePosixPath(text.file.name)
    parts = list(_cut_into_parts(_read_content(text)))
    corpus_names = list(path.parent.parts) or ["texts"]
    if len(parts) > 1:
        corpus_names.append(path.stem)

    parent = SCHEME
    for name in corpus_names:
        corpus = new_record(CORPUS, parent, name)
        yield corpus
        parent = corpus.attributes["id"]
    digits = len(str(len(parts)))
    for number, part in enumerate(parts, 1):
        name = f"{path.stem}-{number:0{digits}}" if len(parts) > 1 else path.stem
        yield new_record(DOCUMENT, parent, name, _tokenised(part, language))


def _read_content(text: DecodedFile) -> str:
    content = re.sub(r"[\v\f]", "\n", "".join(text.chunks())).rstrip(_DOS_END_OF_FILE)
    if control := CONTROL.search(content):
        message = for_audience(
            command="Here is the control character U+%(code)s. Save the file as plain text, or name the --encoding.",
            browser=_(
                "Here is the control character U+%(code)s. Save the file as plain text, or name the option “Encoding”."
            ),
        )
        place = Place(text.file.name).after(content[: control.start()])
        raise Refusal(message % {"code": f"{ord(control[0]):04X}"}, place)
    return content


def _cut_into_parts(content: str) -> Iterator[str]:
    start = 0
    while len(content) - start > 2 * _PART_LENGTH:
        end = _best_break(content, start + _PART_LENGTH, start + 2 * _PART_LENGTH)
        yield content[start:end]
        start = end
    yield content[start:]


def _best_break(content: str, earliest: int, latest: int) -> int:
    for pattern in _BREAKS:
        if match := pattern.search(content, earliest, latest):
            return match.end()
    return earliest


def _tokenised(content: str, language: str) -> list[Element]:
    """The parts of a graph: the text, its tokens, and their ranges."""
    tokens = []
    relations = []
    for number, (start, end) in enumerate(tokenise(content, language), 1):
        key = f"tok{number}"
        tokens.append(Element(elements.TOKEN, {"key": key}))
        relations.append(elements.relation(elements.TEXTUAL, key, "text", start=start, end=end))
    return [elements.text("text", content), *tokens, *relations]
