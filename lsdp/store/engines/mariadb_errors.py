"""The numbers by which MariaDB and its client tell one failure from another."""

LOCK_WAIT_TIMEOUT = 1205
NOT_READY = 1047
NO_SUCH_TABLE = 1146
_DEADLOCK = 1213
_ERROR_DURING_COMMIT = 1180
_RECORD_CHANGED = 1020
# The work was certainly rolled back. Galera reports a conflict between nodes as a deadlock, or as a failed commit.
UNDONE = frozenset({NOT_READY, _DEADLOCK, _ERROR_DURING_COMMIT, _RECORD_CHANGED})
# The server is shutting down, or the connection is gone or cannot be had.
_LOST = frozenset({1053, 1927, 2002, 2003, 2006, 2013, 2026, 2055, 4031})
TRANSIENT = UNDONE | _LOST


def code_of(error: BaseException) -> object:
    """Return the number of a database error, if it has one."""
    return error.args[0] if error.args else None
