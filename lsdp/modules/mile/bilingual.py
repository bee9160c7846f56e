"""A bilingual station with its two lexicons. It reads all three, and writes only to the first."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

from django.utils.translation import gettext as _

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
from lsdp.stations.catalogue import open_station_store
from lsdp.stations.members import find_readable_station
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_record, read_trees
from lsdp.store.sql import Sql, sql, sql_in


class Broken(Refusal):
    """An entry names something that its lexicon no longer has."""


class Stale(Refusal):
    """Someone else has changed or deleted a correspondence since it was read."""


def ties_of(model: Model) -> dict[str, str]:
    """The names of the source and target stations. Empty unless the model is that of a bilingual station."""
    settings = model.customisation.modules.get("mile", {})
    return {side.value: str(settings[side]) for side in Side if side in settings}


@contextmanager
def bilingual_of(store: Store, by: Author) -> Iterator["Bilingual"]:
    """Open the two lexicons of a bilingual station. The author must be able to read both."""
    ties = ties_of(store.model)
    if not ties:
        raise Refusal(
            _("“%(name)s” is not a bilingual station. Make one with the template mile.") % {"name": store.name}
        )
    with ExitStack() as stack:
        source = stack.enter_context(open_station_store(find_readable_station(ties[Side.SOURCE], by)))
        target = stack.enter_context(open_station_store(find_readable_station(ties[Side.TARGET], by)))
        stack.enter_context(source.reading())
        stack.enter_context(target.reading())
        yield Bilingual(store, Lexicon(source, Side.SOURCE), Lexicon(target, Side.TARGET), by)


def entries_naming(store: Store, side: Side, identifiers: Collection[str], *, folds_case: bool) -> list[int]:
    """The keys of the entries whose word, sense or frame on a side has one of these IDs."""
    table = entries.side_table(store, side)
    tests = [_holds_one_of(column, identifiers, folds_case=folds_case) for column in entries.POINTERS]
    statement = sql(f"SELECT id_record FROM {table} WHERE {{}} OR {{}} OR {{}} ORDER BY 1", *tests)
    return [key for (key,) in store.run(statement)]


def entries_using(store: Store, side: Side, identifiers: Collection[str], *, folds_case: bool) -> set[int]:
    """The keys of the entries whose conditions on a side name one of these words or syntagmas."""
    side_table = entries.side_table(store, side)
    keys: set[int] = set()
    for method in Method:
        table = store.model.schema.elements[method.element]
        for column in ("word", "syntagma"):
            if not table.column(column) or table.name not in store.usage:
                continue
            test = _holds_one_of(f"c.{column}", identifiers, folds_case=folds_case)
            tables = f"{store.quote(table.name)} c CROSS JOIN {side_table} s"
            statement = sql(f"SELECT c.id_record FROM {tables} WHERE s.id_row = c.id_parent AND {{}}", test)
            keys.update(key for (key,) in store.run(statement))
    return keys


def _holds_one_of(column: str, identifiers: Collection[str], *, folds_case: bool) -> Sql:
    if folds_case:
        return sql_in(Sql(f"UPPER({column})"), [identifier.upper() for identifier in identifiers])
    return sql_in(Sql(column), list(identifiers))


class Bilingual:
    """An open bilingual station, through which correspondences are made, read and saved."""

    def __init__(self, store: Store, source: Lexicon, target: Lexicon, by: Author) -> None:
        self.store = store
        self.source = source
        self.target = target
        self._by = by

    def lexicon(self, side: Side) -> Lexicon:
        return self.source if side is Side.SOURCE else self.target

    def new(
        self,
        source: SemanticUnit,
        target: SemanticUnit,
        source_description: Description | None = None,
        target_description: Description | None = None,
    ) -> Mile:
        """Make a correspondence that is not saved yet."""
        return Mile(
            self._new_half(Side.SOURCE, source, source_description),
            self._new_half(Side.TARGET, target, target_description),
        )

    def correspondences(self, word: Word) -> list[Mile]:
        """The correspondences of a word of either side. Broken ones are left out; Quality lists them."""
        folds_case = self.lexicon(word.side).store.model.dtd.folds_case
        unit_ids = [unit.id for unit in word.units]
        keys = entries_naming(self.store, word.side, unit_ids, folds_case=folds_case)
        return [mile for mile in self.read_all(keys) if mile.half(word.side).word.row == word.row]

    def read_all(self, keys: Sequence[int]) -> list[Mile]:
        """Read the entries with these keys, leaving out the broken ones."""
        records = self.store.objects(Record).in_bulk(keys)
        trees = read_trees(self.store, keys)
        self.read_ahead(list(trees.values()))
        correspondences = []
        for key in keys:
            if key in trees:
                with suppress(Broken):
                    correspondences.append(self.read(records[key], trees[key]))
        return correspondences

    def read_ahead(self, found: list[Element]) -> None:
        """Prefetch the words that these entries name, so that reading them is quick."""
        for side in Side:
            identifiers: list[str] = []
            for entry in found:
                names = entries.read_names(entry, side)
                identifiers += (names.word, names.semu, names.synu)
            self.lexicon(side).read_ahead(identifiers)

    def read(self, record: Record, entry: Element) -> Mile:
        """Read a stored entry as a correspondence, or raise `Broken`."""
        return Mile(
            source=self._half(Side.SOURCE, entries.read_names(entry, Side.SOURCE)),
            target=self._half(Side.TARGET, entries.read_names(entry, Side.TARGET)),
            conditions=entries.read_conditions(entry),
            note=entries.read_note(entry),
            key=record.key,
            id=record.identifier,
            seen=record.change,
        )

    def faults(self, record: Record, entry: Element) -> list[str]:
        """The reasons why a stored entry no longer fits its lexicons."""
        try:
            mile = self.read(record, entry)
        except Broken as broken:
            return [broken.message]
        problems = []
        for condition in mile.conditions:
            if not condition.word or self.lexicon(condition.side).nodes([condition.word]):
                continue
            if condition.side is Side.SOURCE:
                message = _("The source lexicon no longer has the word “%(word)s”. Lexicalise with another.")
            else:
                message = _("The target lexicon no longer has the word “%(word)s”. Lexicalise with another.")
            problems.append(message % {"word": condition.spelling})
        return problems + mile.contradictions()

    def save(self, mile: Mile) -> Mile:
        """Store a correspondence as a new revision. Returns it, with its `key` and `id`."""
        if problems := mile.contradictions():
            raise Contradiction(problems[0])
        old_record = self._unchanged_record(mile)
        self._refuse_duplicate(mile)

        old_entry = read_record(self.store, old_record.key) if old_record else None
        document = old_record.document_id if old_record else None
        entry = entries.build_entry(mile, old_entry)
        draft = Draft([DraftRecord(entry, old_entry, document)])
        draft.give_keys(entry)
        try:
            saved = save(EditContext(self.store, draft), self._by)
        except Invalid as invalid:
            raise Refusal(invalid.issues[0].message) from None

        record = self.store.objects(Record).get(key=saved.key)
        mile.key = record.key
        mile.id = record.identifier
        mile.seen = record.change
        return mile

    def _unchanged_record(self, mile: Mile) -> Record | None:
        """The record that a correspondence was read from, or None for a new one. Raises `Stale` if it has changed."""
        if not mile.key:
            return None
        record = self.store.objects(Record).filter(key=mile.key).first()
        if record is None:
            raise Stale(_("Someone has deleted this correspondence since you opened it."))
        if record.change != mile.seen:
            raise Stale(_("Someone has changed this correspondence since you opened it."))
        return record

    def _refuse_duplicate(self, mile: Mile) -> None:
        for other in self.correspondences(mile.source.word):
            has_same_sides = other.source == mile.source and other.target == mile.target
            if has_same_sides and set(other.conditions) == set(mile.conditions) and other.key != mile.key:
                message = _(
                    "The station already has just this correspondence, as %(id)s. Change something, or leave it."
                )
                raise Refusal(message % {"id": other.id})

    def _new_half(self, side: Side, unit: SemanticUnit, description: Description | None) -> Half:
        description_id = description.id if description else ""
        names = entries.Names(spelling=unit.gloss, wording="", word="", semu=unit.id, synu=description_id)
        return self._half(side, names)

    def _half(self, side: Side, names: entries.Names) -> Half:
        """Look up the word, sense and frame that one side of an entry names."""
        lexicon = self.lexicon(side)
        word = lexicon.word_of(names.semu, names.word)
        nodes = lexicon.nodes([names.semu, names.synu])

        unit = None
        if word:
            unit = next((unit for unit in word.units if unit.row == nodes[names.semu].row), None)
        if word is None or unit is None:
            if names.semu:
                message = _("No word of “%(station)s” has the sense %(id)s (“%(word)s”). Choose another sense.")
            else:
                message = _("No word of “%(station)s” has the sense without an ID (“%(word)s”). Choose another sense.")
            raise Broken(message % {"station": lexicon.store.name, "id": names.semu, "word": names.spelling})

        description = None
        if node := nodes.get(names.synu):
            description = next((frame for frame in word.descriptions if frame.row == node.row), None)
        if names.synu and description is None:
            message = _("“%(word)s” no longer has the frame %(id)s. Choose another frame.")
            raise Broken(message % {"word": word.spelling, "id": names.synu})
        return Half(lexicon, word, unit, description, names.wording)
