"""The bilingual layer as a dictionary, in either direction."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from lsdp.modules.mile import entries
from lsdp.modules.mile.bilingual import Bilingual
from lsdp.modules.mile.conditions import Condition, Method, Takes, conditions_by_method, conditions_on_side
from lsdp.modules.mile.correspondence import Mile
from lsdp.modules.mile.descriptions import Position, SemanticUnit, Side, Word
from lsdp.text.collation import collation_of
from lsdp.text.folding import fold

# Values that say nothing without the name of their feature.
_BARE_VALUES = ("", "PLUS", "MINUS")


@dataclass(frozen=True)
class Equivalent:
    """A correspondence as the dictionary prints it under a headword."""

    key: int
    # The headword's own wording, where it has one.
    phrase: str
    conditions: list[str]
    title: str
    results: list[str]
    note: str


@dataclass(frozen=True)
class Article:
    """A headword, with the equivalents of each of its senses."""

    word: Word
    senses: dict[SemanticUnit, list[Equivalent]] = field(default_factory=lambda: defaultdict(list))

    @property
    def in_order(self) -> list[tuple[SemanticUnit, list[Equivalent]]]:
        """The senses in the lexicon's order."""
        return [(unit, self.senses[unit]) for unit in self.word.units if unit in self.senses]


def headwords(bilingual: Bilingual, side: Side, start: str = "") -> list[list[int]]:
    """The keys of the entries of each word that begins with `start`, in the order of the words' language."""
    store = bilingual.store
    table = entries.side_table(store, side)
    keys: dict[tuple[str, str], list[int]] = defaultdict(list)
    rows = store.select(f"SELECT id_record, spelling, word FROM {table} WHERE id_record IS NOT NULL ORDER BY 1")
    for key, spelling, word_id in rows:
        keys[spelling or "", word_id or ""].append(key)

    sort_key = collation_of(bilingual.lexicon(side).store.model.customisation.station).key
    prefix = fold(start.strip())
    matching = sorted(
        (sort_key(spelling), spelling, word_id) for spelling, word_id in keys if fold(spelling).startswith(prefix)
    )
    return [keys[spelling, word_id] for _sort_key, spelling, word_id in matching]


def articles(bilingual: Bilingual, side: Side, keys: Sequence[int]) -> list[Article]:
    """Group entries into one article for each word. Broken entries are left out."""
    by_word: dict[int, Article] = {}
    for mile in bilingual.read_all(keys):
        half = mile.half(side)
        article = by_word.setdefault(half.word.row, Article(half.word))
        article.senses[half.unit].append(equivalent(mile, side))
    return list(by_word.values())


def equivalent(mile: Mile, side: Side) -> Equivalent:
    """A correspondence as it is seen from the word of one side."""
    return Equivalent(
        key=mile.key or 0,
        phrase=mile.half(side).wording,
        conditions=_remarks(mile, side),
        title=mile.half(side.other).title,
        results=_remarks(mile, side.other) + _changes_of_function(mile, side),
        note=mile.note,
    )


def _remarks(mile: Mile, side: Side) -> list[str]:
    """The conditions of a side in a few words each, grouped by what they apply to."""
    has_wording = bool(mile.half(side).wording)
    positions = {position.number: position for position in mile.positions(side)}
    by_place: dict[str, list[str]] = defaultdict(list)
    for condition in conditions_on_side(mile.conditions, side):
        method = condition.method
        if has_wording and method.takes is not Takes.SEMANTIC and method is not Method.PROHIBIT:
            # A wording already says what its actions come to.
            continue
        position = positions.get(condition.number) if condition.is_on_position else None
        by_place[_place_name(condition, position)].append(_remark(condition, position))

    remarks = []
    for place, texts in by_place.items():
        text = ", ".join(texts)
        remarks.append(f"{place}: {text}" if place else text)
    return remarks


def _place_name(condition: Condition, position: Position | None) -> str:
    if condition.method.is_on_word:
        return ""
    if position:
        return _position_name(position)
    return condition.function or _("argument %(number)s") % {"number": condition.number}


def _remark(condition: Condition, position: Position | None) -> str:
    feature = condition.feature
    if condition.method.takes is Takes.SEMANTIC and feature and feature.value.upper() not in _BARE_VALUES:
        return feature.value
    syntagma = position.syntagma(condition.syntagma) if position else None
    return condition.brief(syntagma.label if syntagma else "")


def _changes_of_function(mile: Mile, side: Side) -> list[str]:
    """The linked positions whose functions differ, such as: subject → object."""
    source_names = {position.number: _position_name(position) for position in mile.positions(Side.SOURCE)}
    target_names = {position.number: _position_name(position) for position in mile.positions(Side.TARGET)}
    changes = []
    for link in conditions_by_method(mile.conditions, Method.LINK_POSITIONS):
        source = source_names.get(link.number)
        target = target_names.get(link.to)
        if source != target:
            changes.append(f"{source} → {target}" if side is Side.SOURCE else f"{target} → {source}")
    return changes


def _position_name(position: Position) -> str:
    return position.function or str(position)
