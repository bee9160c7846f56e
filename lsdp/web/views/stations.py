"""The list of stations, and making and deleting one."""

from django.contrib import messages
from django.db import DatabaseError
from django.db.models.functions import Lower
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.jobs.handlers import CREATE, RESTORE, SHEET
from lsdp.jobs.runner import fail_silent_jobs
from lsdp.jobs.tasks import start_job
from lsdp.stations.catalogue import StorageLeft, delete_station, open_station_store
from lsdp.stations.members import stations_of
from lsdp.stations.models import Job, Station
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.web.access import Request, StationRequest, site_admin_view, station_view
from lsdp.web.forms.transfer import NewStationForm
from lsdp.web.views.jobs import redirect_to_job, render_upload_errors


def index(request: Request) -> HttpResponse:
    """List the user's stations, and their jobs that are not over."""
    stations = [(station, _count_records(station)) for station in stations_of(request.user).order_by(Lower("title"))]
    fail_silent_jobs()
    jobs = request.user.jobs.filter(state__in=[Job.State.WAITING, Job.State.RUNNING])
    return render(request, "stations/index.html", {"stations": stations, "jobs": jobs})


@site_admin_view
def new(request: Request) -> HttpResponse:
    """Start making a station: from files or a template, from a spreadsheet, or from a backup."""
    if request.method != "POST":
        return render(request, "stations/new.html", {"form": NewStationForm()})
    form = NewStationForm(request.POST, request.FILES)
    if not form.is_valid():
        return render_upload_errors(request, "stations/new.html", {"form": form})

    arguments = form.arguments()
    if form.is_just_a_sheet:
        kind = SHEET
    elif form.is_a_backup:
        kind = RESTORE
    else:
        kind = CREATE
    title = _("Making %(title)s") % {"title": arguments["title"]}
    job = Job(kind=kind, title=title, user=request.user, arguments=arguments)
    return redirect_to_job(request, start_job(job, form.cleaned_data["uploads"], at_once=kind == SHEET))


@require_POST
@station_view(Role.ADMIN)
def delete(request: StationRequest, store: Store) -> HttpResponse:
    """Delete a station, once the user has typed its name."""
    station = request.station
    if request.POST.get("name", "").strip() != station.name:
        message = _("Nothing was deleted. To delete the station, type its short name: %(name)s")
        messages.error(request, message % {"name": station.name})
        return redirect("members", station.name)
    store.connection.close()  # Windows deletes no file that is open.
    try:
        delete_station(station)
    except StorageLeft as notice:
        messages.warning(request, str(notice))
        return redirect("stations")
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("members", station.name)
    messages.success(request, _("Deleted %(name)s.") % {"name": station.title})
    return redirect("stations")


def _count_records(station: Station) -> int | None:
    """How many records a station has. None if it cannot be opened, which must not hide the others."""
    try:
        with open_station_store(station) as store:
            return store.objects(Record).count()
    except DatabaseError:
        return None
