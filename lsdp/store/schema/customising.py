"""Moves a station to another customisation, and brings all that is derived from it up to date."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from customisation.messages import parameters_to_json
from customisation.settings import Customisation
from generator.mapping import retype_schema
from generator.migration import apply_retyping_migration, changed_columns
from generator.model import Model
from generator.tables import EXTRA, KEY, Column, Schema, Table
from lsdp.store.access import Author, Role
from lsdp.store.database import Busy, Change, Store
from lsdp.store.indexes.sql_views import drop_views
from lsdp.store.models import OutlineEntry, Problem
from lsdp.store.rows.codecs import Cell, codec_of
from lsdp.store.rows.extras import write_extra
from lsdp.store.rows.fields import FieldValue, field_pages
from lsdp.store.schema.regrouping import regroup_records, reindex_records
from lsdp.store.schema.versions import record_version
from lsdp.store.validation.attributes import customised_value_problem
from lsdp.store.validation.codes import OF_CUSTOMISED_VALUES
from lsdp.store.validation.references import check_references

Advance = Callable[[int], None]


@dataclass(frozen=True)
class RebuildPlan:
    """The work that a new model brings."""

    # Whether other elements are records; whether headwords, glosses or their order change; and whether links may
    # lead to other elements.
    regroups: bool
    relists: bool
    retargets: bool
    # The element and attribute (None for the text) of each value whose rules differ.
    rechecks: tuple[tuple[str, str | None], ...]
    # The columns whose type changes.
    columns: tuple[tuple[Table, Column], ...]

    def rows(self, store: Store) -> int:
        """Estimate how many rows the work goes through."""
        all_rows = sum(store.usage.values())
        total = 0
        if self.regroups:
            total += all_rows
        if self.relists:
            total += all_rows
        for element, _attribute in self.rechecks:
            total += store.usage.get(store.model.schema.elements[element].name, 0)
        for table, _column in self.columns:
            total += 2 * store.usage.get(table.name, 0)  # The values move out of the column, and back.
        return total


def next_model(model: Model, chosen: Customisation) -> Model:
    """Return the next version of a model, with another customisation and its columns retyped to match."""
    return Model(model.dtd, model.root, chosen, retype_schema(model.schema, model.dtd, chosen), model.version + 1)


def plan_rebuild(before: Model, after: Model) -> RebuildPlan:
    """Work out what must be rebuilt when one model follows another of the same DTD."""
    old = before.customisation
    new = after.customisation
    relabels = False
    retargets = False
    rechecks = []
    for name in {**old.elements, **new.elements}:
        old_element = old.element(name)
        new_element = new.element(name)
        if new_element.record and (old_element.headword, old_element.gloss) != (
            new_element.headword,
            new_element.gloss,
        ):
            relabels = True
        for attribute in (None, *{**old_element.attributes, **new_element.attributes}):
            if attribute and old_element.attribute(attribute).targets != new_element.attribute(attribute).targets:
                retargets = True
            if old_element.value(attribute).rules != new_element.value(attribute).rules:
                rechecks.append((name, attribute))
    regroups = before.records != after.records
    reorders = (old.station.language, old.station.alphabet) != (new.station.language, new.station.alphabet)
    return RebuildPlan(
        regroups=regroups,
        relists=regroups or reorders or relabels,
        retargets=retargets,
        rechecks=tuple(rechecks),
        columns=tuple(changed_columns(before.schema, after.schema)),
    )


@contextmanager
def changing_the_model(store: Store, by: Author) -> Iterator[None]:
    """Hold the lock on a station's model. Refuses anyone but an admin, and at once if another has it."""
    by.require(Role.ADMIN)
    with store.engine.lock(f"model-{store.name}", 0) as is_held:
        if not is_held:
            raise Busy(_("Someone else is changing the model. Try again when they have finished."))
        yield


