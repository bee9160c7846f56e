"""All that the model browser tells of one element."""

from dataclasses import dataclass

from django.conf import settings
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from generator.dtd.content import requires
from generator.dtd.declarations import Attribute, Content, ElementType, Presence
from generator.tables import EXTRA, Table
from lsdp.query.display.source import source_pieces
from lsdp.query.guided import usage
from lsdp.query.guided.grouping import values_in_use
from lsdp.query.guided.paths import Move, Path, Step, allowed_children, allowed_parents
from lsdp.query.guided.queries import Condition, Query, Test, having
from lsdp.store.database import Store
from lsdp.store.engines.base import TooSlow
from lsdp.store.models import Record
from lsdp.store.rows.codecs import to_text
from lsdp.store.rows.to_trees import read_record

_VALUES_SHOWN = 6
_EXAMPLE_COUNT = 3
_MAX_EXAMPLE_LENGTH = 900
# A model with more fields than this is shown without the unused optional ones.
_MAX_COMPACT_FIELDS = 20


@dataclass(frozen=True)
class Neighbour:
    """An element that is tied to the one shown: a parent, a child, or the other end of a reference."""

    name: str
    count: int
    # What the count counts.
    query: Query
    # How often it may stand there (?, *, + or nothing), or the attribute that makes the reference.
    note: str = ""


@dataclass(frozen=True)
class AttributeFacts:
    """An attribute's declaration, where it is stored, and its commonest values."""

    declared: Attribute
    help: str
    kind: str
    table: Table
    column: str
    # Each value, with its count and the query that lists those.
    values: list[tuple[str, int, Query]]


@dataclass(frozen=True)
class Example:
    """One occurrence of an element, as markup."""

    record: Record
    row: int
    source: list[tuple[str, str]]


def compact_form(store: Store, element: str) -> list[tuple[str, str | None]]:
    """An element's model in brief: each field once, with how often it may occur, and for a child its name.

    A wide model is cut to what is required or in use.
    """
    elements = store.model.dtd.elements
    declared = elements[element]
    fields: list[tuple[str, str | None]] = []
    for name, attribute in declared.attributes.items():
        mark = "" if attribute.presence is Presence.REQUIRED else "?"
        fields.append((f"@{name}{mark}", None))
    if declared.holds_text:
        fields.append((_("text"), None))
    for name in dict.fromkeys(declared.children):
        fields.append((name + _occurrence_mark(declared, name), name if name in elements else None))

    kept = fields
    if len(fields) > _MAX_COMPACT_FIELDS:
        used = set(usage.children_in_use(store, element))
        used.update(f"@{name}" for name in usage.attributes_in_use(store, element))
        kept = [(word, child) for word, child in fields if word.rstrip("?*+") in used or not word.endswith(("?", "*"))]

    if declared.content is Content.ANY:
        return [*kept, (_("anything"), None)]
    if unused := len(fields) - len(kept):
        rest = ngettext("and %(count)s unused", "and %(count)s unused", unused) % {"count": unused}
        return [*kept, (rest, None)]
    return kept or [(_("nothing"), None)]


def child_neighbours(store: Store, element: str) -> list[Neighbour]:
    """The children that an element may have. Those in use come first."""
    declared = store.model.dtd.elements[element]
    neighbours = [
        _nested_neighbour(store, child, element, name=child, note=_occurrence_mark(declared, child))
        for child in allowed_children(store.model, element)
    ]
    return sorted(neighbours, key=lambda neighbour: not neighbour.count)


def parent_neighbours(store: Store, element: str) -> list[Neighbour]:
    """The parents that an element may have. The commonest come first."""
    parents = allowed_parents(store.model, element)
    neighbours = [_nested_neighbour(store, element, parent, name=parent) for parent in parents]
    return sorted(neighbours, key=lambda neighbour: -neighbour.count)


def reference_targets(store: Store, element: str) -> list[Neighbour]:
    """The elements that this one points to."""
    references = [reference for reference in usage.references(store) if reference.element == element]
    return [_linked_neighbour(reference, reference.target) for reference in references]


