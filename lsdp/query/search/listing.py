"""Pages of the list of records. They are found by key, never by counting, so the last is as quick as the first."""

import re
from collections import defaultdict
from dataclasses import dataclass

from django.db.models import Count, Q, QuerySet
from django.db.models.expressions import RawSQL

from lsdp.query.search.finding import find
from lsdp.query.search.highlighting import Highlighter, Marked, has_match
from lsdp.query.search.languages import records_with
from lsdp.query.search.letters import OTHER
from lsdp.query.search.terms import Search
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.indexes.words import Fields
from lsdp.store.models import Identifier, Record, Spelling
from lsdp.store.rows.to_trees import read_trees
from lsdp.store.sql import TRUE, Sql, all_of, among, sql
from lsdp.store.validation.findings import comparable
from lsdp.text.collation import collation_of
from lsdp.text.folding import composed, fold

PAGE_SIZE = 60
# As a start, the last page.
END = 0
# How many records are shown above the one that the list opens at.
_LEAD = 6
_GLOSS = 80


@dataclass(frozen=True)
class ListRequest:
    text: str = ""
    kind: str = ""
    # In the plain list, the key of the page's first record; among matches, how many come before it.
    start: int | None = None
    is_exact: bool = False
    by_rhyme: bool = False
    # The letter to start at.
    letter: str = ""
    # A SELECT of the keys of the only records to list.
    within: Sql | None = None
    # The language that the words of the search must be in.
    language: str = ""

    @property
    def search(self) -> Search | None:
        search = Search(self.text, self.is_exact)
        return search if search.text else None

    @property
    def order(self) -> str:
        return "rhyme_key" if self.by_rhyme else "sort_key"


@dataclass(frozen=True)
class ListPage:
    records: list[Record]
    start: int | None
    previous: int | None
    next: int | None
    # How many match, when there is a search.
    matches: int | None = None


@dataclass(frozen=True)
class Line:
    record: Record
    title: Marked
    homograph: int | None
    gloss: Marked


def list_page(store: Store, request: ListRequest, around: Record | None = None) -> ListPage:
    if request.search:
        return _matches(store, request, request.search)
    records, order = listed(store, request), request.order
    first = _first(store, request, records, around)
    found = list((_onward(records, first, order) if first else records).order_by(order, "key")[: PAGE_SIZE + 1])
    earlier = list(_before(records, first, order).values_list("key", flat=True)[:PAGE_SIZE]) if first else []
    following = found.pop().key if len(found) > PAGE_SIZE else None
    return ListPage(found, found[0].key if found else None, earlier[-1] if earlier else None, following)


def first_at(store: Store, request: ListRequest) -> Record | None:
    """The record at which a page of the plain list begins."""
    return _first(store, request, listed(store, request), None)


def listed(store: Store, request: ListRequest) -> QuerySet[Record]:
    records = store.objects(Record).filter(element=request.kind) if request.kind else store.objects(Record)
    return records.filter(key__in=RawSQL(request.within.text, request.within.parameters)) if request.within else records


def in_order(store: Store, request: ListRequest, start: int, most: int) -> tuple[list[Record], int]:
    """A long stretch of the list, alphabetical even if it is searched; and the length of the whole."""
    if request.search is None:
        records = listed(store, request)
        return list(records.order_by(request.order, "key")[start : start + most]), records.count()
    found = find(store, request.search, start, most, _scope(store, request))
    return sorted(found.records, key=lambda each: (getattr(each, request.order), each.key)), found.total


def lines(store: Store, records: list[Record], search: Search | None) -> list[Line]:
    """Where the match is in neither headword nor gloss, the words that hold it stand in for the gloss."""
    numbers = homograph_numbers(store, records)
    if search is None:
        return [Line(it, [(it.title, False)], numbers.get(it.key), [(it.gloss[:_GLOSS], False)]) for it in records]
    highlighter, fields = Highlighter(search), Fields(store.model.dtd)
    titles = {each.key: highlighter.headword(each.title) for each in records}
    glosses = {each.key: highlighter.text(each.gloss[:_GLOSS]) for each in records}
    hidden = [key for key in titles if not has_match(titles[key]) and not has_match(glosses[key][:1])]
    for key, tree in read_trees(store, hidden).items():
        glosses[key] = highlighter.snippet(fields.of(tree)) or glosses[key]
    return [Line(each, titles[each.key], numbers.get(each.key), glosses[each.key]) for each in records]


