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

_HEARTBEAT_SECONDS = 0.4
_TRIES = 5
# A running job with no heartbeat for this long has lost its worker.
_LONGEST_SILENCE = timedelta(seconds=60)
# A free worker takes a job within a second. One that has just been started needs a few more.
_LONGEST_PICKUP = timedelta(seconds=15)
_KEPT_FOR = timedelta(days=7)
_DISK_FULL = re.compile(r"(disk|table .*) (is )?full|No space left|disk I/O error|too large", re.IGNORECASE)


class _JobProgress(Progress):
    """The progress of a running job.

    The work only changes these fields. A thread carries them to the database, however busy the work is.
    """

    def __init__(self, job: Job) -> None:
        self._job = Job.objects.filter(pk=job.pk)
        self._stage = ""
        self._done = 0
        self._total = 0
        self._is_cancelled = False
        self.finished = threading.Event()

    def begin(self, stage: str, total: int | None = None) -> None:
        self._done = 0
        self._total = total or 0
        self._stage = str(stage)  # A lazy one must be translated in this thread.
        self.advance(0)

    def advance(self, amount: int = 1) -> None:
        self._done += amount
        if self._is_cancelled:
            raise Cancelled

    def send_heartbeats(self) -> None:
        """Store the progress, and look for a request to cancel, until the job is finished."""
        try:
            while not self.finished.wait(_HEARTBEAT_SECONDS):
                try:
                    self._job.update(stage=self._stage, percent=self._percent(), alive_at=timezone.now())
                    self._is_cancelled = not self._job.filter(is_cancelling=False).exists()
                except Error:
                    connection.close()  # It may be broken. The next heartbeat opens another.
        finally:
            connection.close()

    def _percent(self) -> int | None:
        total = self._total  # Read once, since the work may change it meanwhile.
        return min(100, 100 * self._done // total) if total else None


def run_job(job: Job, work: Callable[[Job, Progress], dict[str, Any]]) -> None:
    """Do a job's work, and store how it ended. A job that is no longer waiting is left alone."""
    job_row = Job.objects.filter(pk=job.pk)
    is_claimed = job_row.filter(state=Job.State.WAITING).update(state=Job.State.RUNNING, alive_at=timezone.now())
    if not is_claimed:
        return
    progress = _JobProgress(job)
    heartbeat = threading.Thread(target=progress.send_heartbeats, daemon=True)
    heartbeat.start()
    watch = CommitWatch()
    # These stand if the process is told to exit, which none of the handlers below catches.
    state = Job.State.FAILED
    result: dict[str, Any] = {"error": _("The server was stopped during this work.")}
    try:
        result = with_retries(current_engine(), lambda: work(job, progress), _TRIES)
        state = Job.State.DONE
    except Cancelled:
        state = Job.State.CANCELLED
        result = {}
    except Refusal as refusal:
        result = {"error": str(refusal), "refusal": type(refusal).__name__}
    except Exception as error:
        logger.exception("Job %s failed", job.pk)
        result = {"error": _failure_message(error)}
    finally:
        progress.finished.set()
        heartbeat.join()
        if state != Job.State.DONE:
            result = _with_outcome(result, watch.outcome)
        job_row.update(state=state, result=result)
        logger.info("Job %s (%s) by %s: %s %s", job.pk, job.kind, job.user.username, state, result.get("error", ""))


def _failure_message(error: Exception) -> str:
    if is_disk_full(error):
        return _("The server's disk is full, or cannot be written. Have an admin free some space.")
    return _("The work broke off (%(error)s). The server's log has the details.") % {"error": error}


def _with_outcome(result: dict[str, Any], outcome: Outcome) -> dict[str, Any]:
    """The result of a job that stopped early, saying what became of the data."""
    if outcome is Outcome.UNCHANGED:
        return result | {"outcome": outcome}
    cause = result.get("error", _("The work was cancelled."))
    return result | {"outcome": outcome, "error": f"{cause} {outcome.message}"}


def is_disk_full(error: BaseException) -> bool:
    """Whether an error of the system, or of either engine, says that there is no room."""
    return bool(_DISK_FULL.search(str(error)))


def cancel(job: Job) -> None:
    """Cancel a waiting job at once, and a running one at its next heartbeat."""
    job_row = Job.objects.filter(pk=job.pk)
    job_row.update(is_cancelling=True)
    job_row.filter(state=Job.State.WAITING).update(state=Job.State.CANCELLED)


def fail_silent_jobs() -> None:
    """Mark as failed the jobs whose worker was killed, since they cannot say so themselves."""
    long_ago = timezone.now() - _LONGEST_SILENCE
    silent = Job.objects.filter(state=Job.State.RUNNING, alive_at__lt=long_ago)
    if silent.exists():
        # It may have been killed just after its commit.
        result = _with_outcome({"error": _("The server stopped during this work.")}, Outcome.UNKNOWN)
        silent.update(state=Job.State.FAILED, result=result)
    waiting = Job.objects.filter(state=Job.State.WAITING, alive_at__lt=long_ago)
    waiting_keys = set(waiting.values_list("pk", flat=True))
    if not waiting_keys:
        return
    queued = _queued_jobs()
    if lost := [key for key in waiting_keys if key.hex not in queued]:
        result = _with_outcome({"error": _("The server stopped before it began this. Try again.")}, Outcome.UNCHANGED)
        waiting.filter(pk__in=lost).update(state=Job.State.FAILED, result=result)


def _queued_jobs() -> set[str]:
    """The keys of the jobs that a worker has yet to take, or has only just taken."""
    just_taken = DBTaskResult.objects.running().filter(started_at__gte=timezone.now() - _LONGEST_SILENCE)
    tasks = DBTaskResult.objects.ready() | just_taken
    return {key for call in tasks.values_list("args_kwargs", flat=True) for key in call["args"]}


def lacks_worker(job: Job) -> bool:
    """Whether the job is left waiting, though no other job is keeping a worker busy."""
    lately = timezone.now() - _LONGEST_PICKUP
    if job.state != Job.State.WAITING or job.created_at > lately:
        return False
    started = Job.objects.exclude(state__in=[Job.State.WAITING, Job.State.CANCELLED])
    return not started.filter(alive_at__gte=lately).exists()


def forget_old_jobs() -> None:
    """Delete the jobs that are more than a week old, with their files."""
    for job in Job.objects.filter(alive_at__lt=timezone.now() - _KEPT_FOR):
        job_files.discard(job)
        job.delete()
    job_files.discard_copies(2 * _KEPT_FOR.total_seconds())