def reference_sources(store: Store, element: str) -> list[Neighbour]:
    """The elements that point to this one."""
    references = [reference for reference in usage.references(store) if reference.target == element]
    return [_linked_neighbour(reference, reference.element) for reference in references]


def attributes(store: Store, element: str) -> list[AttributeFacts]:
    """The facts about each of an element's attributes. Those in use come first."""
    model = store.model
    used = usage.attributes_in_use(store, element)
    all_facts = []
    for name, declared in model.dtd.elements[element].attributes.items():
        has_telling_values = name in used and not declared.declared.startswith("ID")
        values = _common_values(store, element, name) if has_telling_values else []
        chosen_type = model.customisation.element(element).attribute(name).type
        kind = chosen_type or " | ".join(declared.choices) or declared.declared
        table = model.schema.lists.get((element, name)) or model.schema.elements[element]
        column = _column_name(table, name)
        all_facts.append(AttributeFacts(declared, model.help(element, name), kind, table, column, values))
    return sorted(all_facts, key=lambda facts: facts.declared.name not in used)


def examples(store: Store, element: str) -> list[Example]:
    """A few occurrences of an element, from the start, the middle and the end of the data."""
    total = usage.count_rows(store, element)
    if not total:
        return []

    table = store.quote(store.model.schema.elements[element].name)
    select = f"SELECT id_row, id_record FROM {table} WHERE id_record IS NOT NULL ORDER BY id_row LIMIT 1 OFFSET %s"
    record_keys: dict[int, int] = {}
    for index in range(_EXAMPLE_COUNT):
        for row, key in store.select(select, [index * total // _EXAMPLE_COUNT]):
            record_keys[row] = key

    found = []
    for row, key in record_keys.items():
        record = store.objects(Record).select_related("document").get(key=key)
        tree = next(part for part in read_record(store, key).walk() if part.key == row)
        found.append(Example(record, row, source_pieces(store, record.document, [tree], _MAX_EXAMPLE_LENGTH)))
    return found


def table_rows(store: Store, table: Table, start: int, most: int) -> list[list[str | None]]:
    """A page of a table's rows, with each cell as text."""
    names = ", ".join(store.quote(column.name) for column in table.columns)
    select = f"SELECT {names} FROM {store.quote(table.name)} ORDER BY id_row LIMIT %s OFFSET %s"
    readers = [to_text(column) for column in table.columns]
    rows = []
    for cells in store.select(select, [most, start]):
        rows.append([None if cell is None else read(cell) for read, cell in zip(readers, cells, strict=True)])
    return rows


def _occurrence_mark(declared: ElementType, child: str) -> str:
    """How often a child may occur, as a DTD writes it."""
    is_required = declared.model is not None and requires(declared.model, child)
    if declared.may_repeat(child) or child not in declared.children:
        return "+" if is_required else "*"
    return "" if is_required else "?"


def _column_name(table: Table, attribute: str) -> str:
    if table.attribute:
        return "value"
    return (table.column(attribute) or EXTRA).name


def _common_values(store: Store, element: str, attribute: str) -> list[tuple[str, int, Query]]:
    """An attribute's commonest values; none if there are too many to count while someone waits."""
    path = Path(field=f"@{attribute}")
    try:
        with store.time_limit(settings.LSDP_QUERY_SECONDS / 3):
            counts = values_in_use(store, element, path, _VALUES_SHOWN)
    except TooSlow:
        return []
    return [(value, count, Query.of(element, having(path, value))) for value, count in counts]


def _nested_neighbour(store: Store, child: str, parent: str, *, name: str, note: str = "") -> Neighbour:
    query = Query.of(child, Condition(Path((Step(Move.PARENT, parent),)), Test.PRESENT))
    child_count, _parent_count = usage.count_nesting(store, child, parent)
    return Neighbour(name, child_count, query, note)


def _linked_neighbour(reference: usage.Reference, name: str) -> Neighbour:
    path = Path((Step(Move.FORWARD, reference.target, reference.attribute),))
    query = Query.of(reference.element, Condition(path, Test.PRESENT))
    return Neighbour(name, reference.count, query, reference.attribute)