def homograph_numbers(store: Store, records: list[Record]) -> dict[int, int]:
    """For the records that share their headword with another of their kind, by key."""
    twins = store.objects(Record).filter(sort_key__in={each.sort_key for each in records if each.headword})
    groups: dict[tuple[str, str], list[int]] = defaultdict(list)
    for element, headword, key in twins.values_list("element", "headword", "key"):
        groups[element, composed(headword)].append(key)
    shared = (sorted(keys) for (_, headword), keys in groups.items() if headword and len(keys) > 1)
    return {key: number for keys in shared for number, key in enumerate(keys, 1)}


@cached_until_change(64)
def kinds(store: Store) -> dict[str, int]:
    """How many records there are of each record element that has any."""
    names, records = store.model.customisation.records, store.objects(Record)
    if len(names) == 1:
        counts = {names[0]: records.count()}
    else:
        counts = dict(records.values_list("element").annotate(Count("key")))
    return {name: counts[name] for name in names if counts.get(name)}


def opening_kind(store: Store) -> str:
    """The main kind. While there is none of that, the commonest that has words for headwords."""
    customisation, counts = store.model.customisation, kinds(store)
    if (main := customisation.station.main) is None or main in counts:
        return main or ""
    paths = {name: customisation.element(name).headword for name in counts}
    worded = (name for name, path in paths.items() if path and any(each.steps for each in path.routes))
    return max(worded, key=counts.__getitem__, default="")


def record_named(store: Store, text: str) -> Record | None:
    """The record that a cross-reference in words means. It may go on after the headword: 金・かね・1, bank (2)."""
    for word in (composed(each.strip()) for each in dict.fromkeys((text, re.split(r"[・·(,;]", text)[0]))):
        found = store.objects(Spelling).filter(folded=fold(word)).select_related("record").order_by("record_id")[:50]
        if best := min(found, key=lambda each: (each.text != word, not each.is_first), default=None):
            return best.record
    return None


def described(record: Record) -> dict[str, str]:
    """For programs. A record that has no ID goes by its key."""
    identifier = record.identifier or str(record.key)
    return {"id": identifier, "headword": record.title, "gloss": record.gloss, "element": record.element}


def record_called(store: Store, name: str) -> Record | None:
    """By the `id` that `described` gives it."""
    dtd, records = store.model.dtd, store.objects(Record)
    owners = store.objects(Identifier).filter(value=comparable(name, dtd)).values("record")
    named = (
        each for each in records.filter(key__in=owners).order_by("key") if dtd.fold(each.identifier) == dtd.fold(name)
    )
    return next(named, None) or (records.filter(key=name).first() if re.fullmatch("[0-9]{1,18}", name) else None)


def _first(store: Store, request: ListRequest, records: QuerySet[Record], around: Record | None) -> Record | None:
    order = request.order
    if request.start and (first := store.objects(Record).filter(key=request.start).first()):
        return first
    if request.letter:
        low = "" if request.letter == OTHER else collation_of(store.model.customisation.station).span(request.letter)[0]
        if first := records.filter(**{f"{order}__gte": low}).order_by(order, "key").first():
            return first
    if request.letter or request.start == END:
        return [None, *records.order_by(f"-{order}", "-key")[:PAGE_SIZE]][-1]
    return [around, *_before(records, around, order)[:_LEAD]][-1] if around else None


def _matches(store: Store, request: ListRequest, search: Search) -> ListPage:
    start = request.start or 0
    found, end = find(store, search, start, PAGE_SIZE, _scope(store, request)), start + PAGE_SIZE
    previous = max(0, start - PAGE_SIZE) if start else None
    return ListPage(found.records, start, previous, end if end < found.total else None, found.total)


def _scope(store: Store, request: ListRequest) -> Sql:
    kind = sql("r.element = {}", request.kind) if request.kind else TRUE
    if request.language and request.search:
        kind = all_of([kind, among(Sql("r.key"), records_with(store, request.search, request.language))])
    return all_of([kind, sql("r.key IN ({})", request.within) if request.within else TRUE])


def _onward(records: QuerySet[Record], first: Record, order: str) -> QuerySet[Record]:
    at = getattr(first, order)
    return records.filter(Q(**{f"{order}__gt": at}) | Q(key__gte=first.key), **{f"{order}__gte": at})


def _before(records: QuerySet[Record], first: Record, order: str) -> QuerySet[Record]:
    at = getattr(first, order)
    earlier = records.filter(Q(**{f"{order}__lt": at}) | Q(key__lt=first.key), **{f"{order}__lte": at})
    return earlier.order_by(f"-{order}", "-key")
