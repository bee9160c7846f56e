"""The elements that a reference can be pointed at, named so that people know them."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Case, Q, QuerySet, When

from generator.model import Model
from lsdp.store.database import Store
from lsdp.store.models import Identifier
from lsdp.store.words import fold

_FEW = 30
_SHOWN = 15


@dataclass(frozen=True)
class Choice:
    identifier: str
    title: str
    gloss: str = ""
    owner: Identifier | None = None
    is_missing: bool = False

    def __str__(self) -> str:
        return f"{self.title} — {self.gloss[:60]}" if self.gloss else self.title


def choice_of(owner: Identifier, model: Model) -> Choice:
    identifier, record = owner.spelling or owner.value, owner.record
    if record is None:
        return Choice(identifier, identifier, model.label(owner.element), owner)
    gloss = record.gloss if owner.row == record.key else f"{model.label(owner.element)} {identifier}"
    return Choice(identifier, record.title, gloss, owner)


def few_targets(store: Store, elements: Sequence[str]) -> list[Choice] | None:
    """All the targets, if they are few enough for a menu."""
    if sum(store.usage.get(store.model.schema.elements[name].name, 0) for name in elements) > _FEW:
        return None
    return [choice_of(each, store.model) for each in _targets(store, elements).order_by("record__sort_key", "row")]


def find_targets(store: Store, elements: Sequence[str], text: str) -> list[Choice]:
    """The best matches by headword or ID. No elements means any."""
    folded, found = fold(text.strip()), _targets(store, elements)
    if folded:
        found = found.filter(
            Q(record__folded__contains=folded) | Q(value__startswith=store.model.dtd.fold(text.strip()))
        )
    rank = Case(When(record__folded=folded, then=0), When(record__folded__startswith=folded, then=1), default=2)
    ordered = found.order_by(rank, "record__sort_key", "record_id", "row") if folded else found.order_by("id")
    return [choice_of(each, store.model) for each in ordered[:_SHOWN]]


def _targets(store: Store, elements: Sequence[str]) -> QuerySet[Identifier]:
    found = store.objects(Identifier).select_related("record")
    return found.filter(element__in=elements) if elements else found
