"""What someone typed into the search box, as patterns for headwords and for the words of a record."""

import re
from dataclasses import dataclass
from functools import cached_property

from lsdp.store.engines.base import WORDS, Engine
from lsdp.store.sql import FALSE, Sql, all_of, any_of, join_sql, sql
from lsdp.text.folding import BREAK, FOLDED_FROM_HERE, fold, normalise_text, words
from lsdp.text.patterns import escape_pattern

WILDCARD = re.compile(r"[*?]")
_QUOTED_OR_BARE = re.compile(r'["“]([^"”]+)["”]|(\S+)')
_MAX_LENGTH = 200
# A shorter prefix would match much of any dictionary.
_MIN_PREFIX_LENGTH = 3
# Letters that no language uses together, which stand for the wildcards while a text is cut into words.
_PLACEHOLDERS = {"*": "qxzq0", "?": "qxzq1"}


@dataclass(frozen=True)
class Search:
    """The text of a search, and the SQL that looks for it in the index of words."""

    typed: str
    # Whether case and accents count, and words must be whole.
    is_exact: bool = False

    @cached_property
    def text(self) -> str:
        """What was typed, with its spaces tidied."""
        spaced = self.typed.replace("\0", " ").replace("\u3000", " ")
        return normalise_text(spaced)[:_MAX_LENGTH]

    @cached_property
    def headword(self) -> str:
        """The text as a headword to look for, without quotation marks."""
        return self.text.strip('"“”') or self.text

    def form(self, text: str) -> str:
        """The form in which this search compares text."""
        return text if self.is_exact else fold(text)

    def phrases(self, *, folded: bool = False) -> list[list[str]]:
        """The words of each phrase. Each must be in the record, side by side: don't, 辞書, "in vain"."""
        phrases = []
        for quoted, bare in _QUOTED_OR_BARE.findall(self.text):
            part = quoted or bare
            phrase = _split_words(fold(part) if folded else self.form(part))
            if any(word.strip("*?") for word in phrase):
                phrases.append(phrase)
        if phrases and self._may_be_prefix(phrases[-1][-1]):
            phrases[-1][-1] += "*"
        return phrases

    def in_words(self, engine: Engine) -> Sql:
        """The condition that a row of the index of words matches."""
        phrases = self.phrases()
        if not phrases:
            return FALSE

        whole_words = []
        prefixes = []
        for phrase in self.phrases(folded=True):
            for word in phrase:
                if not WILDCARD.search(word):
                    whole_words.append(word)
                elif prefix := WILDCARD.split(word)[0]:
                    prefixes.append(prefix)

        # The engine's full-text index only narrows the rows down, and the stored words then decide.
        conditions = []
        if whole_words or prefixes:
            conditions.append(engine.has_words(whole_words, prefixes))
        conditions.extend(self._has_phrase(phrase) for phrase in phrases)
        return all_of(conditions)

    def closeness(self) -> Sql:
        """A rank to sort by.

        It is least for a field that is just these words; then for one that has them side by side; then for one that
        begins so.
        """
        phrase = " ".join(_split_words(self.form(self.text)))
        best_first = (f" {BREAK} {phrase} {BREAK} ", f" {phrase} ", f" {BREAK} {phrase}")
        cases = []
        for rank, text in enumerate(best_first):
            is_found = any_of(sql("INSTR({}, {}) > 0", column, text) for column in self._columns)
            cases.append(sql(f"WHEN {{}} THEN {rank}", is_found))
        return sql(f"CASE {{}} ELSE {len(best_first)} END", join_sql(" ", cases))

    @property
    def _columns(self) -> list[Sql]:
        """Where the index has a record's words, in the form that this search compares."""
        folded = Sql(f"{WORDS}.folded")
        if not self.is_exact:
            return [folded]
        unchanged_by_folding = sql("SUBSTR({}, 1, INSTR({}, {}))", folded, folded, FOLDED_FROM_HERE)
        return [unchanged_by_folding, Sql(f"COALESCE({WORDS}.exact, '')")]

    def _may_be_prefix(self, last_word: str) -> bool:
        if self.is_exact or WILDCARD.search(self.text) or self.text.endswith(('"', "”")):
            return False
        return len(last_word) >= _MIN_PREFIX_LENGTH

    def _has_phrase(self, phrase: list[str]) -> Sql:
        text = f" {' '.join(phrase)} "
        return any_of(_contains(column, text) for column in self._columns)


def wildcard_pattern(text: str, letter: str) -> str:
    """A pattern for text with * and ?, where `letter` is the pattern of one character that they may stand for."""
    segments = [letter.join(map(escape_pattern, segment.split("?"))) for segment in re.split(r"\*+", text)]
    if len(segments) == 1:
        return segments[0]
    first, *inner, last = segments
    # The earliest place for a segment between stars is as good as any, and to try no other keeps many stars quick.
    middle = "".join(f"(?>{letter}*?{segment})" for segment in inner)
    return f"{first}{middle}{letter}*{last}"


def _contains(column: Sql, text: str) -> Sql:
    """The condition that a column holds a text with wildcards. A regular expression is used only where it is needed."""
    literal = max(WILDCARD.split(text), key=len)
    has_literal = sql("INSTR({}, {}) > 0", column, literal)
    if text in (literal, f"{literal}* ", f" *{literal}"):
        return has_literal
    pattern = wildcard_pattern(text, f"[^ {BREAK}{FOLDED_FROM_HERE}]")
    return all_of([has_literal, sql("{} REGEXP {}", column, pattern)])


def _split_words(text: str) -> list[str]:
    """Cut a text into words, and keep the wildcards in them."""
    masked = WILDCARD.sub(lambda match: _PLACEHOLDERS[match[0]], text)
    spaced = " ".join(words(masked))
    for wildcard, placeholder in _PLACEHOLDERS.items():
        spaced = spaced.replace(placeholder, wildcard)
    # Beside a script without spaces a star stands alone, where it adds nothing.
    return [word for word in spaced.split() if word.strip("*")]
