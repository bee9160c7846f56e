"""What has been chosen so far on the encoding page. All of it is in the address, so a reload or Back loses nothing."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from urllib.parse import urlencode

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
from lsdp.text.folding import plain


@dataclass
class Choice:
    lexicon: Lexicon
    word: Word | None = None
    unit: SemanticUnit | None = None
    description: Description | None = None
    wording: str = ""

    @property
    def side(self) -> Side:
        return self.lexicon.side

    def pick(self, word: Word | None, unit: str = "", description: str = "") -> None:
        """The only sense of a word need not be chosen."""
        self.word, self.description = word, word.description(description) if word else None
        usable = [each for each in word.units if each.id] if word else []
        self.unit = (word.unit(unit) if word else None) or (usable[0] if len(usable) == 1 else None)


@dataclass
class Choices:
    sides: dict[Side, Choice]
    conditions: list[Condition] = field(default_factory=list)
    note: str = ""
    entry: int | None = None
    seen: int = 0

    def mile(self) -> Mile | None:
        """Once there is a sense on each side."""
        halves = [
            Half(it.lexicon, it.word, it.unit, it.description, it.wording)
            for it in self.sides.values()
            if it.word and it.unit
        ]
        return (
            Mile(halves[0], halves[1], self.conditions, self.note, self.entry, seen=self.seen)
            if len(halves) == 2
            else None
        )

    def change_word(self, side: Side, word: Word | None, unit: str = "") -> None:
        self.sides[side] = Choice(self.sides[side].lexicon)
        self.sides[side].pick(word, unit)
        self.conditions = [each for each in self.conditions if each.side is not side and not each.method.is_link]

    @property
    def written_conditions(self) -> list[str]:
        elements = ((each.side, entries.element_of(each)) for each in self.conditions)
        return [
            json.dumps([side, it.name, it.attributes], ensure_ascii=False, separators=(",", ":"))
            for side, it in elements
        ]

    def address(self) -> str:
        pairs: list[tuple[str, object]] = [("entry", self.entry), ("seen", self.entry and self.seen)]
        for side, it in self.sides.items():
            pairs += [(side, it.word and it.word.row), (f"{side}.unit", it.unit and it.unit.id)]
            pairs += [(f"{side}.frame", it.description and it.description.id), (f"{side}.wording", it.wording)]
        pairs += [*(("c", each) for each in self.written_conditions), ("note", self.note)]
        return urlencode([(name, value) for name, value in pairs if value])


def read_choices(bilingual: Bilingual, given: Mapping[str, str], conditions: Sequence[str]) -> Choices:
    entry, seen = (read_integer(given.get(each, "")) for each in ("entry", "seen"))
    if entry and seen is None:
        return _stored(bilingual, entry)
    sides = {side: Choice(bilingual.lexicon(side), wording=plain(given.get(f"{side}.wording", ""))) for side in Side}
    for side, choice in sides.items():
        word = choice.lexicon.word_at(read_integer(given.get(side, "")) or 0)
        choice.pick(word, given.get(f"{side}.unit", ""), given.get(f"{side}.frame", ""))
    found = [condition for each in conditions if (condition := _condition(each))]
    return Choices(sides, found, given.get("note", "").strip(), entry, seen or 0)


def _stored(bilingual: Bilingual, key: int) -> Choices:
    """As much as the lexicons still have, so that a broken entry can be mended."""
    if (record := bilingual.store.objects(Record).filter(key=key, element=entries.ENTRY).first()) is None:
        raise Refusal("This correspondence has been deleted. It can be restored from the deleted records.")
    entry, sides = read_record(bilingual.store, key), {}
    for side in Side:
        names, lexicon = entries.names_in(entry, side), bilingual.lexicon(side)
        sides[side] = choice = Choice(lexicon, wording=names.wording)
        choice.word = word = lexicon.word_of(names.semu, names.word) or lexicon.word_with(names.word)
        rows = {each.row for each in lexicon.nodes([names.semu, names.synu]).values()}
        choice.unit = next((each for each in (word.units if word else ()) if each.row in rows), None)
        choice.description = next((each for each in (word.descriptions if word else ()) if each.row in rows), None)
    return Choices(sides, entries.conditions_in(entry), entries.note_in(entry), key, record.change)


def _condition(written: str) -> Condition | None:
    with suppress(ValueError, TypeError, KeyError, AttributeError, RecursionError):
        side, name, attributes = json.loads(written)
        return entries.condition_of(Element(name, {key: str(value) for key, value in attributes.items()}), Side(side))
    return None
