"""Pages of the alphabetical list of records."""

import re
from dataclasses import dataclass

from django.db.models import Case, Count, Q, QuerySet, When

from lsdp.store.collation import fold
from lsdp.store.database import Store
from lsdp.store.models import Record

PAGE_SIZE = 60
# How many records are shown above the one that the list opens at.
_LEAD = 6


@dataclass(frozen=True)
class ListRequest:
    text: str = ""
    kind: str = ""
    # In the plain list, the key of the page's first record; among matches, how many come before it.
    start: int | None = None


@dataclass(frozen=True)
class ListPage:
    records: list[Record]
    start: int | None
    previous: int | None
    next: int | None
    # How many match, when there is a search.
    matches: int | None = None


def list_page(store: Store, request: ListRequest, around: Record | None = None) -> ListPage:
    records = store.objects(Record).filter(element=request.kind) if request.kind else store.objects(Record)
    if text := request.text.strip():
        return _matches(records, text, request.start or 0)
    first = store.objects(Record).filter(key=request.start).first() if request.start else None
    if first is None and around:
        first = [around, *_before(records, around)[:_LEAD]][-1]
    found = list((_onward(records, first) if first else records).order_by("sort_key", "key")[: PAGE_SIZE + 1])
    earlier = list(_before(records, first).values_list("key", flat=True)[:PAGE_SIZE]) if first else []
    following = found.pop().key if len(found) > PAGE_SIZE else None
    return ListPage(found, found[0].key if found else None, earlier[-1] if earlier else None, following)


def kinds(store: Store) -> dict[str, int]:
    """How many records there are of each record element that has any."""
    names, records = store.model.customisation.records, store.objects(Record)
    if len(names) == 1:
        counts = {names[0]: records.count()}
    else:
        counts = dict(records.values_list("element").annotate(Count("key")))
    return {name: counts[name] for name in names if counts.get(name)}


def record_named(store: Store, text: str) -> Record | None:
    """The record that a cross-reference in words means. It may go on after the headword: 金・かね・1, bank (2)."""
    for word in dict.fromkeys((text, re.split(r"[・·(,;]", text)[0])):
        found = store.objects(Record).filter(folded=fold(word.strip())).order_by("sort_key", "key")[:50]
        if best := min(found, key=lambda record: record.headword != word.strip(), default=None):
            return best
    return None


def _matches(records: QuerySet[Record], text: str, start: int) -> ListPage:
    folded = fold(text)
    found = records.filter(Q(folded__contains=folded) | Q(identifier=text))
    rank = Case(
        When(Q(headword=text) | Q(identifier=text), then=0),
        When(folded=folded, then=1),
        When(folded__startswith=folded, then=2),
        default=3,
    )
    total, end = found.count(), start + PAGE_SIZE
    page = list(found.order_by(rank, "sort_key", "key")[start:end])
    return ListPage(page, start, max(0, start - PAGE_SIZE) if start else None, end if end < total else None, total)


def _onward(records: QuerySet[Record], first: Record) -> QuerySet[Record]:
    return records.filter(Q(sort_key__gt=first.sort_key) | Q(key__gte=first.key), sort_key__gte=first.sort_key)


def _before(records: QuerySet[Record], first: Record) -> QuerySet[Record]:
    earlier = records.filter(Q(sort_key__lt=first.sort_key) | Q(key__lt=first.key), sort_key__lte=first.sort_key)
    return earlier.order_by("-sort_key", "-key")
