"""A draft: the records on someone's desk, as they stand before they are saved. It travels with the form."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from customisation.errors import Refusal
from lsdp.markup.tree import Element
from lsdp.markup.tree_json import element_from_json, to_json
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_record

_MOST_UNFOLDED = 30


@dataclass
class DraftRecord:
    """One record of a draft. Elements that are not stored yet have negative keys."""

    tree: Element
    # As it was read, and its document; None for a new record.
    original: Element | None = None
    document: int | None = None

    @classmethod
    def read(cls, store: Store, record: Record) -> Self:
        tree = read_record(store, record.key)
        return cls(tree.copy(), tree, record.document_id)

    @property
    def is_new(self) -> bool:
        return self.original is None


@dataclass
class Draft:
    """The first unit is the one being edited; the others are targets that open inside its form."""

    records: list[DraftRecord] = field(default_factory=list)
    form: int | None = None
    # The elements that were unfolded (True) or folded (False) by hand.
    folds: dict[int, bool] = field(default_factory=dict)
    # Unused attributes that were asked for, as "key/name".
    revealed: set[str] = field(default_factory=set)
    # New elements that are dropped again if they are left blank.
    blanks: set[int] = field(default_factory=set)
    last_key: int = 0
    # The type that the new record was started from.
    type: int | None = None
    # The version of the model whose names it has; None for today's.
    version: int | None = None

    def new_key(self) -> int:
        self.last_key -= 1
        return self.last_key

    def elements(self) -> Iterator[Element]:
        return (element for unit in self.records for element in unit.tree.walk())

    def path_to(self, key: int) -> list[Element]:
        """The element with this key, after its ancestors."""
        paths = [[unit.tree] for unit in self.records]
        while paths:
            path = paths.pop()
            if path[-1].key == key:
                return path
            paths += ([*path, child] for child in path[-1].elements())
        raise Refusal("That part is no longer in the form. Try again.")

    def bring_into_view(self, fields: Sequence[tuple[int, str]]) -> None:
        """Each field is the key of an element, with an attribute or nothing."""
        present = {each.key for each in self.elements()}
        for key, attribute in (each for each in fields[:_MOST_UNFOLDED] if each[0] in present):
            self.folds |= {each.key: True for each in self.path_to(key)}
            self.revealed.add(f"{key}/{attribute}")

    def record_of(self, key: int) -> DraftRecord:
        top = self.path_to(key)[0]
        return next(unit for unit in self.records if unit.tree is top)

    def give_keys(self, tree: Element) -> None:
        """Give a new key to each element that has none, or has that of an earlier one."""
        seen = {0}
        for element in tree.walk():
            if element.key in seen:
                element.key = self.new_key()
            seen.add(element.key)

    def to_json(self, version: int) -> list[Any]:
        records = [
            [to_json(unit.tree), unit.original and to_json(unit.original), unit.document] for unit in self.records
        ]
        marks = [list(self.folds.items()), sorted(self.revealed), sorted(self.blanks)]
        return [records, self.form, *marks, self.last_key, self.type, self.version or version]

    @classmethod
    def from_json(cls, value: list[Any]) -> Self:
        records, form, folds, revealed, blanks, last_key, kind, *version = value
        read = [
            DraftRecord(element_from_json(tree), old and element_from_json(old), document)
            for tree, old, document in records
        ]
        return cls(read, form, dict(folds), set(revealed), set(blanks), last_key, kind, version[0] if version else 1)
