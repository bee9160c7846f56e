"""Brings a station's own tables to the storage format of this release, when it is first opened."""

from functools import cache

from django.db import migrations, models, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.operations.base import Operation
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState

from customisation.errors import Refusal
from lsdp.store.database import Busy, Store
from lsdp.store.schema.english_problems import encode_english_problems
from lsdp.store.writing.retired_ids import retire_from_history

_APP = "store"
_PATIENCE_SECONDS = 300
# What must be worked out from a station's data after a migration. It needs the DTD, which no migration can read.
_DATA_STEPS = {"0004_history_and_problems": (retire_from_history, encode_english_problems)}


@cache
def current_format() -> int:
    """A format is numbered as the last migration that it has had."""
    return len(_migrations())


def format_of(store: Store) -> int:
    return int(store.select("SELECT COUNT(*) FROM django_migrations WHERE app = %s", [_APP])[0][0])


def migrate(store: Store, to_format: int | None = None) -> None:
    """The tables of a new station, as a format has them. They are made outright, as replaying steps is slow."""
    applied = _migrations()[: to_format or current_format()]
    with store.connection.schema_editor() as editor:
        for model in _models_after(applied[-1].name):
            editor.create_model(model)
    for migration in applied:
        MigrationRecorder(store.connection).record_applied(_APP, migration.name)


def upgrade(store: Store) -> None:
    found = format_of(store)
    if found > current_format():
        raise Refusal(f"The station “{store.name}” was written by a later release of LSDP. Upgrade LSDP to open it.")
    if found < current_format():
        with store.engine.lock(f"upgrade-{store.name}", _PATIENCE_SECONDS) as is_held:
            if not is_held:
                raise Busy("The station is being upgraded. Try again when that has finished.")
            _apply(store, _migrations()[format_of(store) :])


def _apply(store: Store, pending: list[migrations.Migration]) -> None:
    """The tables come first, since the data is filled in by today's code. Until that is done, nothing is recorded."""
    for migration in pending:
        _resume(migration, store.connection)
    with transaction.atomic(using=store.connection.alias):
        for migration in pending:
            for fill_in in _DATA_STEPS.get(migration.name, ()):
                fill_in(store)
            MigrationRecorder(store.connection).record_applied(_APP, migration.name)


@cache
def _loader() -> MigrationLoader:
    return MigrationLoader(None)


@cache
def _migrations() -> list[migrations.Migration]:
    graph = _loader().graph
    return [graph.nodes[key] for key in sorted(graph.nodes) if key[0] == _APP]


@cache
def _models_after(migration: str) -> list[type[models.Model]]:
    return list(_loader().project_state((_APP, migration)).apps.get_app_config(_APP).get_models())


def _resume(migration: migrations.Migration, connection: BaseDatabaseWrapper) -> None:
    """MariaDB commits each operation by itself, so after a crash some have been done already."""
    state = _loader().project_state((_APP, migration.name), at_end=False)
    for operation in migration.operations:
        before = state.clone()
        operation.state_forwards(_APP, state)
        if not _is_done(operation, state, connection):
            with connection.schema_editor() as editor:
                operation.database_forwards(_APP, editor, before, state)


def _is_done(operation: Operation, state: ProjectState, connection: BaseDatabaseWrapper) -> bool:
    if isinstance(operation, migrations.CreateModel):
        return operation.options["db_table"] in connection.introspection.table_names()
    if isinstance(operation, migrations.AddIndex):
        table = state.apps.get_model(_APP, operation.model_name)._meta.db_table
        with connection.cursor() as cursor:
            return operation.index.name in connection.introspection.get_constraints(cursor, table)
    if isinstance(operation, migrations.RenameField):
        field_name = operation.new_name
    elif isinstance(operation, migrations.AddField):
        field_name = operation.name
    else:
        return False
    options = state.apps.get_model(_APP, operation.model_name)._meta
    with connection.cursor() as cursor:
        present = [each.name for each in connection.introspection.get_table_description(cursor, options.db_table)]
    return options.get_field(field_name).column in present
