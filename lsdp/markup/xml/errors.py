"""Expat's errors, in words that a lexicographer can act on."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from xml.parsers.expat import errors

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from customisation.errors import Place, Refusal
from lsdp.markup.tree import Element

_FORBIDDEN = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_UNFINISHED_REFERENCE = re.compile(r"&[^\s;<>&]*$")
_CUT_SHORT = gettext_lazy("The file ends inside a tag, a comment or a CDATA section. Close it, or get the whole file.")
_MESSAGES = {
    errors.XML_ERROR_DUPLICATE_ATTRIBUTE: gettext_lazy("This attribute is given twice in one tag. Remove one."),
    errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT: gettext_lazy(
        "The root element has already ended. Move this inside it, or remove it."
    ),
    errors.XML_ERROR_BAD_CHAR_REF: gettext_lazy(
        "XML does not allow the character with this number. Correct or remove it."
    ),
    errors.XML_ERROR_MISPLACED_XML_PI: gettext_lazy(
        "The <?xml …?> declaration must come first in the file. Move or remove it."
    ),
    errors.XML_ERROR_UNCLOSED_TOKEN: _CUT_SHORT,
    errors.XML_ERROR_UNCLOSED_CDATA_SECTION: _CUT_SHORT,
}
_UNCLOSED = (errors.XML_ERROR_UNCLOSED_TOKEN, errors.XML_ERROR_UNCLOSED_CDATA_SECTION)
# How much text is examined on either side of an error, and how much is quoted.
_LENGTH_BEFORE = 2_000
_LENGTH_AFTER = 200
_QUOTED_LENGTH = 20
_is_typed_text = ContextVar("is_typed_text", default=False)


@contextmanager
def reading_typed_text() -> Iterator[None]:
    """Word the errors that are met inside for a text that someone typed, and not for a file."""
    token = _is_typed_text.set(True)
    try:
        yield
    finally:
        _is_typed_text.reset(token)


def explain_expat_error(code: int, place: Place, around: tuple[str, str], inside: Element | None) -> Refusal:
    """The refusal for an error of expat. `around` is the text on either side, and `inside` the element open there."""
    error = errors.messages[code]
    before, after = around
    message = _explain_by_error(error, after, inside) or _explain_by_text(error, before, after, inside)
    return Refusal(message, place)


def _explain_by_error(error: str, after: str, inside: Element | None) -> str | None:
    """The message for an error that has just one cause."""
    if inside and error == errors.XML_ERROR_TAG_MISMATCH:
        found = re.split(r"[\s>]", after)[0]
        message = _("</%(found)s> comes while <%(name)s> from line %(line)s is open. Add </%(name)s> first.")
        return message % {"found": found, "name": inside.name, "line": inside.line}
    if inside and error == errors.XML_ERROR_NO_ELEMENTS:
        if _is_typed_text.get():
            message = _("The text ends while <%(name)s> from line %(line)s is open.")
        else:
            message = _("The file ends while <%(name)s> from line %(line)s is open. It may have been cut short.")
        return message % {"name": inside.name, "line": inside.line}
    if error in _UNCLOSED and _is_typed_text.get():
        return _("The text ends inside a tag, a comment or a CDATA section. Close it, or get the whole file.")
    if error in _MESSAGES:
        return str(_MESSAGES[error])
    return None


def _explain_by_text(error: str, before: str, after: str, inside: Element | None) -> str:
    """The message for a vague error, whose cause is guessed from the text round it."""
    if _FORBIDDEN.match(after):
        return _("XML does not allow the control character U+%(code)s. Remove it.") % {"code": f"{ord(after[0]):04X}"}
    if _UNFINISHED_REFERENCE.search(before):
        return _("An & must begin a reference that ends with a semicolon. Write a plain ampersand as &amp;.")
    is_in_tag = before.rfind("<") > before.rfind(">")
    if is_in_tag:
        message = _(
            "This tag is not well-formed at “%(text)s”. "
            "Close it with >, put its values in quotes, and write a plain < as &lt;."
        )
        return message % {"text": after[:_QUOTED_LENGTH].strip()}
    if inside is None and not after.startswith("<"):
        return _("This is not XML: a start tag should stand here. Check that it is the right file.")
    return _("This is not well-formed XML (%(error)s). Correct the markup here.") % {"error": error}


def text_around(chunks: Iterable[str], start: Place, place: Place) -> tuple[str, str]:
    """The text just before and just after a place, in chunks that begin at `start`."""
    before = ""
    after = ""
    for chunk in chunks:
        if after:
            return before, (after + chunk)[:_LENGTH_AFTER]
        end = start.after(chunk)
        if (end.line, end.column) > (place.line, place.column):
            offset = _offset_in(chunk, start, place)
            before = (before + chunk[:offset])[-_LENGTH_BEFORE:]
            after = chunk[offset : offset + _LENGTH_AFTER]
        else:
            before = (before + chunk)[-_LENGTH_BEFORE:]
            start = end
    return before, after


def _offset_in(chunk: str, start: Place, place: Place) -> int:
    earlier_lines = chunk.split("\n")[: place.line - start.line]
    if not earlier_lines:
        return place.column - start.column
    return sum(len(line) + 1 for line in earlier_lines) + place.column - 1
