"""Reads a user's SQL into tokens. Whatever the two engines might cut differently is refused."""

import re
from enum import StrEnum
from itertools import zip_longest
from typing import NamedTuple

from customisation.errors import Place, Refusal
from customisation.patterns.running import compile_leniently
from customisation.patterns.scanner import BadPattern
from customisation.patterns.translating import translate

_PATTERN_WORDS = ("REGEXP", "RLIKE")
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
    SPACE = "space"
    STRING = "string"
    QUOTED = "quoted"
    NUMBER = "number"
    WORD = "word"
    SIGN = "sign"


class Token(NamedTuple):
    kind: Kind
    text: str

    @property
    def name(self) -> str:
        return self.text[1:-1].replace(self.text[0] * 2, self.text[0]) if self.kind is Kind.QUOTED else self.text


def plain_select(statement: str) -> str:
    """One SELECT, without its comments, since the engines differ on what is one."""
    text = "".join(" " if each.text.startswith(("--", "/*")) else each.text for each in _all_tokens(statement))
    text = text.strip(" \t\r\n").removesuffix(";")
    found = [each.text.upper() for each in tokens(text) if each.text != "("]
    if not found or found[0] not in ("SELECT", "WITH", "VALUES") or ";" in found:
        raise Refusal("This is not one plain SELECT. SQL can read a station, but never change it.")
    return text


def uses_patterns(statement: str) -> bool:
    return any(token.kind is Kind.WORD and token.text.upper().startswith(_PATTERN_WORDS) for token in tokens(statement))


def with_patterns_translated(statement: str) -> str:
    """The statement with each pattern translated that stands alone, in quotes, after REGEXP."""
    found = _all_tokens(statement)
    texts = [token.text for token in found]
    places = [place for place, token in enumerate(found) if token.kind is not Kind.SPACE]
    for operator, place, following in zip_longest(places, places[1:], places[2:]):
        if place is None or texts[operator].upper() not in _PATTERN_WORDS or found[place].kind is not Kind.STRING:
            continue
        if following is None or texts[following] != "|":
            texts[place] = _translated_literal(texts[place])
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
    return [each for each in _all_tokens(statement) if each.kind is not Kind.SPACE]


def _all_tokens(statement: str) -> list[Token]:
    found, position = [], 0
    while position < len(statement):
        match = _TOKEN.match(statement, position)
        if match is None or "\0" in match[0]:
            message = f"“{statement[position : position + 12]}” cannot stand here."
            remedy = "Put text in single quotes and names in double quotes, and close each."
            raise Refusal(f"{message} {remedy}", Place("SQL").after(statement[:position]))
        found.append(Token(Kind(match.lastgroup or ""), match[0]))
        position = match.end()
    return found
