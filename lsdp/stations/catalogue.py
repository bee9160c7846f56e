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


class StorageLeft(Refusal):
    """A station has been deleted, all but its file."""


def find_station(name: str) -> Station:
    stations = Station.objects.filter(is_ready=True)
    if station := stations.filter(name=name).first():
        return station
    names = list(stations.values_list("name", flat=True))
    remedy = suggestion(name, names) if names else "Make it with: lsdp create NAME FILE..."
    raise Refusal(f"There is no station “{name}”. {remedy}")


@contextmanager
def opened(station: Station) -> Iterator[Store]:
    with open_store(current_engine(), station.name, station.storage) as store:
        upgrade(store)
        if store.state.swap:
            store.finish_table_swap()
        with uncounted():
            keep_indexes_current(store)
        yield store


def check_new_name(name: str) -> None:
    if not _NAME.fullmatch(name):
        example = slugify(name)[:40] or "my-dictionary"
        raise Refusal(f"“{name}” cannot name a station. Use up to 40 small letters, digits, - and _, as in {example}.")
    if Station.objects.filter(name=name, is_ready=True).exists():
        raise Refusal(f"There is already a station “{name}”. Choose another name, or load the files into that one.")


def free_name(title: str) -> str:
    """A name for a station of this title, that none has yet."""
    stem = slugify(title.replace(".", " "))[:30].strip("-_") or "dictionary"
    taken = set(Station.objects.values_list("name", flat=True))
    names = (f"{stem}-{number}" if number > 1 else stem for number in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)


@contextmanager
def building(name: str, title: str) -> Iterator[tuple[Station, Store]]:
    """An empty database for a new station. The station appears if the block succeeds, and leaves no trace if not."""
    engine = current_engine()
    with _sole_charge(engine, name):
        check_new_name(name)
        # A row that is not ready, and whose lock was free, is what a killed process left behind.
        for leftover in Station.objects.filter(name=name):
            _remove(engine, leftover)
        if engine.exists(name):
            raise Refusal(f"A database for “{name}” exists, but not as a station of this site. Choose another name.")
        station = Station.objects.create(name=name, title=title[:200])
        try:
            engine.create(name)
            with uncounted(), open_store(engine, name) as store:
                yield station, store
                engine.open_to_readers(store.connection)
        except BaseException:
            _tidy_up(lambda: _remove(engine, station))
            raise
        require_locks()
        station.is_ready = True
        with committing():
            station.save()


@contextmanager
def rebuilding(station: Station) -> Iterator[Store]:
    """An empty database, which takes the place of the station's if the block succeeds."""
    engine = current_engine()
    with _sole_charge(engine, station.name):
        # Another restore may have ended between the finding of the station and the taking of the lock.
        old = find_station(station.name).storage or station.name
        new = next(each for each in _storages(station) if each != old)
        engine.drop(new)
        try:
            engine.create(new)
            with uncounted(), open_store(engine, station.name, new) as store:
                yield store
                engine.open_to_readers(store.connection)
        except BaseException:
            _tidy_up(lambda: engine.drop(new))
            raise
        require_locks()
        # Drafts are signed with this moment, and those of the old data must not be laid over the new.
        station.storage, station.created_at = new, timezone.now()
        with committing():
            station.save(update_fields=["storage", "created_at"])
        _tidy_up(lambda: engine.drop(old))


def _tidy_up(remove: Callable[[], None]) -> None:
    """Remove a database that is not in use. If that fails, it must not hide how the work itself ended.

    Without the lock the database may be someone else's by now. What stays is removed by the next work on that name.
    """
    try:
        if are_locks_held():
            remove()
    except (DatabaseError, OSError) as error:
        logger.warning("A database that is not in use could not be removed: %s", error)


def _storages(station: Station) -> tuple[str, str]:
    """No station can have the second name."""
    return station.name, f"{station.name}$2"


def tied_to(name: str) -> list[Station]:
    """The stations that depend on this one."""
    return [each for each in Station.objects.filter(is_ready=True).exclude(ties={}) if name in each.ties.values()]


def delete_station(station: Station) -> None:
    engine = current_engine()
    if other := next((each for each in tied_to(station.name) if each != station), None):
        raise Refusal(f"The station “{other.name}” depends on this one. Delete that first, or tie it to another.")
    with _sole_charge(engine, station.name):
        with committing():
            Station.objects.filter(pk=station.pk).update(is_ready=False)
        try:
            _remove(engine, station)
        except PermissionError as error:
            message = _("The station is deleted, but %(file)s is in use, and stays. Remove it later.")
            raise StorageLeft(message % {"file": error.filename}) from None


def _remove(engine: Engine, station: Station) -> None:
    for storage in _storages(station):
        engine.drop(storage)
    for job in station.jobs.all():
        job_files.discard(job)
    station.delete()


@contextmanager
def _sole_charge(engine: Engine, name: str) -> Iterator[None]:
    with engine.lock(f"station-{slugify(name)[:40]}", 0) as is_held:
        if not is_held:
            raise Refusal(f"The station “{name}” is being made or deleted at this moment. Wait, and try again.")
        yield