def change_customisation(
    store: Store, by: Author, change_to: Callable[[Model], Customisation], summary: str, advance: Advance
) -> None:
    """Give a station the customisation that `change_to` makes from its current model.

    MariaDB commits at each change to a table, so retyping takes three steps, and after each the station is whole. First
    the values move to `row_extra`, under a model without their column. Then the column is made anew. Last, the values
    that fit move back. After a crash between two steps, the next customisation finishes the work.
    """
    with changing_the_model(store, by):
        with store.writing(by, Role.ADMIN) as change:
            before = store.model
            after = next_model(before, change_to(before))
            columns = changed_columns(before.schema, after.schema)
            if not columns:
                adopt_model(store, change, after, summary, advance)
                return
            for table, column in columns:
                _move_values(store, table, column, advance, into_column=False)
            interim = replace(before, schema=_without_columns(before.schema, columns), version=after.version)
            record_version(store, change, interim, f"{summary} (not finished: apply it again)")
        drop_views(store)
        apply_retyping_migration(before.schema, after, store.connection)
        with store.writing(by, Role.ADMIN) as change:
            for table, column in columns:
                _move_values(store, table, column, lambda rows: None, into_column=True)
            adopt_model(store, change, after, summary, lambda rows: None)


def adopt_model(store: Store, change: Change, after: Model, summary: str, advance: Advance) -> None:
    """Make a model the current one, and rebuild what depends on it. Its columns must all be in place."""
    plan = plan_rebuild(store.model, after)
    record_version(store, change, after, summary)
    if plan.regroups:
        regroup_records(store, advance)
    if plan.relists:
        reindex_records(store, change, advance)
    if plan.retargets:
        check_references(store)
    for element, attribute in plan.rechecks:
        _recheck_values(store, element, attribute, advance)


def _without_columns(schema: Schema, columns: list[tuple[Table, Column]]) -> Schema:
    removed = {(table.name, column.name) for table, column in columns}
    tables = []
    for table in schema.tables:
        kept = tuple(column for column in table.columns if (table.name, column.name) not in removed)
        tables.append(replace(table, columns=kept))
    return Schema(tuple(tables))


def _move_values(store: Store, table: Table, column: Column, advance: Advance, *, into_column: bool) -> None:
    """Move a field's values out of its column into `row_extra`, or those that fit back into the column."""
    codec = codec_of(column, store.model.dtd.elements[table.element])
    set_column = f"{store.quote(column.name)} = %s, " if into_column else ""
    statement = f"UPDATE {store.quote(table.name)} SET {set_column}{EXTRA.name} = %s WHERE {KEY.name} = %s"

    def parameters(field: FieldValue, value: str) -> tuple[Cell, ...]:
        cell = codec.to_cell(value) if into_column else None
        is_in_cell = cell is not None and codec.to_text(cell) == value
        is_empty_text = not value and not column.attribute
        extra = _with_value(field.stored_extra, column, None if is_in_cell or is_empty_text else value)
        return (cell, extra, field.key) if into_column else (extra, field.key)

    for page in field_pages(store, table.element, column.attribute):
        updates = [parameters(field, field.value) for field in page if field.value is not None]
        with store.connection.cursor() as cursor:
            cursor.executemany(statement, updates)
        advance(len(page))


def _with_value(stored_extra: str | None, column: Column, value: str | None) -> str | None:
    """Return a cell of `row_extra` that holds this value for the column's field, or with None, holds none."""
    extra = json.loads(stored_extra or "{}")
    holder = extra.setdefault("attributes", {}) if column.attribute else extra
    key = column.attribute or "text"
    if value is None:
        holder.pop(key, None)
    else:
        holder[key] = value
    needed = {name: part for name, part in extra.items() if part != {}}
    return write_extra(needed) if needed else None


def _recheck_values(store: Store, element: str, attribute: str | None, advance: Advance) -> None:
    """Check every value of one field against its customised rules, and replace its problems of that kind."""
    problems = store.objects(Problem)
    problems.filter(code__in=OF_CUSTOMISED_VALUES, element=element, attribute=attribute or "").delete()
    settings = store.model.customisation.element(element).value(attribute)
    if not settings.constrains:
        return
    for page in field_pages(store, element, attribute):
        breaches = []
        for field in page:
            if field.value is not None and (
                breach := customised_value_problem(element, attribute, field.value, settings)
            ):
                breaches.append((field, breach))
        outline_keys = {field.record or field.key for field, _breach in breaches}
        documents = dict(store.objects(OutlineEntry).filter(key__in=outline_keys).values_list("key", "document_id"))
        problems.bulk_create(
            Problem(
                document_id=documents[field.record or field.key],
                record_id=field.record,
                row=field.key,
                element=element,
                attribute=attribute or "",
                line=0,
                column=0,
                code=code,
                message_code=message.code,
                parameters_json=parameters_to_json(message),
            )
            for field, (code, message) in breaches
        )
        advance(len(page))
