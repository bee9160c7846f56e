"""A whole station as one file, for either engine: a zip of a manifest, and of JSON lines for each table."""

import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

from django.db import DataError, IntegrityError
from django.utils import timezone
from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from generator.model import Model
from lsdp.formats.output_files import BinaryOutputFile, OutputFile
from lsdp.registry import modules
from lsdp.stations.catalogue import creating_station, find_station, open_station_store, replacing_station_database
from lsdp.stations.models import Station
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.progress import SILENT, Progress
from lsdp.store.schema import backup_tables
from lsdp.store.schema.upgrading import current_format

_MANIFEST = "lsdp-backup.json"
_COMPRESSION_LEVEL = 3
_ROWS_PER_WRITE = 50
_BYTES_PER_READ = 1 << 20
# What reading a damaged backup may raise.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, ValueError, TypeError, DataError, IntegrityError)


def backup_file(station: Station, progress: Progress = SILENT) -> OutputFile:
    """A backup of the station. It shows the station as of one moment, whoever writes meanwhile."""
    return BinaryOutputFile(f"{station.name}.lsdp", (), partial(_write, station, progress))


def is_backup(file: IO[bytes]) -> bool:
    """Whether the file is a zip with a backup's manifest."""
    try:
        return _MANIFEST in zipfile.ZipFile(file).namelist()
    except _DAMAGE:
        return False


def restore_backup(
    name: str, path: Path, progress: Progress = SILENT, *, title: str = "", replaces: bool = False
) -> Station:
    """Make a station from a backup. One that is replaced keeps its members, its title, and whether it is public."""
    with _open_backup(path) as (archive, manifest):
        if manifest["format"] > current_format():
            raise Refusal(_("A later release of LSDP made this backup. Upgrade LSDP to restore it."), Place(path.name))
        progress.begin(_("Restoring"), sum(member.file_size for member in archive.infolist()))
        if replaces:
            station = find_station(name)
            with replacing_station_database(station) as store:
                model = _fill_tables(store, archive, manifest, progress)
            modules.update_catalogue(station, model)
        else:
            with creating_station(name, title or manifest["title"]) as (station, store):
                station.about = str(manifest["about"])
                model = _fill_tables(store, archive, manifest, progress)
                modules.update_catalogue(station, model)
    return station


def members_in(path: Path) -> dict[str, str]:
    """The role of each member that a backup names.

    Accounts belong to a site, so a restore names these people and does not let them in.
    """
    with _open_backup(path) as (_archive, manifest):
        return dict(manifest["members"])


def _write(station: Station, progress: Progress, stream: IO[bytes]) -> None:
    archive = zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=_COMPRESSION_LEVEL)
    with archive, open_station_store(station) as store, store.reading():
        names = backup_tables.table_names(store)
        columns = {}
        progress.begin(_("Backing up"), len(names))
        for number, name in enumerate(names):
            columns[name], rows = backup_tables.read_table(store, name)
            with archive.open(f"tables/{number}.jsonl", "w", force_zip64=True) as member:
                for batch in batched(rows, _ROWS_PER_WRITE):
                    member.write(b"".join(map(backup_tables.as_line, batch)))
                    progress.advance(0)  # This lets a job be cancelled inside a long table.
            progress.advance()
        memberships = station.memberships.select_related("user")
        manifest = {
            "format": current_format(),
            "made": timezone.now().isoformat(),
            "tables": columns,
            "members": {membership.user.username: membership.role_name for membership in memberships},
            "name": station.name,
            "title": station.title,
            "about": station.about,
        }
        archive.writestr(_MANIFEST, json.dumps(manifest, ensure_ascii=False, indent=1))


def _fill_tables(store: Store, archive: zipfile.ZipFile, manifest: dict[str, Any], progress: Progress) -> Model:
    names = list(manifest["tables"])

    def rows(name: str) -> Iterator[list[Any]]:
        with archive.open(f"tables/{names.index(name)}.jsonl") as member:
            while lines := member.readlines(_BYTES_PER_READ):
                yield from map(backup_tables.from_line, lines)
                progress.advance(sum(map(len, lines)))

    backup_tables.restore_tables(store, manifest["format"], names, lambda name: (manifest["tables"][name], rows(name)))
    modules.refresh_views(store)
    return store.model


@contextmanager
def _open_backup(path: Path) -> Iterator[tuple[zipfile.ZipFile, dict[str, Any]]]:
    """The archive and its manifest. Damage that is met inside the block becomes a refusal too."""
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive, json.loads(archive.read(_MANIFEST))
    except _DAMAGE as error:
        message = _("This is not a whole backup of LSDP (%(error)s). Copy it again, or use an earlier one.")
        raise Refusal(message % {"error": error}, Place(path.name)) from None
