"""The bilingual layer as a dictionary, in either direction."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from lsdp.modules.mile import entries
from lsdp.modules.mile.bilingual import Bilingual
from lsdp.modules.mile.conditions import Method, Object, Takes
from lsdp.modules.mile.correspondence import Mile
from lsdp.modules.mile.descriptions import Position, SemanticUnit, Side, Word
from lsdp.text.collation import collation_of
from lsdp.text.folding import fold


@dataclass(frozen=True)
class Equivalent:
    key: int
    # The headword's own wording, where it has one.
    phrase: str
    conditions: list[str]
    title: str
    results: list[str]
    note: str


@dataclass(frozen=True)
class Article:
    word: Word
    senses: dict[SemanticUnit, list[Equivalent]] = field(default_factory=lambda: defaultdict(list))

    @property
    def in_order(self) -> list[tuple[SemanticUnit, list[Equivalent]]]:
        return [(each, self.senses[each]) for each in self.word.units if each in self.senses]


def headwords(bilingual: Bilingual, side: Side, start: str = "") -> list[list[int]]:
    """For each word that begins so, in the order of its language, the keys of its entries."""
    store, lexicon = bilingual.store, bilingual.lexicon(side).store
    table = store.quote(store.model.schema.elements[entries.SIDES[side]].name)
    keys: dict[tuple[str, str], list[int]] = defaultdict(list)
    for key, spelling, word in store.select(
        f"SELECT id_record, spelling, word FROM {table} WHERE id_record IS NOT NULL ORDER BY 1"
    ):
        keys[spelling or "", word or ""].append(key)
    order, folded = collation_of(lexicon.model.customisation.station).key, fold(start.strip())
    return [
        keys[it]
        for it in sorted((it for it in keys if fold(it[0]).startswith(folded)), key=lambda it: (order(it[0]), it))
    ]


def articles(bilingual: Bilingual, side: Side, keys: Sequence[int]) -> list[Article]:
    """Broken entries are left out."""
    found: dict[int, Article] = {}
    for mile in bilingual.read_all(keys):
        half = mile.half(side)
        found.setdefault(half.word.row, Article(half.word)).senses[half.unit].append(equivalent(mile, side))
    return list(found.values())


def equivalent(mile: Mile, side: Side) -> Equivalent:
    here, there = mile.half(side), mile.half(side.other)
    return Equivalent(
        mile.key or 0,
        here.wording,
        remarks(mile, side),
        there.title,
        [*remarks(mile, side.other), *_crossings(mile, side)],
        mile.note,
    )


def remarks(mile: Mile, side: Side) -> list[str]:
    """The conditions of a side in a few words each. A wording already says what its actions come to."""
    half, positions = mile.half(side), {each.number: each for each in mile.positions(side)}
    said: dict[str, list[str]] = defaultdict(list)
    for each in (each for each in mile.conditions if each.side is side and not each.method.is_link):
        if half.wording and each.method.takes is not Takes.SEMANTIC and each.method is not Method.PROHIBIT:
            continue
        position = positions.get(each.number) if each.is_on_position else None
        syntagma = position and position.syntagma(each.syntagma)
        place = _called(position) if position else each.function or f"argument {each.number}"
        is_whole = each.method.applies_to in (Object.UNIT, Object.HEAD)
        is_meaning = (
            each.method.takes is Takes.SEMANTIC
            and each.feature
            and each.feature.value.upper() not in ("", "PLUS", "MINUS")
        )
        said["" if is_whole else place].append(
            each.feature.value if is_meaning and each.feature else each.brief(syntagma.label if syntagma else "")
        )
    return [f"{place}: {', '.join(words)}" if place else ", ".join(words) for place, words in said.items()]


def _crossings(mile: Mile, side: Side) -> list[str]:
    """The positions that change their function."""
    source, target = ({each.number: _called(each) for each in mile.positions(it)} for it in Side)
    pairs = ((source.get(it.number), target.get(it.to)) for it in mile.conditions if it.method is Method.LINK_POSITIONS)
    return [" → ".join(map(str, pair if side is Side.SOURCE else pair[::-1])) for pair in pairs if pair[0] != pair[1]]


def _called(position: Position) -> str:
    return position.function or f"position {position.number}"
