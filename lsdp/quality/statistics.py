"""Figures about a station. Each comes with the query that finds what it counts."""

from calendar import monthrange
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from customisation.settings import Style
from generator.dtd.declarations import Presence
from lsdp.query.guided import results, usage
from lsdp.query.guided.compiling import Compiler, pairs
from lsdp.query.guided.grouping import Tally, tally
from lsdp.query.guided.paths import COUNT, EDITED, EDITOR, HERE, Move, Path, Step
from lsdp.query.guided.queries import Condition, Query, Test, View
from lsdp.query.guided.wording import path_words
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.reading.sampled_usage import sampled_usage_of
from lsdp.store.sql import sql

_BARS = 12
_DAYS = 45
_SIDE = 30
_ONE_EACH = 1.15


@dataclass(frozen=True)
class Bar:
    label: str
    count: int
    query: Query
    # The count that would fill the chart's width.
    whole: int = 0
    # For a field: the queries of those that lack it, and of its values.
    rest: Query | None = None
    values: Query | None = None

    @property
    def percent(self) -> float:
        return 100 * self.count / self.whole if self.whole else 0

    @property
    def share(self) -> str:
        """Rounded, but never to all or to none."""
        return "<1%" if 0 < self.percent < 1 else ">99%" if 99 < self.percent < 100 else f"{self.percent:.0f}%"

    @property
    def lacking(self) -> int:
        return self.whole - self.count


@dataclass(frozen=True)
class Chart:
    title: str
    bars: list[Bar]
    # The same as a query that can be changed.
    query: Query | None = None


@dataclass(frozen=True)
class Crossing:
    heads: list[str]
    # A cell is None where nothing has both values.
    rows: list[tuple[str, list[Bar | None]]]
    is_cut: bool


def element_bars(store: Store) -> list[Bar]:
    model = store.model
    counts = {name: number for name in model.dtd.elements if (number := usage.rows_of(store, name))}
    ordered = sorted(counts, key=lambda name: (name not in model.records, -counts[name]))
    return _scaled([Bar(model.label(name), counts[name], Query(name)) for name in ordered])


def filling(store: Store, element: str) -> list[Bar]:
    """How many of an element have each of its fields, and those of the parts of which it usually has one."""
    whole, bars = usage.rows_of(store, element), []
    paths = _fields(store, element)
    for child in (each.end(element) for each in list(paths) if each.steps):
        inside, holders = usage.holders(store, child, element)
        if inside < _ONE_EACH * holders and not _is_written(store, child):
            paths += (Path((Step(Move.CHILD, child), *each.steps), each.field) for each in _fields(store, child))
    for path in paths:
        has, lacks = (Query.of(element, Condition(path, test)) for test in (Test.PRESENT, Test.MISSING))
        is_child = len(path.words) == len(path.steps) == 1
        number = usage.holders(store, path.end(element), element)[1] if is_child else results.count(store, has)
        values = counts_of(
            element, path if path.field or _is_written(store, path.end(element)) else replace(path, field=COUNT)
        )
        bars.append(Bar(path_words(store.model, element, path), number, has, whole, lacks, values))
    return sorted(bars, key=lambda bar: -bar.count)


def crossable(store: Store, fields: list[Bar]) -> list[Bar]:
    """Those with few values first, since they make a table that can be read."""
    return sorted(
        fields,
        key=lambda it: (
            not (it.values and _takes_few(store, it.values)),
            bool(it.values and it.values.columns[0].field == COUNT),
        ),
    )


def counts_of(element: str, *paths: Path, sort: int = 0) -> Query:
    return Query(element, columns=paths, view=View.COUNTS, sort=sort)


def distribution(store: Store, query: Query, title: str) -> Chart:
    return Chart(title, bars_of(query, _commonest(store, query)), query)


def bars_of(query: Query, tallies: list[Tally], whole: int = 0) -> list[Bar]:
    return _scaled([Bar(" · ".join(map(value_words, it.values)), it.count, it.members(query)) for it in tallies], whole)


def value_words(value: str | None) -> str:
    return "(none)" if value is None else value or "(empty)"


