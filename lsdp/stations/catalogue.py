"""Finds, makes and deletes stations."""

import logging
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.db import DatabaseError
from django.utils import timezone
from django.utils.text import slugify
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.toml import suggestion
from lsdp.stations import job_files
from lsdp.stations.models import Station
from lsdp.store.commits import committing, uncounted
from lsdp.store.database import Store, open_store
from lsdp.store.engines import current_engine
from lsdp.store.engines.base import Engine
from lsdp.store.engines.held_locks import are_locks_held, require_locks
from lsdp.store.schema.regrouping import keep_indexes_current
from lsdp.store.schema.upgrading import upgrade

logger = logging.getLogger(__name__)

_NAME = re.compile(r"[a-z0-9][a-z0-9_-]{0,39}")
_MAX_NAME_LENGTH = 40
# A name that is made from a title leaves room for a number.
_MAX_STEM_LENGTH = 30
_MAX_TITLE_LENGTH = 200


class StorageLeft(Refusal):
    """A station has been deleted, all but its file."""


def find_station(name: str) -> Station:
    """Return the station of this name, or refuse with a suggestion."""
    stations = Station.objects.filter(is_ready=True)
    if station := stations.filter(name=name).first():
        return station
    names = list(stations.values_list("name", flat=True))
    remedy = suggestion(name, names) if names else _("Make it with: lsdp create NAME FILE...")
    raise Refusal(_("There is no station “%(name)s”. %(remedy)s") % {"name": name, "remedy": remedy})


@contextmanager
def open_station_store(station: Station) -> Iterator[Store]:
    """Open a station's store, first bringing its storage format, tables and indexes up to date."""
    with open_store(current_engine(), station.name, station.storage) as store:
        upgrade(store)
        if store.state.swap:
            store.finish_table_swap()
        with uncounted():
            keep_indexes_current(store)
        yield store


def check_new_name(name: str) -> None:
    """Refuse a name that is malformed or taken."""
    if not _NAME.fullmatch(name):
        example = slugify(name)[:_MAX_NAME_LENGTH] or "my-dictionary"
        message = _("“%(name)s” cannot name a station. Use up to 40 small letters, digits, - and _, as in %(example)s.")
        raise Refusal(message % {"name": name, "example": example})
    if Station.objects.filter(name=name, is_ready=True).exists():
        message = _("There is already a station “%(name)s”. Choose another name, or load the files into that one.")
        raise Refusal(message % {"name": name})


def unused_station_name(title: str) -> str:
    """Return an unused name for a station of this title."""
    stem = slugify(title.replace(".", " "))[:_MAX_STEM_LENGTH].strip("-_") or "dictionary"
    taken = set(Station.objects.values_list("name", flat=True))
    name = stem
    number = 1
    while name in taken:
        number += 1
        name = f"{stem}-{number}"
    return name


@contextmanager
def creating_station(name: str, title: str) -> Iterator[tuple[Station, Store]]:
    """Create a station, and yield it with its empty store, to be filled.

    The station appears if the block succeeds, and leaves no trace if not.
    """
    engine = current_engine()
    with _station_lock(engine, name):
        check_new_name(name)
        # A row that is not ready, and whose lock was free, is what a killed process left behind.
        for leftover in Station.objects.filter(name=name):
            _remove_station(engine, leftover)
        if engine.exists(name):
            message = _("A database for “%(name)s” exists, but not as a station of this site. Choose another name.")
            raise Refusal(message % {"name": name})
        station = Station.objects.create(name=name, title=title[:_MAX_TITLE_LENGTH])
        try:
            engine.create(name)
            with uncounted(), open_store(engine, name) as store:
                yield station, store
                engine.open_to_readers(store.connection)
        except BaseException:
            _try_to_remove(lambda: _remove_station(engine, station))
            raise
        require_locks()
        station.is_ready = True
        with committing():
            station.save()


@contextmanager
def replacing_station_database(station: Station) -> Iterator[Store]:
    """Yield an empty store, whose database takes the place of the station's if the block succeeds."""
    engine = current_engine()
    with _station_lock(engine, station.name):
        # Another restore may have ended between the finding of the station and the taking of the lock.
        old = find_station(station.name).storage or station.name
        new = next(storage for storage in _storage_names(station) if storage != old)
        engine.drop(new)
        try:
            engine.create(new)
            with uncounted(), open_store(engine, station.name, new) as store:
                yield store
                engine.open_to_readers(store.connection)
        except BaseException:
            _try_to_remove(lambda: engine.drop(new))
            raise
        require_locks()
        station.storage = new
        # Drafts are signed with this moment, and those of the old data must not be laid over the new.
        station.created_at = timezone.now()
        with committing():
            station.save(update_fields=["storage", "created_at"])
        _try_to_remove(lambda: engine.drop(old))


def _try_to_remove(remove: Callable[[], None]) -> None:
    """Remove a database that is not in use. If that fails, it must not hide how the work itself ended.

    Without the lock the database may be someone else's by now. What stays is removed by the next work on that name.
    """
    try:
        if are_locks_held():
            remove()
    except (DatabaseError, OSError) as error:
        logger.warning("A database that is not in use could not be removed: %s", error)


def _storage_names(station: Station) -> tuple[str, str]:
    """Return the two names that a station's database alternates between. No station can have the second."""
    return station.name, f"{station.name}$2"


def dependent_stations(name: str) -> list[Station]:
    """Return the stations that depend on this one."""
    with_ties = Station.objects.filter(is_ready=True).exclude(ties={})
    return [station for station in with_ties if name in station.ties.values()]


def delete_station(station: Station) -> None:
    """Delete a station with its database and jobs, unless another station depends on it."""
    engine = current_engine()
    dependants = [other for other in dependent_stations(station.name) if other != station]
    if dependants:
        message = _("The station “%(name)s” depends on this one. Delete that first, or tie it to another.")
        raise Refusal(message % {"name": dependants[0].name})
    with _station_lock(engine, station.name):
        with committing():
            Station.objects.filter(pk=station.pk).update(is_ready=False)
        try:
            _remove_station(engine, station)
        except PermissionError as error:
            message = _("The station is deleted, but %(file)s is in use, and stays. Remove it later.")
            raise StorageLeft(message % {"file": error.filename}) from None


def _remove_station(engine: Engine, station: Station) -> None:
    for storage in _storage_names(station):
        engine.drop(storage)
    for job in station.jobs.all():
        job_files.discard(job)
    station.delete()


@contextmanager
def _station_lock(engine: Engine, name: str) -> Iterator[None]:
    """Hold the lock for making, restoring or deleting a station. Refuses at once if another has it."""
    with engine.lock(f"station-{slugify(name)[:_MAX_NAME_LENGTH]}", 0) as is_held:
        if not is_held:
            message = _("The station “%(name)s” is being made or deleted at this moment. Wait, and try again.")
            raise Refusal(message % {"name": name})
        yield
