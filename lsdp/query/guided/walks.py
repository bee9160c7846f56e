"""Paths as SQL: the tables that they pass, and the value that they end at."""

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
    WORKFLOW,
    Holds,
    Move,
    Path,
    Step,
)
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.models import Revision
from lsdp.store.rows.codecs import codec_of
from lsdp.store.sql import TRUE, Sql, all_of, joined, sql
from lsdp.text.folding import plain

_NULL = Sql("NULL")
# MariaDB merges subqueries into one join and weighs every order of its tables, which with 15 conditions never ends.
# So it chooses the order of only this many. A low optimizer_search_depth would give quick plans, but bad ones.
_MOST_PLANNED_TABLES = 8


@dataclass(frozen=True)
class At:
    """An element's row in a statement."""

    element: str
    alias: str

    def __getitem__(self, column: str) -> Sql:
        return Sql(f"{self.alias}.{column}")


@dataclass
class Walk:
    end: At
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
    # Where all rows will be tested: how to find all that have such a text.
    all_plain: Sql | None = None
    # If it only goes down: the key that it starts from, and the column of the first table that holds that key.
    descent: tuple[Sql, Sql] | None = None
    # The words that its SELECT begins with.
    opening: str = "SELECT"

    def testing(self, test: Callable[[Sql], Sql]) -> Sql:
        """True just where `test(text)` is, with fewer look-ups."""
        if self.plain is None:
            return test(self.text)
        if self.all_plain:
            choice = "({} AND NOT EXISTS (SELECT 1 {}) OR {} IN (SELECT p.row {} AND {}))"
            return sql(choice, test(self.stored), self.plain, self.end["id_row"], self.all_plain, test(Sql("p.text")))
        return self.looking_up(test)

    def looking_up(self, test: Callable[[Sql], Sql]) -> Sql:
        return sql("COALESCE((SELECT {} {} LIMIT 1), {})", test(Sql("p.text")), self.plain, test(self.stored))

    def select(self, what: Sql, *conditions: Sql) -> Sql:
        return sql("{} {} FROM {}" if self.tables else "{} {}{}", Sql(self.opening), what, self.source(*conditions))

    def source(self, *conditions: Sql) -> Sql:
        # SQLite takes the tables of a CROSS JOIN in the order given, which is the one that the indexes suit.
        return sql("{} WHERE {}", joined(" CROSS JOIN ", self.tables), all_of([*self.conditions, *conditions]))

    def gathers(self, condition: Sql) -> Sql:
        """The same as `reaches`, worked out once, from the far end. That is quicker for many starting points."""
        if self.descent is None or condition == TRUE:
            return self.reaches(condition)
        backwards = Walk(self.end, self.tables[::-1], self.conditions[1:], opening=self.opening)
        return sql("{} IN ({})", self.descent[0], backwards.select(self.descent[1], condition))

    def reaches(self, condition: Sql) -> Sql:
        return sql("EXISTS ({})", self.select(Sql("1"), condition)) if self.tables else condition


