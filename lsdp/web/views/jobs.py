"""Watching a job, stopping it, and taking what it made."""

from datetime import timedelta
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from customisation.errors import Refusal
from lsdp.jobs import handlers as work
from lsdp.jobs import runner as jobs
from lsdp.jobs import tasks
from lsdp.stations.members import member_in
from lsdp.stations.models import Job
from lsdp.store.writing.conflicts import OnConflict
from lsdp.web.access import Request

# For so long the page of a job that no worker takes goes on asking.
_PATIENCE = timedelta(minutes=10)


def job(request: Request, key: UUID) -> HttpResponse:
    jobs.fail_silent_jobs()
    try:
        found = _own(request, key)
    except Http404:
        return render(request, "jobs/gone.html", status=404)
    if found.result.get("has_sheet"):
        address = ("sheet", found.station.name) if found.station else ("new-station-sheet",)
        return _go(request, reverse(address[0], args=[*address[1:], found.id]))
    if found.state == Job.State.DONE and found.station and found.kind == work.CREATE:
        return _go(request, reverse("review", args=[found.station.name], query={"made": found.id.hex}))
    if found.state == Job.State.DONE and found.kind == work.CUSTOMISE:
        return _go(request, found.arguments["back"])
    if found.state == Job.State.DONE and found.station and found.kind == work.PLAN:
        return _go(request, reverse("model-plan", args=[found.station.name, found.id]))
    if found.state == Job.State.DONE and found.station and found.kind in (work.EVOLVE, work.RESTORE):
        messages.success(request, found.result["message"])
        return _go(request, found.arguments.get("back") or reverse("records", args=[found.station.name]))
    lacks_worker = jobs.lacks_worker(found)
    is_abandoned = lacks_worker and timezone.now() - found.created_at > _PATIENCE
    context = {"job": found, "lacks_worker": lacks_worker, "is_abandoned": is_abandoned}
    return render(request, "jobs/state.html" if request.htmx else "jobs/job.html", context)


@require_POST
def cancel(request: Request, key: UUID) -> HttpResponse:
    jobs.cancel(found := _own(request, key))
    return to_job(request, found)


@require_POST
def again(request: Request, key: UUID) -> HttpResponse:
    earlier = _own(request, key)
    changes: dict[str, Any] = {"dry_run": False}
    if "infers" in request.POST:
        changes = {"infers": True}
    if "force" in request.POST:
        changes = {"force": True}
    if (choice := request.POST.get("on_conflict")) in tuple(OnConflict):
        # A trial that met a conflict is still a trial.
        changes = {"on_conflict": choice}
    try:
        if not earlier.is_over or earlier.kind not in (work.CREATE, work.LOAD):
            raise Http404
        return to_job(request, tasks.repeat_job(earlier, request.user, **changes))
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return to_job(request, earlier)


def download(request: Request, key: UUID) -> FileResponse:
    found = _own(request, key)
    if found.state != Job.State.DONE or not work.output_of(found).exists():
        raise Http404
    stream, name = work.output_of(found).open("rb"), found.result["name"]
    return FileResponse(stream, as_attachment=True, filename=name, content_type="application/octet-stream")


def to_job(request: Request, job: Job) -> HttpResponse:
    return _go(request, reverse("job", args=[job.id]))


def refused_upload(request: Request, template: str, context: dict[str, Any]) -> HttpResponse:
    """With htmx only the errors are sent, so that the browser keeps the files that were chosen."""
    return render(request, "partials/form_errors.html" if request.htmx else template, context)


def _go(request: Request, url: str) -> HttpResponse:
    return HttpResponseClientRedirect(url) if request.htmx else redirect(url)


def _own(request: Request, key: UUID) -> Job:
    """A job is its starter's alone, and only while they belong to its station."""
    found = get_object_or_404(Job, pk=key, user=request.user)
    if found.station:
        author = member_in(found.station, request.user)
        if author is None or (found.kind == work.BACKUP and not author.is_admin):
            raise Http404
        vars(request).update(station=found.station, author=author)
    return found
