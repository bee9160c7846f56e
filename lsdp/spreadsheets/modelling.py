"""Makes a model from the header of a sheet: an entry, its senses, and an element for each column."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from django.utils.translation import gettext as _

from customisation.audience import for_audience
from customisation.errors import Place, Refusal
from customisation.paths import parse_path
from customisation.settings import Customisation, Style
from generator.dtd.amendments import JUST_TEXT
from generator.dtd.content import Group, Leaf
from generator.dtd.declarations import Attribute, Content, Declared, Dtd, ElementType, Presence, Syntax
from generator.dtd.names import NAME, TOKEN
from lsdp.formats.sheets.reading import Row, Sheet
from lsdp.markup.tree import Element, Node
from lsdp.spreadsheets.columns import require_headings
from lsdp.spreadsheets.grouping import IdentifyingColumns, RowGroup, group_rows
from lsdp.spreadsheets.headings import has_words, heading_style, headword_column, is_key_column, last_label
from lsdp.text.folding import to_nfc

ROOT = "dictionary"
ENTRY = "entry"
SENSE = "sense"
_HEADWORD = "headword"
# How the heading of an exported sense's column begins.
_SENSE_PREFIX = f"{SENSE} › "
# Columns of these styles are about the word, and not about one of its senses.
_WORD_STYLES = (Style.PRONUNCIATION, Style.GRAMMAR, Style.ETYMOLOGY, Style.FORM)
_MEANING_STYLES = (Style.DEFINITION, Style.TRANSLATION)
_MAX_NAME_LENGTH = 40


class Part(StrEnum):
    """What a column is about."""

    HEADWORD = "headword"
    ENTRY = "entry"
    SENSE = "sense"
    ID = "id"
    NONE = ""


@dataclass(frozen=True)
class SheetModel:
    """The model for a new station that is made from a sheet."""

    sheet: Sheet
    parts: list[Part]
    # The element of each column that has one.
    names: dict[int, str]

    @property
    def dtd(self) -> Dtd:
        sense_members = self._optional_children(Part.SENSE)
        entry_members = [Leaf(_HEADWORD), *self._optional_children(Part.ENTRY)]
        if sense_members:
            entry_members.append(Leaf(SENSE, "*"))

        entry_attributes = {"id": Attribute("id", Declared.ID, Presence.REQUIRED)}
        elements = [
            ElementType(ROOT, Content.MODEL, Group(",", (Leaf(ENTRY, "*"),))),
            ElementType(ENTRY, Content.MODEL, Group(",", tuple(entry_members)), entry_attributes),
        ]
        if sense_members:
            elements.append(ElementType(SENSE, Content.MODEL, Group(",", tuple(sense_members))))
        elements.extend(ElementType(name, Content.MODEL, JUST_TEXT) for name in self.names.values())
        return Dtd(Syntax.XML, {element.name: element for element in elements})

    @property
    def customisation(self) -> Customisation:
        header = self.sheet.header
        styles = {
            column: heading_style(header[column]) for column in self.names if self.parts[column] is not Part.HEADWORD
        }

        chosen = Customisation().with_element(ENTRY, record=True, headword=parse_path(_HEADWORD))
        if Part.SENSE in self.parts:
            chosen = chosen.with_element(SENSE, style=Style.SENSE)
        gloss_column = self._gloss_column(styles)
        if gloss_column is not None:
            styles[gloss_column] = styles[gloss_column] or Style.TRANSLATION
            chosen = chosen.with_element(ENTRY, gloss=parse_path(self.paths[header[gloss_column]]))

        for column, style in styles.items():
            name = self.names[column]
            label = last_label(header[column])
            chosen = chosen.with_element(name, style=style or Style.FIELD, label=label if label != name else None)
        return chosen

    @property
    def paths(self) -> dict[str, str]:
        """The path for each heading; empty for one that is left out."""
        paths = {}
        for column, (heading, part) in enumerate(zip(self.sheet.header, self.parts, strict=True)):
            if part is Part.ID:
                paths[heading] = "@id"
            elif part is Part.SENSE:
                paths[heading] = f"{SENSE}/{self.names[column]}"
            else:
                paths[heading] = self.names.get(column, "")
        return paths

    @property
    def notice(self) -> str:
        """Tells which column was guessed to be the headword."""
        heading = self.sheet.header[self.parts.index(Part.HEADWORD)]
        guess = _("%(sheet)s: The column “%(heading)s” was taken for the headword.")
        guess %= {"sheet": self.sheet.name, "heading": heading}
        remedy = for_audience(
            command=(
                'For another, add --map "COLUMN=headword". If the first row has no names of columns, add --no-header.'
            ),
            browser=_(
                "For another, choose its column. "
                "If the first row has no names of columns, add the option “The first row has words”."
            ),
        )
        return f"{guess} {remedy}"

    def groups(self) -> list[RowGroup]:
        """The sheet's rows, grouped by entry."""
        columns = IdentifyingColumns(
            headword=self.parts.index(Part.HEADWORD),
            identifier=self.parts.index(Part.ID) if Part.ID in self.parts else None,
            shared=self._columns_of(Part.ENTRY),
        )
        return group_rows(self.sheet.rows, columns)

    def specimen(self, group: RowGroup) -> Element:
        """The entry that a group of rows would make, for a preview."""
        children = [*self._fields(Part.HEADWORD, group.rows), *self._fields(Part.ENTRY, group.rows)]
        for row in group.rows:
            if fields := self._fields(Part.SENSE, [row]):
                children.append(Element(SENSE, children=fields))
        return Element(ENTRY, children=children)

    def _columns_of(self, part: Part) -> list[int]:
        return [column for column, column_part in enumerate(self.parts) if column_part is part]

    def _optional_children(self, part: Part) -> list[Leaf]:
        leaves = []
        for column in self._columns_of(part):
            is_example = heading_style(self.sheet.header[column]) is Style.EXAMPLE
            leaves.append(Leaf(self.names[column], "*" if is_example else "?"))
        return leaves

    def _gloss_column(self, styles: dict[int, Style | None]) -> int | None:
        """The first column of the senses is their meaning, unless another says that it is."""
        for column, style in styles.items():
            if style in _MEANING_STYLES:
                return column
        for column in self._columns_of(Part.SENSE):
            if not styles[column] and (has_words(self.sheet, column) or not self.sheet.rows):
                return column
        for column in self._columns_of(Part.ENTRY):
            if not styles[column] and has_words(self.sheet, column):
                return column
        return None

    def _fields(self, part: Part, rows: list[Row]) -> list[Node]:
        """An element for each column of a part, with the first value that the rows have."""
        fields: list[Node] = []
        for column in self._columns_of(part):
            if values := [row.cells[column] for row in rows if row.cells[column]]:
                fields.append(Element(self.names[column], children=[values[0]]))
        return fields


