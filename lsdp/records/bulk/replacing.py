"""Find and replace, in text that may have markup inside it."""

import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import regex
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.patterns.running import TimedPattern, compile_leniently
from generator.dtd.declarations import Dtd
from lsdp.drafts.context import EditContext
from lsdp.drafts.filling import TextRun, text_as_nodes, text_runs
from lsdp.markup.tree import Element, Node, Reference
from lsdp.store.engines.base import TooSlow
from lsdp.text import patterns
from lsdp.text.folding import to_nfc

# For all the slow values of one edit together.
_TIME_LIMIT_SECONDS = 4


class _Change(NamedTuple):
    """A span of a text, and what takes its place."""

    start: int
    end: int
    new: str

    def relative_to(self, offset: int) -> "_Change":
        return _Change(self.start - offset, self.end - offset, self.new)


class BadReplacement(Refusal):
    """The text that is to replace each match cannot be used."""


class Replacement:
    """Replaces a text or a regular expression, whether its accents are composed or not."""

    def __init__(self, find: str, value: str, *, is_regex: bool) -> None:
        self._template = value if is_regex else value.replace("\\", "\\\\")
        self._is_regex = is_regex
        if is_regex:
            patterns.translate_user_pattern(find)
            pattern = compile_leniently(find)
        else:
            forms = dict.fromkeys(unicodedata.normalize(form, find) for form in ("NFC", "NFD"))
            either_form = "|".join(map(regex.escape, forms))
            # The e of a decomposed é is not an e.
            pattern = regex.compile(f"(?:{either_form})(?![\u0300-\u036f])")
        self._pattern = TimedPattern(pattern, _TIME_LIMIT_SECONDS)

    def in_text(self, text: str) -> str:
        """The text with each match replaced."""
        return _apply(text, self._changes(text))

    def in_element(self, context: EditContext, dtd: Dtd, element: Element) -> None:
        """Replace in all of an element. Each running text is searched whole, so that ^ ignores its markup."""
        if not element.has_text:
            for child in element.elements():
                self.in_element(context, dtd, child)
            return
        whole = element.text()
        changes = self._changes(whole)
        # From the end, so that removing a run does not shift those that are still to do.
        end = len(whole)
        for run in reversed(list(text_runs(element))):
            start = end - len(run.text)
            in_run: list[_Change] = []
            while changes and changes[-1].start >= start:
                change = changes.pop()
                if change.end > end:
                    message = _("A match in %(element)s runs across markup. Change it by hand.")
                    raise Refusal(message % {"element": context.model.label(element.name)})
                in_run.insert(0, change.relative_to(start))
            new_text = _apply(run.text, in_run)
            if new_text != run.text:
                _replace_run(context, dtd, run, new_text)
            end = start

    def _changes(self, text: str) -> list[_Change]:
        if not self._is_regex or unicodedata.is_normalized("NFC", text):
            return self._matches(text)
        # A pattern is meant for composed text, but what it does not touch must stay as it was written.
        letters = regex.findall(r"\X", text)
        composed_text = "".join(map(to_nfc, letters))
        changes = _in_whole_letters(letters, self._matches(composed_text))
        if unicodedata.is_normalized("NFD", text):
            return [change._replace(new=unicodedata.normalize("NFD", change.new)) for change in changes]
        return changes

    def _matches(self, text: str) -> list[_Change]:
        changes: list[_Change] = []
        try:
            for match in self._pattern.matches_in(text):
                # Python would match .* twice: the whole text, and the nothing after it.
                if not match[0] and changes and changes[-1].end == match.start():
                    continue
                changes.append(_Change(match.start(), match.end(), match.expand(self._template)))
        except TimeoutError:
            raise TooSlow(_TIME_LIMIT_SECONDS) from None
        except (regex.error, IndexError) as error:
            message = _("The replacement cannot be used: %(error)s. Write \\1 for the first bracket.")
            raise BadReplacement(message % {"error": error}) from None
        return changes


def _replace_run(context: EditContext, dtd: Dtd, run: TextRun, text: str) -> None:
    """Give a run another text. An entity may only become another entity."""
    nodes: Sequence[Node] = [text] if text else []
    if text and isinstance(run.holder.children[run.position], Reference):
        nodes = text_as_nodes(context, dtd, run.holder.name, text)
        if not isinstance(nodes[0], Reference):
            message = _("“%(old)s” is one of the model’s fixed labels, and “%(new)s” is not. To overwrite it, use Set.")
            raise Refusal(message % {"old": run.text, "new": text})
    run.holder.children[run.position : run.position + 1] = nodes


def _in_whole_letters(letters: list[str], changes: list[_Change]) -> list[_Change]:
    """Changes to the composed letters, as changes to the letters as they are written, each with its marks."""
    forms = [to_nfc(letter) for letter in letters]
    text = "".join(forms)
    starts = list(accumulate(map(len, forms), initial=0))
    written_starts = list(accumulate(map(len, letters), initial=0))
    # Changes that touch the same letter become one: from which letter, up to which, and the changes.
    groups: list[tuple[int, int, list[_Change]]] = []
    for change in changes:
        first = bisect_right(starts, change.start) - 1
        members: list[_Change] = []
        if groups and first < groups[-1][1]:
            first, _last, members = groups.pop()
        members.append(change)
        groups.append((first, bisect_left(starts, change.end), members))
    widened = []
    for first, last, members in groups:
        offset = starts[first]
        new = _apply(text[offset : starts[last]], [member.relative_to(offset) for member in members])
        widened.append(_Change(written_starts[first], written_starts[last], new))
    return widened


def _apply(text: str, changes: list[_Change]) -> str:
    for start, end, new in reversed(changes):
        text = text[:start] + new + text[end:]
    return text
