"""Load, Dump and Backup."""

from dataclasses import asdict

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST

from lsdp.jobs.handlers import BACKUP, DUMP, LOAD, RESTORE, SHEET
from lsdp.jobs.tasks import start_job
from lsdp.query.model_browser.tree import branches
from lsdp.registry.types import DumpRequest
from lsdp.stations.models import Job
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Document
from lsdp.transfer.formats import TABLES
from lsdp.web.access import StationRequest, station_view
from lsdp.web.forms.transfer import DumpForm, LoadForm
from lsdp.web.views.jobs import refused_upload, to_job

_RECENT = 5


@station_view(Role.EDITOR)
def load(request: StationRequest, store: Store) -> HttpResponse:
    form = LoadForm(store.model, *((request.POST, request.FILES) if request.method == "POST" else ()))
    context = {"form": form, "documents": store.objects(Document), "jobs": _recent(request, LOAD)}
    if not form.is_bound:
        return render(request, "transfer/load.html", context)
    if not form.is_valid():
        return refused_upload(request, "transfer/load.html", context)
    files = form.cleaned_data["uploads"]
    title = f"Loading {files[0].name if len(files) == 1 else f'{len(files)} files'}"
    job = Job(kind=LOAD, title=title, station=request.station, user=request.user, arguments=form.arguments())
    job.kind = SHEET if form.is_just_a_sheet else LOAD
    return to_job(request, start_job(job, files, at_once=job.kind == SHEET))


@station_view(Role.READER)
def dump(request: StationRequest, store: Store) -> HttpResponse:
    wanted = request.GET.get("id")
    form = DumpForm(store, request.POST or None, initial={"scope": "one", "identifier": wanted} if wanted else None)
    if form.is_valid():
        return start_dump(request, form.request())
    context = {"form": form, "branches": branches(store), "jobs": _recent(request, DUMP)}
    return render(request, "transfer/dump.html", context)


@require_POST
@station_view(Role.READER)
def dump_tables(request: StationRequest, store: Store) -> HttpResponse:
    return start_dump(request, DumpRequest(format=TABLES), "the tables")


@station_view(Role.ADMIN)
def backup(request: StationRequest, store: Store) -> HttpResponse:
    job, context = Job(station=request.station, user=request.user), {"jobs": _recent(request, BACKUP)}
    if request.method == "POST" and "name" not in request.POST:
        job.kind, job.title = BACKUP, f"Backing up {request.station.title}"
        return to_job(request, start_job(job))
    if request.method == "POST":
        file = request.FILES.get("file")
        if file and request.POST["name"].strip() == request.station.name:
            job.kind, job.title = RESTORE, f"Restoring {request.station.title}"
            return to_job(request, start_job(job, [file]))
        messages.error(
            request, f"Nothing was changed. Choose a backup, and type the short name: {request.station.name}"
        )
    return render(request, "transfer/backup.html", context)


def start_dump(request: StationRequest, wanted: DumpRequest, whole: str = "") -> HttpResponse:
    whole = whole or wanted.document or request.station.title
    title = f"Dumping {f'every <{wanted.element}>' if wanted.element else wanted.identifier or whole}"
    job = Job(kind=DUMP, title=title, station=request.station, user=request.user, arguments=asdict(wanted))
    return to_job(request, start_job(job))


def _recent(request: StationRequest, kind: str) -> list[Job]:
    return list(request.station.jobs.filter(user=request.user, kind=kind)[:_RECENT])
