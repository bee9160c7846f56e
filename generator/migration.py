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
from generator.naming import UniqueNames, python_name
from generator.tables import IDENTIFIER_LENGTH, KEY, PARENT, Column, ColumnType, Schema, Table

APP_LABEL = "station"
_MODEL_ATTRIBUTES = {*dir(models.Model), "objects", "DoesNotExist", "MultipleObjectsReturned", "parent", "parent_id"}


def initial_migration(model: Model) -> migrations.Migration:
    """The migration that creates all of a model's tables."""
    migration = migrations.Migration(_name(1), APP_LABEL)
    names = model_names(model.schema)
    migration.operations = [_create_model(table, model, names) for table in model.schema.tables]
    return migration


def changed_columns(before: Schema, after: Schema) -> list[tuple[Table, Column]]:
    """The columns of `after` that `before` lacks, or has with another type."""
    earlier = {table.name: set(table.columns) for table in before.tables}
    changes = []
    for table in after.tables:
        for column in table.columns:
            if column not in earlier[table.name]:
                changes.append((table, column))
    return changes


def retyping_migration(before: Schema, model: Model) -> migrations.Migration:
    """The migration for a change of column types: a removal and an addition for each column.

    Meanwhile the column's values wait in `row_extra`.
    """
    names = model_names(model.schema)
    operations: list[Operation] = []
    for table, column in changed_columns(before, model.schema):
        fields = _create_model(table, model, names).fields
        field_name, field = fields[table.columns.index(column)]
        operations.append(migrations.RemoveField(names[table.name], field_name))
        operations.append(migrations.AddField(names[table.name], field_name, field))
    return _next_migration(model.version, operations)


def evolving_migration(reshaping: Reshaping) -> migrations.Migration:
    """The migration for a change of DTD. The tables themselves are replaced as `Reshaping` says."""
    old_names = model_names(reshaping.before.schema)
    new_names = model_names(reshaping.after.schema)
    operations: list[Operation] = []
    for table in reshaping.retired_tables:
        operations.append(migrations.DeleteModel(old_names[table.name]))
    for table in reshaping.new_tables.values():
        operations.append(_create_model(table, reshaping.after, new_names))
    return _next_migration(reshaping.after.version, operations)


def _next_migration(version: int, operations: list[Operation]) -> migrations.Migration:
    migration = migrations.Migration(_name(version), APP_LABEL)
    migration.dependencies = [(APP_LABEL, _name(version - 1))]
    migration.operations = operations
    return migration


def create_tables(
    model: Model, names: Collection[str], connection: BaseDatabaseWrapper, step: Callable[[], None]
) -> None:
    """Create some of a model's tables, calling `step` after each. Only they and their ancestors are rendered."""
    django_names = model_names(model.schema)
    migration = migrations.Migration(_name(model.version), APP_LABEL)
    migration.operations = [_create_model(table, model, django_names) for table in _with_ancestors(names, model.schema)]
    state = final_state(migration)
    with connection.schema_editor() as editor:
        for operation in migration.operations[: len(names)]:
            operation.database_forwards(APP_LABEL, editor, state, state)
            step()


def _with_ancestors(names: Collection[str], schema: Schema) -> list[Table]:
    """The named tables, and after them those that their foreign keys lead to."""
    tables = [schema.by_name[name] for name in names]
    reached = set(names)
    for table in tables:
        if not table.parent:
            continue
        parent = schema.elements[table.parent]
        if parent.name not in reached:
            reached.add(parent.name)
            tables.append(parent)
    return tables


def apply_retyping_migration(before: Schema, model: Model, connection: BaseDatabaseWrapper) -> None:
    """Change the types of columns. May be run again after a crash: a column that is gone is not removed twice."""
    migration = retyping_migration(before, model)
    removals = migration.operations[::2]
    additions = migration.operations[1::2]
    changes = changed_columns(before, model.schema)
    quote = connection.ops.quote_name
    # Both operations read all that they need from the final state.
    state = final_state(initial_migration(model)) if changes else ProjectState()
    for (table, column), removal, addition in zip(changes, removals, additions, strict=True):
        present = _column_names(table, connection)
        with connection.schema_editor() as editor:
            if column.name in present:
                # The final state does not know of the old column's index, and SQLite drops no column that has one.
                for index in _indexes_on(table, column, connection):
                    editor.execute(editor.sql_delete_index % {"table": quote(table.name), "name": quote(index)})
                removal.database_forwards(APP_LABEL, editor, state, state)
            addition.database_forwards(APP_LABEL, editor, state, state)


def _column_names(table: Table, connection: BaseDatabaseWrapper) -> list[str]:
    with connection.cursor() as cursor:
        return [column.name for column in connection.introspection.get_table_description(cursor, table.name)]


def _indexes_on(table: Table, column: Column, connection: BaseDatabaseWrapper) -> list[str]:
    with connection.cursor() as cursor:
        constraints = connection.introspection.get_constraints(cursor, table.name)
    return [name for name, found in constraints.items() if found["index"] and found["columns"] == [column.name]]


def record_migration(version: int, connection: BaseDatabaseWrapper) -> None:
    """Note in Django's table of migrations that this version has been applied."""
    MigrationRecorder(connection).migration_qs.get_or_create(app=APP_LABEL, name=_name(version))


def _name(version: int) -> str:
    return "0001_initial" if version == 1 else f"{version:04}_change"


def model_names(schema: Schema) -> dict[str, str]:
    """The name of each table's Django model."""
    names = UniqueNames()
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
    field_names = UniqueNames()
    fields: list[tuple[str, models.Field[Any, Any]]] = []
    for column in table.columns:
        if column == PARENT and table.parent:
            parent_table = model.schema.elements[table.parent]
            related_name = f"{names[table.name]}_rows".lower()
            fields.append(("parent", _parent_field(names[parent_table.name], related_name)))
            continue
        name = python_name(column.name)
        if name in _MODEL_ATTRIBUTES:
            name = f"{name}_value"
        choices: tuple[str, ...] = ()
        if column.attribute:
            choices = model.dtd.elements[table.element].attributes[column.attribute].choices
        fields.append((field_names.claim(name), _field(column, choices)))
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
