"""A tokeniser for the SQL that users write. Whatever the two engines might tokenise differently is refused."""

import re
from enum import StrEnum
from itertools import zip_longest
from typing import NamedTuple

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from customisation.patterns.running import compile_leniently
from customisation.patterns.scanner import BadPattern
from customisation.patterns.translating import translate

_PATTERN_WORDS = ("REGEXP", "RLIKE")
_SELECT_WORDS = ("SELECT", "WITH", "VALUES")
_COMMENT_STARTS = ("--", "/*")
# How many characters a message quotes from the place of a mistake.
_EXCERPT_LENGTH = 12
_LETTER = r"[A-Za-z0-9_$\x80-\U0010ffff]"
_TOKEN = re.compile(
    rf"""(?P<space>[ \t\r\n]+|--[^\n]*|/\*(?!M?!).*?\*/)
       | (?P<string>'(?:[^']|{"''"})*+')
       | (?P<quoted>"(?:[^"]|"")*+"|`(?:[^`]|``)*+`)
       | (?P<number>(?>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)(?!{_LETTER}))
       | (?P<word>(?![0-9$]){_LETTER}+)
       | (?P<sign>(?!/\*)[-+*/%<>=!|&~^(),.;])""",
    re.VERBOSE | re.DOTALL,
)


class Kind(StrEnum):
    """The kinds of token, named as the groups of `_TOKEN`. A comment counts as space."""

    SPACE = "space"
    STRING = "string"
    QUOTED = "quoted"
    NUMBER = "number"
    WORD = "word"
    SIGN = "sign"


class Token(NamedTuple):
    """One token, with its text as written."""

    kind: Kind
    text: str

    @property
    def name(self) -> str:
        """The text, without its quotes if it is a quoted identifier."""
        if self.kind is not Kind.QUOTED:
            return self.text
        quote = self.text[0]
        return self.text[1:-1].replace(quote * 2, quote)


def clean_select(statement: str) -> str:
    """Check that the statement is one SELECT, and return it without comments, as the engines differ on those."""
    pieces = [" " if token.text.startswith(_COMMENT_STARTS) else token.text for token in _all_tokens(statement)]
    text = "".join(pieces).strip(" \t\r\n").removesuffix(";")
    words = [token.text.upper() for token in tokens(text) if token.text != "("]
    if not words or words[0] not in _SELECT_WORDS or ";" in words:
        raise Refusal(_("This is not one plain SELECT. SQL can read a station, but never change it."))
    return text


def uses_patterns(statement: str) -> bool:
    """Return whether the statement has an operator or function for regular expressions."""
    return any(token.kind is Kind.WORD and token.text.upper().startswith(_PATTERN_WORDS) for token in tokens(statement))


def with_patterns_translated(statement: str) -> str:
    """Return the statement with each pattern translated that stands alone, in quotes, after REGEXP."""
    all_tokens = _all_tokens(statement)
    texts = [token.text for token in all_tokens]
    indexes = [index for index, token in enumerate(all_tokens) if token.kind is not Kind.SPACE]
    for operator, operand, following in zip_longest(indexes, indexes[1:], indexes[2:]):
        if operand is None or texts[operator].upper() not in _PATTERN_WORDS:
            continue
        is_concatenated = following is not None and texts[following] == "|"
        if all_tokens[operand].kind is Kind.STRING and not is_concatenated:
            texts[operand] = _translated_literal(texts[operand])
    return "".join(texts)


def _translated_literal(literal: str) -> str:
    pattern = literal[1:-1].replace("''", "'")
    try:
        # The translation spells an apostrophe by its code, so nothing in it needs quoting.
        return f"'{translate(pattern, composes=False)}'"
    except BadPattern:
        # As on SQLite, what Python can read is left to the engine, and the rest is refused.
        compile_leniently(pattern, composes=False)
        return literal


def tokens(statement: str) -> list[Token]:
    """Return the tokens of a statement, without its spaces and comments."""
    return [token for token in _all_tokens(statement) if token.kind is not Kind.SPACE]


def _all_tokens(statement: str) -> list[Token]:
    found: list[Token] = []
    position = 0
    while position < len(statement):
        match = _TOKEN.match(statement, position)
        if match is None or "\0" in match[0]:
            message = _(
                "“%(text)s” cannot stand here. Put text in single quotes and names in double quotes, and close each."
            )
            excerpt = statement[position : position + _EXCERPT_LENGTH]
            raise Refusal(message % {"text": excerpt}, Place("SQL").after(statement[:position]))
        found.append(Token(Kind(match.lastgroup or ""), match[0]))
        position = match.end()
    return found
