"""Figures about a station. Each comes with the query that finds what it counts."""

from calendar import monthrange
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import date

from django.utils.translation import gettext as _

from customisation.settings import Style
from generator.dtd.declarations import Presence
from lsdp.query.guided import results, usage
from lsdp.query.guided.compiling import Compiler, select_key_value_pairs
from lsdp.query.guided.grouping import Tally, tally
from lsdp.query.guided.paths import COUNT, EDITED, EDITOR, HERE, Move, Path, Step
from lsdp.query.guided.queries import Condition, Query, Test, View
from lsdp.query.guided.wording import path_words
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.reading.sampled_usage import sampled_usage_of
from lsdp.store.sql import sql

_MOST_BARS = 12
# Work on more days than this is shown by month.
_MOST_DAYS = 45
_MOST_VALUES_PER_SIDE = 30
# With fewer occurrences than this for each parent, a child counts as one that occurs once.
_ABOUT_ONE = 1.15
# A field takes few values if, in a sample of so many rows, each value occurs about so often.
_SAMPLE_ROWS = 500
_ROWS_PER_VALUE = 3


@dataclass(frozen=True)
class Bar:
    """One count in a chart, with the query that finds what it counts."""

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
        """How much of the chart's width it fills."""
        return 100 * self.count / self.whole if self.whole else 0

    @property
    def share(self) -> str:
        """The percentage rounded, but never to all or to none."""
        if 0 < self.percent < 1:
            return "<1%"
        if 99 < self.percent < 100:
            return ">99%"
        return f"{self.percent:.0f}%"

    @property
    def lacking(self) -> int:
        """For a field: how many elements do not have it."""
        return self.whole - self.count


@dataclass(frozen=True)
class Chart:
    """A bar chart."""

    title: str
    bars: list[Bar]
    # The same as a query that can be changed.
    query: Query | None = None


@dataclass(frozen=True)
class CrossTable:
    """A table of counts, with the values of one field down its side and those of another across its top."""

    heads: list[str]
    # A cell is None where nothing has both values.
    rows: list[tuple[str, list[Bar | None]]]
    # Whether the rarest values were left out.
    is_cut: bool


def element_bars(store: Store) -> list[Bar]:
    """How often each element occurs: the records first, then the commonest."""
    model = store.model
    counts = {name: usage.count_rows(store, name) for name in model.dtd.elements}
    used = [name for name in counts if counts[name]]
    used.sort(key=lambda name: (name not in model.records, -counts[name]))
    return _scale([Bar(model.label(name), counts[name], Query(name)) for name in used])


def field_coverage(store: Store, element: str) -> list[Bar]:
    """How many of an element have each of its fields, and those of the parts of which it usually has one."""
    own_paths = _field_paths(store, element)
    paths = list(own_paths)
    for path in own_paths:
        if path.steps:
            paths += _paths_through_single_child(store, element, path.end(element))
    bars = [_field_bar(store, element, path) for path in paths]
    return sorted(bars, key=lambda bar: -bar.count)


def _paths_through_single_child(store: Store, element: str, child: str) -> list[Path]:
    """The fields of a child, as paths from its parent, if it is a container that usually occurs once."""
    occurrences, parents = usage.count_nesting(store, child, element)
    if occurrences >= _ABOUT_ONE * parents or _is_written_as_text(store, child):
        return []
    return [Path((Step(Move.CHILD, child), *path.steps), path.field) for path in _field_paths(store, child)]


def _field_bar(store: Store, element: str, path: Path) -> Bar:
    having = Query.of(element, Condition(path, Test.PRESENT))
    lacking = Query.of(element, Condition(path, Test.MISSING))
    end = path.end(element)
    is_child = len(path.words) == len(path.steps) == 1
    if is_child:
        _occurrences, count = usage.count_nesting(store, end, element)
    else:
        count = results.count(store, having)
    # A container has no value, so its occurrences are counted instead.
    has_value = path.field or _is_written_as_text(store, end)
    values = counts_of(element, path if has_value else replace(path, field=COUNT))
    label = path_words(store.model, element, path)
    return Bar(label, count, having, whole=usage.count_rows(store, element), rest=lacking, values=values)


