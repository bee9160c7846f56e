"""Find and replace, in text that may have markup inside it."""

import unicodedata
from collections.abc import Sequence

import regex

from customisation.errors import Refusal
from generator.dtd.declarations import Dtd
from lsdp.editing.records.desk import Desk
from lsdp.editing.records.filling import spelled, text_runs
from lsdp.formats.tree import Element, Node, Reference
from lsdp.store import patterns
from lsdp.store.engines.base import TooSlow

_SECONDS_PER_VALUE = 2
# Where a stretch begins and ends, and what takes its place.
_Change = tuple[int, int, str]


class BadReplacement(Refusal):
    pass


class Replacement:
    def __init__(self, find: str, value: str, *, is_regex: bool) -> None:
        self._template = value if is_regex else value.replace("\\", "\\\\")
        if is_regex:
            self._pattern = patterns.compiled(patterns.checked(find))
        else:
            forms = dict.fromkeys(unicodedata.normalize(form, find) for form in ("NFC", "NFD"))
            # The e of a decomposed é is not an e.
            self._pattern = regex.compile(f"(?:{'|'.join(map(regex.escape, forms))})(?![\u0300-\u036f])")

    def in_text(self, text: str) -> str:
        return _applied(text, self._changes(text))

    def in_element(self, desk: Desk, dtd: Dtd, element: Element) -> None:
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

    def _put(self, desk: Desk, dtd: Dtd, holder: Element, at: int, text: str) -> None:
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
        changes: list[_Change] = []
        try:
            for match in self._pattern.finditer(text, timeout=_SECONDS_PER_VALUE):
                # Python would match .* twice: the whole text, and the nothing after it.
                if match[0] or not changes or changes[-1][1] != match.start():
                    changes.append((match.start(), match.end(), match.expand(self._template)))
        except TimeoutError:
            raise TooSlow(_SECONDS_PER_VALUE) from None
        except (regex.error, IndexError) as error:
            raise BadReplacement(f"The replacement cannot be used: {error}. Write \\1 for the first bracket.") from None
        return changes


def _applied(text: str, changes: list[_Change]) -> str:
    for start, end, new in reversed(changes):
        text = text[:start] + new + text[end:]
    return text
