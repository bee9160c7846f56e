"""Runs a job, with the heartbeat, progress and cancelling that the task queue lacks."""

import logging
import re
import threading
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.db import Error, connection
from django.utils import timezone
from django.utils.translation import gettext as _
from django_tasks_db.models import DBTaskResult

from customisation.errors import Refusal
from lsdp.stations import job_files
from lsdp.stations.models import Job
from lsdp.store.commits import CommitWatch, Outcome
from lsdp.store.engines import current_engine
from lsdp.store.progress import Cancelled, Progress
from lsdp.store.retrying import with_retries

logger = logging.getLogger(__name__)

_BEAT_SECONDS = 0.4
_TRIES = 5
_SILENCE = timedelta(seconds=60)
# A free worker takes a job within a second. One that has just been started needs a few more.
_PICKUP = timedelta(seconds=15)
_KEPT = timedelta(days=7)


class _JobProgress(Progress):
    """The work only changes these fields. A thread carries them to the database, however busy the work is."""

    def __init__(self, job: Job) -> None:
        self._job = Job.objects.filter(pk=job.pk)
        self._stage, self._done, self._total = "", 0, 0
        self._is_cancelled = False
        self.over = threading.Event()

    def begin(self, stage: str, total: int | None = None) -> None:
        self._stage, self._done, self._total = stage, 0, total or 0
        self.advance(0)

    def advance(self, amount: int = 1) -> None:
        self._done += amount
        if self._is_cancelled:
            raise Cancelled

    def beat(self) -> None:
        try:
            while not self.over.wait(_BEAT_SECONDS):
                percent = min(100, 100 * self._done // total) if (total := self._total) else None
                try:
                    self._job.update(stage=self._stage, percent=percent, alive_at=timezone.now())
                    self._is_cancelled = not self._job.filter(is_cancelling=False).exists()
                except Error:
                    connection.close()  # It may be broken. The next beat opens another.
        finally:
            connection.close()


def run_job(job: Job, work: Callable[[Job, Progress], dict[str, Any]]) -> None:
    jobs = Job.objects.filter(pk=job.pk)
    if not jobs.filter(state=Job.State.WAITING).update(state=Job.State.RUNNING, alive_at=timezone.now()):
        return
    progress = _JobProgress(job)
    heart = threading.Thread(target=progress.beat, daemon=True)
    heart.start()
    watch = CommitWatch()
    state, result = Job.State.FAILED, {"error": "The server was stopped during this work."}
    try:
        state, result = Job.State.DONE, with_retries(current_engine(), lambda: work(job, progress), _TRIES)
    except Cancelled:
        state, result = Job.State.CANCELLED, {}
    except Refusal as refusal:
        result = {"error": str(refusal), "refusal": type(refusal).__name__}
    except Exception as error:
        logger.exception("Job %s failed", job.pk)
        result = {"error": f"The work broke off ({error}). The server's log has the details."}
        if is_disk_full(error):
            result = {"error": "The server's disk is full, or cannot be written. Have an admin free some space."}
    finally:
        progress.over.set()
        heart.join()
        if state != Job.State.DONE:
            result = _with_outcome(result, watch.outcome)
        jobs.update(state=state, result=result)
        logger.info("Job %s (%s) by %s: %s %s", job.pk, job.kind, job.user.username, state, result.get("error", ""))


def _with_outcome(result: dict[str, Any], outcome: Outcome) -> dict[str, Any]:
    """The result of a job that stopped early, saying what became of the data."""
    if outcome is Outcome.UNCHANGED:
        return result | {"outcome": outcome}
    cause = result.get("error", "The work was cancelled.")
    return result | {"outcome": outcome, "error": f"{cause} {outcome.message}"}


def is_disk_full(error: BaseException) -> bool:
    return bool(
        re.search(r"(disk|table .*) (is )?full|No space left|disk I/O error|too large", str(error), re.IGNORECASE)
    )


def cancel(job: Job) -> None:
    jobs = Job.objects.filter(pk=job.pk)
    jobs.update(is_cancelling=True)
    jobs.filter(state=Job.State.WAITING).update(state=Job.State.CANCELLED)


def fail_silent_jobs() -> None:
    """A job whose worker was killed cannot say so itself."""
    long_ago = timezone.now() - _SILENCE
    silent = Job.objects.filter(state=Job.State.RUNNING, alive_at__lt=long_ago)
    if silent.exists():
        # It may have been killed just after its commit.
        result = _with_outcome({"error": "The server stopped during this work."}, Outcome.UNKNOWN)
        silent.update(state=Job.State.FAILED, result=result)
    waiting = Job.objects.filter(state=Job.State.WAITING, alive_at__lt=long_ago)
    if keys := set(waiting.values_list("pk", flat=True)):
        queued = _queued_jobs()
        if lost := [key for key in keys if key.hex not in queued]:
            result = _with_outcome(
                {"error": _("The server stopped before it began this. Try again.")}, Outcome.UNCHANGED
            )
            waiting.filter(pk__in=lost).update(state=Job.State.FAILED, result=result)


def _queued_jobs() -> set[str]:
    """The keys of the jobs that a worker has yet to take, or has only just taken."""
    just_taken = DBTaskResult.objects.running().filter(started_at__gte=timezone.now() - _SILENCE)
    tasks = DBTaskResult.objects.ready() | just_taken
    return {key for call in tasks.values_list("args_kwargs", flat=True) for key in call["args"]}


def lacks_worker(job: Job) -> bool:
    """Whether the job is left waiting, though no other job is keeping a worker busy."""
    lately = timezone.now() - _PICKUP
    if job.state != Job.State.WAITING or job.created_at > lately:
        return False
    started = Job.objects.exclude(state__in=[Job.State.WAITING, Job.State.CANCELLED])
    return not started.filter(alive_at__gte=lately).exists()


def forget_old_jobs() -> None:
    for job in Job.objects.filter(alive_at__lt=timezone.now() - _KEPT):
        job_files.discard(job)
        job.delete()
    job_files.discard_copies(2 * _KEPT.total_seconds())