def sizes(store: Store, element: str) -> list[Chart]:
    """How many senses each has; where the model has no senses, how many of its commonest part."""
    model, inside = store.model, usage.children_in_use(store, element)
    reached = [it for it in model.dtd.descendants(element)[1:] if it in inside or element in model.records]
    senses = [it for it in reached if model.customisation.element(it).style is Style.SENSE and usage.rows_of(store, it)]
    repeated = [it for it in inside if (held := usage.holders(store, it, element))[0] > held[1]]
    charts = []
    for name in senses[:1] or sorted(repeated, key=lambda it: -usage.holders(store, it, element)[0])[:1]:
        path = Path((Step(Move.CHILD if name in inside else Move.IN_RECORD, name),), COUNT)
        query = counts_of(element, path, sort=1)
        tallies = tally(store, query)
        bars = bars_of(query, tallies[:_BARS])
        if rest := tallies[_BARS:]:
            least = rest[0].values[0] or ""
            more = Query.of(element, Condition(path, Test.AT_LEAST, (least,)))
            bars.append(Bar(f"{least} or more", sum(each.count for each in rest), more))
        charts.append(Chart(f"How many: {model.label(name)} per {model.label(element)}", _scaled(bars), query))
    return charts


def vocabularies(store: Store, element: str, fields: list[Bar]) -> Iterator[Chart]:
    """The distributions of the fields that take few values."""
    queries = [Bar("text", 0, Query(element), values=counts_of(element, HERE))] * _is_written(store, element) + fields
    few = (it for it in queries if it.values and it.values.columns[0].field != COUNT and _takes_few(store, it.values))
    return (distribution(store, each.values, f"Values of {each.label}") for each in few if each.values)


def work(store: Store, element: str) -> list[Chart]:
    """How many records were changed on each day or in each month, and by each person."""
    when = Path(field=EDITED)
    days = [each for each in tally(store, counts_of(element, when, sort=1)) if each.values[0]]
    people = counts_of(element, Path(field=EDITOR))
    over_time = bars_of(counts_of(element, when), days)
    if len(days) > _DAYS:
        months = sorted({bar.label[:7] for bar in over_time})
        queries = (Query.of(element, Condition(when, Test.BETWEEN, _month(each))) for each in months)
        over_time = _scaled(
            [Bar(month, results.count(store, it), it) for month, it in zip(months, queries, strict=True)]
        )
    charts = [Chart("Records changed, over time", over_time)]
    if days:
        charts.append(
            Chart("Records changed, by person", bars_of(people, [it for it in tally(store, people) if it.values[0]]))
        )
    return charts


def crossing(query: Query, tallies: list[Tally]) -> Crossing:
    """Two columns as a table, with the commonest values of each."""
    totals = [Counter[str | None](), Counter[str | None]()]
    for each in tallies:
        for total, value in zip(totals, each.values, strict=True):
            total[value] += each.count
    down, across = ([value for value, _ in total.most_common(_SIDE)] for total in totals)
    if query.sort:
        order = list(dict.fromkeys(each.values[query.sort - 1] for each in tallies))
        (down, across)[query.sort - 1].sort(key=order.index)
    kept = [each for each in tallies if each.values[0] in down and each.values[1] in across]
    cells = dict(zip((each.values for each in kept), bars_of(query, kept), strict=True))
    rows = [(value_words(row), [cells.get((row, column)) for column in across]) for row in down]
    return Crossing([value_words(each) for each in across], rows, len(kept) < len(tallies))


@cached_until_change(500)
def _commonest(store: Store, query: Query) -> list[Tally]:
    return tally(store, query)[:_BARS]


def _fields(store: Store, element: str) -> list[Path]:
    declared = store.model.dtd.elements[element].attributes
    named = [name for name in usage.attributes_in_use(store, element) if declared[name].presence is not Presence.FIXED]
    return [*(Path(field=f"@{name}") for name in named), *map(Path.down, usage.children_in_use(store, element))]


def _is_written(store: Store, element: str) -> bool:
    """Whether it is text in this station, and not only allowed to be."""
    holds_text = store.model.dtd.elements[element].holds_text
    return holds_text and bool(
        sampled_usage_of(store).share(element, "#text") or not usage.children_in_use(store, element)
    )


@cached_until_change(500)
def _takes_few(store: Store, query: Query) -> bool:
    """Judged from the first rows, since to count every value of running text is slow and tells nothing."""
    compiler = Compiler(store)
    values = [
        value
        for _, value in store.run(sql("{} LIMIT 500", pairs(compiler, compiler.start(query.element), query.columns[0])))
    ]
    return 0 < 3 * len(set(values)) <= len(values) + 3


def _month(month: str) -> tuple[str, str]:
    first = date.fromisoformat(f"{month}-01")
    return first.isoformat(), first.replace(day=monthrange(first.year, first.month)[1]).isoformat()


def _scaled(bars: list[Bar], whole: int = 0) -> list[Bar]:
    whole = whole or max((bar.count for bar in bars), default=0)
    return [replace(bar, whole=whole) for bar in bars]
