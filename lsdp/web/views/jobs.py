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
from lsdp.jobs import handlers, runner, tasks
from lsdp.stations.members import member_in
from lsdp.stations.models import Job
from lsdp.store.writing.conflicts import OnConflict
from lsdp.web.access import Request

# For so long the page of a job that no worker takes goes on polling.
_MAX_WAIT_FOR_WORKER = timedelta(minutes=10)


def job(request: Request, key: UUID) -> HttpResponse:
    """Show how a job is getting on. Some kinds lead to another page when they are done."""
    runner.fail_silent_jobs()
    try:
        job = _own_job_or_404(request, key)
    except Http404:
        return render(request, "jobs/gone.html", status=404)
    if response := _redirect_onward(request, job):
        return response
    lacks_worker = runner.lacks_worker(job)
    is_abandoned = lacks_worker and timezone.now() - job.created_at > _MAX_WAIT_FOR_WORKER
    context = {"job": job, "lacks_worker": lacks_worker, "is_abandoned": is_abandoned}
    return render(request, "jobs/state.html" if request.htmx else "jobs/job.html", context)


@require_POST
def cancel(request: Request, key: UUID) -> HttpResponse:
    """Ask a job to stop."""
    job = _own_job_or_404(request, key)
    runner.cancel(job)
    return redirect_to_job(request, job)


@require_POST
def repeat(request: Request, key: UUID) -> HttpResponse:
    """Run a load or a creation again on the same files, with the option that the user has now chosen."""
    earlier = _own_job_or_404(request, key)
    if not earlier.is_over or earlier.kind not in (handlers.CREATE, handlers.LOAD):
        raise Http404
    try:
        return redirect_to_job(request, tasks.repeat_job(earlier, request.user, **_changed_options(request)))
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect_to_job(request, earlier)


def download(request: Request, key: UUID) -> FileResponse:
    """Send the file that a job made."""
    job = _own_job_or_404(request, key)
    if job.state != Job.State.DONE or not handlers.output_of(job).exists():
        raise Http404
    stream = handlers.output_of(job).open("rb")
    return FileResponse(
        stream, as_attachment=True, filename=job.result["name"], content_type="application/octet-stream"
    )


def redirect_to_job(request: Request, job: Job) -> HttpResponse:
    """Redirect to a job's page."""
    return _redirect(request, reverse("job", args=[job.id]))


def render_upload_errors(request: Request, template: str, context: dict[str, Any]) -> HttpResponse:
    """Show the errors of an upload form. With htmx only they are sent, so that the browser keeps the chosen files."""
    return render(request, "partials/form_errors.html" if request.htmx else template, context)


def _redirect_onward(request: Request, job: Job) -> HttpResponse | None:
    """Redirect to the page that follows a job, if it has come so far and there is one."""
    station = job.station
    if job.result.get("has_sheet"):
        if station:
            return _redirect(request, reverse("sheet", args=[station.name, job.id]))
        return _redirect(request, reverse("new-station-sheet", args=[job.id]))
    if job.state != Job.State.DONE:
        return None
    if job.kind == handlers.CUSTOMISE:
        return _redirect(request, job.arguments["back"])
    if station is None:
        return None
    if job.kind == handlers.CREATE:
        return _redirect(request, reverse("review", args=[station.name], query={"made": job.id.hex}))
    if job.kind == handlers.PLAN:
        return _redirect(request, reverse("model-plan", args=[station.name, job.id]))
    if job.kind in (handlers.EVOLVE, handlers.RESTORE):
        messages.success(request, job.result["message"])
        return _redirect(request, job.arguments.get("back") or reverse("records", args=[station.name]))
    return None


def _changed_options(request: Request) -> dict[str, Any]:
    on_conflict = request.POST.get("on_conflict")
    if on_conflict in tuple(OnConflict):
        # A dry run that met a conflict is still a dry run.
        return {"on_conflict": on_conflict}
    if "force" in request.POST:
        return {"force": True}
    if "infers" in request.POST:
        return {"infers": True}
    return {"dry_run": False}


def _redirect(request: Request, url: str) -> HttpResponse:
    """Redirect the whole page, also from an htmx request."""
    return HttpResponseClientRedirect(url) if request.htmx else redirect(url)


def _own_job_or_404(request: Request, key: UUID) -> Job:
    """Find a job. It is its starter's alone, and only while they belong to its station."""
    job = get_object_or_404(Job, pk=key, user=request.user)
    if job.station:
        author = member_in(job.station, request.user)
        if author is None or (job.kind == handlers.BACKUP and not author.is_admin):
            raise Http404
        # The templates draw the station's menu from these.
        vars(request).update(station=job.station, author=author)
    return job
