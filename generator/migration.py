"""The Django migration that creates a model's tables, and the Django models that it yields.

The operations are emitted directly: Django's autodetector needs minutes for a DTD the size of TEI.
"""

from collections.abc import Callable, Collection
from typing import Any

from django.db import migrations, models
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.operations.base import Operation
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState
from django.db.migrations.writer import MigrationWriter

from customisation.values import DECIMAL_DIGITS, DECIMAL_PLACES
from generator.evolution.reshaping import Reshaping
from generator.model import Model
from generator.naming import Names, python_name
from generator.tables import IDENTIFIER_LENGTH, KEY, PARENT, Column, ColumnType, Schema, Table

APP_LABEL = "station"
_MODEL_ATTRIBUTES = {*dir(models.Model), "objects", "DoesNotExist", "MultipleObjectsReturned", "parent", "parent_id"}


def initial_migration(model: Model) -> migrations.Migration:
    migration = migrations.Migration(_name(1), APP_LABEL)
    names = model_names(model.schema)
    migration.operations = [_create_model(table, model, names) for table in model.schema.tables]
    return migration


def changed_columns(before: Schema, after: Schema) -> list[tuple[Table, Column]]:
    """The columns of `after` that `before` lacks, or has with another type."""
    earlier = {table.name: set(table.columns) for table in before.tables}
    return [(table, column) for table in after.tables for column in table.columns if column not in earlier[table.name]]


def later_migration(before: Schema, model: Model) -> migrations.Migration:
    """A column changes type by being made anew. Meanwhile its values wait in `row_extra`."""
    migration = migrations.Migration(_name(model.version), APP_LABEL)
    migration.dependencies = [(APP_LABEL, _name(model.version - 1))]
    names, operations = model_names(model.schema), list[Operation]()
    for table, column in changed_columns(before, model.schema):
        name, field = _create_model(table, model, names).fields[table.columns.index(column)]
        operations += [
            migrations.RemoveField(names[table.name], name),
            migrations.AddField(names[table.name], name, field),
        ]
    migration.operations = operations
    return migration


def evolving_migration(reshaping: Reshaping) -> migrations.Migration:
    """What a change of DTD does to the models. The tables are replaced as `Reshaping` says."""
    before, after = reshaping.before, reshaping.after
    migration = migrations.Migration(_name(after.version), APP_LABEL)
    migration.dependencies = [(APP_LABEL, _name(after.version - 1))]
    old, new = model_names(before.schema), model_names(after.schema)
    migration.operations = [
        *(migrations.DeleteModel(old[table.name]) for table in reshaping.retired),
        *(_create_model(table, after, new) for table in reshaping.made.values()),
    ]
    return migration


def create_tables(
    model: Model, names: Collection[str], connection: BaseDatabaseWrapper, step: Callable[[], None]
) -> None:
    """Some of a model's tables. Only they and their ancestors are rendered."""
    schema, model_name = model.schema, model_names(model.schema)
    needed, reached = [schema.by_name[name] for name in names], set(names)
    for table in needed:
        if table.parent and (parent := schema.elements[table.parent]).name not in reached:
            reached.add(parent.name)
            needed.append(parent)
    migration = migrations.Migration(_name(model.version), APP_LABEL)
    migration.operations = [_create_model(table, model, model_name) for table in needed]
    state = final_state(migration)
    with connection.schema_editor() as editor:
        for operation in migration.operations[: len(names)]:
            operation.database_forwards(APP_LABEL, editor, state, state)
            step()


