"""A plain text file as numbered lines, for the formats that are made of those."""

import re
from collections.abc import Iterator

from django.utils.translation import gettext as _

from customisation.audience import for_audience
from customisation.errors import Place, Refusal
from lsdp.files.decoding import DecodedFile

# The characters that XML cannot hold.
CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_LINE = 1_000_000
_DOS_END_OF_FILE = "\x1a"


def numbered_lines(text: DecodedFile) -> Iterator[tuple[int, str]]:
    """Each line with its number, and without its end. A character that XML cannot hold is refused."""
    number = 0
    unfinished = ""
    for chunk in text.chunks():
        *lines, unfinished = (unfinished + chunk).split("\n")
        for line in lines:
            number += 1
            _check_characters(line, text, number)
            yield number, line
        if len(unfinished) > _LONGEST_LINE:
            message = _("This line is too long for a file of this kind. Check its format.")
            raise Refusal(message, Place(text.file.name, number + 1))
    if last_line := unfinished.rstrip(_DOS_END_OF_FILE):
        _check_characters(last_line, text, number + 1)
        yield number + 1, last_line


def _check_characters(line: str, text: DecodedFile, number: int) -> None:
    if found := CONTROL.search(line):
        code = f"U+{ord(found[0]):04X}"
        browser = _("Here is the control character %(code)s. Remove it, or name the option “Encoding”.")
        message = for_audience(
            command=f"Here is the control character {code}. Remove it, or name the --encoding.",
            browser=browser % {"code": code},
        )
        raise Refusal(message, Place(text.file.name, number, found.start() + 1))
