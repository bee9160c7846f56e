"""Pages of the list of records. They are found by key, never by counting, so the last is as quick as the first."""

import re
from collections import defaultdict
from dataclasses import dataclass

from django.db.models import Count, Q, QuerySet
from django.db.models.expressions import RawSQL

from lsdp.query.search.finding import search_records
from lsdp.query.search.highlighting import Highlighter, Marked, has_match
from lsdp.query.search.languages import records_in_language
from lsdp.query.search.letters import OTHER
from lsdp.query.search.terms import Search
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.indexes.words import SearchableValues
from lsdp.store.models import Identifier, Record, Spelling
from lsdp.store.rows.to_trees import read_trees
from lsdp.store.sql import Sql, all_of, sql, sql_in
from lsdp.store.validation.findings import comparable_id
from lsdp.text.collation import collation_of
from lsdp.text.folding import fold, to_nfc

PAGE_SIZE = 60
# As a start, the last page.
END = 0
# How many records are shown above the one that the list opens at.
_RECORDS_ABOVE = 6
_MAX_GLOSS_LENGTH = 80
_MAX_SPELLINGS_COMPARED = 50


@dataclass(frozen=True)
class ListRequest:
    """Which records to list, in what order, and from where."""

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
        """None if nothing was typed."""
        search = Search(self.text, self.is_exact)
        return search if search.text else None

    @property
    def order(self) -> str:
        """The field of Record to sort by."""
        return "rhyme_key" if self.by_rhyme else "sort_key"


@dataclass(frozen=True)
class ListPage:
    """A page of records, with its own `ListRequest.start` and those of its neighbours."""

    records: list[Record]
    start: int | None
    previous: int | None
    next: int | None
    # How many match, when there is a search.
    matches: int | None = None


@dataclass(frozen=True)
class Line:
    """A record as the list shows it."""

    record: Record
    title: Marked
    homograph: int | None
    gloss: Marked


def list_page(store: Store, request: ListRequest, around: Record | None = None) -> ListPage:
    """A page of the list, or of a search's matches. With no other start, it opens just above the record `around`."""
    if search := request.search:
        return _search_page(store, request, search)

    records = listed_records(store, request)
    order = request.order
    first = _first_record(store, request, records, around)
    remaining = _starting_at(records, first, order) if first else records
    page = list(remaining.order_by(order, "key")[: PAGE_SIZE + 1])
    next_start = page.pop().key if len(page) > PAGE_SIZE else None

    previous_start = None
    if first and (earlier_keys := list(_before(records, first, order).values_list("key", flat=True)[:PAGE_SIZE])):
        previous_start = earlier_keys[-1]
    return ListPage(page, page[0].key if page else None, previous_start, next_start)


def first_on_page(store: Store, request: ListRequest) -> Record | None:
    """The record at which a page of the plain list begins."""
    return _first_record(store, request, listed_records(store, request), None)


def listed_records(store: Store, request: ListRequest) -> QuerySet[Record]:
    """All the records that a request lists, before any search."""
    records = store.objects(Record)
    if request.kind:
        records = records.filter(element=request.kind)
    if request.within:
        records = records.filter(key__in=RawSQL(request.within.text, request.within.parameters))
    return records


def sorted_records(store: Store, request: ListRequest, start: int, most: int) -> tuple[list[Record], int]:
    """A long slice of the list, alphabetical even if it is searched; and the length of the whole."""
    search = request.search
    if search is None:
        records = listed_records(store, request)
        return list(records.order_by(request.order, "key")[start : start + most]), records.count()
    found = search_records(store, search, start, most, _search_scope(store, request, search))
    return sorted(found.records, key=lambda record: (getattr(record, request.order), record.key)), found.total


def list_lines(store: Store, records: list[Record], search: Search | None) -> list[Line]:
    """The list's line for each record, with the search's matches marked.

    Where the match is in neither headword nor gloss, the words that hold it stand in for the gloss.
    """
    numbers = homograph_numbers(store, records)
    if search is None:
        return [
            Line(record, [(record.title, False)], numbers.get(record.key), [(record.gloss[:_MAX_GLOSS_LENGTH], False)])
            for record in records
        ]

    highlighter = Highlighter(search)
    fields = SearchableValues(store.model.dtd)
    titles = {record.key: highlighter.headword(record.title) for record in records}
    glosses = {record.key: highlighter.text(record.gloss[:_MAX_GLOSS_LENGTH]) for record in records}
    need_snippet = [key for key in titles if not has_match(titles[key]) and not has_match(glosses[key][:1])]
    for key, tree in read_trees(store, need_snippet).items():
        if snippet := highlighter.snippet(fields.of(tree)):
            glosses[key] = snippet
    return [Line(record, titles[record.key], numbers.get(record.key), glosses[record.key]) for record in records]


def homograph_numbers(store: Store, records: list[Record]) -> dict[int, int]:
    """The number of each record that shares its headword with another of its kind, by key."""
    sort_keys = {record.sort_key for record in records if record.headword}
    candidates = store.objects(Record).filter(sort_key__in=sort_keys)
    groups: dict[tuple[str, str], list[int]] = defaultdict(list)
    for element, headword, key in candidates.values_list("element", "headword", "key"):
        groups[element, to_nfc(headword)].append(key)

    numbers = {}
    for (_element, headword), keys in groups.items():
        if headword and len(keys) > 1:
            for number, key in enumerate(sorted(keys), 1):
                numbers[key] = number
    return numbers


