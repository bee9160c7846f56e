"""Expat's errors, in words that a lexicographer can act on."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from xml.parsers.expat import errors

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from lsdp.markup.tree import Element

_FORBIDDEN = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_CUT_SHORT = "The file ends inside a tag, a comment or a CDATA section. Close it, or get the whole file."
_MESSAGES = {
    errors.XML_ERROR_DUPLICATE_ATTRIBUTE: "This attribute is given twice in one tag. Remove one.",
    errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT: "The root element has already ended. Move this inside it, or remove it.",
    errors.XML_ERROR_BAD_CHAR_REF: "XML does not allow the character with this number. Correct or remove it.",
    errors.XML_ERROR_MISPLACED_XML_PI: "The <?xml …?> declaration must come first in the file. Move or remove it.",
    errors.XML_ERROR_UNCLOSED_TOKEN: _CUT_SHORT,
    errors.XML_ERROR_UNCLOSED_CDATA_SECTION: _CUT_SHORT,
}
_UNCLOSED = (errors.XML_ERROR_UNCLOSED_TOKEN, errors.XML_ERROR_UNCLOSED_CDATA_SECTION)
_is_typed_text = ContextVar("is_typed_text", default=False)


@contextmanager
def reading_typed_text() -> Iterator[None]:
    """Word the errors that are met inside for a text that someone typed, and not for a file."""
    token = _is_typed_text.set(True)
    try:
        yield
    finally:
        _is_typed_text.reset(token)


def explain(code: int, place: Place, around: tuple[str, str], inside: Element | None) -> Refusal:
    """`around` is the text on either side of the fault, and `inside` the element that is open there."""
    error = errors.messages[code]
    before, after = around
    if inside and error == errors.XML_ERROR_TAG_MISMATCH:
        found = re.split(r"[\s>]", after)[0]
        message = f"</{found}> comes while <{inside.name}> from line {inside.line} is open. Add </{inside.name}> first."
    elif inside and error == errors.XML_ERROR_NO_ELEMENTS and _is_typed_text.get():
        message = _("The text ends while <%(name)s> from line %(line)s is open.")
        message %= {"name": inside.name, "line": inside.line}
    elif error in _UNCLOSED and _is_typed_text.get():
        message = _("The text ends inside a tag, a comment or a CDATA section. Close it, or get the whole file.")
    elif inside and error == errors.XML_ERROR_NO_ELEMENTS:
        message = f"The file ends while <{inside.name}> from line {inside.line} is open. It may have been cut short."
    elif error in _MESSAGES:
        message = _MESSAGES[error]
    elif _FORBIDDEN.match(after):
        message = f"XML does not allow the control character U+{ord(after[0]):04X}. Remove it."
    elif re.search(r"&[^\s;<>&]*$", before):
        message = "An & must begin a reference that ends with a semicolon. Write a plain ampersand as &amp;."
    elif before.rfind("<") > before.rfind(">"):
        message = (
            f"This tag is not well-formed at “{after[:20].strip()}”. "
            "Close it with >, put its values in quotes, and write a plain < as &lt;."
        )
    elif inside is None and not after.startswith("<"):
        message = "This is not XML: a start tag should stand here. Check that it is the right file."
    else:
        message = f"This is not well-formed XML ({error}). Correct the markup here."
    return Refusal(message, place)


def text_around(chunks: Iterable[str], start: Place, place: Place) -> tuple[str, str]:
    """The text just before and just after a place, in chunks that begin at `start`."""
    before = after = ""
    for chunk in chunks:
        end = start.after(chunk)
        if after or (end.line, end.column) > (place.line, place.column):
            if after:
                return before, (after + chunk)[:200]
            lines = chunk.split("\n")[: place.line - start.line]
            offset = sum(len(line) + 1 for line in lines) + place.column - (1 if lines else start.column)
            before, after = (before + chunk[:offset])[-2000:], chunk[offset : offset + 200]
        else:
            before, start = (before + chunk)[-2000:], end
    return before, after
