"""The base error of every package, kept here because this package is the one that all may import."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Place:
    """A position in a user's file. Lines and columns count from 1; line 0 means the file as a whole."""

    file: str
    line: int = 0
    column: int = 1

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}" if self.line else self.file

    def after(self, text: str) -> "Place":
        """Where one stands after reading `text` from here."""
        line = self.line or 1
        if breaks := text.count("\n"):
            return Place(self.file, line + breaks, len(text) - text.rfind("\n"))
        return Place(self.file, line, self.column + len(text))


class Refusal(Exception):
    """Something was not done, and nothing changed. The message gives the cause and the remedy."""

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(f"{place}: {message}" if place else message)
        self.message = message
        self.place = place
