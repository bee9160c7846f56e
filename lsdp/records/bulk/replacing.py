"""Find and replace, in text that may have markup inside it."""

import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate

import regex

from customisation.errors import Refusal
from customisation.patterns.running import TimedPattern, compile_leniently
from generator.dtd.declarations import Dtd
from lsdp.drafts.context import EditContext
from lsdp.drafts.filling import spelled, text_runs
from lsdp.markup.tree import Element, Node, Reference
from lsdp.store.engines.base import TooSlow
from lsdp.text import patterns
from lsdp.text.folding import composed

# For all the slow values of one edit together.
_SECONDS = 4
# Where a stretch begins and ends, and what takes its place.
_Change = tuple[int, int, str]


class BadReplacement(Refusal):
    pass


class Replacement:
    def __init__(self, find: str, value: str, *, is_regex: bool) -> None:
        self._template = value if is_regex else value.replace("\\", "\\\\")
        self._is_regex = is_regex
        if is_regex:
            patterns.checked(find)
            pattern = compile_leniently(find)
        else:
            forms = dict.fromkeys(unicodedata.normalize(form, find) for form in ("NFC", "NFD"))
            # The e of a decomposed é is not an e.
            pattern = regex.compile(f"(?:{'|'.join(map(regex.escape, forms))})(?![\u0300-\u036f])")
        self._pattern = TimedPattern(pattern, _SECONDS)

    def in_text(self, text: str) -> str:
        return _applied(text, self._changes(text))

    def in_element(self, desk: EditContext, dtd: Dtd, element: Element) -> None:
        """Each running text is searched as a whole, so that ^ is its beginning, whatever markup it has."""
        if not element.has_text:
            for child in element.elements():
                self.in_element(desk, dtd, child)
            return
        changes, start = self._changes(whole := element.text()), len(whole)
        for holder, at, text in reversed(list(text_runs(element))):
            end, start = start, start - len(text)
            own: list[_Change] = []
            while changes and changes[-1][0] >= start:
                first, last, new = changes.pop()
                if last > end:
                    raise Refusal(f"A match in {desk.model.label(element.name)} runs across markup. Change it by hand.")
                own.insert(0, (first - start, last - start, new))
            if (new := _applied(text, own)) != text:
                self._put(desk, dtd, holder, at, new)

    def _put(self, desk: EditContext, dtd: Dtd, holder: Element, at: int, text: str) -> None:
        old = holder.children[at]
        new: Sequence[Node] = (
            spelled(desk, dtd, holder.name, text) if isinstance(old, Reference) else [text] * bool(text)
        )
        if isinstance(old, Reference) and text and not isinstance(new[0], Reference):
            raise Refusal(
                f"“{old.text}” is one of the model’s fixed labels, and “{text}” is not. To overwrite it, use Set."
            )
        holder.children[at : at + 1] = new

    def _changes(self, text: str) -> list[_Change]:
        if not self._is_regex or unicodedata.is_normalized("NFC", text):
            return self._matches(text)
        # A pattern is meant for composed text, but what it does not touch must stay as it was written.
        letters = regex.findall(r"\X", text)
        changes = _in_whole_letters(letters, self._matches("".join(map(composed, letters))))
        if unicodedata.is_normalized("NFD", text):
            return [(start, end, unicodedata.normalize("NFD", new)) for start, end, new in changes]
        return changes

    def _matches(self, text: str) -> list[_Change]:
        changes: list[_Change] = []
        try:
            for match in self._pattern.matches_in(text):
                # Python would match .* twice: the whole text, and the nothing after it.
                if match[0] or not changes or changes[-1][1] != match.start():
                    changes.append((match.start(), match.end(), match.expand(self._template)))
        except TimeoutError:
            raise TooSlow(_SECONDS) from None
        except (regex.error, IndexError) as error:
            raise BadReplacement(f"The replacement cannot be used: {error}. Write \\1 for the first bracket.") from None
        return changes


def _in_whole_letters(letters: list[str], changes: list[_Change]) -> list[_Change]:
    """Changes to the composed letters, as changes to the letters as they are written, each with its marks."""
    forms = [composed(letter) for letter in letters]
    text = "".join(forms)
    starts = list(accumulate(map(len, forms), initial=0))
    written_starts = list(accumulate(map(len, letters), initial=0))
    # Changes that touch the same letter become one: from which letter, up to which, and the changes.
    groups: list[tuple[int, int, list[_Change]]] = []
    for change in changes:
        first = bisect_right(starts, change[0]) - 1
        members: list[_Change] = []
        if groups and first < groups[-1][1]:
            first, _, members = groups.pop()
        members.append(change)
        groups.append((first, bisect_left(starts, change[1]), members))
    widened = []
    for first, last, members in groups:
        offset = starts[first]
        within = [(start - offset, end - offset, new) for start, end, new in members]
        widened.append((written_starts[first], written_starts[last], _applied(text[offset : starts[last]], within)))
    return widened


def _applied(text: str, changes: list[_Change]) -> str:
    for start, end, new in reversed(changes):
        text = text[:start] + new + text[end:]
    return text
