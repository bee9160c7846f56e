"""Loads, dumps and backups, which run in the background."""

from dataclasses import asdict
from typing import Any, Literal
from uuid import UUID

from django.http import FileResponse, Http404
from django.shortcuts import get_object_or_404
from ninja import Field, File, Form, Router, Schema, Status, UploadedFile

from lsdp.api.access import Request, admitted
from lsdp.jobs import handlers as work
from lsdp.jobs import runner as jobs
from lsdp.jobs.tasks import start_job
from lsdp.registry.formats import find_writer
from lsdp.registry.types import DumpRequest
from lsdp.stations.models import Job
from lsdp.store.access import Role

router = Router(tags=["jobs"])


class State(Schema):
    id: UUID
    kind: str
    state: Literal["waiting", "running", "done", "failed", "cancelled"]
    stage: str
    percent: int | None
    result: dict[str, Any] = Field(description="Its report when it is done; its `error` if it failed.")


class Load(Schema):
    on_conflict: Literal["fail", "skip", "replace", "keep"] = "fail"
    strict: bool = False
    dry_run: bool = False
    force: bool = Field(False, description="Load even if that repeats the station’s IDs, or breaks its links.")
    encoding: str = ""
    format: str = ""
    settings: list[str] = Field([], description="Further options of `lsdp load`, each as name=value.")


class Dump(Schema):
    element: str | None = None
    id: str | None = None
    domain: bool = False
    document: str | None = None
    format: str | None = None
    query: str | None = None
    management: bool = False


@router.post("/stations/{station}/load", response={202: State})
def load(request: Request, station: str, files: File[list[UploadedFile]], options: Form[Load]) -> Any:
    arguments = options.model_dump() | {"settings": dict(each.partition("=")[::2] for each in options.settings)}
    return _start(request, station, Role.EDITOR, Job(kind=work.LOAD, arguments=arguments), files)


@router.post("/stations/{station}/dump", response={202: State})
def dump(request: Request, station: str, wanted: Dump | None = None) -> Any:
    """The options are those of `lsdp dump`. Fetch the file from the job's `output`."""
    given = (wanted or Dump()).model_dump()
    find_writer(given["format"])  # An unknown format is refused at once, and not by the job.
    arguments = asdict(DumpRequest(identifier=given.pop("id"), **given))
    return _start(request, station, Role.READER, Job(kind=work.DUMP, arguments=arguments), [])


@router.post("/stations/{station}/backup", response={202: State})
def backup(request: Request, station: str) -> Any:
    return _start(request, station, Role.ADMIN, Job(kind=work.BACKUP), [])


@router.get("/jobs/{id}", response=State)
def get_job(request: Request, id: UUID) -> Job:
    jobs.fail_silent_jobs()
    job = _own(request, id)
    if jobs.lacks_worker(job):
        job.stage = "No worker is taking jobs. Ask an admin to run `lsdp worker`."
    return job


@router.delete("/jobs/{id}", response=State)
def cancel_job(request: Request, id: UUID) -> Job:
    jobs.cancel(_own(request, id))
    return _own(request, id)


@router.get("/jobs/{id}/output")
def get_output(request: Request, id: UUID) -> FileResponse:
    job = _own(request, id)
    if job.state != Job.State.DONE or not work.output_of(job).exists():
        raise Http404
    stream, name = work.output_of(job).open("rb"), job.result["name"]
    return FileResponse(stream, as_attachment=True, filename=name, content_type="application/octet-stream")


def _start(request: Request, name: str, role: Role, job: Job, files: list[UploadedFile]) -> Any:
    job.station, job.user = admitted(request, name, role)[0], request.auth
    job.title = f"A {job.kind} through the API"
    return Status(202, Job.objects.get(pk=start_job(job, files).pk))


def _own(request: Request, key: UUID) -> Job:
    job = get_object_or_404(Job, pk=key, user=request.auth)
    if job.station:
        admitted(request, job.station.name, Role.ADMIN if job.kind == work.BACKUP else Role.READER)
    return job
