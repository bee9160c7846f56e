"""What each kind of job does."""

from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from django.utils import timezone

from generator.dtd.declarations import Syntax
from generator.evolution.decisions import Decisions
from lsdp.files.inputs import InputFile, open_files
from lsdp.formats.output import write_file, write_zip
from lsdp.formats.sheets.reading import is_sheet
from lsdp.modelling.creating import create_station
from lsdp.modelling.customising import customise
from lsdp.modelling.evolving import planning, proposals
from lsdp.query.guided.querystring import read_query
from lsdp.records.bulk.applying import bulk_edit
from lsdp.records.bulk.operations import read_operation
from lsdp.records.bulk.undoing import undo
from lsdp.registry import modules
from lsdp.registry.formats import find_writer, readable_formats, with_format
from lsdp.registry.types import DumpRequest, LoadOptions, NewStation, Proposal
from lsdp.stations import job_files
from lsdp.stations.catalogue import opened
from lsdp.stations.members import author_in
from lsdp.stations.models import Job, Station
from lsdp.store.access import Author, NotAllowed, Role
from lsdp.store.database import Store
from lsdp.store.progress import Progress
from lsdp.store.schema.evolving.applying import require_version
from lsdp.store.writing.conflicts import OnConflict
from lsdp.transfer.backups import backup_file, restore
from lsdp.transfer.dumping.dump import dump_files, dump_notices
from lsdp.transfer.loading import load_files

CREATE, LOAD, DUMP, CUSTOMISE, BULK_EDIT, UNDO = "create", "load", "dump", "customise", "bulk", "undo"
PLAN, EVOLVE, BACKUP, RESTORE = "plan", "evolve", "backup", "restore"
# A spreadsheet that has been uploaded, and waits for its columns to be placed.
SHEET = "sheet"


def output_of(job: Job) -> Path:
    return job_files.local(job, "output")


def _create(job: Job, progress: Progress) -> dict[str, Any]:
    if not job.user.is_superuser:
        raise NotAllowed("Only an admin of the site can make a station.")
    given = job.arguments
    uploads = uploads_of(job)
    settings = [file for file in uploads if file.suffix == ".toml" and not file.is_member]
    # With a model of its own the station is made first, since the sheet's columns are then placed in that.
    waiting = [file for file in uploads if is_sheet(file) and "columns" not in given and not _is_for_module(job)]
    files = [file for file in uploads if file not in (*settings, *waiting)]
    new = NewStation(
        given["name"], files, given["title"], given["root"] or None, next(iter(settings), None), options_of(job)
    )
    new = replace(
        new, template=given.get("template") or None, ties=given.get("ties", {}), infers=given.get("infers", False)
    )
    station, report = create_station(new, Author(job.user.username, Role.ADMIN), progress)
    Job.objects.filter(pk=job.pk).update(station=station)
    if not waiting:
        job_files.discard(job)
    return asdict(report) | {"has_sheet": bool(waiting)}


def _load(job: Job, progress: Progress) -> dict[str, Any]:
    station, by = _workplace(job)
    with opened(station) as store:
        report = load_files(store, _loadable(job), options_of(job), by, progress)
    if not job.arguments.get("dry_run"):
        job_files.discard(job)
    return asdict(report)


def _dump(job: Job, progress: Progress) -> dict[str, Any]:
    station, _ = _workplace(job)
    job.folder.mkdir(parents=True, exist_ok=True)
    request = DumpRequest(**job.arguments)
    with opened(station) as store, store.reading():
        files = dump_files(store, request, station.name, progress)
        is_one = len(files) == 1 and not find_writer(request.format).is_folder
        if is_one:
            write_file(files[0], output_of(job))
        else:
            write_zip(files, output_of(job))
    job_files.share(job, "output")
    name = files[0].name if is_one else f"{station.name}.zip"
    return {"name": name, "size": output_of(job).stat().st_size, "notices": dump_notices(request, files)}


def _backup(job: Job, progress: Progress) -> dict[str, Any]:
    station, by = _workplace(job)
    by.require(Role.ADMIN)
    job.folder.mkdir(parents=True, exist_ok=True)
    write_file(backup_file(station, progress), output_of(job))
    job_files.share(job, "output")
    return {"name": f"{station.name}-{timezone.now():%Y-%m-%d}.lsdp", "size": output_of(job).stat().st_size}


