"""The patterns of names and tokens. XML 1.0 (fifth edition) is the wider rule, so it serves SGML too."""

import re

# The characters that no name holds.
_NOT_REST = (
    r"\x00-\x2C/;-@\[-\^`{-\xB6\xB8-\xBF\xD7\xF7\u037E\u2000-\u200B\u200E-\u203E\u2041-\u206F"
    r"\u2190-\u2BFF\u2FF0-\u3000\uE000-\uF8FF\uFDD0-\uFDEF\uFFFE\uFFFF\U000F0000-\U0010FFFF"
)
TOKEN_PATTERN = rf"[^{_NOT_REST}]++"
NAME_PATTERN = rf"(?![\-.0-9\xB7\u0300-\u036F\u203F\u2040]){TOKEN_PATTERN}"

NAME = re.compile(NAME_PATTERN)
TOKEN = re.compile(TOKEN_PATTERN)
SPACE = " \t\n\r"

# Character classes, without their brackets. XML cannot hold these even as references.
NOT_IN_XML = r"\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff"
# SGML's reference concrete syntax shuns these, so they must be references. The last is ÿ.
SHUNNED_IN_SGML = r"\x01-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\xff"

_TOKENS = re.compile(r"[^ \t\n\r]+")


def split_tokens(value: str) -> list[str]:
    """Split at markup's white space only: `str.split` would also break at a no-break space."""
    return _TOKENS.findall(value)