def crossable_fields(store: Store, fields: list[Bar]) -> list[Bar]:
    """The fields to offer for a crossing. Those with few values come first, since their table can be read."""

    def rank(bar: Bar) -> tuple[bool, bool]:
        if bar.values is None:
            return True, False
        return not _takes_few_values(store, bar.values), _counts_occurrences(bar.values)

    return sorted(fields, key=rank)


def counts_of(element: str, *paths: Path, sort: int = 0) -> Query:
    """The query that counts the elements by their values at these paths."""
    return Query(element, columns=paths, view=View.COUNTS, sort=sort)


def distribution(store: Store, query: Query, title: str) -> Chart:
    """A chart of the commonest values that a counting query finds."""
    return Chart(title, bars_of(query, _commonest(store, query)), query)


def bars_of(query: Query, tallies: list[Tally], whole: int = 0) -> list[Bar]:
    """A bar for each tally of a counting query."""
    bars = []
    for found in tallies:
        label = " · ".join(map(value_label, found.values))
        bars.append(Bar(label, found.count, found.members(query)))
    return _scale(bars, whole)


def value_label(value: str | None) -> str:
    """A value as a label, which is never blank."""
    if value is None:
        return _("(none)")
    return value or _("(empty)")


def size_charts(store: Store, element: str) -> list[Chart]:
    """A chart of how many senses each element has, or else how many of its commonest part. There may be none."""
    model = store.model
    children = usage.children_in_use(store, element)
    part = _sense_element(store, element, children) or _commonest_repeated_child(store, element, children)
    if part is None:
        return []
    move = Move.CHILD if part in children else Move.IN_RECORD
    path = Path((Step(move, part),), COUNT)
    query = counts_of(element, path, sort=1)
    tallies = tally(store, query)
    bars = bars_of(query, tallies[:_MOST_BARS])
    if rest := tallies[_MOST_BARS:]:
        least = rest[0].values[0] or ""
        rest_query = Query.of(element, Condition(path, Test.AT_LEAST, (least,)))
        bars.append(Bar(_("%(count)s or more") % {"count": least}, sum(found.count for found in rest), rest_query))
    title = _("How many: %(part)s per %(element)s") % {"part": model.label(part), "element": model.label(element)}
    return [Chart(title, _scale(bars), query)]


def _sense_element(store: Store, element: str, children: Collection[str]) -> str | None:
    """The kind of sense that an element has as a child or, if it is a record, anywhere inside."""
    model = store.model
    for name in model.dtd.descendants(element)[1:]:
        is_countable = name in children or element in model.records
        if is_countable and model.customisation.element(name).style is Style.SENSE and usage.count_rows(store, name):
            return name
    return None


def _commonest_repeated_child(store: Store, element: str, children: Collection[str]) -> str | None:
    repeated = {}
    for name in children:
        occurrences, parents = usage.count_nesting(store, name, element)
        if occurrences > parents:
            repeated[name] = occurrences
    return max(repeated, key=lambda name: repeated[name], default=None)


def value_charts(store: Store, element: str, fields: list[Bar]) -> Iterator[Chart]:
    """The distributions of the fields that take few values."""
    candidates = [(bar.label, bar.values) for bar in fields]
    if _is_written_as_text(store, element):
        candidates.insert(0, (_("text"), counts_of(element, HERE)))
    for label, query in candidates:
        if query and not _counts_occurrences(query) and _takes_few_values(store, query):
            yield distribution(store, query, _("Values of %(field)s") % {"field": label})


