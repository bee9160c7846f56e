"""Recognises SHORTREF in use, so that such a file is refused instead of misread."""

import re
from functools import cache

from django.utils.translation import gettext_lazy

_SYMBOLS = {"&#RE;": r"\n", "&#RS;": r"(?<=\n)", "&#TAB;": r"\t", "&#SPACE;": " ", "B": r"[ \t]+"}
_PIECE = re.compile(r"&#\w+;?|.", re.DOTALL)
_MOST_DIGITS = 5
_MATCHES_NOTHING = "(?!)"

ADVICE = gettext_lazy(
    "This text uses SGML's SHORTREF feature, which LSDP does not read. Normalise the file with OpenSP "
    "(osgmlnorm -d FILE), and remove the SHORTREF and USEMAP declarations from the DTD."
)


@cache
def short_reference_pattern(delimiters: tuple[str, ...]) -> re.Pattern[str] | None:
    """A pattern that finds any of the delimiters of a SHORTREF map; None if there are none."""
    patterns = []
    for delimiter in delimiters:
        if delimiter:
            pieces = _PIECE.findall(delimiter)
            patterns.append("".join(map(_piece_pattern, pieces)))
    return re.compile("|".join(patterns)) if patterns else None


def _piece_pattern(piece: str) -> str:
    if not piece.startswith("&#"):
        return _SYMBOLS.get(piece) or re.escape(piece)
    name = piece[2:].rstrip(";")
    if name.isascii() and name.isdigit() and len(name) <= _MOST_DIGITS:
        return re.escape(chr(int(name)))
    return _SYMBOLS.get(f"&#{name.upper()};", _MATCHES_NOTHING)
