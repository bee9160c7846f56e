"""What has been chosen so far on the encoding page. All of it is in the URL, so a reload or Back loses nothing."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from urllib.parse import urlencode

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.values import read_integer
from lsdp.markup.tree import Element
from lsdp.modules.mile import entries
from lsdp.modules.mile.bilingual import Bilingual
from lsdp.modules.mile.conditions import Condition
from lsdp.modules.mile.correspondence import Mile
from lsdp.modules.mile.descriptions import Description, SemanticUnit, Side, Word
from lsdp.modules.mile.halves import Half
from lsdp.modules.mile.lexicon import Lexicon
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_record
from lsdp.text.folding import normalise_text


@dataclass
class Choice:
    """What has been chosen on one side."""

    lexicon: Lexicon
    word: Word | None = None
    unit: SemanticUnit | None = None
    description: Description | None = None
    wording: str = ""

    @property
    def side(self) -> Side:
        return self.lexicon.side

    def pick(self, word: Word | None, unit: str = "", description: str = "") -> None:
        """Choose a word, and its sense and frame by ID. The only sense of a word need not be named."""
        self.word = word
        if word is None:
            self.unit = None
            self.description = None
            return
        self.description = word.description(description)
        self.unit = word.unit(unit)
        usable_units = [candidate for candidate in word.units if candidate.id]
        if self.unit is None and len(usable_units) == 1:
            self.unit = usable_units[0]


@dataclass
class Choices:
    """The whole state of the encoding page."""

    sides: dict[Side, Choice]
    conditions: list[Condition] = field(default_factory=list)
    note: str = ""
    # When a stored entry is edited: its key, and the change at which it was read.
    entry: int | None = None
    seen: int = 0

    def mile(self) -> Mile | None:
        """The correspondence so far, or None until there is a sense on each side."""
        halves = []
        for choice in self.sides.values():
            if choice.word is None or choice.unit is None:
                return None
            halves.append(Half(choice.lexicon, choice.word, choice.unit, choice.description, choice.wording))
        source, target = halves
        return Mile(source, target, self.conditions, self.note, self.entry, seen=self.seen)

    def change_word(self, side: Side, word: Word | None, unit: str = "") -> None:
        """Start a side again with another word. The links, and that side's conditions, are dropped."""
        self.sides[side] = Choice(self.sides[side].lexicon)
        self.sides[side].pick(word, unit)
        self.conditions = [
            condition for condition in self.conditions if condition.side is not side and not condition.method.is_link
        ]

    @property
    def written_conditions(self) -> list[str]:
        """The conditions as values of the parameter `c`."""
        return [_write_condition(condition) for condition in self.conditions]

    def querystring(self) -> str:
        """The query string from which `read_choices` makes these choices again."""
        pairs: list[tuple[str, object]] = []
        if self.entry:
            pairs += [("entry", self.entry), ("seen", self.seen)]
        for side, choice in self.sides.items():
            if choice.word:
                pairs.append((side, choice.word.row))
            if choice.unit:
                pairs.append((f"{side}.unit", choice.unit.id))
            if choice.description:
                pairs.append((f"{side}.frame", choice.description.id))
            pairs.append((f"{side}.wording", choice.wording))
        pairs += [("c", written) for written in self.written_conditions]
        pairs.append(("note", self.note))
        return urlencode([(name, value) for name, value in pairs if value])


def read_choices(bilingual: Bilingual, parameters: Mapping[str, str], written_conditions: Sequence[str]) -> Choices:
    """Parse the parameters of the encoding page. With `entry` but no `seen`, start from that stored entry."""
    entry = read_integer(parameters.get("entry", ""))
    seen = read_integer(parameters.get("seen", ""))
    if entry and seen is None:
        return _stored_choices(bilingual, entry)

    sides = {}
    for side in Side:
        choice = Choice(bilingual.lexicon(side), wording=normalise_text(parameters.get(f"{side}.wording", "")))
        word_key = read_integer(parameters.get(side, "")) or 0
        word = choice.lexicon.word_at(word_key)
        choice.pick(word, parameters.get(f"{side}.unit", ""), parameters.get(f"{side}.frame", ""))
        sides[side] = choice

    conditions = []
    for written in written_conditions:
        if condition := _parse_condition(written):
            conditions.append(condition)
    return Choices(sides, conditions, parameters.get("note", "").strip(), entry, seen or 0)


def _stored_choices(bilingual: Bilingual, key: int) -> Choices:
    """As much of a stored entry as the lexicons still have, so that a broken one can be mended."""
    record = bilingual.store.objects(Record).filter(key=key, element=entries.ENTRY).first()
    if record is None:
        raise Refusal(_("This correspondence has been deleted. It can be restored from the deleted records."))
    entry = read_record(bilingual.store, key)
    sides = {side: _stored_choice(bilingual.lexicon(side), entries.read_names(entry, side)) for side in Side}
    return Choices(sides, entries.read_conditions(entry), entries.read_note(entry), key, record.change)


def _stored_choice(lexicon: Lexicon, names: entries.Names) -> Choice:
    word = lexicon.word_of(names.semu, names.word) or lexicon.word_with(names.word)
    choice = Choice(lexicon, word, wording=names.wording)
    if word:
        rows = {node.row for node in lexicon.nodes([names.semu, names.synu]).values()}
        choice.unit = next((unit for unit in word.units if unit.row in rows), None)
        choice.description = next((frame for frame in word.descriptions if frame.row in rows), None)
    return choice


def _write_condition(condition: Condition) -> str:
    element = entries.build_condition(condition)
    return json.dumps([condition.side, element.name, element.attributes], ensure_ascii=False, separators=(",", ":"))


def _parse_condition(written: str) -> Condition | None:
    """The reverse of `_write_condition`, or None if the text is damaged."""
    with suppress(ValueError, TypeError, KeyError, AttributeError, RecursionError):
        side, name, attributes = json.loads(written)
        element = Element(name, {key: str(value) for key, value in attributes.items()})
        return entries.read_condition(element, Side(side))
    return None
