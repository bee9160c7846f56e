"""Load, Dump and Backup."""

from dataclasses import asdict

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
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
from lsdp.web.views.jobs import redirect_to_job, render_upload_errors

_RECENT_JOBS_SHOWN = 5


@station_view(Role.EDITOR)
def load(request: StationRequest, store: Store) -> HttpResponse:
    """Start loading files. A lone spreadsheet first goes to the page on which its columns are placed."""
    form = LoadForm(store.model, request.POST, request.FILES) if request.method == "POST" else LoadForm(store.model)
    context = {"form": form, "documents": store.objects(Document), "jobs": _recent_jobs(request, LOAD)}
    if not form.is_bound:
        return render(request, "transfer/load.html", context)
    if not form.is_valid():
        return render_upload_errors(request, "transfer/load.html", context)

    files = form.cleaned_data["uploads"]
    if len(files) == 1:
        title = _("Loading %(name)s") % {"name": files[0].name}
    else:
        title = ngettext("Loading %(count)s file", "Loading %(count)s files", len(files)) % {"count": len(files)}
    kind = SHEET if form.is_just_a_sheet else LOAD
    job = Job(kind=kind, title=title, station=request.station, user=request.user, arguments=form.arguments())
    return redirect_to_job(request, start_job(job, files, at_once=kind == SHEET))


@station_view(Role.READER)
def dump(request: StationRequest, store: Store) -> HttpResponse:
    """Ask what to dump, and start the dump."""
    initial = None
    if identifier := request.GET.get("id"):
        initial = {"scope": "one", "identifier": identifier}
    form = DumpForm(store, request.POST or None, initial=initial)
    if form.is_valid():
        return start_dump(request, form.request())
    context = {"form": form, "branches": branches(store), "jobs": _recent_jobs(request, DUMP)}
    return render(request, "transfer/dump.html", context)


@require_POST
@station_view(Role.READER)
def dump_tables(request: StationRequest, store: Store) -> HttpResponse:
    """Start a dump of the generated tables."""
    return start_dump(request, DumpRequest(format=TABLES), _("Dumping the tables"))


@station_view(Role.ADMIN)
def backup(request: StationRequest, store: Store) -> HttpResponse:
    """Start a backup; or, given one and the station's name, start restoring it."""
    station = request.station
    if request.method == "POST":
        if "name" not in request.POST:
            title = _("Backing up %(title)s") % {"title": station.title}
            job = Job(kind=BACKUP, title=title, station=station, user=request.user)
            return redirect_to_job(request, start_job(job))
        file = request.FILES.get("file")
        if file and request.POST["name"].strip() == station.name:
            title = _("Restoring %(title)s") % {"title": station.title}
            job = Job(kind=RESTORE, title=title, station=station, user=request.user)
            return redirect_to_job(request, start_job(job, [file]))
        message = _("Nothing was changed. Choose a backup, and type the short name: %(name)s")
        messages.error(request, message % {"name": station.name})
    return render(request, "transfer/backup.html", {"jobs": _recent_jobs(request, BACKUP)})


def start_dump(request: StationRequest, dump_request: DumpRequest, title: str = "") -> HttpResponse:
    """Start a dump as a job, and redirect to it. Without a title, the job is named after what is dumped."""
    title = title or _dump_title(request, dump_request)
    job = Job(kind=DUMP, title=title, station=request.station, user=request.user, arguments=asdict(dump_request))
    return redirect_to_job(request, start_job(job))


def _dump_title(request: StationRequest, dump_request: DumpRequest) -> str:
    if dump_request.element:
        return _("Dumping every <%(element)s>") % {"element": dump_request.element}
    name = dump_request.identifier or dump_request.document or request.station.title
    return _("Dumping %(name)s") % {"name": name}


def _recent_jobs(request: StationRequest, kind: str) -> list[Job]:
    return list(request.station.jobs.filter(user=request.user, kind=kind)[:_RECENT_JOBS_SHOWN])
