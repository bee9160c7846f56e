"""Recognises SHORTREF in use, so that such a file is refused instead of misread."""

import re
from functools import cache

_SYMBOLS = {"&#RE;": r"\n", "&#RS;": r"(?<=\n)", "&#TAB;": r"\t", "&#SPACE;": " ", "B": r"[ \t]+"}
_PIECE = re.compile(r"&#\w+;?|.", re.DOTALL)

ADVICE = (
    "This text uses SGML's SHORTREF feature, which LSDP does not read. Normalise the file with OpenSP "
    "(osgmlnorm -d FILE), and remove the SHORTREF and USEMAP declarations from the DTD."
)


@cache
def short_reference_pattern(delimiters: tuple[str, ...]) -> re.Pattern[str] | None:
    patterns = ["".join(map(_piece_pattern, _PIECE.findall(delimiter))) for delimiter in delimiters if delimiter]
    return re.compile("|".join(patterns)) if patterns else None


def _piece_pattern(piece: str) -> str:
    if not piece.startswith("&#"):
        return _SYMBOLS.get(piece) or re.escape(piece)
    name = piece[2:].rstrip(";")
    if name.isascii() and name.isdigit() and len(name) < 6:
        return re.escape(chr(int(name)))
    return _SYMBOLS.get(f"&#{name.upper()};", "(?!)")
