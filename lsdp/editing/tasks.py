"""The work that runs in the background, and how it is queued."""

import shutil
from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from django.contrib.auth.models import User
from django.core.files import File
from django.db import transaction
from django_tasks import task

from customisation.errors import Refusal
from generator.dtd.declarations import Syntax
from lsdp.editing.bulk.applying import bulk_edit
from lsdp.editing.bulk.operations import read_operation
from lsdp.editing.bulk.undoing import undo
from lsdp.editing.creating import NewStation, create_station
from lsdp.editing.customising import customise
from lsdp.editing.dumping import DumpRequest, dump_files
from lsdp.editing.dumping.output import write_file, write_zip
from lsdp.editing.loading import LoadOptions, load_files
from lsdp.formats.files import InputFile, open_files
from lsdp.query.guided.address import read_query
from lsdp.stations.catalogue import opened
from lsdp.stations.jobs import discard_files, forget_old_jobs, run_job
from lsdp.stations.members import author_in
from lsdp.stations.models import Job, Station
from lsdp.stations.progress import Progress
from lsdp.store.access import Author, NotAllowed, Role
from lsdp.store.conflicts import OnConflict

CREATE, LOAD, DUMP, CUSTOMISE, BULK_EDIT, UNDO = "create", "load", "dump", "customise", "bulk", "undo"
_LONGEST_FILE_NAME = 200


def start_job(job: Job, uploads: Iterable["File[bytes]"] = ()) -> Job:
    """Queue a job that has not been saved yet."""
    forget_old_jobs()
    for number, upload in enumerate(uploads):
        # A folder for each, so that two files of one name cannot overwrite each other.
        folder = job.folder / "in" / f"{number:05}"
        folder.mkdir(parents=True)
        name = Path(upload.name or "upload").name.encode()[-_LONGEST_FILE_NAME:].decode(errors="ignore")
        with (folder / name).open("wb") as stream:
            stream.writelines(upload.chunks())
    with transaction.atomic():
        job.save()
        _work.enqueue(job.id.hex)
    return job


def repeat_job(earlier: Job, user: User, **changes: Any) -> Job:
    """The same again with other options, without another upload."""
    job = Job(kind=earlier.kind, title=earlier.title, station=earlier.station, user=user)
    job.arguments = earlier.arguments | changes
    if not earlier.folder.exists():
        raise Refusal("The uploaded files are no longer here. Upload them again.")
    shutil.move(earlier.folder, job.folder)
    return start_job(job)


def output_of(job: Job) -> Path:
    return job.folder / "output"


@task()
def _work(key: str) -> None:
    if job := Job.objects.filter(pk=key).first():
        run_job(job, _KINDS[job.kind])


def _create(job: Job, progress: Progress) -> dict[str, Any]:
    if not job.user.is_superuser:
        raise NotAllowed("Only an admin of the site can make a station.")
    given = job.arguments
    uploads = _uploads(job)
    settings = [file for file in uploads if file.suffix == ".toml" and not file.is_member]
    files = [file for file in uploads if file not in settings]
    new = NewStation(
        given["name"], files, given["title"], given["root"] or None, next(iter(settings), None), _options(job)
    )
    new = replace(new, template=given.get("template") or None, ties=given.get("ties", {}))
    station, report = create_station(new, Author(job.user.username, Role.ADMIN), progress)
    Job.objects.filter(pk=job.pk).update(station=station)
    discard_files(job)
    return asdict(report)


def _load(job: Job, progress: Progress) -> dict[str, Any]:
    station, by = _workplace(job)
    with opened(station) as store:
        report = load_files(store, _uploads(job), _options(job), by, progress)
    if not job.arguments.get("dry_run"):
        discard_files(job)
    return asdict(report)


def _dump(job: Job, progress: Progress) -> dict[str, Any]:
    station, _ = _workplace(job)
    job.folder.mkdir(parents=True, exist_ok=True)
    with opened(station) as store, store.reading():
        files = dump_files(store, DumpRequest(**job.arguments), station.name, progress)
        if len(files) == 1:
            write_file(files[0], output_of(job))
        else:
            write_zip(files, output_of(job))
    return {"name": files[0].name if len(files) == 1 else f"{station.name}.zip", "size": output_of(job).stat().st_size}


def _customise(job: Job, progress: Progress) -> dict[str, Any]:
    station, by = _workplace(job)
    with opened(station) as store:
        customise(store, job.arguments["patch"], job.arguments["summary"], by, progress)
    return {}


def _bulk_edit(job: Job, progress: Progress) -> dict[str, Any]:
    station, by = _workplace(job)
    with opened(station) as store:
        query = read_query(store.model, job.arguments["query"])
        operation = read_operation(store.model, query.element, job.arguments["operation"])
        return asdict(bulk_edit(store, query, operation, job.arguments["fingerprint"], by, progress))


def _undo(job: Job, progress: Progress) -> dict[str, Any]:
    station, by = _workplace(job)
    with opened(station) as store:
        return asdict(undo(store, job.arguments["edit"], by, progress))


def _workplace(job: Job) -> tuple[Station, Author]:
    """Rights are checked again here, since they may have changed while the job waited."""
    assert job.station
    return job.station, author_in(job.station, job.user)


def _uploads(job: Job) -> list[InputFile]:
    return open_files(sorted(job.folder.glob("in/*/*")))


def _options(job: Job) -> LoadOptions:
    given = job.arguments
    return LoadOptions(
        strict=given.get("strict", False),
        encoding=given.get("encoding") or None,
        on_conflict=OnConflict(given.get("on_conflict", OnConflict.FAIL)),
        syntax=Syntax(given["syntax"]) if given.get("syntax") else None,
        dry_run=given.get("dry_run", False),
    )


_KINDS: dict[str, Callable[[Job, Progress], dict[str, Any]]] = {
    CREATE: _create,
    LOAD: _load,
    DUMP: _dump,
    CUSTOMISE: _customise,
    BULK_EDIT: _bulk_edit,
    UNDO: _undo,
}
