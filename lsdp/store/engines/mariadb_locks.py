"""Locks on a single server. Each has a connection of its own, and ends when that does."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error
from django.db.backends.base.base import BaseDatabaseWrapper

from lsdp.store.engines.held_locks import holding

# Proxies and firewalls cut connections that stay silent, some after half a minute.
_PING_SECONDS = 10


@contextmanager
def named_lock(connection: BaseDatabaseWrapper, name: str, seconds: int) -> Iterator[bool]:
    """Wait up to `seconds` for a lock of GET_LOCK, and yield whether it was acquired.

    Nothing else may use the connection meanwhile.
    """
    with connection.cursor() as cursor:
        cursor.execute("SELECT GET_LOCK(%s, %s)", [name, seconds])
        is_held = cursor.fetchone()[0] == 1
    if not is_held:
        yield False
        return
    in_use = threading.Lock()
    released = threading.Event()

    def is_still_held() -> bool:
        # The driver's own cursor, since ours would connect again, without the lock.
        with in_use, suppress(Error), connection.wrap_database_errors, connection.connection.cursor() as raw_cursor:
            raw_cursor.execute("SELECT IS_USED_LOCK(%s) = CONNECTION_ID()", [name])
            return bool(raw_cursor.fetchone()[0])
        return False

    def keep_alive() -> None:
        while not released.wait(_PING_SECONDS):
            is_still_held()

    pinger = threading.Thread(target=keep_alive, daemon=True)
    pinger.start()
    try:
        with holding(is_still_held):
            yield True
    finally:
        released.set()
        pinger.join()
        # If this fails the connection is gone, and the lock with it. That must not hide how the work ended.
        with suppress(Error), connection.cursor() as cursor:
            cursor.execute("DO RELEASE_LOCK(%s)", [name])