class Walker:
    """Makes the parts of one statement."""

    def __init__(self, store: Store, *, is_for_all: bool = False) -> None:
        """`is_for_all` says that every row of the element will be tested, and not just a few."""
        self.store, self.model, self.is_for_all = store, store.model, is_for_all
        self._numbers = count(1)

    def start(self, element: str) -> Walk:
        walk = Walk(At(element, ""))
        walk.end = self._enter(walk, element)
        return walk

    def walk(self, start: At, path: Path) -> Walk:
        walk = Walk(start)
        for step in path.steps:
            self._step(walk, step)
            if walk.descent is None and all(each.goes_down for each in path.steps):
                walk.descent = (start["id_row"], walk.end["id_parent"])
        if path.field == COUNT:
            number = sql(
                "({})", walk.select(Sql("COUNT(*)") if walk.descent else sql("COUNT(DISTINCT {})", walk.end["id_row"]))
            )
            return Walk(start, text=number, typed=number)
        if path.field == KIND:
            walk.text = walk.typed = walk.end["lsdp_kind"]
        elif path.field.startswith("#"):
            self._of_record(walk, path.field)
        elif path.holds(self.model, start.element) is not Holds.ELEMENT:
            self._value(walk, path.attribute)
        return walk

    def _step(self, walk: Walk, step: Step) -> None:
        here, key = walk.end, walk.end["id_row"]
        if step.move is Move.FORWARD:
            link, identifier = self._join(walk, "lsdp_link"), self._join(walk, "lsdp_identifier")
            walk.conditions.append(sql("{} = {}", link["row"], key))
            walk.order.append(link["id"])
            key = identifier["row"]
        elif step.move is Move.BACK:
            identifier, link = self._join(walk, "lsdp_identifier"), self._join(walk, "lsdp_link")
            walk.conditions.append(sql("{} = {}", identifier["row"], key))
            key = link["row"]
        if step.move in (Move.FORWARD, Move.BACK):
            pointing = sql("{} = {} AND {} = {}", link["value"], identifier["value"], link["attribute"], step.attribute)
            walk.conditions.append(pointing)
        walk.end = there = self._enter(walk, step.element)
        ours, theirs = {
            Move.CHILD: (key, "id_parent"),
            Move.NAMED_CHILD: (key, "id_parent"),
            Move.PARENT: (here["id_parent"], "id_row"),
            Move.BESIDE: (here["id_parent"], "id_parent"),
            Move.RECORD: (here["id_record"], "id_row"),
            Move.IN_RECORD: (here["id_record"], "id_record"),
        }.get(step.move, (key, "id_row"))
        walk.conditions.append(sql("{} = {}", there[theirs], ours))
        walk.order.append(there["row_position" if step.goes_down or step.move is Move.BESIDE else "id_row"])
        if step.move is Move.BESIDE:
            walk.conditions.append(sql("{} <> {}", there["id_row"], key))
        if step.move is Move.NAMED_CHILD:
            self._value(walk, step.attribute)
            walk.conditions.append(sql("{} = {}", walk.text, step.value))
            walk.plain = None

    def _value(self, walk: Walk, attribute: str | None) -> None:
        at, declared = walk.end, self.model.dtd.elements[walk.end.element]
        if attribute and (listed := self.model.schema.lists.get((at.element, attribute))):
            item = self._join(walk, listed.name)
            walk.conditions.append(sql("{} = {}", item["id_parent"], at["id_row"]))
            walk.order.append(item["row_position"])
            walk.text = walk.typed = item["value"]
            return
        column = self.model.schema.elements[at.element].column(attribute)
        default = declared.attributes[attribute].default if attribute else ""
        # What has no column, or does not fit its column, is kept beside it.
        kept = self.store.engine.json_text(at[EXTRA.name], f'$.attributes."{attribute}"' if attribute else "$.text")
        cell = at[self.store.quote(column.name)] if column else kept
        fallback: list[object] = [] if default is None or (column and not attribute) else [plain(default)]
        if column and column.type not in (ColumnType.TEXT, ColumnType.IDENTIFIER):
            walk.typed = self._typed(at, column, cell, kept, default)
            walk.text = _first_of(sql("CAST({} AS CHAR)", cell), kept, *(fallback if attribute else [""]))
            return
        walk.text = walk.stored = _first_of(cell, *fallback)
        if _is_ever_untidy(self.store, at.element, attribute or ""):
            walk.plain = sql(
                "FROM lsdp_plain_value p WHERE p.row = {} AND p.attribute = {}", at["id_row"], attribute or ""
            )
            walk.text = walk.looking_up(lambda value: value)
            every = sql(
                "FROM lsdp_plain_value p WHERE p.element = {} AND p.attribute = {}", at.element, attribute or ""
            )
            walk.all_plain = every if self.is_for_all else None

    def _typed(self, at: At, column: Column, cell: Sql, kept: Sql, default: str | None) -> Sql:
        usual = codec_of(column, self.model.dtd.elements[at.element]).to_cell(default) if default else None
        if usual is None:
            return cell
        usual_value = float(Decimal(usual)) if column.type is ColumnType.DECIMAL else usual
        return sql("COALESCE({}, CASE WHEN {} IS NULL THEN {} END)", cell, kept, usual_value)

    def _of_record(self, walk: Walk, name: str) -> None:
        if name == HEADWORD:
            spelling = self._join(walk, "lsdp_spelling")
            walk.conditions.append(
                sql("{} = {} AND {}", spelling["record_id"], walk.end["id_row"], spelling["is_first"])
            )
            walk.text = spelling["text"]
            return
        if name in WORKFLOW or name == COMMENT:
            self._of_review(walk, name)
            return
        revision = self._join(walk, "lsdp_revision")
        loaded = Revision.Action.LOADED.value
        walk.conditions.append(
            sql("{} = {} AND {} <> {}", revision["record"], walk.end["id_row"], revision["action"], loaded)
        )
        walk.order.append(revision["id"])
        day = sql("SUBSTR(CAST({} AS CHAR), 1, 10)", revision["created_at"])
        walk.text = walk.typed = day if name == EDITED else revision["created_by"]
        if name == LAST_EDITOR:
            latest = "SELECT MAX(v.id) FROM lsdp_revision v WHERE v.record = {} AND v.action <> {}"
            walk.conditions.append(sql(f"{{}} = ({latest})", revision["id"], walk.end["id_row"], loaded))

    def _of_review(self, walk: Walk, name: str) -> None:
        found = self._join(walk, "lsdp_comment" if name == COMMENT else "lsdp_workflow")
        walk.conditions.append(sql("{} = {}", found["record"], walk.end["id_row"]))
        walk.typed = found["text" if name == COMMENT else name[1:]]
        walk.text = sql("CAST({} AS CHAR)", walk.typed) if name == "#quality" else walk.typed
        if name == COMMENT:
            is_open = "EXISTS (SELECT 1 FROM lsdp_comment c WHERE c.id = COALESCE({}, {}) AND c.resolved_by = '')"
            walk.conditions.append(sql(is_open, found["thread_id"], found["id"]))
            walk.order.append(found["id"])

    def _enter(self, walk: Walk, element: str) -> At:
        tables, (own, *kinds) = self.model.schema.elements, self.model.dtd.kinds(element)
        at = At(element, self._join(walk, tables[own].name).alias)
        if kinds:
            used = [tables[own], *(tables[each] for each in kinds if tables[each].name in self.store.usage)]
            # Kinds have the same columns.
            columns = ", ".join(self.store.quote(each.name) for each in used[0].columns)
            selects = (
                sql(f"SELECT {columns}, {{}} AS lsdp_kind FROM {self.store.quote(it.name)}", it.element) for it in used
            )
            walk.tables[-1] = sql(f"({{}}) {at.alias}", joined(" UNION ALL ", selects))
        return at

    def _join(self, walk: Walk, table: str) -> At:
        number = next(self._numbers)
        if number > _MOST_PLANNED_TABLES:
            walk.opening = self.store.engine.select_in_order
        at = At("", f"t{number}")
        walk.tables.append(Sql(f"{self.store.quote(table)} {at.alias}"))
        return at


def _first_of(value: Sql, *others: object) -> Sql:
    return sql("COALESCE({})", joined(", ", [value, *others])) if others else value


@cached_until_change(500)
def _is_ever_untidy(store: Store, element: str, attribute: str) -> bool:
    return bool(
        store.run(
            sql("SELECT 1 FROM lsdp_plain_value WHERE element = {} AND attribute = {} LIMIT 1", element, attribute)
        )
    )
