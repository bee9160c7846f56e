"""Shows where a search matched."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import regex

from lsdp.query.display.typesetting import Piece
from lsdp.query.search.terms import WILDCARD, Search, wildcard_pattern
from lsdp.store.engines.base import TooSlow
from lsdp.text.folding import SPACED_LETTER, composed, plain

# Stretches of a text, each with whether it matched.
Marked = list[tuple[str, bool]]

_BEFORE_MATCH = 16
_SNIPPET = 100
_LONGEST = 20_000
_SECONDS = 0.05


class Highlighter:
    def __init__(self, search: Search) -> None:
        self._search = search
        phrases = sorted(map(_pattern, search.phrases()), key=len, reverse=True)
        self._pattern = regex.compile("|".join(phrases) or "(?!)")
        # However short, the beginning of a headword is a match.
        start = wildcard_pattern(search.form(search.headword).strip("*"), ".")
        self._in_headword = regex.compile("|".join([f"^{start}", *phrases]))

    def headword(self, text: str) -> Marked:
        return self._marked(text, self._in_headword)

    def text(self, text: str) -> Marked:
        return self._marked(text, self._pattern)

    def confirms(self, headwords: Iterable[str], fields: Iterable[str]) -> bool:
        """Whether a record with just these texts would be found."""
        search = self._search
        whole = search.is_exact or bool(WILDCARD.search(search.headword))
        start = f"{wildcard_pattern(search.form(search.headword), '.')}{'$' * whole}"
        text = "\0".join(search.form(plain(each)) for each in fields)
        try:
            phrases = [regex.search(_pattern(each), text, timeout=1) for each in search.phrases()]
            return bool(phrases and all(phrases)) or any(
                regex.match(start, search.form(plain(it)), timeout=1) for it in headwords
            )
        except TimeoutError:
            raise TooSlow(1) from None

    def snippet(self, fields: Iterable[str]) -> Marked:
        """The shortest field that matches, from just before the match."""
        for field in sorted(fields, key=len):
            if has_match(marked := self.text(plain(field))):
                (before, is_match), *rest = marked
                if not is_match and len(before) > _BEFORE_MATCH:
                    before = "…" + before[-_BEFORE_MATCH:].split(" ", 1)[-1]
                return [(before, is_match), *((text[:_SNIPPET], flag) for text, flag in rest[:6])]
        return []

    def pieces(self, pieces: list[Piece]) -> Iterator[Piece]:
        for piece in pieces:
            if piece.kind == "text" and piece.text.strip():
                yield from (
                    replace(piece, kind="match" if it else "text", text=text) for text, it in self.text(piece.text)
                )
            else:
                yield piece

    def _marked(self, text: str, pattern: regex.Pattern[str]) -> Marked:
        # The match is sought in the folded text, and each of its characters knows the letter that it came from.
        if text.isascii():
            letters, compared, origins = list(text), self._search.form(text[:_LONGEST]), list(range(len(text)))
        else:
            letters = regex.findall(r"\X", text)
            forms = [self._search.form(composed(each)) for each in letters[:_LONGEST]]
            compared, origins = "".join(forms), [at for at, form in enumerate(forms) for _ in form]
        try:
            spans = [each.span() for each in pattern.finditer(compared, timeout=_SECONDS) if each[0]]
        except TimeoutError:
            spans = []
        marked, done = [], 0
        for start, end in ((origins[start], origins[end - 1] + 1) for start, end in spans):
            marked += [(letters[done:start], False), (letters[max(start, done) : end], True)]
            done = end
        return [("".join(part), is_match) for part, is_match in (*marked, (letters[done:], False)) if part]


def has_match(marked: Marked) -> bool:
    return any(is_match for _, is_match in marked)


def _pattern(phrase: list[str]) -> str:
    edge = f"(?:(?<!{SPACED_LETTER})|(?!{SPACED_LETTER}))"
    return edge + r"[\W_]*".join(wildcard_pattern(word, SPACED_LETTER) + edge for word in phrase)
