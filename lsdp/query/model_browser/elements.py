"""All that the model browser tells of one element."""

from contextlib import suppress
from dataclasses import dataclass

from django.conf import settings

from generator.dtd.content import requires
from generator.dtd.declarations import Attribute, Content, ElementType, Presence
from generator.tables import Table
from lsdp.query.display.source import source_pieces
from lsdp.query.guided import usage
from lsdp.query.guided.grouping import values_in_use
from lsdp.query.guided.paths import Move, Path, Step, children, parents
from lsdp.query.guided.queries import Condition, Query, Test, having
from lsdp.store.database import Store
from lsdp.store.engines.base import TooSlow
from lsdp.store.models import Record
from lsdp.store.rows.codecs import to_text
from lsdp.store.rows.to_trees import read_record

_VALUES = 6
_EXAMPLES = 3
_LONGEST_EXAMPLE = 900


@dataclass(frozen=True)
class Neighbour:
    name: str
    count: int
    # What the count counts.
    query: Query
    # How often it may stand there (?, *, + or nothing), or the attribute that makes the reference.
    note: str = ""


@dataclass(frozen=True)
class AttributeFacts:
    declared: Attribute
    help: str
    kind: str
    table: Table
    column: str
    values: list[tuple[str, int, Query]]


@dataclass(frozen=True)
class Example:
    record: Record
    row: int
    source: list[tuple[str, str]]


def occurrence(declared: ElementType, child: str) -> str:
    is_required = declared.model is not None and requires(declared.model, child)
    may_repeat = declared.may_repeat(child) or child not in declared.children
    return ("+" if is_required else "*") if may_repeat else "" if is_required else "?"


def compact_form(store: Store, element: str) -> list[tuple[str, str | None]]:
    """Each field once, with how often it may occur, and for a child its name. A wide model is cut to what is in use."""
    declared = store.model.dtd.elements[element]
    used = {*usage.children_in_use(store, element), *(f"@{it}" for it in usage.attributes_in_use(store, element))}
    marks = {f"@{name}": "?" * (it.presence is not Presence.REQUIRED) for name, it in declared.attributes.items()}
    marks |= {"text": ""} if declared.holds_text else {}
    named = {name: occurrence(declared, name) for name in declared.children}
    words: list[tuple[str, str | None]] = [(name + mark, None) for name, mark in marks.items()]
    words += [(name + mark, name if name in store.model.dtd.elements else None) for name, mark in named.items()]
    kept = [it for it in words if len(words) <= 20 or it[0].rstrip("?*+") in used or it[0][-1] not in "?*"]
    rest = "anything" if declared.content is Content.ANY else f"and {len(words) - len(kept)} unused" * (kept != words)
    return [*kept, (rest, None)] if rest else kept or [("nothing", None)]


def below(store: Store, element: str) -> list[Neighbour]:
    declared = store.model.dtd.elements[element]
    found = (
        _standing(store, name, element, name, occurrence(declared, name)) for name in children(store.model, element)
    )
    return sorted(found, key=lambda each: not each.count)


def above(store: Store, element: str) -> list[Neighbour]:
    return sorted(
        (_standing(store, element, name, name) for name in parents(store.model, element)), key=lambda it: -it.count
    )


def pointed_to(store: Store, element: str) -> list[Neighbour]:
    return [_pointing(each, each.target) for each in usage.references(store) if each.element == element]


def pointing(store: Store, element: str) -> list[Neighbour]:
    return [_pointing(each, each.element) for each in usage.references(store) if each.target == element]


def attributes(store: Store, element: str) -> list[AttributeFacts]:
    """Those in use come first."""
    model, used, facts = store.model, usage.attributes_in_use(store, element), []
    for name, declared in model.dtd.elements[element].attributes.items():
        path, table = Path(field=f"@{name}"), model.schema.lists.get((element, name)) or model.schema.elements[element]
        is_told = name in used and not declared.declared.startswith("ID")
        found = _values(store, element, path) if is_told else []
        values = [(value, number, Query.of(element, having(path, value))) for value, number in found]
        kind = (
            model.customisation.element(element).attribute(name).type
            or " | ".join(declared.choices)
            or declared.declared
        )
        column = "value" if table.attribute else getattr(table.column(name), "name", "row_extra")
        facts.append(AttributeFacts(declared, model.help(element, name), kind, table, column, values))
    return sorted(facts, key=lambda each: each.declared.name not in used)


def examples(store: Store, element: str) -> list[Example]:
    """From the start, the middle and the end of the data."""
    table, total = store.quote(store.model.schema.elements[element].name), usage.rows_of(store, element)
    select = f"SELECT id_row, id_record FROM {table} WHERE id_record IS NOT NULL ORDER BY id_row LIMIT 1 OFFSET %s"
    rows: dict[int, int] = dict(
        row for at in range(_EXAMPLES if total else 0) for row in store.select(select, [at * total // _EXAMPLES])
    )
    found = []
    for row, key in rows.items():
        record = store.objects(Record).select_related("document").get(key=key)
        tree = next(each for each in read_record(store, key).walk() if each.key == row)
        found.append(Example(record, row, source_pieces(store, record.document, [tree], _LONGEST_EXAMPLE)))
    return found


def table_rows(store: Store, table: Table, start: int, most: int) -> list[list[str | None]]:
    names = ", ".join(store.quote(column.name) for column in table.columns)
    rows = store.select(
        f"SELECT {names} FROM {store.quote(table.name)} ORDER BY id_row LIMIT %s OFFSET %s", [most, start]
    )
    readers = [to_text(column) for column in table.columns]
    return [[None if cell is None else read(cell) for read, cell in zip(readers, row, strict=True)] for row in rows]


def _values(store: Store, element: str, path: Path) -> list[tuple[str, int]]:
    """None, if there are too many to count while someone waits."""
    with suppress(TooSlow), store.time_limit(settings.LSDP_QUERY_SECONDS / 3):
        return values_in_use(store, element, path, _VALUES)
    return []


def _standing(store: Store, child: str, parent: str, shown: str, note: str = "") -> Neighbour:
    query = Query.of(child, Condition(Path((Step(Move.PARENT, parent),)), Test.PRESENT))
    return Neighbour(shown, usage.holders(store, child, parent)[0], query, note)


def _pointing(reference: usage.Reference, shown: str) -> Neighbour:
    path = Path((Step(Move.FORWARD, reference.target, reference.attribute),))
    return Neighbour(
        shown, reference.count, Query.of(reference.element, Condition(path, Test.PRESENT)), reference.attribute
    )
