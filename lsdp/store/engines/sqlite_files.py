"""Names, opens and deletes a station's SQLite file in ways that work on Windows too."""

import sys
import time
from pathlib import Path, PurePath

from lsdp.files.file_names import is_device

_DELETE_TRIES = 25
_PAUSE_SECONDS = 0.2


def path_of(folder: Path, station: str) -> Path:
    """Return the path of a station's file.

    On Windows `con.sqlite3` is the console, so such a name gets a prefix that no station can have.
    """
    plain = folder / f"{station}.sqlite3"
    if not is_device(station):
        return plain
    is_from_earlier_release = sys.platform != "win32" and plain.exists()
    return plain if is_from_earlier_release else folder / f"_{station}.sqlite3"


def file_uri(path: PurePath, mode: str) -> str:
    """Return the URI by which SQLite opens a file in this mode.

    SQLite refuses a URI with a host, so the server of a Windows share is written as part of the path.
    """
    location = path.as_uri().removeprefix("file://")
    if not location.startswith("/"):
        location = f"//{location}"
    return f"file://{location}?mode={mode}"


def delete(database: Path) -> None:
    """Delete a database with its journals. Raises PermissionError if it stays in use."""
    for ending in ("-wal", "-shm", "-journal", ""):
        _delete_when_closed(Path(f"{database}{ending}"))


def _delete_when_closed(path: Path) -> None:
    """Delete a file, with retries. Windows deletes none that is open, as in a request or a virus scan."""
    for _attempt in range(_DELETE_TRIES):
        try:
            path.unlink(missing_ok=True)
            return
        except PermissionError:
            time.sleep(_PAUSE_SECONDS)
    path.unlink(missing_ok=True)
