"""The list of stations, and making and deleting one."""

from django.contrib import messages
from django.db import DatabaseError
from django.db.models.functions import Lower
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.jobs.handlers import CREATE, RESTORE, SHEET
from lsdp.jobs.runner import fail_silent_jobs
from lsdp.jobs.tasks import start_job
from lsdp.stations.catalogue import StorageLeft, delete_station, opened
from lsdp.stations.members import stations_of
from lsdp.stations.models import Job, Station
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.web.access import Request, StationRequest, site_admin_view, station_view
from lsdp.web.forms.transfer import NewStationForm
from lsdp.web.views.jobs import refused_upload, to_job


def index(request: Request) -> HttpResponse:
    stations = [(station, _size(station)) for station in stations_of(request.user).order_by(Lower("title"))]
    fail_silent_jobs()
    jobs = request.user.jobs.filter(state__in=[Job.State.WAITING, Job.State.RUNNING])
    return render(request, "stations/index.html", {"stations": stations, "jobs": jobs})


@site_admin_view
def new(request: Request) -> HttpResponse:
    if request.method != "POST":
        return render(request, "stations/new.html", {"form": NewStationForm()})
    form = NewStationForm(request.POST, request.FILES)
    if not form.is_valid():
        return refused_upload(request, "stations/new.html", {"form": form})
    arguments = form.arguments()
    job = Job(kind=CREATE, title=f"Making {arguments['title']}", user=request.user, arguments=arguments)
    job.kind = SHEET if form.is_just_a_sheet else RESTORE if form.is_a_backup else CREATE
    return to_job(request, start_job(job, form.cleaned_data["uploads"], at_once=job.kind == SHEET))


@require_POST
@station_view(Role.ADMIN)
def delete(request: StationRequest, store: Store) -> HttpResponse:
    station = request.station
    try:
        if request.POST.get("name", "").strip() != station.name:
            raise Refusal(f"Nothing was deleted. To delete the station, type its short name: {station.name}")
        store.connection.close()  # Windows deletes no file that is open.
        delete_station(station)
    except StorageLeft as notice:
        messages.warning(request, str(notice))
        return redirect("stations")
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("members", station.name)
    messages.success(request, f"Deleted {station.title}.")
    return redirect("stations")


def _size(station: Station) -> int | None:
    """One station that cannot be opened must not hide the others."""
    try:
        with opened(station) as store:
            return store.objects(Record).count()
    except DatabaseError:
        return None
