import time
from datetime import timedelta

import pytest
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from customisation.errors import Refusal
from lsdp.jobs import runner
from lsdp.stations.catalogue import find_station
from lsdp.stations.models import Job
from tests.support.samples import DTD, LINKED


@pytest.fixture
def job(site, admin_user):
    return Job.objects.create(kind="load", title="Loading", user=admin_user)


def outcome(job, work):
    runner.run_job(job, work)
    job.refresh_from_db()
    return job.state, job.result


def test_a_running_job_shows_its_progress_and_stops_when_cancelled(job):
    def work(job, progress):
        progress.begin("Loading", 4)
        progress.advance()
        runner.cancel(job)
        for _ in range(2_000):
            time.sleep(0.01)
            progress.advance(0)

    assert outcome(job, work) == ("cancelled", {"outcome": "unchanged"})
    assert (job.stage, job.percent) == ("Loading", 25)


def test_a_job_cancelled_while_it_waits_never_runs(job):
    runner.cancel(job)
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
    runner.fail_silent_jobs()
    assert Job.objects.get().state == "failed"


def ago(**span):
    return timezone.now() - timedelta(**span)


def queue(job, waited, **task):
    Job.objects.filter(pk=job.pk).update(created_at=waited, alive_at=waited)
    call = {"args": [job.id.hex], "kwargs": {}}
    DBTaskResult.objects.create(args_kwargs=call, task_path="lsdp.jobs.tasks._work", backend_name="default", **task)


def page_of(job, client):
    return client.get(f"/jobs/{job.pk}/", headers={"HX-Request": "true"}).text


def test_the_page_of_a_job_whose_worker_died_does_not_claim_to_know_the_outcome(job, admin_client):
    Job.objects.update(state="running", alive_at=ago(minutes=5))
    page = page_of(job, admin_client)
    assert "It is not known whether" in page
    assert "Nothing was changed" not in page
    assert "hx-trigger" not in page


def test_a_job_that_no_worker_takes_says_so_and_in_the_end_stops_polling(job, admin_client):
    queue(job, ago(minutes=2))
    assert "no worker is taking jobs" in page_of(job, admin_client)
    assert "hx-trigger" in page_of(job, admin_client)
    Job.objects.update(created_at=ago(hours=1))
    assert "Check again" in page_of(job, admin_client)
    assert "hx-trigger" not in page_of(job, admin_client)
    assert outcome(job, lambda *_: {}) == ("done", {})


def test_a_job_behind_a_long_one_waits_for_its_turn(job, admin_client):
    queue(job, ago(hours=1))
    Job.objects.create(kind="load", user=job.user, state="running")
    assert "Waiting for its turn" in page_of(job, admin_client)


@pytest.mark.parametrize("status", ["RUNNING", "FAILED"])
def test_a_job_that_a_worker_took_and_never_began_fails(job, admin_client, status):
    queue(job, ago(minutes=2), status=status, started_at=ago(minutes=2))
    assert "stopped before it began" in page_of(job, admin_client)


def test_a_job_that_has_just_been_taken_after_a_long_wait_does_not_fail(job):
    queue(job, ago(hours=1), status="RUNNING", started_at=ago(seconds=1))
    runner.fail_silent_jobs()
    assert Job.objects.get().state == "waiting"


def test_a_job_that_an_earlier_release_queued_is_run(site, admin_user):
    site.create(DTD, LINKED)
    job = Job.objects.create(kind="dump", title="Dump", station=find_station("s"), user=admin_user, arguments={})
    queued = DBTaskResult.objects.create(
        task_path="lsdp.editing.tasks._work", args_kwargs={"args": [job.id.hex], "kwargs": {}}, backend_name="default"
    )
    queued.task.call(*queued.args_kwargs["args"])
    job.refresh_from_db()
    assert (job.state, job.result["name"]) == (Job.State.DONE, "d.xml")
