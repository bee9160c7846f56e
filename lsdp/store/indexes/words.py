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
from lsdp.text.folding import FIELD_END, FOLDED_FROM_HERE, fold, normalise_text, to_nfc, words_for_index

# The most characters that are indexed of one record's text, or one element's. A row must fit in one statement.
MAX_INDEXED_LENGTH = 1_000_000
# The last word of a record that has more.
CUT_SHORT = "qxzqcut"
_SIGNS_OF_UNTIDY_SPACE = ("  ", "\n", "\t", "\r", f" {FIELD_END}", f"{FIELD_END} ")
_STRAY_SPACE = re.compile(r"\A | \Z|  |\t")


class UnicodeForms(IntFlag):
    """How the accented letters of a text are encoded."""

    COMPOSED = 1
    DECOMPOSED = 2


def unicode_forms_of(text: str) -> int:
    """Return the `UnicodeForms` of a text, as a plain int, which is far quicker to combine."""
    if text.isascii():
        return 0
    forms = 0
    if not unicodedata.is_normalized("NFD", text):
        forms |= UnicodeForms.COMPOSED.value
    if not unicodedata.is_normalized("NFC", text):
        forms |= UnicodeForms.DECOMPOSED.value
    return forms


class SearchableValues:
    """Collects the texts and attribute values that a search looks at: all but IDs, references and fixed values."""

    def __init__(self, dtd: Dtd) -> None:
        # Whether an element was met whose text is not all in its own cell.
        self.met_markup = False
        self._dtd = dtd
        # By element, the attributes that are not searched.
        self._skipped: dict[str, frozenset[str]] = {}

    def of(self, record: Element) -> list[str]:
        """Return the distinct values in a record, in their order, and set `met_markup` for it."""
        found: list[str] = []
        self.met_markup = False
        self.gather(record, found)
        return list(dict.fromkeys(found))

    def attributes(self, element: Element) -> dict[str, str]:
        """Return an element's attributes, less its IDs, references and fixed values."""
        skipped = self._skipped.get(element.name)
        if skipped is None:
            skipped = self._skipped_attributes(element.name)
            self._skipped[element.name] = skipped
        return {name: value for name, value in element.attributes.items() if name not in skipped}

    def values(self, element: Element) -> list[str]:
        """Return the attribute values that are searched. XML's own, such as `xml:lang`, are not."""
        return [value for name, value in self.attributes(element).items() if not name.startswith(("xml", "xsi:"))]

    def gather(self, element: Element, found: list[str], *, is_running: bool = False) -> None:
        """Append the values in an element to `found`. `is_running` says that it stands inside a running text."""
        if element.attributes:
            found += self.values(element)
        children = element.children
        if len(children) == 1:
            only = children[0]
            if type(only) is str:
                found.append(only)
                return
            if type(only) is Reference:
                found.append(only.text)
                return
            if type(only) is not Element:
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

    def _skipped_attributes(self, element: str) -> frozenset[str]:
        if element not in self._dtd.elements:
            return frozenset()
        return frozenset(
            name
            for name, attribute in self._dtd.elements[element].attributes.items()
            if attribute.declared is Declared.ID
            or attribute.declared.is_reference
            or attribute.presence is Presence.FIXED
        )


