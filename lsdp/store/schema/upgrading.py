"""Brings a station's own tables to the storage format of this release, when it is first opened."""

from functools import cache

from django.db import migrations, models, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.operations.base import Operation
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.store.database import Busy, Store
from lsdp.store.schema.english_problems import encode_english_problems
from lsdp.store.writing.retired_ids import retire_from_history

_APP = "store"
_LOCK_WAIT_SECONDS = 300
# What must be worked out from a station's data after a migration. It needs the DTD, which no migration can read.
_DATA_STEPS = {"0004_history_and_problems": (retire_from_history, encode_english_problems)}


@cache
def current_format() -> int:
    """Return the storage format of this release. A format is numbered as the last migration that it has had."""
    return len(_migrations())


def format_of(store: Store) -> int:
    """Return the storage format that a station is in."""
    return int(store.select("SELECT COUNT(*) FROM django_migrations WHERE app = %s", [_APP])[0][0])


def migrate(store: Store, to_format: int | None = None) -> None:
    """Create a new station's own tables, as a format has them. They are made outright, as replaying is slow."""
    applied = _migrations()[: to_format or current_format()]
    with store.connection.schema_editor() as editor:
        for model in _models_after(applied[-1].name):
            editor.create_model(model)
    for migration in applied:
        MigrationRecorder(store.connection).record_applied(_APP, migration.name)


def upgrade(store: Store) -> None:
    """Apply the store's migrations that a station lacks. Refuses one that a later release has written."""
    station_format = format_of(store)
    if station_format == current_format():
        return
    if station_format > current_format():
        message = _("The station “%(name)s” was written by a later release of LSDP. Upgrade LSDP to open it.")
        raise Refusal(message % {"name": store.name})
    with store.engine.lock(f"upgrade-{store.name}", _LOCK_WAIT_SECONDS) as is_held:
        if not is_held:
            raise Busy(_("The station is being upgraded. Try again when that has finished."))
        # The format is read again, since another process may have upgraded it while this one waited.
        _apply(store, _migrations()[format_of(store) :])


def _apply(store: Store, pending: list[migrations.Migration]) -> None:
    """Apply migrations, and then their data steps. Until those are done, nothing is recorded.

    All the tables come first, since the data is filled in by today's code.
    """
    for migration in pending:
        _apply_remaining_operations(migration, store.connection)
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


def _apply_remaining_operations(migration: migrations.Migration, connection: BaseDatabaseWrapper) -> None:
    """Apply what is not yet done of a migration. MariaDB commits each operation, so a crash leaves some done."""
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
        columns = connection.introspection.get_table_description(cursor, options.db_table)
    return options.get_field(field_name).column in [column.name for column in columns]