def work_charts(store: Store, element: str) -> list[Chart]:
    """How many records were changed on each day or in each month, and by each person."""
    edited = Path(field=EDITED)
    days = _tallies_with_value(store, counts_of(element, edited, sort=1))
    over_time = bars_of(counts_of(element, edited), days)
    if len(days) > _MOST_DAYS:
        months = sorted({bar.label[: len("2002-05")] for bar in over_time})
        over_time = _scale([_month_bar(store, element, month) for month in months])
    charts = [Chart(_("Records changed, over time"), over_time)]
    if days:
        by_person = counts_of(element, Path(field=EDITOR))
        bars = bars_of(by_person, _tallies_with_value(store, by_person))
        charts.append(Chart(_("Records changed, by person"), bars))
    return charts


def _tallies_with_value(store: Store, query: Query) -> list[Tally]:
    return [found for found in tally(store, query) if found.values[0]]


def _month_bar(store: Store, element: str, month: str) -> Bar:
    first = date.fromisoformat(f"{month}-01")
    _weekday, length = monthrange(first.year, first.month)
    last = first.replace(day=length)
    query = Query.of(element, Condition(Path(field=EDITED), Test.BETWEEN, (first.isoformat(), last.isoformat())))
    return Bar(month, results.count(store, query), query)


def cross_table(query: Query, tallies: list[Tally]) -> CrossTable:
    """The tallies of a query with two columns as a table, with the commonest values of each."""
    down = _side_values(query, tallies, 0)
    across = _side_values(query, tallies, 1)
    kept = [found for found in tallies if found.values[0] in down and found.values[1] in across]
    cells = {found.values: bar for found, bar in zip(kept, bars_of(query, kept), strict=True)}
    rows = []
    for row_value in down:
        row_cells = [cells.get((row_value, column_value)) for column_value in across]
        rows.append((value_label(row_value), row_cells))
    return CrossTable([value_label(value) for value in across], rows, is_cut=len(kept) < len(tallies))


def _side_values(query: Query, tallies: list[Tally], column: int) -> list[str | None]:
    """The commonest values of one column: the commonest first, unless the query is sorted by that column."""
    totals: Counter[str | None] = Counter()
    for found in tallies:
        totals[found.values[column]] += found.count
    commonest = [value for value, _count in totals.most_common(_MOST_VALUES_PER_SIDE)]
    if query.sort == column + 1:
        return [value for value in totals if value in commonest]
    return commonest


@cached_until_change(500)
def _commonest(store: Store, query: Query) -> list[Tally]:
    return tally(store, query)[:_MOST_BARS]


def _field_paths(store: Store, element: str) -> list[Path]:
    """The attributes and children of an element that the station uses."""
    declared = store.model.dtd.elements[element].attributes
    paths = []
    for name in usage.attributes_in_use(store, element):
        if declared[name].presence is not Presence.FIXED:
            paths.append(Path(field=f"@{name}"))
    return paths + [Path.down(child) for child in usage.children_in_use(store, element)]


def _is_written_as_text(store: Store, element: str) -> bool:
    """Whether an element is text in this station, and not only allowed to be."""
    if not store.model.dtd.elements[element].holds_text:
        return False
    return bool(sampled_usage_of(store).share(element, "#text")) or not usage.children_in_use(store, element)


def _counts_occurrences(query: Query) -> bool:
    return query.columns[0].field == COUNT


@cached_until_change(500)
def _takes_few_values(store: Store, query: Query) -> bool:
    """Judged from the first rows, since to count every value of running text is slow and tells nothing."""
    compiler = Compiler(store)
    select = select_key_value_pairs(compiler, compiler.start(query.element), query.columns[0])
    values = [value for _row, value in store.run(sql(f"{{}} LIMIT {_SAMPLE_ROWS}", select))]
    return 0 < len(set(values)) <= len(values) // _ROWS_PER_VALUE + 1


def _scale(bars: list[Bar], whole: int = 0) -> list[Bar]:
    """The bars on one scale, which `whole` fills, or else the longest."""
    whole = whole or max((bar.count for bar in bars), default=0)
    return [replace(bar, whole=whole) for bar in bars]
