import time
from datetime import timedelta

import pytest
from django.utils import timezone

from customisation.errors import Refusal
from lsdp.stations import jobs
from lsdp.stations.models import Job


@pytest.fixture
def job(site, admin_user):
    return Job.objects.create(kind="load", title="Loading", user=admin_user)


def outcome(job, work):
    jobs.run_job(job, work)
    job.refresh_from_db()
    return job.state, job.result


def test_a_running_job_shows_its_progress_and_stops_when_cancelled(job):
    def work(job, progress):
        progress.begin("Loading", 4)
        progress.advance()
        jobs.cancel(job)
        for _ in range(2_000):
            time.sleep(0.01)
            progress.advance(0)

    assert outcome(job, work) == ("cancelled", {})
    assert (job.stage, job.percent) == ("Loading", 25)


def test_a_job_cancelled_while_it_waits_never_runs(job):
    jobs.cancel(job)
    assert outcome(job, lambda *_: pytest.fail("It ran.")) == ("cancelled", {})


@pytest.mark.parametrize("error", [Refusal("No room"), OSError("No room")])
def test_a_failure_ends_the_job_with_its_cause(job, error):
    def work(*_):
        raise error

    state, result = outcome(job, work)
    assert state == "failed"
    assert "No room" in result["error"]


def test_a_job_whose_worker_died_is_marked_failed(job):
    Job.objects.update(state="running", alive_at=timezone.now() - timedelta(minutes=5))
    jobs.fail_silent_jobs()
    assert Job.objects.get().state == "failed"
