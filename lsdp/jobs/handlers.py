"""What each kind of job does. A handler is given the job and its progress, and returns the result to store."""

from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from generator.dtd.declarations import Syntax
from generator.evolution.decisions import Decisions
from lsdp.files.inputs import InputFile, open_files
from lsdp.formats.output_files import write_file, write_zip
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
from lsdp.stations.catalogue import open_station_store
from lsdp.stations.members import author_in
from lsdp.stations.models import Job, Station
from lsdp.store.access import Author, NotAllowed, Role
from lsdp.store.database import Store
from lsdp.store.progress import Progress
from lsdp.store.schema.evolving.applying import require_version
from lsdp.store.writing.conflicts import OnConflict
from lsdp.transfer.backups import backup_file, restore_backup
from lsdp.transfer.dumping.dump import dump_files, dump_notices
from lsdp.transfer.loading import load_files

Handler = Callable[[Job, Progress], dict[str, Any]]

# The kinds of job. These are stored.
CREATE = "create"
LOAD = "load"
DUMP = "dump"
CUSTOMISE = "customise"
BULK_EDIT = "bulk"
UNDO = "undo"
PLAN = "plan"
EVOLVE = "evolve"
BACKUP = "backup"
RESTORE = "restore"
# A spreadsheet that has been uploaded, and waits for its columns to be placed.
SHEET = "sheet"


def handler_for(job: Job) -> Handler:
    """The handler for the job's kind, which may be a module's."""
    return _HANDLERS.get(job.kind, _module_job)


def output_of(job: Job) -> Path:
    """The file that the job makes for download."""
    return job_files.fetch_job_file(job, "output")


def uploads_of(job: Job) -> list[InputFile]:
    """The files that were uploaded for the job, with zips opened up."""
    return open_files(_upload_paths(job))


def options_of(job: Job) -> LoadOptions:
    """The options of a load, from the job's arguments. A form leaves a field that is not filled in as empty text."""
    arguments = job.arguments
    settings = arguments.get("settings") or {}
    options = LoadOptions(
        strict=arguments.get("strict", False),
        encoding=arguments.get("encoding") or None,
        on_conflict=OnConflict(arguments.get("on_conflict", OnConflict.FAIL)),
        syntax=Syntax(arguments["syntax"]) if arguments.get("syntax") else None,
        dry_run=arguments.get("dry_run", False),
        force=arguments.get("force", False),
        sheet=arguments.get("sheet") or None,
        has_header=not arguments.get("no_header"),
        columns=arguments.get("columns", {}),
        element=arguments.get("element") or None,
        part=arguments.get("part", ""),
        settings={name: str(value) for name, value in settings.items() if value},
    )
    return with_format(options, arguments.get("format"))


def _create(job: Job, progress: Progress) -> dict[str, Any]:
    if not job.user.is_superuser:
        raise NotAllowed(_("Only an admin of the site can make a station."))
    arguments = job.arguments
    uploads = uploads_of(job)
    customisations = [file for file in uploads if file.suffix == ".toml" and not file.is_member]
    # With a model of its own the station is made first, since the sheet's columns are then placed in that.
    waiting_sheets = []
    if "columns" not in arguments and not _has_own_readers(arguments.get("template")):
        waiting_sheets = [file for file in uploads if is_sheet(file)]
    new = NewStation(
        name=arguments["name"],
        files=[file for file in uploads if file not in customisations and file not in waiting_sheets],
        title=arguments["title"],
        root=arguments["root"] or None,
        customisation=customisations[0] if customisations else None,
        options=options_of(job),
        template=arguments.get("template") or None,
        ties=arguments.get("ties", {}),
        infers=arguments.get("infers", False),
    )
    station, report = create_station(new, Author(job.user.username, Role.ADMIN), progress)
    Job.objects.filter(pk=job.pk).update(station=station)
    if not waiting_sheets:
        job_files.discard(job)
    return asdict(report) | {"has_sheet": bool(waiting_sheets)}


def _has_own_readers(template: str | None) -> bool:
    """Whether a template's module has formats to load. What looks like a spreadsheet may then be one of those."""
    owners = {module.name for module in modules.installed_modules() if template in module.templates}
    return any(format.module in owners for format in readable_formats().values())


def _load(job: Job, progress: Progress) -> dict[str, Any]:
    station, by = _station_and_author(job)
    with open_station_store(station) as store:
        files = uploads_of(job)
        if "columns" in job.arguments:  # Any other files went into making the station.
            files = [file for file in files if is_sheet(file)]
        report = load_files(store, files, options_of(job), by, progress)
    if not job.arguments.get("dry_run"):
        job_files.discard(job)
    return asdict(report)


def _hold_sheet(job: Job, progress: Progress) -> dict[str, Any]:
    """Do nothing but keep the upload, for the page on which its columns are placed."""
    return {"has_sheet": True}


