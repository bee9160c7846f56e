"""Locks for a cluster, where those of GET_LOCK hold on one node only. A lease ends soon after its holder dies."""

import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

from django.db import DatabaseError, IntegrityError
from django.db.backends.utils import CursorWrapper

from lsdp.store.engines.held_locks import holding

_LIFE_SECONDS = 30
_RENEW_SECONDS = _LIFE_SECONDS / 6
_POLL_SECONDS = 0.2
_EXPIRY = f"UTC_TIMESTAMP() + INTERVAL {_LIFE_SECONDS} SECOND"


@contextmanager
def lease(connect: Callable[[], AbstractContextManager[CursorWrapper]], name: str, seconds: int) -> Iterator[bool]:
    """Wait up to `seconds` for a lease, and yield whether it was acquired. A thread renews it meanwhile.

    `connect` gives a cursor in the site's database.
    """
    holder = secrets.token_hex(16)
    released = threading.Event()

    def renew() -> bool:
        """Extend the lease. Returns False if it has lapsed and gone to another, or if the cluster cannot say."""
        with suppress(DatabaseError), connect() as cursor:
            cursor.execute(f"UPDATE lsdp_lease SET expires = {_EXPIRY} WHERE holder = %s", [holder])
            return bool(cursor.rowcount)
        return False

    def keep_alive() -> None:
        while not released.wait(_RENEW_SECONDS):
            renew()

    with connect() as cursor:
        is_held = _acquire(cursor, name, holder, time.monotonic() + seconds)
    if not is_held:
        yield False
        return
    threading.Thread(target=keep_alive, daemon=True).start()
    try:
        with holding(renew):
            yield True
    finally:
        released.set()
        # If this fails the lease lapses by itself. That must not hide how the work ended.
        with suppress(DatabaseError), connect() as cursor:
            cursor.execute("DELETE FROM lsdp_lease WHERE name = %s AND holder = %s", [name, holder])


def _acquire(cursor: CursorWrapper, name: str, holder: str, deadline: float) -> bool:
    cursor.execute("SHOW TABLES LIKE 'lsdp_lease'")
    if not cursor.fetchall():  # The site's migrations run under a lease, so they cannot make this.
        cursor.execute(
            "CREATE TABLE IF NOT EXISTS lsdp_lease (name char(64) PRIMARY KEY, holder char(32), expires datetime)"
        )
    while True:
        cursor.execute("DELETE FROM lsdp_lease WHERE name = %s AND expires < UTC_TIMESTAMP()", [name])
        with suppress(IntegrityError):
            cursor.execute(f"INSERT INTO lsdp_lease VALUES (%s, %s, {_EXPIRY})", [name, holder])
            return True
        if time.monotonic() >= deadline:
            return False
        time.sleep(_POLL_SECONDS)
