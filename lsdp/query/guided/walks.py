"""Turns paths into SQL: the tables that they join, and the value that they end at."""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import count

from generator.tables import EXTRA, Column, ColumnType
from lsdp.query.guided.paths import (
    COMMENT,
    COUNT,
    EDITED,
    HEADWORD,
    KIND,
    LAST_EDITOR,
    QUALITY,
    WORKFLOW,
    Move,
    Path,
    PathType,
    Step,
)
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.models import Revision
from lsdp.store.rows.codecs import codec_of
from lsdp.store.sql import TRUE, Sql, all_of, join_sql, sql
from lsdp.text.folding import normalise_text

_NULL = Sql("NULL")
# MariaDB merges subqueries into one join and weighs every order of its tables, which with 15 conditions never ends.
# So it chooses the order of only this many. A low optimizer_search_depth would give quick plans, but bad ones.
_MAX_PLANNED_TABLES = 8
# For a move within the tree: the column of the row that it leaves, and the equal one of the row that it reaches.
_JOIN_COLUMNS = {
    Move.CHILD: ("id_row", "id_parent"),
    Move.NAMED_CHILD: ("id_row", "id_parent"),
    Move.PARENT: ("id_parent", "id_row"),
    Move.BESIDE: ("id_parent", "id_parent"),
    Move.RECORD: ("id_record", "id_row"),
    Move.IN_RECORD: ("id_record", "id_record"),
}


@dataclass(frozen=True)
class AliasedRow:
    """A row in a statement, known by the alias of its table. Indexing it gives the SQL for a column."""

    # Empty for a table that is not an element's.
    element: str
    alias: str

    def __getitem__(self, column: str) -> Sql:
        return Sql(f"{self.alias}.{column}")


@dataclass
class Walk:
    """A path in SQL: the parts of a SELECT that follows it."""

    end: AliasedRow
    tables: list[Sql] = field(default_factory=list)
    conditions: list[Sql] = field(default_factory=list)
    # What puts the values in the order of the document.
    order: list[Sql] = field(default_factory=list)
    # The value as text, NULL where there is none; and as its type, NULL where it does not fit.
    text: Sql = _NULL
    typed: Sql = _NULL
    # If some rows have their text in plain form elsewhere: how to look that up, and the text of the others.
    plain: Sql | None = None
    stored: Sql = _NULL
    # For a scan of all rows: the SQL that finds this field's plain values.
    all_plain: Sql | None = None
    # If it only goes down: the key that it starts from, and the column of the first table that holds that key.
    descent: tuple[Sql, Sql] | None = None
    # The words that its SELECT begins with.
    opening: str = "SELECT"

    def test_text(self, test: Callable[[Sql], Sql]) -> Sql:
        """A condition that is true just where `test(self.text)` is, with fewer look-ups."""
        if self.plain is None:
            return test(self.text)
        if self.all_plain:
            either = "({} AND NOT EXISTS (SELECT 1 {}) OR {} IN (SELECT p.row {} AND {}))"
            return sql(either, test(self.stored), self.plain, self.end["id_row"], self.all_plain, test(Sql("p.text")))
        return self.on_plain_or_stored(test)

    def on_plain_or_stored(self, expression: Callable[[Sql], Sql]) -> Sql:
        """An expression of the row's plain text if it has one, or else of its stored text."""
        return sql(
            "COALESCE((SELECT {} {} LIMIT 1), {})", expression(Sql("p.text")), self.plain, expression(self.stored)
        )

    def select(self, what: Sql, *conditions: Sql) -> Sql:
        """A SELECT along the walk, with any further conditions."""
        template = "{} {} FROM {}" if self.tables else "{} {}{}"
        return sql(template, Sql(self.opening), what, self.source(*conditions))

    def source(self, *conditions: Sql) -> Sql:
        """What follows FROM: the tables and the WHERE clause."""
        # SQLite takes the tables of a CROSS JOIN in the order given, which is the one that the indexes suit.
        tables = join_sql(" CROSS JOIN ", self.tables)
        return sql("{} WHERE {}", tables, all_of([*self.conditions, *conditions]))

    def reaches(self, condition: Sql) -> Sql:
        """The condition that the walk reaches something that passes."""
        if not self.tables:
            return condition
        return sql("EXISTS ({})", self.select(Sql("1"), condition))

    def reaches_in_bulk(self, condition: Sql) -> Sql:
        """The same as `reaches`, worked out once, from the far end. That is quicker for many starting points."""
        if self.descent is None or condition == TRUE:
            return self.reaches(condition)
        start_key, parent_column = self.descent
        # The first condition ties the walk to its start, which the IN now does.
        backwards = Walk(self.end, self.tables[::-1], self.conditions[1:], opening=self.opening)
        return sql("{} IN ({})", start_key, backwards.select(parent_column, condition))


