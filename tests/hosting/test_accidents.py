import signal
import subprocess
import sys

import pytest

from tests.support import needs
from tests.support.mariadb import Server
from tests.support.processes import RealSite, numbered

pytestmark = pytest.mark.stress
KINDS = ["load", "bulk", "restore"]
DOCUMENT = numbered(1_500)
# In place of waiting for a minute.
A_MINUTE_PASSES = (
    "import django, datetime; django.setup(); from lsdp.stations.models import Job, models; "
    "Job.objects.update(alive_at=models.F('alive_at') - datetime.timedelta(seconds=61))"
)


def prepared(site, size=6_000):
    """Beside the station lie a document to load, and the backup of another station."""
    token, more = site.create(DOCUMENT), site.home / "more.xml"
    more.write_text(numbered(size, 2_000))
    other = RealSite(site.home / "other")
    other.run("create", "s", more)
    other.run("backup", "s", "-o", site.home / "more.lsdp")
    return token


def accident(site, kind, name):
    command = [sys.executable, "-m", "tests.hosting.accident", kind, name]
    return site.start(command, cwd=needs.PROJECT, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def assert_untouched(site, api, job, message):
    assert (api.job(job)["state"], site.run("dump", "s")) == ("failed", DOCUMENT)
    assert message in api.job(job)["result"]["error"]
    assert api.ask("GET", "records/e0/history").json["total"] == 0
    assert api.ask("GET", "records?q=e7").json["items"][0]["id"] == "e7"


def test_a_killed_job_leaves_the_station_as_it_was(real_site):
    with real_site.serving(prepared(real_site)) as api:
        for kind in KINDS:
            worker = accident(real_site, kind, "kill")
            job = worker.communicate()[0].strip()
            assert (worker.returncode, api.job(job)["state"]) == (-signal.SIGKILL, "running")
            real_site.output_of([sys.executable, "-c", A_MINUTE_PASSES])
            assert_untouched(real_site, api, job, "The server stopped")
        assert api.job(accident(real_site, "restore", "none").communicate()[0].strip())["state"] == "done"
        assert api.ask("GET", "records").json["total"] == 6_000


def test_a_full_disk_leaves_the_station_as_it_was(tmp_path):
    site = RealSite(tmp_path / "home")
    with site.serving(prepared(site)) as api:
        for kind in KINDS:
            assert_untouched(site, api, accident(site, kind, "fill").communicate()[0].strip(), "disk is full")


def test_a_full_database_server_leaves_the_station_as_it_was(tmp_path):
    needs.mariadb()
    server = Server(tmp_path / "db", "--innodb-file-per-table=0", "--innodb-data-file-path=ibdata1:20M")
    server.install()
    try:
        server.start()
        site = RealSite(tmp_path / "home", f"mysql://root@127.0.0.1:{server.port}/site")
        with site.serving(prepared(site, 20_000)) as api:
            for kind in ("load", "restore"):
                assert_untouched(site, api, accident(site, kind, "none").communicate()[0].strip(), "disk is full")
    finally:
        server.kill()


def test_during_a_load_people_read_and_a_writer_is_told_to_wait(real_site):
    with real_site.serving(prepared(real_site, 2_000)) as api, accident(real_site, "load", "hold") as worker:
        job = worker.stdout.readline().strip()
        assert worker.stdout.readline() == "holding\n"
        found = api.ask("GET", "records/e0")
        assert (api.ask("GET", "records").json["total"], real_site.run("dump", "s")) == (1_500, DOCUMENT)
        edit = ("PUT", "records/e0", found.text.replace("0 -", "edited"))
        assert api.ask(*edit, If_Match=found.etag).status == 423
        worker.communicate()
        assert (api.job(job)["state"], api.ask(*edit, If_Match=found.etag).status) == ("done", 200)
