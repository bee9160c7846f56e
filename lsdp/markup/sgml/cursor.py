"""A position in SGML text, which arrives in chunks and may step into entities."""

import re
from collections.abc import Iterable
from typing import NoReturn

from django.utils.functional import Promise
from django.utils.translation import gettext as _

from customisation.audience import for_audience
from customisation.errors import Place, Refusal
from lsdp.files import limits

# How many characters are kept ahead of the position, so that a token is not cut where two chunks meet.
_LOOKAHEAD = 10_000
_FORBIDDEN = re.compile(r"[\x00\ufffe\uffff]")


class Cursor:
    """A position in text that is read a chunk at a time. What lies behind it is forgotten."""

    def __init__(self, chunks: Iterable[str], start: Place, within: tuple[str, ...] = ()) -> None:
        # The entities whose text this is, outermost first.
        self.within = within
        # How many characters have been taken from the chunks.
        self.taken = 0
        self._chunks = iter(chunks)
        self._text = ""
        self._position = 0
        # The last position whose place was worked out, so that lines are counted only from there.
        self._placed_position = 0
        self._place = start

    def place(self) -> Place:
        """The line and column of the position."""
        self._place = self._place.after(self._text[self._placed_position : self._position])
        self._placed_position = self._position
        return self._place

    def refuse(self, message: str) -> NoReturn:
        """Raise a refusal at the current place."""
        raise Refusal(message, self.place())

    def peek(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Match the pattern here, consuming nothing."""
        self._read_ahead(_LOOKAHEAD)
        return pattern.match(self._text, self._position)

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Consume what the pattern matches here, if anything."""
        if match := self.peek(pattern):
            self._position = match.end()
        return match

    def take(self, length: int) -> str:
        """Consume so many characters."""
        self._read_ahead(length)
        start = self._position
        self._position += length
        return self._text[start : self._position]

    def until(self, ending: re.Pattern[str], what: Promise) -> tuple[str, str]:
        """Consume the text up to `ending`, and the ending itself, and return both. `what` names it in a refusal."""
        found = ending.search(self._text, self._position)
        # A match at the very end might go on in the next chunk.
        while found is None or found.end() == len(self._text):
            if len(self._text) - self._position > limits.TEXT_SIZE:
                message = _("This %(what)s passes the limit of %(limit)s bytes. Look for its missing end.")
                self.refuse(message % {"what": what, "limit": f"{limits.TEXT_SIZE:,}"})
            if not self._read_chunk():
                break
            found = ending.search(self._text, self._position)
        if found is None:
            self.refuse(_("This %(what)s never ends. Close it, or get the whole file.") % {"what": what})
        text = self._text[self._position : found.start()]
        self._position = found.end()
        return text, found[0]

    def _read_ahead(self, length: int) -> None:
        while len(self._text) - self._position < length:
            if not self._read_chunk():
                return

    def _read_chunk(self) -> bool:
        """Drop the text that has been consumed, and add the next chunk. False if there is none."""
        chunk = next(self._chunks, None)
        if chunk is None:
            return False
        self._place = self.place()
        self._text = self._text[self._position :] + chunk
        self._position = 0
        self._placed_position = 0
        self.taken += len(chunk)
        if forbidden := _FORBIDDEN.search(self._text, len(self._text) - len(chunk)):
            self._position = forbidden.start()
            message = for_audience(
                command="SGML does not allow the character U+%(code)s. Remove it, or give --encoding.",
                browser=_("SGML does not allow the character U+%(code)s. Remove it, or give the option “Encoding”."),
            )
            self.refuse(message % {"code": f"{ord(forbidden[0]):04X}"})
        return True
