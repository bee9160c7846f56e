"""The elements that a reference can be pointed at, named so that people know them."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from django.db.models import Case, F, Q, QuerySet, When

from generator.model import Model
from lsdp.entries.paths import first_value
from lsdp.store.batching import batched
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.models import Identifier
from lsdp.store.rows.to_trees import read_trees
from lsdp.text.folding import fold

_FEW = 30
_SHOWN = 15
_MOST_TITLED = 3_000


@dataclass(frozen=True)
class Choice:
    identifier: str
    title: str
    gloss: str = ""
    owner: Identifier | None = None
    is_missing: bool = False

    def __str__(self) -> str:
        return f"{self.title} — {self.gloss[:60]}" if self.gloss else self.title


def titled(store: Store, owners: Collection[Identifier]) -> None:
    """Give their titles to those that lie inside a record and have a headword of their own."""
    settings = store.model.customisation.element
    inner = [each for each in owners if each.record_id not in (None, each.row) and settings(each.element).headword]
    for batch in batched(inner):
        trees = read_trees(store, {each.record_id or 0 for each in batch})
        parts = {each.key: each for tree in trees.values() for each in tree.walk()}
        for owner in batch:
            owner.title = first_value(settings(owner.element).headword, parts[owner.row], store.model.dtd)


def choices_of(store: Store, owners: Iterable[Identifier]) -> list[Choice]:
    titled(store, found := list(owners))
    return [_choice(each, store.model) for each in found]


def few_targets(store: Store, elements: Sequence[str]) -> list[Choice] | None:
    """All the targets, if they are few enough for a menu."""
    if _count(store, elements) > _FEW:
        return None
    return choices_of(store, _targets(store, elements).order_by("record__sort_key", "row"))


def find_targets(store: Store, elements: Sequence[str], text: str) -> list[Choice]:
    """The best matches by headword or ID. No elements means any."""
    folded, found = fold(text.strip()), _targets(store, elements)
    if folded:
        parts = [key for key, title in _titles_of_parts(store, tuple(elements)) if folded in title][:_SHOWN]
        by_id = Q(value__startswith=store.model.dtd.fold(text.strip()))
        found = found.filter(Q(record__folded__contains=folded) | by_id | Q(pk__in=parts))
    rank = Case(When(record__folded=folded, then=0), When(record__folded__startswith=folded, then=1), default=2)
    ordered = found.order_by(rank, "record__sort_key", "record_id", "row") if folded else found.order_by("id")
    choices = choices_of(store, ordered[: 4 * _SHOWN])
    return sorted(choices, key=lambda each: folded not in fold(each.title))[:_SHOWN]


def _choice(owner: Identifier, model: Model) -> Choice:
    identifier, record = owner.spelling or owner.value, owner.record
    if record is None:
        return Choice(identifier, identifier, model.label(owner.element), owner)
    if owner.title:
        return Choice(identifier, owner.title, f"in {record.title}", owner)
    gloss = record.gloss if owner.row == record.key else f"{model.label(owner.element)} {identifier}"
    return Choice(identifier, record.title, gloss, owner)


@cached_until_change(16)
def _titles_of_parts(store: Store, elements: tuple[str, ...]) -> list[tuple[int, str]]:
    named = [each for each in elements if store.model.customisation.element(each).headword]
    if not 0 < _count(store, named) <= _MOST_TITLED:
        return []
    titled(store, parts := list(_targets(store, named).exclude(record=F("row"))))
    return [(each.pk, fold(each.title)) for each in parts]


def _count(store: Store, elements: Sequence[str]) -> int:
    return sum(store.usage.get(store.model.schema.elements[name].name, 0) for name in elements)


def _targets(store: Store, elements: Sequence[str]) -> QuerySet[Identifier]:
    found = store.objects(Identifier).select_related("record")
    return found.filter(element__in=elements) if elements else found
