"""What someone typed into the search box, as patterns for headwords and for the words of a record."""

import re
from dataclasses import dataclass
from functools import cached_property

from lsdp.store.engines.base import WORDS, Engine
from lsdp.store.sql import FALSE, Sql, all_of, any_of, joined, sql
from lsdp.text.folding import BREAK, FOLDED_FROM_HERE, fold, plain, words
from lsdp.text.patterns import escaped

WILDCARD = re.compile(r"[*?]")
_LONGEST = 200
# A shorter beginning would match much of any dictionary.
_SHORTEST_BEGINNING = 3
# Letters that no language uses together, which stand for the wildcards while a text is cut into words.
_STAND_INS = {"*": "qxzq0", "?": "qxzq1"}


@dataclass(frozen=True)
class Search:
    typed: str
    # Whether case and accents count, and words must be whole.
    is_exact: bool = False

    @cached_property
    def text(self) -> str:
        return plain(self.typed.replace("\0", " ").replace("\u3000", " "))[:_LONGEST]

    @cached_property
    def headword(self) -> str:
        return self.text.strip('"“”') or self.text

    def form(self, text: str) -> str:
        """The form in which this search compares text."""
        return text if self.is_exact else fold(text)

    def phrases(self, *, folded: bool = False) -> list[list[str]]:
        """Each must be in the record, with its words side by side: don't, 辞書, "in vain"."""
        parts = (quoted or bare for quoted, bare in re.findall(r'["“]([^"”]+)["”]|(\S+)', self.text))
        found = [_words(fold(part) if folded else self.form(part)) for part in parts]
        found = [phrase for phrase in found if any(word.strip("*?") for word in phrase)]
        if found and self._is_unfinished(found[-1][-1]):
            found[-1][-1] += "*"
        return found

    def in_words(self, engine: Engine) -> Sql:
        """The condition on the table of words."""
        if not (phrases := self.phrases()):
            return FALSE
        listed = [word for phrase in self.phrases(folded=True) for word in phrase]
        whole = [word for word in listed if not WILDCARD.search(word)]
        beginnings = [start for word in listed if word not in whole and (start := WILDCARD.split(word)[0])]
        indexed = [engine.has_words(whole, beginnings)] if whole or beginnings else []
        return all_of([*indexed, *map(self._holds, phrases)])

    def closeness(self) -> Sql:
        """Least for a field that is just these words; then one that has them side by side; then one that begins so."""
        phrase = " ".join(_words(self.form(self.text)))
        nearest = (f" {BREAK} {phrase} {BREAK} ", f" {phrase} ", f" {BREAK} {phrase}")
        found = (any_of(sql("INSTR({}, {}) > 0", column, each) for column in self._columns) for each in nearest)
        cases = (sql(f"WHEN {{}} THEN {at}", each) for at, each in enumerate(found))
        return sql(f"CASE {{}} ELSE {len(nearest)} END", joined(" ", cases))

    @property
    def _columns(self) -> list[Sql]:
        folded = Sql(f"{WORDS}.folded")
        unchanged = sql("SUBSTR({}, 1, INSTR({}, {}))", folded, folded, FOLDED_FROM_HERE)
        return [unchanged, Sql(f"COALESCE({WORDS}.exact, '')")] if self.is_exact else [folded]

    def _is_unfinished(self, word: str) -> bool:
        is_open = not (self.is_exact or WILDCARD.search(self.text) or self.text.endswith(('"', "”")))
        return is_open and len(word) >= _SHORTEST_BEGINNING

    def _holds(self, phrase: list[str]) -> Sql:
        return any_of(self._holds_in(column, f" {' '.join(phrase)} ") for column in self._columns)

    def _holds_in(self, column: Sql, text: str) -> Sql:
        literal = max(WILDCARD.split(text), key=len)
        contains = sql("INSTR({}, {}) > 0", column, literal)
        if text in (literal, f"{literal}* ", f" *{literal}"):
            return contains
        return all_of([contains, sql("{} REGEXP {}", column, wildcard_pattern(text, f"[^ {BREAK}{FOLDED_FROM_HERE}]"))])


def wildcard_pattern(text: str, letter: str) -> str:
    """A pattern for text with * and ?, where `letter` is the pattern of one character that they may stand for."""
    first, *rest = (letter.join(map(escaped, stretch.split("?"))) for stretch in re.split(r"\*+", text))
    if not rest:
        return first
    # The earliest place for a stretch between stars is as good as any, and to try no other keeps many stars quick.
    middle = "".join(f"(?>{letter}*?{stretch})" for stretch in rest[:-1])
    return f"{first}{middle}{letter}*{rest[-1]}"


def _words(text: str) -> list[str]:
    spaced = " ".join(words(WILDCARD.sub(lambda sign: _STAND_INS[sign[0]], text)))
    for sign, stand_in in _STAND_INS.items():
        spaced = spaced.replace(stand_in, sign)
    # Beside a script without spaces a star stands alone, where it adds nothing.
    return [word for word in spaced.split() if word.strip("*")]
