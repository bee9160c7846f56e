"""Makes a model from the header of a sheet: an entry, its senses, and an element for each column."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from itertools import chain, count

from customisation.errors import Place, Refusal
from customisation.paths import parse_path
from customisation.settings import Customisation, Style
from customisation.toml import suggestion
from generator.dtd.amendments import JUST_TEXT
from generator.dtd.content import Group, Leaf
from generator.dtd.declarations import Attribute, Content, Declared, Dtd, ElementType, Presence, Syntax
from generator.dtd.names import NAME, TOKEN
from lsdp.formats.sheets.reading import Row, Sheet
from lsdp.markup.tree import Element, Node
from lsdp.query.guided.keys import KEY_HEADING, RowKey
from lsdp.spreadsheets.grouping import Group as Rows
from lsdp.spreadsheets.grouping import Roles, grouped
from lsdp.spreadsheets.headings import heading_style, headword_column, is_wordy
from lsdp.text.folding import composed

ROOT, ENTRY, SENSE = "dictionary", "entry", "sense"
_OF_THE_WORD = (Style.PRONUNCIATION, Style.GRAMMAR, Style.ETYMOLOGY, Style.FORM)
_MEANINGS = (Style.DEFINITION, Style.TRANSLATION)


class Part(StrEnum):
    """What a column is about."""

    HEADWORD = "headword"
    ENTRY = "entry"
    SENSE = "sense"
    ID = "id"
    NONE = ""


@dataclass(frozen=True)
class SheetModel:
    sheet: Sheet
    parts: list[Part]
    # The element of each column that has one.
    names: dict[int, str]

    @property
    def dtd(self) -> Dtd:
        def optional(part: Part) -> list[Leaf]:
            is_example = {at: heading_style(self.sheet.header[at]) is Style.EXAMPLE for at in self._columns(part)}
            return [Leaf(self.names[at], "*" if repeats else "?") for at, repeats in is_example.items()]

        senses, identifier = optional(Part.SENSE), {"id": Attribute("id", Declared.ID, Presence.REQUIRED)}
        members = (Leaf("headword"), *optional(Part.ENTRY), *[Leaf(SENSE, "*")] * bool(senses))
        elements = [
            ElementType(ROOT, Content.MODEL, Group(",", (Leaf(ENTRY, "*"),))),
            ElementType(ENTRY, Content.MODEL, Group(",", members), identifier),
            *[ElementType(SENSE, Content.MODEL, Group(",", tuple(senses)))] * bool(senses),
            *(ElementType(name, Content.MODEL, JUST_TEXT) for name in self.names.values()),
        ]
        return Dtd(Syntax.XML, {each.name: each for each in elements})

    @property
    def customisation(self) -> Customisation:
        """The first column of the senses is their meaning, unless another says that it is."""
        styles = {at: heading_style(self.sheet.header[at]) for at in self.names if self.parts[at] is not Part.HEADWORD}
        senses = self._columns(Part.SENSE)
        plain = (at for at in senses if not styles[at] and (is_wordy(self.sheet, at) or not self.sheet.rows))
        before = (at for at in self._columns(Part.ENTRY) if not styles[at] and is_wordy(self.sheet, at))
        gloss = next(chain((at for at in styles if styles[at] in _MEANINGS), plain, before), None)
        chosen = Customisation().with_element(ENTRY, record=True, headword=parse_path("headword"))
        chosen = chosen.with_element(SENSE, style=Style.SENSE) if senses else chosen
        if gloss is not None:
            styles[gloss] = styles[gloss] or Style.TRANSLATION
            chosen = chosen.with_element(ENTRY, gloss=parse_path(self.paths[self.sheet.header[gloss]]))
        for at, style in styles.items():
            label = self.sheet.header[at].rpartition(" › ")[2]
            chosen = chosen.with_element(
                self.names[at], style=style or Style.FIELD, label=label if label != self.names[at] else None
            )
        return chosen

    @property
    def paths(self) -> dict[str, str]:
        """For each heading; empty for one that is left out."""
        prefixes = {Part.ID: "@id", Part.SENSE: f"{SENSE}/"}
        return {
            heading: prefixes.get(part, "") + self.names.get(at, "")
            for at, (heading, part) in enumerate(zip(self.sheet.header, self.parts, strict=True))
        }

    @property
    def notice(self) -> str:
        own = self.sheet.header[self.parts.index(Part.HEADWORD)]
        return (
            f"{self.sheet.name}: The column “{own}” was taken for the headword. For another, add "
            '--map "COLUMN=headword". If the first row has no names of columns, add --no-header.'
        )

    def groups(self) -> list[Rows]:
        identifier = next(iter(self._columns(Part.ID)), None)
        return grouped(
            self.sheet.rows, Roles(self.parts.index(Part.HEADWORD), identifier, None, self._columns(Part.ENTRY))
        )

    def specimen(self, group: Rows) -> Element:
        def filled(part: Part, rows: list[Row]) -> list[Node]:
            firsts = {at: next((it.cells[at] for it in rows if it.cells[at]), "") for at in self._columns(part)}
            return [Element(self.names[at], children=[text]) for at, text in firsts.items() if text]

        senses = [Element(SENSE, children=inside) for row in group.rows if (inside := filled(Part.SENSE, [row]))]
        return Element(ENTRY, children=[*filled(Part.HEADWORD, group.rows), *filled(Part.ENTRY, group.rows), *senses])

    def _columns(self, part: Part) -> list[int]:
        return [at for at, each in enumerate(self.parts) if each is part]


def model_of(sheet: Sheet, chosen: Mapping[str, str]) -> SheetModel:
    """`chosen` has the part of some headings. Those of the others are guessed."""
    for heading, part in chosen.items():
        if heading not in sheet.header:
            raise Refusal(f"There is no column “{heading}”. {suggestion(heading, sheet.header)}", Place(sheet.name))
        if part not in tuple(Part):
            raise Refusal(
                f"In a new station a column is the headword or the id, or is of the entry or the sense; not “{part}”."
            )
    given = {sheet.header.index(heading): Part(part) for heading, part in chosen.items()}
    parts = _guessed(sheet, given)
    if parts.count(Part.HEADWORD) != 1 or parts.count(Part.ID) > 1:
        raise Refusal("Just one column must be the headword, and at most one the ID.", Place(sheet.name))
    names = {parts.index(Part.HEADWORD): "headword"}
    for at in (at for at, part in enumerate(parts) if part in (Part.ENTRY, Part.SENSE)):
        names[at] = _name(sheet.header[at], {ROOT, ENTRY, SENSE, *names.values()})
    return SheetModel(sheet, parts, names)


def _guessed(sheet: Sheet, given: dict[int, Part]) -> list[Part]:
    header, parts = sheet.header, dict(given)
    values = {at: [row.cells[at] for row in sheet.rows if row.cells[at]] for at in range(len(header))}
    for at in (each for each in values if each not in parts):
        # In small letters and after another column, id is more likely Indonesian.
        is_named = header[at] in ("ID", "Id", "record") or (header[at] == "id" and not at)
        is_id = is_named and values[at] and all(map(NAME.fullmatch, values[at]))
        if header[at].partition(" of ")[0] == KEY_HEADING and any(map(RowKey.read, values[at])):
            parts[at] = Part.NONE
        elif is_id and Part.ID not in parts.values():
            parts[at] = Part.ID
    if Part.HEADWORD not in parts.values():
        free = [at for at in values if at not in parts]
        wordy = [at for at in free if is_wordy(sheet, at)]
        named = headword_column(sheet, free)
        if named is not None:
            parts[named] = Part.HEADWORD
        elif free:
            parts[(wordy or free)[0]] = Part.HEADWORD
    headword = next((at for at, part in parts.items() if part is Part.HEADWORD), None)
    identifier = next((at for at, part in parts.items() if part is Part.ID), None)
    groups = grouped(sheet.rows, Roles(headword, identifier))
    for at in (each for each in values if each not in parts):
        is_steady = all(len({composed(row.cells[at]) for row in each.rows} - {""}) < 2 for each in groups)
        is_of_word = heading_style(header[at]) in _OF_THE_WORD or at < (headword or 0)
        is_exported = "record" in header and any(each.startswith(f"{SENSE} › ") for each in header)
        parts[at] = (
            Part.ENTRY
            if is_steady and (is_of_word or is_exported) and not header[at].startswith(f"{SENSE} › ")
            else Part.SENSE
        )
    return [parts[at] for at in values]


def _name(heading: str, taken: set[str]) -> str:
    stem = "-".join(TOKEN.findall(composed(heading.rpartition(" › ")[2]).lower().replace(":", " ")))[:40].strip("-.")
    stem = stem if NAME.fullmatch(stem) and not stem.startswith("xml") else f"field-{stem}".rstrip("-")
    return next(name for number in count(1) if (name := f"{stem}-{number}" if number > 1 else stem) not in taken)