class Indexer:
    """Adds to a buffer the rows of the full-text table and of `PlainValue`."""

    def __init__(self, dtd: Dtd, engine: Engine, buffer: RowBuffer) -> None:
        self._dtd = dtd
        self._engine = engine
        self._fields = SearchableValues(dtd)
        self._words = buffer.rows(WORDS, engine.word_columns)
        self._texts = buffer.deferred(WORDS, self._add_word_row)
        self._values = buffer.rows_of(
            PlainValue, "document_id", "record_id", "row", "element", "attribute", "text", "has_stray_spaces"
        )

    def add(self, record: Element, document: int, found: list[str], *, has_markup: bool) -> int:
        """Index a record, and return its `UnicodeForms`. `found` and `has_markup` come from `SearchableValues`."""
        text = FIELD_END.join(["", *found, ""])
        if len(text) > MAX_INDEXED_LENGTH:
            text = f"{text[:MAX_INDEXED_LENGTH]}{FIELD_END}{CUT_SHORT}"
        self._texts.append((record.key, text))
        forms = unicode_forms_of(text)
        if has_markup:
            self._note_tree(record, document, record.key, is_inline=False)
        elif forms & UnicodeForms.DECOMPOSED.value or _is_untidy(text):
            untidy = {value for value in found if normalise_text(value) != value}
            self._note_untidy_leaves(record, document, untidy)
        return forms

    def _add_word_row(self, key: int, text: str) -> None:
        """Cut a record's text into words. The fields that folding changes come last, and are also kept exact."""
        unchanged_fields: list[str] = []
        exact_fields: list[str] = []
        folded_fields: list[str] = []
        for field in text[1:].removesuffix(FIELD_END).split(FIELD_END):
            folded = fold(field)
            if folded == field:
                unchanged_fields.append(field)
            else:
                exact_fields.append(to_nfc(field))
                folded_fields.append(folded)
        words = f"{words_for_index(unchanged_fields)}{FOLDED_FROM_HERE}"
        exact_words = None
        if exact_fields:
            words += words_for_index(folded_fields)
            exact_words = words_for_index(exact_fields)
        self._words.append(self._engine.word_row(key, words, exact_words))

    def _note_untidy_leaves(self, record: Element, document: int, untidy: set[str]) -> None:
        """For a record with no markup inside its texts: note the plain form wherever these values stand."""
        for element in record.walk():
            if element.attributes and not untidy.isdisjoint(element.attributes.values()):
                self.note_attributes(element, document, record.key)
            if len(element.children) != 1:
                continue
            text = element.own_text()
            if text in untidy:
                self.note_text(element, document, record.key, text, text, is_inline=False)

    def note_attributes(self, element: Element, document: int, record: int | None) -> None:
        """Add a `PlainValue` for each attribute whose cell is not in plain form."""
        if not element.attributes:
            return
        for name, value in self._fields.attributes(element).items():
            tidy = normalise_text(value)
            if tidy != value and element.name in self._dtd.elements:
                self._values.append((document, record, element.key, element.name, name, tidy, _has_stray_spaces(value)))

    def note_text(
        self, element: Element, document: int, record: int | None, own: str, whole: str, *, is_inline: bool
    ) -> None:
        """Add a `PlainValue` for an element's text, if its cell is not the value that people see.

        `own` is the text in its cell, and `whole` has that of the elements inside it too.
        """
        declared = self._dtd.elements.get(element.name)
        if not declared or not declared.holds_text:
            return
        tidy = normalise_text(whole[:MAX_INDEXED_LENGTH])
        if tidy == own:
            return
        has_own_text = own == whole or bool(own.strip(SPACE))
        is_stray = not is_inline and has_own_text and _has_stray_spaces(whole)
        self._values.append((document, record, element.key, element.name, "", tidy, is_stray))

    def joined(self, element: Element, pieces: Sequence[str]) -> str:
        """Join the texts of an element's children into its whole text.

        White space between elements is not always stored, so where it is only layout, one is always counted.
        """
        declared = self._dtd.elements.get(element.name)
        separator = "\n" if declared and declared.holds_only_elements else ""
        return separator.join(["", *pieces, ""])

    def _note_tree(self, element: Element, document: int, record: int, *, is_inline: bool) -> str:
        """Note the plain values of an element and all inside it. Returns its whole text."""
        self.note_attributes(element, document, record)
        own = element.own_text()
        pieces: list[str] = []
        for child in element.children:
            if isinstance(child, Element):
                is_child_inline = is_inline or bool(own.strip(SPACE))
                pieces.append(self._note_tree(child, document, record, is_inline=is_child_inline))
            elif isinstance(child, str):
                pieces.append(child)
            elif isinstance(child, Reference):
                pieces.append(child.text)
        whole = self.joined(element, pieces)
        self.note_text(element, document, record, own, whole, is_inline=is_inline)
        return whole


def _is_untidy(text: str) -> bool:
    return any(map(text.__contains__, _SIGNS_OF_UNTIDY_SPACE))


def _has_stray_spaces(text: str) -> bool:
    """Look for a tab, or a leading, trailing or double space. Text over several lines is laid out on purpose."""
    return "\n" not in text and bool(_STRAY_SPACE.search(text))
