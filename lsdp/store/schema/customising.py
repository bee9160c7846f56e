"""Moves a station to another customisation, and brings all that is derived from it up to date."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from customisation.messages import parameters_to_json
from customisation.settings import Customisation
from generator.mapping import retyped
from generator.migration import apply_later_migration, changed_columns
from generator.model import Model
from generator.tables import EXTRA, KEY, Column, Schema, Table
from lsdp.store.access import Author, Role
from lsdp.store.database import Busy, Change, Store
from lsdp.store.indexes.sql_views import drop_views
from lsdp.store.models import OutlineEntry, Problem
from lsdp.store.rows.codecs import Cell, codec_of
from lsdp.store.rows.extras import write_extra
from lsdp.store.rows.fields import FieldValue, field_pages
from lsdp.store.schema.regrouping import regroup, relist
from lsdp.store.schema.versions import record_version
from lsdp.store.validation.attributes import unfit
from lsdp.store.validation.codes import OF_CUSTOMISED_VALUES
from lsdp.store.validation.references import check_references

Advance = Callable[[int], None]


@dataclass(frozen=True)
class RebuildPlan:
    """The work that a new model brings."""

    regroups: bool
    relists: bool
    retargets: bool
    # The element and attribute (None for the text) of each value whose rules differ.
    rechecks: tuple[tuple[str, str | None], ...]
    columns: tuple[tuple[Table, Column], ...]

    def rows(self, store: Store) -> int:
        """About how many rows it goes through."""
        tables = [store.model.schema.elements[element].name for element, _ in self.rechecks]
        tables += [table.name for table, _ in self.columns] * 2
        return sum(store.usage.values()) * (self.regroups + self.relists) + sum(store.usage.get(it, 0) for it in tables)


def next_model(model: Model, chosen: Customisation) -> Model:
    return Model(model.dtd, model.root, chosen, retyped(model.schema, model.dtd, chosen), model.version + 1)


def consequences(before: Model, after: Model) -> RebuildPlan:
    old, new = before.customisation, after.customisation
    pairs = {name: (old.element(name), new.element(name)) for name in {**old.elements, **new.elements}}
    values = [(name, key, a, b) for name, (a, b) in pairs.items() for key in (None, *{**a.attributes, **b.attributes})]
    regroups = before.records != after.records
    reorders = (old.station.language, old.station.alphabet) != (new.station.language, new.station.alphabet)
    relabels = any((a.headword, a.gloss) != (b.headword, b.gloss) and b.record for a, b in pairs.values())
    return RebuildPlan(
        regroups,
        relists=regroups or reorders or relabels,
        retargets=any(key and a.attribute(key).targets != b.attribute(key).targets for _, key, a, b in values),
        rechecks=tuple((name, key) for name, key, a, b in values if a.value(key).rules != b.value(key).rules),
        columns=tuple(changed_columns(before.schema, after.schema)),
    )


@contextmanager
def changing_the_model(store: Store, by: Author) -> Iterator[None]:
    by.require(Role.ADMIN)
    with store.engine.lock(f"model-{store.name}", 0) as is_held:
        if not is_held:
            raise Busy("Someone else is changing the model. Try again when they have finished.")
        yield


def remodel(
    store: Store, by: Author, change_to: Callable[[Model], Customisation], summary: str, advance: Advance
) -> None:
    """MariaDB commits at each change to a table, so retyping takes three steps, and after each the station is whole.

    First the values move to `row_extra`, under a model without their column. Then the column is made anew. Last,
    the values that fit move back. After a crash between two steps, the next customisation finishes the work.
    """
    with changing_the_model(store, by):
        with store.writing(by, Role.ADMIN) as change:
            before = store.model
            after = next_model(before, change_to(before))
            columns = changed_columns(before.schema, after.schema)
            if not columns:
                adopt(store, change, after, summary, advance)
                return
            for table, column in columns:
                _move(store, table, column, advance, into_column=False)
            interim = replace(before, schema=_without(before.schema, columns), version=after.version)
            record_version(store, change, interim, f"{summary} (not finished: apply it again)")
        drop_views(store)
        apply_later_migration(before.schema, after, store.connection)
        with store.writing(by, Role.ADMIN) as change:
            for table, column in columns:
                _move(store, table, column, lambda rows: None, into_column=True)
            adopt(store, change, after, summary, lambda rows: None)


def adopt(store: Store, change: Change, after: Model, summary: str, advance: Advance) -> None:
    """Make current a model whose columns are all in place."""
    work = consequences(store.model, after)
    record_version(store, change, after, summary)
    if work.regroups:
        regroup(store, advance)
    if work.relists:
        relist(store, change, advance)
    if work.retargets:
        check_references(store)
    for element, attribute in work.rechecks:
        _recheck(store, element, attribute, advance)


def _without(schema: Schema, columns: list[tuple[Table, Column]]) -> Schema:
    gone = {(table.name, column.name) for table, column in columns}
    tables = (
        replace(it, columns=tuple(c for c in it.columns if (it.name, c.name) not in gone)) for it in schema.tables
    )
    return Schema(tuple(tables))


def _move(store: Store, table: Table, column: Column, advance: Advance, *, into_column: bool) -> None:
    codec = codec_of(column, store.model.dtd.elements[table.element])
    setting = f"{store.quote(column.name)} = %s, " if into_column else ""
    sql = f"UPDATE {store.quote(table.name)} SET {setting}{EXTRA.name} = %s WHERE {KEY.name} = %s"

    def update(found: FieldValue, value: str) -> tuple[Cell, ...]:
        cell = codec.to_cell(value) if into_column else None
        extra = json.loads(found.stored_extra or "{}")
        holder, key = (extra.setdefault("attributes", {}), column.attribute) if column.attribute else (extra, "text")
        holder[key] = value
        if (cell is not None and codec.to_text(cell) == value) or not (value or column.attribute):
            del holder[key]
        stored = {name: each for name, each in extra.items() if each != {}}
        return (*([cell] if into_column else []), write_extra(stored) if stored else None, found.key)

    for page in field_pages(store, table.element, column.attribute):
        with store.connection.cursor() as cursor:
            cursor.executemany(sql, [update(each, each.value) for each in page if each.value is not None])
        advance(len(page))


def _recheck(store: Store, element: str, attribute: str | None, advance: Advance) -> None:
    problems, settings = store.objects(Problem), store.model.customisation.element(element).value(attribute)
    problems.filter(code__in=OF_CUSTOMISED_VALUES, element=element, attribute=attribute or "").delete()
    for page in field_pages(store, element, attribute) if settings.constrains else ():
        given = (each for each in page if each.value is not None)
        wrong = [(each, fault) for each in given if (fault := unfit(element, attribute, each.value or "", settings))]
        places = store.objects(OutlineEntry).filter(key__in={each.record or each.key for each, _ in wrong})
        documents = dict(places.values_list("key", "document_id"))
        common = {"element": element, "attribute": attribute or "", "line": 0, "column": 0}
        problems.bulk_create(
            Problem(
                document_id=documents[it.record or it.key],
                record_id=it.record,
                row=it.key,
                code=code,
                message_code=message.code,
                parameters_json=parameters_to_json(message),
                **common,
            )
            for it, (code, message) in wrong
        )
        advance(len(page))