class Walker:
    """Makes the walks of one statement, and gives each of its tables an alias of its own."""

    def __init__(self, store: Store, *, is_for_all: bool = False) -> None:
        """`is_for_all` says that every row of the element will be tested, and not just a few."""
        self.store = store
        self.model = store.model
        self.is_for_all = is_for_all
        self._alias_numbers = count(1)

    def start(self, element: str) -> Walk:
        """The walk through all rows of an element."""
        walk = Walk(AliasedRow(element, ""))
        walk.end = self._join_element(walk, element)
        return walk

    def walk(self, start: AliasedRow, path: Path) -> Walk:
        """The walk that follows a path from a row."""
        walk = Walk(start)
        for step in path.steps:
            self._take_step(walk, step)
            if walk.descent is None and path.only_goes_down:
                walk.descent = (start["id_row"], walk.end["id_parent"])

        if path.field == COUNT:
            counter = Sql("COUNT(*)") if walk.descent else sql("COUNT(DISTINCT {})", walk.end["id_row"])
            number = sql("({})", walk.select(counter))
            return Walk(start, text=number, typed=number)

        if path.field == KIND:
            walk.text = walk.typed = walk.end["lsdp_kind"]
        elif path.field == HEADWORD:
            self._end_at_headword(walk)
        elif path.field == COMMENT:
            self._end_at_open_comment(walk)
        elif path.field in WORKFLOW:
            self._end_at_workflow(walk, path.field)
        elif path.field.startswith("#"):
            self._end_at_revision(walk, path.field)
        elif path.holds(self.model, start.element) is not PathType.ELEMENT:
            self._end_at_value(walk, path.attribute)
        return walk

    def _take_step(self, walk: Walk, step: Step) -> None:
        source = walk.end
        if step.move in (Move.FORWARD, Move.BACK):
            key = self._join_reference(walk, step)
            target_column = "id_row"
        else:
            source_column, target_column = _JOIN_COLUMNS[step.move]
            key = source[source_column]

        target = self._join_element(walk, step.element)
        walk.end = target
        walk.conditions.append(sql("{} = {}", target[target_column], key))
        is_among_siblings = step.goes_down or step.move is Move.BESIDE
        walk.order.append(target["row_position" if is_among_siblings else "id_row"])

        if step.move is Move.BESIDE:
            walk.conditions.append(sql("{} <> {}", target["id_row"], source["id_row"]))
        if step.move is Move.NAMED_CHILD:
            self._end_at_value(walk, step.attribute)
            walk.conditions.append(sql("{} = {}", walk.text, step.value))
            walk.plain = None

    def _join_reference(self, walk: Walk, step: Step) -> Sql:
        """Join the indexes of links and IDs. Return the column with the key of the row at the other end."""
        if step.move is Move.FORWARD:
            link = self._join(walk, "lsdp_link")
            identifier = self._join(walk, "lsdp_identifier")
            walk.order.append(link["id"])
            near_key = link["row"]
            far_key = identifier["row"]
        else:
            identifier = self._join(walk, "lsdp_identifier")
            link = self._join(walk, "lsdp_link")
            near_key = identifier["row"]
            far_key = link["row"]

        points_to = sql("{} = {} AND {} = {}", link["value"], identifier["value"], link["attribute"], step.attribute)
        walk.conditions.append(sql("{} = {}", near_key, walk.end["id_row"]))
        walk.conditions.append(points_to)
        return far_key

    def _end_at_value(self, walk: Walk, attribute: str | None) -> None:
        """End the walk at an attribute of its last element, or with None at that element's text."""
        row = walk.end
        if attribute and (list_table := self.model.schema.lists.get((row.element, attribute))):
            item = self._join(walk, list_table.name)
            walk.conditions.append(sql("{} = {}", item["id_parent"], row["id_row"]))
            walk.order.append(item["row_position"])
            walk.text = walk.typed = item["value"]
            return

        column = self.model.schema.elements[row.element].column(attribute)
        default = self.model.dtd.elements[row.element].attributes[attribute].default if attribute else ""
        defaults = [] if default is None else [normalise_text(default)]
        # What has no column, or does not fit its column, is kept beside it.
        json_path = f'$.attributes."{attribute}"' if attribute else "$.text"
        extra = self.store.engine.json_text(row[EXTRA.name], json_path)
        cell = row[self.store.quote(column.name)] if column else extra

        if column and column.type not in (ColumnType.TEXT, ColumnType.IDENTIFIER):
            walk.typed = self._typed_value(row, column, cell, extra, default)
            walk.text = _coalesce(sql("CAST({} AS CHAR)", cell), extra, *defaults)
            return

        is_text_column = column and not attribute
        walk.text = walk.stored = cell if is_text_column else _coalesce(cell, *defaults)
        if _has_plain_values(self.store, row.element, attribute or ""):
            self._look_up_plain_values(walk, attribute or "")

    def _typed_value(self, row: AliasedRow, column: Column, cell: Sql, extra: Sql, default: str | None) -> Sql:
        """A typed cell, with the DTD's default where the element has no value at all."""
        if not default:
            return cell
        default_cell = codec_of(column, self.model.dtd.elements[row.element]).to_cell(default)
        if default_cell is None:
            return cell
        parameter = float(Decimal(default_cell)) if column.type is ColumnType.DECIMAL else default_cell
        return sql("COALESCE({}, CASE WHEN {} IS NULL THEN {} END)", cell, extra, parameter)

    def _look_up_plain_values(self, walk: Walk, attribute: str) -> None:
        row = walk.end
        walk.plain = sql("FROM lsdp_plain_value p WHERE p.row = {} AND p.attribute = {}", row["id_row"], attribute)
        walk.text = walk.on_plain_or_stored(lambda value: value)
        if self.is_for_all:
            of_element = "FROM lsdp_plain_value p WHERE p.element = {} AND p.attribute = {}"
            walk.all_plain = sql(of_element, row.element, attribute)

    def _end_at_headword(self, walk: Walk) -> None:
        spelling = self._join(walk, "lsdp_spelling")
        walk.conditions.append(sql("{} = {} AND {}", spelling["record_id"], walk.end["id_row"], spelling["is_first"]))
        walk.text = spelling["text"]

    def _end_at_revision(self, walk: Walk, field_name: str) -> None:
        """End the walk at who changed a record, or when. A load is not a change."""
        revision = self._join(walk, "lsdp_revision")
        record = walk.end["id_row"]
        loaded = Revision.Action.LOADED.value
        walk.conditions.append(sql("{} = {} AND {} <> {}", revision["record"], record, revision["action"], loaded))
        walk.order.append(revision["id"])
        if field_name == EDITED:
            walk.text = walk.typed = sql("SUBSTR(CAST({} AS CHAR), 1, 10)", revision["created_at"])
        else:
            walk.text = walk.typed = revision["created_by"]
        if field_name == LAST_EDITOR:
            latest = sql("SELECT MAX(v.id) FROM lsdp_revision v WHERE v.record = {} AND v.action <> {}", record, loaded)
            walk.conditions.append(sql("{} = ({})", revision["id"], latest))

    def _end_at_workflow(self, walk: Walk, field_name: str) -> None:
        workflow = self._join(walk, "lsdp_workflow")
        walk.conditions.append(sql("{} = {}", workflow["record"], walk.end["id_row"]))
        walk.typed = workflow[field_name.removeprefix("#")]
        walk.text = sql("CAST({} AS CHAR)", walk.typed) if field_name == QUALITY else walk.typed

    def _end_at_open_comment(self, walk: Walk) -> None:
        comment = self._join(walk, "lsdp_comment")
        is_open = "EXISTS (SELECT 1 FROM lsdp_comment c WHERE c.id = COALESCE({}, {}) AND c.resolved_by = '')"
        walk.conditions.append(sql("{} = {}", comment["record"], walk.end["id_row"]))
        walk.conditions.append(sql(is_open, comment["thread_id"], comment["id"]))
        walk.order.append(comment["id"])
        walk.text = walk.typed = comment["text"]

    def _join_element(self, walk: Walk, element: str) -> AliasedRow:
        """Join an element's table; or, if it has kinds, the union of that and theirs."""
        tables = self.model.schema.elements
        own_name, *kinds = self.model.dtd.kinds(element)
        own_table = tables[own_name]
        alias = self._join(walk, own_table.name).alias
        if kinds:
            kind_tables = [tables[kind] for kind in kinds if tables[kind].name in self.store.usage]
            # Kinds have the same columns.
            columns = ", ".join(self.store.quote(column.name) for column in own_table.columns)
            selects = [
                sql(f"SELECT {columns}, {{}} AS lsdp_kind FROM {self.store.quote(table.name)}", table.element)
                for table in (own_table, *kind_tables)
            ]
            walk.tables[-1] = sql(f"({{}}) {alias}", join_sql(" UNION ALL ", selects))
        return AliasedRow(element, alias)

    def _join(self, walk: Walk, table: str) -> AliasedRow:
        number = next(self._alias_numbers)
        if number > _MAX_PLANNED_TABLES:
            walk.opening = self.store.engine.select_in_order
        alias = f"t{number}"
        walk.tables.append(Sql(f"{self.store.quote(table)} {alias}"))
        return AliasedRow("", alias)


def _coalesce(value: Sql, *fallbacks: object) -> Sql:
    if not fallbacks:
        return value
    return sql("COALESCE({})", join_sql(", ", [value, *fallbacks]))


@cached_until_change(500)
def _has_plain_values(store: Store, element: str, attribute: str) -> bool:
    """Whether any cell of a field differs from the value that people see."""
    select = sql("SELECT 1 FROM lsdp_plain_value WHERE element = {} AND attribute = {} LIMIT 1", element, attribute)
    return bool(store.run(select))
