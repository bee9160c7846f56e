"""The numbers by which MariaDB and its client tell one failure from another."""

LOCK_WAIT_TIMEOUT = 1205
NOT_READY = 1047
NO_SUCH_TABLE = 1146
# The work was certainly rolled back. Galera reports a conflict between nodes as a deadlock, or as a failed commit.
UNDONE = frozenset({NOT_READY, 1213, 1180, 1020})
# The server is shutting down, or the connection is gone or cannot be had.
_LOST = frozenset({1053, 1927, 2002, 2003, 2006, 2013, 2026, 2055, 4031})
TRANSIENT = UNDONE | _LOST


def code_of(error: BaseException) -> object:
    return error.args[0] if error.args else None
