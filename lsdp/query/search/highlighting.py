"""Shows where a search matched."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import regex

from lsdp.query.display.pieces import Piece
from lsdp.query.search.terms import WILDCARD, Search, wildcard_pattern
from lsdp.store.engines.base import TooSlow
from lsdp.text.folding import SPACED_LETTER, normalise_text, to_nfc

# The runs of a text, each with whether it matched.
Marked = list[tuple[str, bool]]

_CHARACTERS_BEFORE_MATCH = 16
_MAX_RUN_LENGTH = 100
_MAX_FURTHER_RUNS = 6
_MAX_SEARCHED_LENGTH = 20_000
_HIGHLIGHT_SECONDS = 0.05
_CONFIRM_SECONDS = 1
_MATCHES_NOTHING = "(?!)"


class Highlighter:
    """Finds the matches of one search in texts."""

    def __init__(self, search: Search) -> None:
        self._search = search
        phrases = sorted(map(_phrase_pattern, search.phrases()), key=len, reverse=True)
        self._text_pattern = regex.compile("|".join(phrases) or _MATCHES_NOTHING)
        # However short, the beginning of a headword is a match.
        prefix = wildcard_pattern(search.form(search.headword).strip("*"), ".")
        self._headword_pattern = regex.compile("|".join([f"^{prefix}", *phrases]))

    def headword(self, text: str) -> Marked:
        """Mark the matches in a headword."""
        return self._mark(text, self._headword_pattern)

    def text(self, text: str) -> Marked:
        """Mark the matches in any other text."""
        return self._mark(text, self._text_pattern)

    def confirms(self, headwords: Iterable[str], fields: Iterable[str]) -> bool:
        """Whether a record with just these texts would be found."""
        try:
            return self._matches_fields(fields) or self._matches_headword(headwords)
        except TimeoutError:
            raise TooSlow(_CONFIRM_SECONDS) from None

    def snippet(self, fields: Iterable[str]) -> Marked:
        """The shortest field that matches, from just before the match."""
        for field in sorted(fields, key=len):
            marked = self.text(normalise_text(field))
            if not has_match(marked):
                continue
            opening, opens_with_match = marked[0]
            if not opens_with_match and len(opening) > _CHARACTERS_BEFORE_MATCH:
                opening = "…" + opening[-_CHARACTERS_BEFORE_MATCH:].split(" ", 1)[-1]
            further = [(text[:_MAX_RUN_LENGTH], is_match) for text, is_match in marked[1 : 1 + _MAX_FURTHER_RUNS]]
            return [(opening, opens_with_match), *further]
        return []

    def pieces(self, pieces: list[Piece]) -> Iterator[Piece]:
        """A typeset entry, with each match as a piece of its own."""
        for piece in pieces:
            if piece.kind == "text" and piece.text.strip():
                for text, is_match in self.text(piece.text):
                    yield replace(piece, kind="match" if is_match else "text", text=text)
            else:
                yield piece

    def _matches_fields(self, fields: Iterable[str]) -> bool:
        search = self._search
        text = "\0".join(search.form(normalise_text(field)) for field in fields)
        matches = [regex.search(_phrase_pattern(phrase), text, timeout=_CONFIRM_SECONDS) for phrase in search.phrases()]
        return bool(matches) and all(matches)

    def _matches_headword(self, headwords: Iterable[str]) -> bool:
        search = self._search
        pattern = wildcard_pattern(search.form(search.headword), ".")
        if search.is_exact or WILDCARD.search(search.headword):
            pattern += "$"
        return any(
            regex.match(pattern, search.form(normalise_text(word)), timeout=_CONFIRM_SECONDS) for word in headwords
        )

    def _mark(self, text: str, pattern: regex.Pattern[str]) -> Marked:
        # The match is sought in the folded text, and each of its characters knows the letter that it came from.
        if text.isascii():
            letters = list(text)
            folded = self._search.form(text[:_MAX_SEARCHED_LENGTH])
            origins = list(range(len(text)))
        else:
            letters = regex.findall(r"\X", text)
            forms = [self._search.form(to_nfc(letter)) for letter in letters[:_MAX_SEARCHED_LENGTH]]
            folded = "".join(forms)
            origins = [index for index, form in enumerate(forms) for _character in form]

        try:
            spans = [match.span() for match in pattern.finditer(folded, timeout=_HIGHLIGHT_SECONDS) if match[0]]
        except TimeoutError:
            spans = []

        runs = []
        position = 0
        for folded_start, folded_end in spans:
            start = origins[folded_start]
            end = origins[folded_end - 1] + 1
            runs.append((letters[position:start], False))
            runs.append((letters[max(start, position) : end], True))
            position = end
        runs.append((letters[position:], False))
        return [("".join(run), is_match) for run, is_match in runs if run]


def has_match(marked: Marked) -> bool:
    return any(is_match for _text, is_match in marked)


def _phrase_pattern(phrase: list[str]) -> str:
    word_edge = f"(?:(?<!{SPACED_LETTER})|(?!{SPACED_LETTER}))"
    words = [wildcard_pattern(word, SPACED_LETTER) + word_edge for word in phrase]
    return word_edge + r"[\W_]*".join(words)
