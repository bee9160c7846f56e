"""Derives from a record what searches and queries need: its words, and its values in plain form."""

import re
import unicodedata
from collections.abc import Sequence
from enum import IntFlag

from generator.dtd.declarations import Declared, Dtd, Presence
from generator.dtd.names import SPACE
from lsdp.markup.tree import Element, Reference
from lsdp.store.engines.base import WORDS, Engine
from lsdp.store.models import PlainValue
from lsdp.store.rows.buffer import RowBuffer
from lsdp.text.folding import FIELD_END, FOLDED_FROM_HERE, composed, fold, listed_words, plain

# Of one record's text, and of one element's. A row must fit in one statement.
LONGEST = 1_000_000
# The last word of a record that has more.
CUT_SHORT = "qxzqcut"
_UNTIDY = ("  ", "\n", "\t", "\r", f" {FIELD_END}", f"{FIELD_END} ")
_STRAY = re.compile(r"\A | \Z|  |\t")


class Forms(IntFlag):
    """How the accented letters of a text are encoded."""

    COMPOSED = 1
    DECOMPOSED = 2


def forms_of(text: str) -> int:
    if text.isascii():
        return 0
    is_nfc, is_nfd = unicodedata.is_normalized("NFC", text), unicodedata.is_normalized("NFD", text)
    return (0 if is_nfd else Forms.COMPOSED.value) | (0 if is_nfc else Forms.DECOMPOSED.value)


class Fields:
    """The texts and attribute values that a search looks at: all but IDs, references and fixed values."""

    def __init__(self, dtd: Dtd) -> None:
        # Whether an element was met whose text is not all in its own cell.
        self.met_markup = False
        self._dtd = dtd
        self._skipped: dict[str, frozenset[str]] = {}

    def of(self, record: Element) -> list[str]:
        found: list[str] = []
        self.met_markup = False
        self.gather(record, found)
        return list(dict.fromkeys(found))

    def attributes(self, element: Element) -> dict[str, str]:
        if (skipped := self._skipped.get(element.name)) is None:
            declared = self._dtd.elements[element.name].attributes if element.name in self._dtd.elements else {}
            skipped = self._skipped[element.name] = frozenset(
                name
                for name, each in declared.items()
                if each.declared is Declared.ID or each.declared.is_reference or each.presence is Presence.FIXED
            )
        return {name: value for name, value in element.attributes.items() if name not in skipped}

    def values(self, element: Element) -> list[str]:
        return [value for name, value in self.attributes(element).items() if not name.startswith(("xml", "xsi:"))]

    def gather(self, element: Element, found: list[str], *, is_running: bool = False) -> None:
        if element.attributes:
            found += self.values(element)
        children = element.children
        if len(children) == 1 and type(only := children[0]) is not Element:
            found += [only] if type(only) is str else [only.text] if type(only) is Reference else []
            return
        declared = self._dtd.elements.get(element.name)
        if children and not (declared and declared.holds_only_elements):
            self.met_markup = True
            if not is_running and element.has_text:
                # Markup may part two words or stand inside one, so the text is taken both whole and in pieces.
                found.append(element.text())
                is_running = True
        for child in children:
            if type(child) is Element:
                self.gather(child, found, is_running=is_running)
            elif type(child) is str and not child.isspace():
                found.append(child)


class Indexer:
    def __init__(self, dtd: Dtd, engine: Engine, buffer: RowBuffer) -> None:
        self._dtd, self._engine, self._fields = dtd, engine, Fields(dtd)
        self._words = buffer.rows(WORDS, engine.word_columns)
        self._texts = buffer.drafts(WORDS, self._list_words)
        self._values = buffer.rows_of(
            PlainValue, "document_id", "record_id", "row", "element", "attribute", "text", "has_stray_spaces"
        )

    def add(self, record: Element, document: int, found: list[str], *, has_markup: bool) -> int:
        """`found` are its `Fields`. Returns its `Forms`."""
        text = FIELD_END.join(["", *found, ""])
        text = text if len(text) <= LONGEST else f"{text[:LONGEST]}{FIELD_END}{CUT_SHORT}"
        self._texts.append((record.key, text))
        forms = forms_of(text)
        if has_markup:
            self._tree(record, document, record.key, is_inline=False)
        elif forms & Forms.DECOMPOSED.value or _is_untidy(text):
            self._untidy_leaves(record, document, {each for each in found if plain(each) != each})
        return forms

    def _list_words(self, key: int, text: str) -> None:
        same, changed, folded = list[str](), list[str](), list[str]()
        for field in text[1:].removesuffix(FIELD_END).split(FIELD_END):
            if (bare := fold(field)) == field:
                same.append(field)
            else:
                changed.append(composed(field))
                folded.append(bare)
        rest, exact = (listed_words(folded), listed_words(changed)) if changed else ("", None)
        self._words.append(self._engine.word_row(key, f"{listed_words(same)}{FOLDED_FROM_HERE}{rest}", exact))

    def _untidy_leaves(self, record: Element, document: int, untidy: set[str]) -> None:
        for element in record.walk():
            if element.attributes and not untidy.isdisjoint(element.attributes.values()):
                self.note_attributes(element, document, record.key)
            if len(element.children) == 1 and (text := element.own_text()) in untidy:
                self.note_text(element, document, record.key, text, text, is_inline=False)

    def note_attributes(self, element: Element, document: int, record: int | None) -> None:
        for name, value in self._fields.attributes(element).items() if element.attributes else ():
            if (tidy := plain(value)) != value and element.name in self._dtd.elements:
                self._values.append((document, record, element.key, element.name, name, tidy, _has_stray(value)))

    def note_text(
        self, element: Element, document: int, record: int | None, own: str, whole: str, *, is_inline: bool
    ) -> None:
        """`own` is the text in its cell, and `whole` has that of the elements inside it too."""
        declared = self._dtd.elements.get(element.name)
        if declared and declared.holds_text and (tidy := plain(whole[:LONGEST])) != own:
            is_stray = not is_inline and (own == whole or bool(own.strip(SPACE))) and _has_stray(whole)
            self._values.append((document, record, element.key, element.name, "", tidy, is_stray))

    def joined(self, element: Element, pieces: Sequence[str]) -> str:
        """White space between elements is not always stored, so where it is only layout, one is always counted."""
        declared = self._dtd.elements.get(element.name)
        return ("\n" if declared and declared.holds_only_elements else "").join(["", *pieces, ""])

    def _tree(self, element: Element, document: int, record: int, *, is_inline: bool) -> str:
        self.note_attributes(element, document, record)
        own, pieces = element.own_text(), list[str]()
        for child in element.children:
            if isinstance(child, Element):
                pieces.append(self._tree(child, document, record, is_inline=is_inline or bool(own.strip(SPACE))))
            elif isinstance(child, str | Reference):
                pieces.append(child if isinstance(child, str) else child.text)
        whole = self.joined(element, pieces)
        self.note_text(element, document, record, own, whole, is_inline=is_inline)
        return whole


def _is_untidy(text: str) -> bool:
    return any(map(text.__contains__, _UNTIDY))


def _has_stray(text: str) -> bool:
    """Text that is broken over lines was laid out on purpose."""
    return "\n" not in text and bool(_STRAY.search(text))