def model_of(sheet: Sheet, chosen: Mapping[str, str]) -> SheetModel:
    """Make a model for a sheet. `chosen` has the part of some headings. Those of the others are guessed."""
    chosen_parts = {}
    for heading, part_name in chosen.items():
        require_headings(sheet, [heading])
        if part_name not in tuple(Part):
            message = _(
                "In a new station a column is the headword or the id, or is of the entry or the sense; not “%(part)s”."
            )
            raise Refusal(message % {"part": part_name})
        chosen_parts[sheet.header.index(heading)] = Part(part_name)

    parts = _guess_parts(sheet, chosen_parts)
    if parts.count(Part.HEADWORD) != 1 or parts.count(Part.ID) > 1:
        raise Refusal(_("Just one column must be the headword, and at most one the ID."), Place(sheet.name))

    names = {parts.index(Part.HEADWORD): _HEADWORD}
    for column, part in enumerate(parts):
        if part in (Part.ENTRY, Part.SENSE):
            names[column] = _element_name(sheet.header[column], taken={ROOT, ENTRY, SENSE, *names.values()})
    return SheetModel(sheet, parts, names)


def _guess_parts(sheet: Sheet, chosen: dict[int, Part]) -> list[Part]:
    """The part of every column. Those that identify a row are guessed first, since they group the rows."""
    columns = range(len(sheet.header))
    parts = dict(chosen)
    for column in columns:
        if column in parts:
            continue
        if is_key_column(sheet, column):
            parts[column] = Part.NONE
        elif Part.ID not in parts.values() and _is_id_column(sheet, column):
            parts[column] = Part.ID

    free_columns = [column for column in columns if column not in parts]
    if free_columns and Part.HEADWORD not in parts.values():
        parts[_guess_headword_column(sheet, free_columns)] = Part.HEADWORD

    headword = next((column for column, part in parts.items() if part is Part.HEADWORD), None)
    identifier = next((column for column, part in parts.items() if part is Part.ID), None)
    groups = group_rows(sheet.rows, IdentifyingColumns(headword, identifier))
    for column in columns:
        if column not in parts:
            parts[column] = Part.ENTRY if _is_about_entry(sheet, column, headword, groups) else Part.SENSE
    return [parts[column] for column in columns]


def _is_id_column(sheet: Sheet, column: int) -> bool:
    heading = sheet.header[column]
    # In small letters and after another column, id is more likely Indonesian.
    is_named_id = heading in ("ID", "Id", "record") or (heading == "id" and column == 0)
    if not is_named_id:
        return False
    values = [row.cells[column] for row in sheet.rows if row.cells[column]]
    return bool(values) and all(map(NAME.fullmatch, values))


def _guess_headword_column(sheet: Sheet, columns: list[int]) -> int:
    named = headword_column(sheet, columns)
    if named is not None:
        return named
    return next((column for column in columns if has_words(sheet, column)), columns[0])


def _is_about_entry(sheet: Sheet, column: int, headword: int | None, groups: list[RowGroup]) -> bool:
    """Whether a column looks as if it is about the whole entry, and has at most one value in each."""
    heading = sheet.header[column]
    if heading.startswith(_SENSE_PREFIX):
        return False
    is_before_headword = headword is not None and column < headword
    is_export = "record" in sheet.header and any(other.startswith(_SENSE_PREFIX) for other in sheet.header)
    if not (heading_style(heading) in _WORD_STYLES or is_before_headword or is_export):
        return False

    for group in groups:
        values = {to_nfc(row.cells[column]) for row in group.rows} - {""}
        if len(values) > 1:
            return False
    return True


def _element_name(heading: str, taken: set[str]) -> str:
    """A valid element name for a heading, numbered if it is taken."""
    text = to_nfc(last_label(heading)).lower().replace(":", " ")
    stem = "-".join(TOKEN.findall(text))[:_MAX_NAME_LENGTH].strip("-.")
    if not NAME.fullmatch(stem) or stem.startswith("xml"):
        stem = f"field-{stem}".rstrip("-")

    name = stem
    number = 1
    while name in taken:
        number += 1
        name = f"{stem}-{number}"
    return name
