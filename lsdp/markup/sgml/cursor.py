"""A position in SGML text, which arrives in chunks and may step into entities."""

import re
from collections.abc import Iterable
from typing import NoReturn

from customisation.errors import Place, Refusal
from lsdp.files import limits

_LOOKAHEAD = 10_000
_FORBIDDEN = re.compile(r"[\x00\ufffe\uffff]")


class Cursor:
    def __init__(self, chunks: Iterable[str], start: Place, within: tuple[str, ...] = ()) -> None:
        # The entities whose text this is, outermost first.
        self.within = within
        # How many characters have been taken from the chunks.
        self.taken = 0
        self._chunks = iter(chunks)
        self._text = ""
        self._position = 0
        self._known = (0, start)

    def place(self) -> Place:
        position, place = self._known
        place = place.after(self._text[position : self._position])
        self._known = (self._position, place)
        return place

    def refuse(self, message: str) -> NoReturn:
        raise Refusal(message, self.place())

    def at_end(self) -> bool:
        while len(self._text) - self._position < _LOOKAHEAD and self._read_on():
            pass
        return self._position == len(self._text)

    def peek(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        self.at_end()
        return pattern.match(self._text, self._position)

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := self.peek(pattern):
            self._position = match.end()
        return match

    def take(self, length: int) -> str:
        while len(self._text) - self._position < length and self._read_on():
            pass
        self._position += length
        return self._text[self._position - length : self._position]

    def until(self, ending: re.Pattern[str], what: str) -> tuple[str, str]:
        """The text up to `ending`, and the ending itself."""
        while not (found := ending.search(self._text, self._position)) or found.end() == len(self._text):
            if len(self._text) - self._position > limits.TEXT_SIZE:
                self.refuse(f"This {what} passes the limit of {limits.TEXT_SIZE:,} bytes. Look for its missing end.")
            if not self._read_on():
                break
        if found is None:
            self.refuse(f"This {what} never ends. Close it, or get the whole file.")
        text, self._position = self._text[self._position : found.start()], found.end()
        return text, found[0]

    def _read_on(self) -> bool:
        chunk = next(self._chunks, None)
        if chunk is None:
            return False
        self._known = (0, self.place())
        self._text, self._position = self._text[self._position :] + chunk, 0
        self.taken += len(chunk)
        if forbidden := _FORBIDDEN.search(self._text, len(self._text) - len(chunk)):
            self._position = forbidden.start()
            self.refuse(f"SGML does not allow the character U+{ord(forbidden[0]):04X}. Remove it, or give --encoding.")
        return True
