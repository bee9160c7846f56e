"""Loads, dumps and backups, which run in the background."""

from dataclasses import asdict
from typing import Any, Literal
from uuid import UUID

from django.http import FileResponse, Http404
from django.shortcuts import get_object_or_404
from ninja import Field, File, Form, Router, Schema, Status, UploadedFile

from lsdp.api.access import Request, find_station_for
from lsdp.jobs import handlers, runner
from lsdp.jobs.tasks import start_job
from lsdp.registry.formats import find_writer
from lsdp.registry.types import DumpRequest
from lsdp.stations.models import Job
from lsdp.store.access import Role

router = Router(tags=["jobs"])


class State(Schema):
    """A job, and how far it has come."""

    id: UUID
    kind: str
    state: Literal["waiting", "running", "done", "failed", "cancelled"]
    stage: str
    percent: int | None
    result: dict[str, Any] = Field(description="Its report when it is done; its `error` if it failed.")


class Load(Schema):
    """The options of a load."""

    on_conflict: Literal["fail", "skip", "replace", "keep"] = "fail"
    strict: bool = False
    dry_run: bool = False
    force: bool = Field(False, description="Load even if that repeats the station’s IDs, or breaks its links.")
    encoding: str = ""
    format: str = ""
    settings: list[str] = Field([], description="Further options of `lsdp load`, each as name=value.")


class Dump(Schema):
    """What to dump, and in which format."""

    element: str | None = None
    id: str | None = None
    domain: bool = False
    document: str | None = None
    format: str | None = None
    query: str | None = None
    management: bool = False


@router.post("/stations/{station}/load", response={202: State})
def load(request: Request, station: str, files: File[list[UploadedFile]], options: Form[Load]) -> Any:
    settings = {}
    for setting in options.settings:
        name, _equals, value = setting.partition("=")
        settings[name] = value
    arguments = options.model_dump() | {"settings": settings}
    return _start(request, station, Role.EDITOR, Job(kind=handlers.LOAD, arguments=arguments), files)


@router.post("/stations/{station}/dump", response={202: State})
def dump(request: Request, station: str, wanted: Dump | None = None) -> Any:
    """The options are those of `lsdp dump`. Fetch the file from the job's `output`."""
    given = (wanted or Dump()).model_dump()
    find_writer(given["format"])  # An unknown format is refused at once, and not by the job.
    identifier = given.pop("id")
    arguments = asdict(DumpRequest(identifier=identifier, **given))
    return _start(request, station, Role.READER, Job(kind=handlers.DUMP, arguments=arguments), [])


@router.post("/stations/{station}/backup", response={202: State})
def backup(request: Request, station: str) -> Any:
    return _start(request, station, Role.ADMIN, Job(kind=handlers.BACKUP), [])


@router.get("/jobs/{id}", response=State)
def get_job(request: Request, id: UUID) -> Job:
    runner.fail_silent_jobs()
    job = _find_own_job(request, id)
    if runner.lacks_worker(job):
        job.stage = "No worker is taking jobs. Ask an admin to run `lsdp worker`."
    return job


@router.delete("/jobs/{id}", response=State)
def cancel_job(request: Request, id: UUID) -> Job:
    runner.cancel(_find_own_job(request, id))
    return _find_own_job(request, id)


@router.get("/jobs/{id}/output")
def get_output(request: Request, id: UUID) -> FileResponse:
    job = _find_own_job(request, id)
    if job.state != Job.State.DONE or not handlers.output_of(job).exists():
        raise Http404
    name = job.result["name"]
    stream = handlers.output_of(job).open("rb")
    return FileResponse(stream, as_attachment=True, filename=name, content_type="application/octet-stream")


def _start(request: Request, name: str, role: Role, job: Job, files: list[UploadedFile]) -> Any:
    job.station, _author = find_station_for(request, name, role)
    job.user = request.auth
    job.title = f"A {job.kind} through the API"
    start_job(job, files)
    # It may have begun already.
    return Status(202, Job.objects.get(pk=job.pk))


def _find_own_job(request: Request, key: UUID) -> Job:
    """One of the user's jobs. They must still have the right to see what it made."""
    job = get_object_or_404(Job, pk=key, user=request.auth)
    if job.station:
        role = Role.ADMIN if job.kind == handlers.BACKUP else Role.READER
        find_station_for(request, job.station.name, role)
    return job