def _dump(job: Job, progress: Progress) -> dict[str, Any]:
    station, _by = _station_and_author(job)
    job.folder.mkdir(parents=True, exist_ok=True)
    request = DumpRequest(**job.arguments)
    with open_station_store(station) as store, store.reading():
        files = dump_files(store, request, station.name, progress)
        if len(files) == 1 and not find_writer(request.format).is_folder:
            name = files[0].name
            write_file(files[0], output_of(job))
        else:
            name = f"{station.name}.zip"
            write_zip(files, output_of(job))
    job_files.share(job, "output")
    return {"name": name, "size": output_of(job).stat().st_size, "notices": dump_notices(request, files)}


def _backup(job: Job, progress: Progress) -> dict[str, Any]:
    station, by = _station_and_author(job)
    by.require(Role.ADMIN)
    job.folder.mkdir(parents=True, exist_ok=True)
    write_file(backup_file(station, progress), output_of(job))
    job_files.share(job, "output")
    return {"name": f"{station.name}-{timezone.now():%Y-%m-%d}.lsdp", "size": output_of(job).stat().st_size}


def _restore(job: Job, progress: Progress) -> dict[str, Any]:
    """Restore into the job's station if it has one, and else as a new station."""
    if not job.user.is_superuser:
        raise NotAllowed(_("Only an admin of the site can restore a backup."))
    backup = _upload_paths(job)[0]
    if job.station:
        station = restore_backup(job.station.name, backup, progress, replaces=True)
    else:
        station = restore_backup(job.arguments["name"], backup, progress, title=job.arguments["given_title"])
    Job.objects.filter(pk=job.pk).update(station=station)
    job_files.discard(job)
    return {"message": _("Restored %(title)s.") % {"title": station.title}}


def _customise(job: Job, progress: Progress) -> dict[str, Any]:
    station, by = _station_and_author(job)
    with open_station_store(station) as store:
        customise(store, job.arguments["patch"], job.arguments["summary"], by, progress)
    return {}


def _bulk_edit(job: Job, progress: Progress) -> dict[str, Any]:
    station, by = _station_and_author(job)
    with open_station_store(station) as store:
        query = read_query(store.model, job.arguments["query"])
        operation = read_operation(store.model, query.element, job.arguments["operation"])
        return asdict(bulk_edit(store, query, operation, job.arguments["fingerprint"], by, progress))


def _undo(job: Job, progress: Progress) -> dict[str, Any]:
    station, by = _station_and_author(job)
    with open_station_store(station) as store:
        return asdict(undo(store, job.arguments["edit"], by, progress))


def _plan(job: Job, progress: Progress) -> dict[str, Any]:
    station, by = _station_and_author(job)
    by.require(Role.ADMIN)
    with open_station_store(station) as store, store.reading():
        proposal = _proposal(store, job)
        decisions = Decisions(**job.arguments["decisions"])
        return asdict(planning.make_plan(store, proposal, decisions, progress))


def _evolve(job: Job, progress: Progress) -> dict[str, Any]:
    station, by = _station_and_author(job)
    planned_version = job.arguments["version"]
    with open_station_store(station) as store:
        require_version(store, planned_version)
        proposal = _proposal(store, job)
        decisions = Decisions(**job.arguments["decisions"])
        planning.evolve(store, proposal, decisions, planned_version, by, progress)
        outcome = _("The model is now at version %(version)s.") % {"version": store.model.version}
        return {"message": f"{proposal.summary} {outcome}"}


def _proposal(store: Store, job: Job) -> Proposal:
    """The new DTD that the job's arguments or uploads ask for."""
    match job.arguments:
        case {"amendment": amendment}:
            return proposals.from_amendment(store, proposals.Amendment(**amendment))
        case {"to_version": number}:
            return proposals.from_version(store, number)
        case {"fits": True}:
            return proposals.from_data(store)
        case {"is_edited": True}:
            text = b"".join(uploads_of(job)[0].blocks()).decode()
            return proposals.from_edited(store, text)
    proposal = proposals.from_files(store, uploads_of(job))
    renames = {**proposal.renames, **job.arguments.get("renames", {})}
    return replace(proposal, renames=renames, summary=job.arguments.get("summary", proposal.summary))


def _module_job(job: Job, progress: Progress) -> dict[str, Any]:
    station, by = _station_and_author(job)
    work = next(module.jobs[job.kind] for module in modules.installed_modules() if job.kind in module.jobs)
    with open_station_store(station) as store:
        return asdict(work(store, job.arguments, by, progress))


def _station_and_author(job: Job) -> tuple[Station, Author]:
    """The job's station, and its user's rights there now. These may have changed while the job waited."""
    assert job.station
    return job.station, author_in(job.station, job.user)


def _upload_paths(job: Job) -> list[Path]:
    return sorted(job_files.fetch_job_file(job, "in").glob("*/*"))


_HANDLERS: dict[str, Handler] = {
    CREATE: _create,
    LOAD: _load,
    SHEET: _hold_sheet,
    DUMP: _dump,
    BACKUP: _backup,
    RESTORE: _restore,
    CUSTOMISE: _customise,
    BULK_EDIT: _bulk_edit,
    UNDO: _undo,
    PLAN: _plan,
    EVOLVE: _evolve,
}
