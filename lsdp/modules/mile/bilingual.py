"""A bilingual station with its two lexicons. It reads all three, and writes only to the first."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

from customisation.errors import Refusal
from generator.model import Model
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft, DraftRecord
from lsdp.markup.tree import Element
from lsdp.modules.mile import entries
from lsdp.modules.mile.conditions import Method
from lsdp.modules.mile.correspondence import Contradiction, Mile
from lsdp.modules.mile.descriptions import Description, SemanticUnit, Side, Word
from lsdp.modules.mile.halves import Half
from lsdp.modules.mile.lexicon import Lexicon
from lsdp.records.saving import Invalid, save
from lsdp.stations.catalogue import opened
from lsdp.stations.members import find_readable
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_record, read_trees
from lsdp.store.sql import Sql, among, sql


class Broken(Refusal):
    """An entry names something that its lexicon no longer has."""


class Stale(Refusal):
    pass


def ties_of(model: Model) -> dict[str, str]:
    settings = model.customisation.modules.get("mile", {})
    return {side.value: str(settings[side]) for side in Side if side in settings}


@contextmanager
def bilingual_of(store: Store, by: Author) -> Iterator["Bilingual"]:
    if not (ties := ties_of(store.model)):
        raise Refusal(f"“{store.name}” is not a bilingual station. Make one with the template mile.")
    with ExitStack() as stack:
        stores = [stack.enter_context(opened(find_readable(ties[side], by))) for side in Side]
        for each in stores:
            stack.enter_context(each.reading())
        yield Bilingual(store, Lexicon(stores[0], Side.SOURCE), Lexicon(stores[1], Side.TARGET), by)


def entries_naming(store: Store, side: Side, identifiers: Collection[str], *, folds_case: bool) -> list[int]:
    """The keys of the entries in which a side is, or has, one of these."""
    table = store.quote(store.model.schema.elements[entries.SIDES[side]].name)
    wanted = [each.upper() if folds_case else each for each in identifiers]
    tests = (among(Sql(f"UPPER({each})" if folds_case else each), wanted) for each in entries.POINTERS)
    return [
        key for (key,) in store.run(sql(f"SELECT id_record FROM {table} WHERE {{}} OR {{}} OR {{}} ORDER BY 1", *tests))
    ]


def entries_using(store: Store, side: Side, identifiers: Collection[str], *, folds_case: bool) -> set[int]:
    """The keys of the entries whose conditions on a side name one of these words or syntagmas."""
    schema, found = store.model.schema, set[int]()
    wanted, holder = (
        [each.upper() if folds_case else each for each in identifiers],
        schema.elements[entries.SIDES[side]],
    )
    for table in (schema.elements[method.element] for method in Method):
        for name in (each for each in ("word", "syntagma") if table.column(each) and table.name in store.usage):
            test = among(Sql(f"UPPER(c.{name})" if folds_case else f"c.{name}"), wanted)
            tables = f"{store.quote(table.name)} c CROSS JOIN {store.quote(holder.name)} s"
            found.update(
                key
                for (key,) in store.run(
                    sql(f"SELECT c.id_record FROM {tables} WHERE s.id_row = c.id_parent AND {{}}", test)
                )
            )
    return found


class Bilingual:
    def __init__(self, store: Store, source: Lexicon, target: Lexicon, by: Author) -> None:
        self.store, self.source, self.target, self._by = store, source, target, by

    def lexicon(self, side: Side) -> Lexicon:
        return self.source if side is Side.SOURCE else self.target

    def new(
        self,
        source: SemanticUnit,
        target: SemanticUnit,
        source_description: Description | None = None,
        target_description: Description | None = None,
    ) -> Mile:
        """A correspondence that is not saved yet."""
        chosen = zip(Side, (source, target), (source_description, target_description), strict=True)
        halves = [
            self._half(side, entries.Names(it.gloss, "", "", it.id, by.id if by else "")) for side, it, by in chosen
        ]
        return Mile(halves[0], halves[1])

    def correspondences(self, word: Word) -> list[Mile]:
        """Those of a word of either side. Broken ones are left out; Quality lists them."""
        folds_case = self.lexicon(word.side).store.model.dtd.folds_case
        keys = entries_naming(self.store, word.side, [each.id for each in word.units], folds_case=folds_case)
        return [each for each in self.read_all(keys) if each.half(word.side).word.row == word.row]

    def read_all(self, keys: Sequence[int]) -> list[Mile]:
        """Less the broken ones."""
        records, trees, found = self.store.objects(Record).in_bulk(keys), read_trees(self.store, keys), []
        self.read_ahead(list(trees.values()))
        for key in (each for each in keys if each in trees):
            with suppress(Broken):
                found.append(self.read(records[key], trees[key]))
        return found

    def read_ahead(self, found: list[Element]) -> None:
        """Makes it quick to read these entries."""
        for side in Side:
            names = (entries.names_in(each, side) for each in found)
            self.lexicon(side).read_ahead(name for each in names for name in (each.word, each.semu, each.synu))

    def read(self, record: Record, entry: Element) -> Mile:
        source, target = (self._half(side, entries.names_in(entry, side)) for side in Side)
        return Mile(
            source,
            target,
            entries.conditions_in(entry),
            entries.note_in(entry),
            record.key,
            record.identifier,
            record.change,
        )

    def faults(self, record: Record, entry: Element) -> list[str]:
        """Why a stored entry no longer holds."""
        try:
            mile = self.read(record, entry)
        except Broken as broken:
            return [broken.message]
        gone = (it for it in mile.conditions if it.word and not self.lexicon(it.side).nodes([it.word]))
        return [
            *(f"The {it.side} lexicon no longer has the word “{it.spelling}”. Lexicalise with another." for it in gone),
            *mile.contradictions(),
        ]

    def save(self, mile: Mile) -> Mile:
        """Store it as a new revision. Returns it, with its `key` and `id`."""
        if faults := mile.contradictions():
            raise Contradiction(faults[0])
        record = self.store.objects(Record).filter(key=mile.key).first() if mile.key else None
        if mile.key and (record is None or record.change != mile.seen):
            raise Stale(f"Someone has {'changed' if record else 'deleted'} this correspondence since you opened it.")
        self._refuse_twin(mile)
        stored = read_record(self.store, record.key) if record else None
        draft = Draft(
            [DraftRecord(entry := entries.entry_of(mile, stored), stored, record.document_id if record else None)]
        )
        draft.give_keys(entry)
        try:
            record = self.store.objects(Record).get(key=save(EditContext(self.store, draft), self._by).key)
        except Invalid as invalid:
            raise Refusal(invalid.issues[0].message) from None
        mile.key, mile.id, mile.seen = record.key, record.identifier, record.change
        return mile

    def _refuse_twin(self, mile: Mile) -> None:
        for other in self.correspondences(mile.source.word):
            is_same = (other.source, other.target, set(other.conditions)) == (
                mile.source,
                mile.target,
                set(mile.conditions),
            )
            if is_same and other.key != mile.key:
                raise Refusal(
                    f"The station already has just this correspondence, as {other.id}. Change something, or leave it."
                )

    def _half(self, side: Side, names: entries.Names) -> Half:
        lexicon = self.lexicon(side)
        word, rows = lexicon.word_of(names.semu, names.word), lexicon.nodes([names.semu, names.synu])
        unit = word and next((each for each in word.units if each.row == rows[names.semu].row), None)
        if not (word and unit):
            raise Broken(
                f"No word of “{lexicon.store.name}” has the sense {names.semu or 'without an ID'} "
                f"(“{names.spelling}”). Choose another sense."
            )
        description = next(
            (it for it in word.descriptions if names.synu in rows and it.row == rows[names.synu].row), None
        )
        if names.synu and description is None:
            raise Broken(f"“{word.spelling}” no longer has the frame {names.synu}. Choose another frame.")
        return Half(lexicon, word, unit, description, names.wording)
