"""A plain text file as numbered lines, for the formats that are made of those."""

import re
from collections.abc import Iterator

from customisation.errors import Place, Refusal
from lsdp.files.decoding import Text

CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST = 1_000_000


def numbered_lines(text: Text) -> Iterator[tuple[int, str]]:
    """Without their ends. What XML cannot hold is refused."""
    number, rest = 0, ""
    for chunk in text.chunks():
        *lines, rest = (rest + chunk).split("\n")
        for line in lines:
            number += 1
            yield number, _checked(line, text, number)
        if len(rest) > _LONGEST:
            raise Refusal(
                "This line is too long for a file of this kind. Check its format.", Place(text.file.name, number + 1)
            )
    if rest.strip("\x1a"):
        yield number + 1, _checked(rest.rstrip("\x1a"), text, number + 1)


def _checked(line: str, text: Text, number: int) -> str:
    if found := CONTROL.search(line):
        message = f"Here is the control character U+{ord(found[0]):04X}. Remove it, or name the --encoding."
        raise Refusal(message, Place(text.file.name, number, found.start() + 1))
    return line