def _restore(job: Job, progress: Progress) -> dict[str, Any]:
    """Into the job's station if it has one, and else as a new station."""
    if not job.user.is_superuser:
        raise NotAllowed("Only an admin of the site can restore a backup.")
    name, title = (job.station.name, "") if job.station else (job.arguments["name"], job.arguments["given_title"])
    station = restore(name, _upload_paths(job)[0], progress, title=title, replaces=bool(job.station))
    Job.objects.filter(pk=job.pk).update(station=station)
    job_files.discard(job)
    return {"message": f"Restored {station.title}."}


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


def _plan(job: Job, progress: Progress) -> dict[str, Any]:
    station, by = _workplace(job)
    by.require(Role.ADMIN)
    with opened(station) as store, store.reading():
        return asdict(planning.plan(store, _proposal(store, job), Decisions(**job.arguments["decisions"]), progress))


def _evolve(job: Job, progress: Progress) -> dict[str, Any]:
    (station, by), given = _workplace(job), job.arguments
    with opened(station) as store:
        require_version(store, given["version"])
        planning.evolve(
            store, proposal := _proposal(store, job), Decisions(**given["decisions"]), given["version"], by, progress
        )
        return {"message": f"{proposal.summary} The model is now at version {store.model.version}."}


def _proposal(store: Store, job: Job) -> Proposal:
    match job.arguments:
        case {"amendment": amendment}:
            return proposals.from_amendment(store, proposals.Amendment(**amendment))
        case {"to_version": number}:
            return proposals.from_version(store, number)
        case {"fits": True}:
            return proposals.from_data(store)
        case {"is_edited": True}:
            return proposals.from_edited(store, b"".join(uploads_of(job)[0].blocks()).decode())
    proposal = proposals.from_files(store, uploads_of(job))
    renames = {**proposal.renames, **job.arguments.get("renames", {})}
    return replace(proposal, renames=renames, summary=job.arguments.get("summary", proposal.summary))


def _workplace(job: Job) -> tuple[Station, Author]:
    """Rights are checked again here, since they may have changed while the job waited."""
    assert job.station
    return job.station, author_in(job.station, job.user)


def _is_for_module(job: Job) -> bool:
    owners = {module.name for module in modules.modules() if job.arguments.get("template") in module.templates}
    return any(format.module in owners for format in readable_formats().values())


def _loadable(job: Job) -> list[InputFile]:
    return [each for each in uploads_of(job) if is_sheet(each) or "columns" not in job.arguments]


def _upload_paths(job: Job) -> list[Path]:
    return sorted(job_files.local(job, "in").glob("*/*"))


def uploads_of(job: Job) -> list[InputFile]:
    return open_files(_upload_paths(job))


def options_of(job: Job) -> LoadOptions:
    given = job.arguments
    options = LoadOptions(
        strict=given.get("strict", False),
        encoding=given.get("encoding") or None,
        on_conflict=OnConflict(given.get("on_conflict", OnConflict.FAIL)),
        syntax=Syntax(given["syntax"]) if given.get("syntax") else None,
        dry_run=given.get("dry_run", False),
        force=given.get("force", False),
        sheet=given.get("sheet") or None,
        has_header=not given.get("no_header"),
        columns=given.get("columns", {}),
        element=given.get("element") or None,
        part=given.get("part", ""),
        settings={name: str(value) for name, value in (given.get("settings") or {}).items() if value},
    )
    return with_format(options, given.get("format"))


def _of_module(job: Job, progress: Progress) -> dict[str, Any]:
    station, by = _workplace(job)
    work = next(each.jobs[job.kind] for each in modules.modules() if job.kind in each.jobs)
    with opened(station) as store:
        return asdict(work(store, job.arguments, by, progress))


def work_of(job: Job) -> Callable[[Job, Progress], dict[str, Any]]:
    return _KINDS.get(job.kind, _of_module)


_KINDS: dict[str, Callable[[Job, Progress], dict[str, Any]]] = {
    CREATE: _create,
    LOAD: _load,
    DUMP: _dump,
    CUSTOMISE: _customise,
    BULK_EDIT: _bulk_edit,
    UNDO: _undo,
    SHEET: lambda job, progress: {"has_sheet": True},
    BACKUP: _backup,
    RESTORE: _restore,
    PLAN: _plan,
    EVOLVE: _evolve,
}