@cached_until_change(64)
def record_counts(store: Store) -> dict[str, int]:
    """How many records there are of each record element that has any."""
    names = store.model.customisation.records
    records = store.objects(Record)
    if len(names) == 1:
        counts = {names[0]: records.count()}
    else:
        counts = dict(records.values_list("element").annotate(Count("key")))
    return {name: counts[name] for name in names if counts.get(name)}


def opening_kind(store: Store) -> str:
    """The record element that the list opens with; empty for all.

    That is the main one. While there is none of that, it is the commonest that has words for headwords.
    """
    customisation = store.model.customisation
    counts = record_counts(store)
    main = customisation.station.main
    if main is None:
        return ""
    if main in counts:
        return main

    candidates = []
    for name in counts:
        path = customisation.element(name).headword
        if path and any(route.steps for route in path.routes):
            candidates.append(name)
    return max(candidates, key=counts.__getitem__, default="")


def record_by_headword(store: Store, text: str) -> Record | None:
    """The record that a cross-reference in words means. It may go on after the headword: 金・かね・1, bank (2)."""
    beginning = re.split(r"[・·(,;]", text)[0]
    for written in dict.fromkeys((text, beginning)):
        if spelling := _best_spelling(store, to_nfc(written.strip())):
            return spelling.record
    return None


def _best_spelling(store: Store, word: str) -> Spelling | None:
    spellings = store.objects(Spelling).filter(folded=fold(word)).select_related("record").order_by("record_id")
    return min(
        spellings[:_MAX_SPELLINGS_COMPARED],
        key=lambda spelling: (spelling.text != word, not spelling.is_first),
        default=None,
    )


def record_summary(record: Record) -> dict[str, str]:
    """A summary of a record for programs. One that has no ID goes by its key."""
    identifier = record.identifier or str(record.key)
    return {"id": identifier, "headword": record.title, "gloss": record.gloss, "element": record.element}


def record_by_id(store: Store, name: str) -> Record | None:
    """The record that has this ID, or else this key."""
    dtd = store.model.dtd
    records = store.objects(Record)
    owners = store.objects(Identifier).filter(value=comparable_id(name, dtd)).values("record")
    for record in records.filter(key__in=owners).order_by("key"):
        if dtd.fold(record.identifier) == dtd.fold(name):
            return record
    if re.fullmatch("[0-9]{1,18}", name):
        return records.filter(key=name).first()
    return None


def _first_record(
    store: Store, request: ListRequest, records: QuerySet[Record], around: Record | None
) -> Record | None:
    """The record that a page begins with; None for the beginning of the list."""
    order = request.order
    if request.start and (first := store.objects(Record).filter(key=request.start).first()):
        return first

    if request.letter:
        from_key = ""
        if request.letter != OTHER:
            from_key, _end_key = collation_of(store.model.customisation.station).span(request.letter)
        if first := records.filter(**{f"{order}__gte": from_key}).order_by(order, "key").first():
            return first

    if request.letter or request.start == END:
        last_page = list(records.order_by(f"-{order}", "-key")[:PAGE_SIZE])
        return last_page[-1] if last_page else None
    if around:
        above = list(_before(records, around, order)[:_RECORDS_ABOVE])
        return above[-1] if above else around
    return None


def _search_page(store: Store, request: ListRequest, search: Search) -> ListPage:
    start = request.start or 0
    end = start + PAGE_SIZE
    found = search_records(store, search, start, PAGE_SIZE, _search_scope(store, request, search))
    previous_start = max(0, start - PAGE_SIZE) if start else None
    next_start = end if end < found.total else None
    return ListPage(found.records, start, previous_start, next_start, found.total)


def _search_scope(store: Store, request: ListRequest, search: Search) -> Sql:
    """The condition that a record, `r`, is among those to be searched."""
    conditions = []
    if request.kind:
        conditions.append(sql("r.element = {}", request.kind))
    if request.language:
        conditions.append(sql_in(Sql("r.key"), records_in_language(store, search, request.language)))
    scope = all_of(conditions)
    if request.within:
        return all_of([scope, sql("r.key IN ({})", request.within)])
    return scope


def _starting_at(records: QuerySet[Record], first: Record, order: str) -> QuerySet[Record]:
    sort_key = getattr(first, order)
    is_not_earlier = Q(**{f"{order}__gt": sort_key}) | Q(key__gte=first.key)
    return records.filter(is_not_earlier, **{f"{order}__gte": sort_key})


def _before(records: QuerySet[Record], first: Record, order: str) -> QuerySet[Record]:
    """The records before one, the nearest first."""
    sort_key = getattr(first, order)
    is_earlier = Q(**{f"{order}__lt": sort_key}) | Q(key__lt=first.key)
    return records.filter(is_earlier, **{f"{order}__lte": sort_key}).order_by(f"-{order}", "-key")
