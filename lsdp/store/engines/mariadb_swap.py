"""Puts the new tables of a change of DTD in place, in one RENAME TABLE."""

from collections.abc import Iterator, Mapping

from django.db import DatabaseError
from django.db.backends.base.base import BaseDatabaseWrapper

from generator.naming import is_same_name
from lsdp.store.engines.base import WAIT_SECONDS, is_swapped
from lsdp.store.engines.mariadb_errors import LOCK_WAIT_TIMEOUT, NO_SUCH_TABLE, code_of


def swap_tables(connection: BaseDatabaseWrapper, made: Mapping[str, str], retired: Mapping[str, str]) -> bool:
    """See `Engine.swap_tables`."""
    if is_swapped(made, retired, lambda name: _has_table(connection, name)):
        return True
    # Every transaction begins by reading the state. So to rename that too is to wait for all that still see the
    # old model, and to hold up those that begin meanwhile.
    renames = [("lsdp_state", "lsdp_state_held"), ("lsdp_state_held", "lsdp_state")]
    renames += [(name, temporary_name) for temporary_name, name in retired.items()]
    renames += _moves_out_of_the_way(connection, made, retired)
    renames += made.items()
    try:
        with connection.cursor() as cursor:
            cursor.execute(f"SET lock_wait_timeout = {WAIT_SECONDS}")
            cursor.execute("RENAME TABLE " + ", ".join(f"`{old}` TO `{new}`" for old, new in renames))
    except DatabaseError as error:
        if code_of(error) == LOCK_WAIT_TIMEOUT:
            return False
        raise
    return True


def _moves_out_of_the_way(
    connection: BaseDatabaseWrapper, made: Mapping[str, str], retired: Mapping[str, str]
) -> Iterator[tuple[str, str]]:
    """Yield renames for the tables that are no part of the model, but have the name of a new one.

    The change is already committed, so the station cannot be opened until the swap succeeds. An empty table gets a
    temporary name, and is dropped with the others. One that has rows may be someone's own, and is kept.
    """
    for temporary_name, name in made.items():
        if not _has_table(connection, name):
            continue
        if any(is_same_name(name, retired_name) for retired_name in retired.values()):
            continue
        if _has_rows(connection, name):
            yield name, f"lsdp_kept_{temporary_name}"
        else:
            yield name, f"{temporary_name}_stray"


def _has_table(connection: BaseDatabaseWrapper, name: str) -> bool:
    """Try to read a table. With `lower_case_table_names`, the server's list spells them in its own way."""
    try:
        _has_rows(connection, name)
    except DatabaseError as error:
        if code_of(error) == NO_SUCH_TABLE:
            return False
        raise
    return True


def _has_rows(connection: BaseDatabaseWrapper, name: str) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT 1 FROM `{name}` LIMIT 1")
        return cursor.fetchone() is not None