def apply_later_migration(before: Schema, model: Model, connection: BaseDatabaseWrapper) -> None:
    """May be run again after a crash: a column that is already gone is not removed twice."""
    migration = later_migration(before, model)
    changes = changed_columns(before, model.schema)
    quote = connection.ops.quote_name
    state = final_state(initial_migration(model)) if changes else ProjectState()
    for (table, column), removal, addition in zip(
        changes, migration.operations[::2], migration.operations[1::2], strict=True
    ):
        with connection.cursor() as cursor:
            present = [each.name for each in connection.introspection.get_table_description(cursor, table.name)]
        # Both operations read all that they need from the final state.
        with connection.schema_editor() as editor:
            if column.name in present:
                # The final state does not know of the old column's index, and SQLite drops no column that has one.
                for index in _indexes_on(table, column, connection):
                    editor.execute(editor.sql_delete_index % {"table": quote(table.name), "name": quote(index)})
                removal.database_forwards(APP_LABEL, editor, state, state)
            addition.database_forwards(APP_LABEL, editor, state, state)


def _indexes_on(table: Table, column: Column, connection: BaseDatabaseWrapper) -> list[str]:
    with connection.cursor() as cursor:
        constraints = connection.introspection.get_constraints(cursor, table.name)
    return [name for name, found in constraints.items() if found["index"] and found["columns"] == [column.name]]


def record_migration(version: int, connection: BaseDatabaseWrapper) -> None:
    MigrationRecorder(connection).migration_qs.get_or_create(app=APP_LABEL, name=_name(version))


def _name(version: int) -> str:
    return "0001_initial" if version == 1 else f"{version:04}_change"


def model_names(schema: Schema) -> dict[str, str]:
    """The name of each table's Django model."""
    names = Names()
    return {table.name: names.claim(python_name(table.name)) for table in schema.tables}


def final_state(migration: migrations.Migration) -> ProjectState:
    """The state after the migration. Its `apps` holds the models, apart from Django's global registry."""
    state = ProjectState()
    for operation in migration.operations:
        operation.state_forwards(APP_LABEL, state)
    return state


def migration_source(migration: migrations.Migration) -> str:
    """The migration as Python, for people to read. It is never executed."""
    return MigrationWriter(migration, include_header=False).as_string()


def _create_model(table: Table, model: Model, names: dict[str, str]) -> migrations.CreateModel:
    field_names = Names()
    fields: list[tuple[str, models.Field[Any, Any]]] = []
    for column in table.columns:
        if column == PARENT and table.parent:
            parent = names[model.schema.elements[table.parent].name]
            fields.append(("parent", _parent_field(parent, f"{names[table.name]}_rows".lower())))
            continue
        name = python_name(column.name)
        name = field_names.claim(f"{name}_value" if name in _MODEL_ATTRIBUTES else name)
        declared = model.dtd.elements[table.element].attributes[column.attribute] if column.attribute else None
        fields.append((name, _field(column, declared.choices if declared else ())))
    return migrations.CreateModel(names[table.name], fields, options={"db_table": table.name})


def _parent_field(parent: str, related_name: str) -> "models.Field[Any, Any]":
    # No constraint: an invalid document may put an element under any parent, and it must still load.
    return models.ForeignKey(
        f"{APP_LABEL}.{parent.lower()}",
        models.DO_NOTHING,
        related_name=related_name,
        db_column=PARENT.name,
        db_constraint=False,
        null=True,
    )


def _field(column: Column, choices: tuple[str, ...]) -> "models.Field[Any, Any]":
    if column == KEY:
        return models.BigAutoField(primary_key=True, db_column=column.name)
    options: dict[str, Any] = {"db_column": column.name, "null": column.null, "db_index": column.indexed}
    if column.type is ColumnType.INTEGER:
        return models.BigIntegerField(**options)
    if column.type is ColumnType.DECIMAL:
        return models.DecimalField(max_digits=DECIMAL_DIGITS + DECIMAL_PLACES, decimal_places=DECIMAL_PLACES, **options)
    if column.type is ColumnType.BOOLEAN:
        return models.BooleanField(**options)
    if column.type is ColumnType.DATE:
        return models.DateField(**options)
    if column.type is ColumnType.IDENTIFIER:
        return models.CharField(max_length=IDENTIFIER_LENGTH, **options)
    return models.TextField(choices=[(choice, choice) for choice in choices] or None, **options)
