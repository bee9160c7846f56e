"""Queues jobs, and defines the task by which a worker runs one."""

from collections.abc import Iterable
from typing import Any

from django.contrib.auth.models import User
from django.core.files import File
from django.db import transaction
from django.utils.translation import gettext as _
from django_tasks import task

from customisation.audience import audience, is_for_browser
from customisation.errors import Refusal
from lsdp.files.file_names import local_path, shorten_name
from lsdp.jobs.handlers import handler_for
from lsdp.jobs.runner import forget_old_jobs, run_job
from lsdp.stations import job_files
from lsdp.stations.models import Job
from lsdp.store.commits import note_commit

_LONGEST_FILE_NAME = 200


def start_job(job: Job, uploads: Iterable["File[bytes]"] = (), *, at_once: bool = False) -> Job:
    """Queue a job that has not been saved yet. One that is known to be short can be run here and now."""
    forget_old_jobs()
    _save_uploads(job, uploads)
    with transaction.atomic():
        job.save()
        job_files.share(job, "in")
        if not at_once:
            _work.enqueue(job.id.hex, is_for_browser())
    note_commit()
    if at_once:
        run_job(job, handler_for(job))
    return job


def repeat_job(earlier: Job, user: User, **changes: Any) -> Job:
    """Queue an earlier job again with other arguments. The new job takes over its uploads."""
    job = Job(kind=earlier.kind, title=earlier.title, station=earlier.station, user=user)
    job.arguments = earlier.arguments | changes
    if not job_files.fetch_job_file(earlier, "in").exists():
        raise Refusal(_("The uploaded files are no longer here. Upload them again."))
    job_files.copy_uploads(earlier, job)
    job_files.discard(earlier)
    return start_job(job)


def follow_up(earlier: Job, job: Job, *, at_once: bool = False) -> Job:
    """Queue a further job on the uploads of an earlier one, which keeps them too."""
    if job_files.fetch_job_file(earlier, "in").exists():
        job_files.copy_uploads(earlier, job)
    return start_job(job, at_once=at_once)


def _save_uploads(job: Job, uploads: Iterable["File[bytes]"]) -> None:
    for number, upload in enumerate(uploads):
        # A folder for each, so that two files of one name cannot overwrite each other.
        folder = job.folder / "in" / f"{number:05}"
        folder.mkdir(parents=True, exist_ok=True)
        name = shorten_name(local_path(upload.name or "upload"), _LONGEST_FILE_NAME)
        with (folder / name).open("wb") as stream:
            stream.writelines(upload.chunks())


@task()
def _work(key: str, is_browser: bool = False) -> None:
    """Run a queued job. Its messages are worded for whoever started it."""
    if job := Job.objects.filter(pk=key).first():
        with audience(is_browser=is_browser):
            run_job(job, handler_for(job))
