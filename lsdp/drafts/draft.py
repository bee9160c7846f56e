"""A draft: the records that someone is editing, as they stand before they are saved. It travels with the form."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from django.utils.translation import gettext as _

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
        """Start editing a stored record."""
        tree = read_record(store, record.key)
        return cls(tree.copy(), tree, record.document_id)

    @property
    def is_new(self) -> bool:
        """Whether it has never been saved."""
        return self.original is None


@dataclass
class Draft:
    """The whole state of the editor. The first record is the one being edited; the others open inside its form."""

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
        """A key for a new element."""
        self.last_key -= 1
        return self.last_key

    def elements(self) -> Iterator[Element]:
        """Every element of every record."""
        for draft_record in self.records:
            yield from draft_record.tree.walk()

    def path_to(self, key: int) -> list[Element]:
        """The element with this key, after its ancestors."""
        paths = [[draft_record.tree] for draft_record in self.records]
        while paths:
            path = paths.pop()
            if path[-1].key == key:
                return path
            paths += ([*path, child] for child in path[-1].elements())
        raise Refusal(_("That part is no longer in the form. Try again."))

    def unfold(self, path: Sequence[Element]) -> None:
        """Keep these elements from being folded away."""
        for element in path:
            self.folds[element.key] = True

    def bring_into_view(self, fields: Sequence[tuple[int, str]]) -> None:
        """Unfold and reveal fields. Each is the key of an element, with an attribute or nothing."""
        present = {element.key for element in self.elements()}
        for key, attribute in fields[:_MOST_UNFOLDED]:
            if key in present:
                self.unfold(self.path_to(key))
                self.revealed.add(f"{key}/{attribute}")

    def record_of(self, key: int) -> DraftRecord:
        """The record that holds the element with this key."""
        top = self.path_to(key)[0]
        return next(draft_record for draft_record in self.records if draft_record.tree is top)

    def give_keys(self, tree: Element) -> None:
        """Give a new key to each element that has none, or has that of an earlier one."""
        seen = {0}
        for element in tree.walk():
            if element.key in seen:
                element.key = self.new_key()
            seen.add(element.key)

    def to_json(self, version: int) -> list[Any]:
        """The draft as JSON values. Browsers keep these, so their order must not change."""
        records = []
        for draft_record in self.records:
            original = to_json(draft_record.original) if draft_record.original else None
            records.append([to_json(draft_record.tree), original, draft_record.document])
        return [
            records,
            self.form,
            list(self.folds.items()),
            sorted(self.revealed),
            sorted(self.blanks),
            self.last_key,
            self.type,
            self.version or version,
        ]

    @classmethod
    def from_json(cls, value: list[Any]) -> Self:
        """Read what `to_json` wrote. A draft without a version is of the first."""
        records, form, folds, revealed, blanks, last_key, type_key, *rest = value
        draft_records = []
        for tree, original, document in records:
            original_tree = element_from_json(original) if original else None
            draft_records.append(DraftRecord(element_from_json(tree), original_tree, document))
        version = rest[0] if rest else 1
        return cls(draft_records, form, dict(folds), set(revealed), set(blanks), last_key, type_key, version)
