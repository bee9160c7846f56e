"""What Windows, macOS and exFAT do differently, as far as Linux can be made to do the same."""

import errno
import os
import sqlite3
import subprocess
from contextlib import closing, suppress
from pathlib import Path, PurePosixPath, PureWindowsPath

import pytest

from customisation.errors import Refusal
from lsdp.formats.output_files import OutputFile, write_folder
from lsdp.home import secret_key
from lsdp.stations import job_files
from lsdp.stations.models import Job, Station
from lsdp.store.engines import sqlite_files
from tests.support.processes import LSDP, RealSite, numbered, wait_until
from tests.support.samples import DTD, LINKED


@pytest.fixture
def without_hard_links(monkeypatch):
    def refuse(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(os, "link", refuse)


@pytest.fixture
def open_files_stay(monkeypatch):
    """As on Windows, a file that this process has open cannot be deleted."""
    unlink = Path.unlink

    def guarded_unlink(path, missing_ok=False):
        for descriptor in Path("/proc/self/fd").iterdir():
            with suppress(FileNotFoundError):
                if descriptor.readlink() == path:
                    raise PermissionError(errno.EACCES, "In use", str(path))
        unlink(path, missing_ok)

    monkeypatch.setattr(Path, "unlink", guarded_unlink)
    monkeypatch.setattr(sqlite_files, "_PAUSE_SECONDS", 0)


def test_the_secret_key_is_made_once_without_hard_links(tmp_path, without_hard_links):
    key = secret_key(tmp_path / "home")
    assert len(key) >= 50
    assert secret_key(tmp_path / "home") == key


def test_a_job_gets_the_uploads_of_an_earlier_one_without_hard_links(site, without_hard_links):
    earlier = Job()
    (earlier.folder / "in").mkdir(parents=True)
    (earlier.folder / "in" / "a.csv").write_text("word")
    later = Job()
    job_files.copy_uploads(earlier, later)
    assert (later.folder / "in" / "a.csv").read_text() == "word"


def test_a_station_is_deleted_in_the_browser_where_open_files_stay(site, settings, admin_client, open_files_stay):
    site.create(DTD, LINKED)
    admin_client.post("/s/s/delete/", {"name": "s"})
    assert not Station.objects.exists()
    assert list((settings.LSDP_HOME / "stations").iterdir()) == []


def test_a_file_that_stays_open_is_named_and_does_not_block_its_name_for_good(site, open_files_stay):
    site.create(DTD, LINKED)
    with site.store():
        assert "is deleted, but" in site.run("delete", "s", "--yes", status=2).err
    site.create(DTD, LINKED)


def test_a_restore_succeeds_while_someone_reads_the_old_file(site, open_files_stay):
    site.create(DTD, LINKED)
    site.run("backup", "s", "-o", site.folder / "s.lsdp")
    with site.store():
        assert "Restored" in site.run("restore", "s", site.folder / "s.lsdp", "--replace").out


@pytest.mark.parametrize("name", ["con", "aux", "com1"])
def test_a_station_named_as_a_device_has_a_file_that_is_not(site, settings, name):
    site.create(DTD, LINKED, name=name)
    file = next((settings.LSDP_HOME / "stations").glob("*.sqlite3"))
    assert file.stem != name
    # Earlier releases gave the file the station's own name.
    file.rename(file.with_stem(name))
    assert "<hw>river</hw>" in site.dump(name=name)


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"C:\Users\Zoë #1\s.db"), "file:///C:/Users/Zo%C3%AB%20%231/s.db?mode=rw"),
        (PureWindowsPath(r"\\server\share\s.db"), "file:////server/share/s.db?mode=rw"),
        (PurePosixPath("/home/a?b/s.db"), "file:///home/a%3Fb/s.db?mode=rw"),
    ],
)
def test_the_uri_of_a_database_has_no_host(path, uri):
    assert sqlite_files.file_uri(path, "rw") == uri
    # SQLite accepts the form: it gets as far as looking for the file.
    with pytest.raises(sqlite3.OperationalError, match="unable to open"), closing(sqlite3.connect(uri, uri=True)):
        pass


def test_a_dump_never_writes_one_of_its_files_over_another(tmp_path):
    # The link makes two spellings lead to one folder, as they do on a disk that ignores case.
    (tmp_path / "a").mkdir()
    (tmp_path / "A").symlink_to("a")
    with pytest.raises(Refusal, match="would be one file"):
        write_folder([OutputFile("a/x", ["first"]), OutputFile("A/x", ["second"])], tmp_path)
    assert (tmp_path / "a" / "x").read_text() == "first"


def test_an_attached_worker_ends_cleanly_when_its_input_closes(tmp_path):
    with RealSite(tmp_path).start([*LSDP, "worker", "--attached"], stdin=subprocess.PIPE) as worker:
        worker.stdin.close()
        assert worker.wait(120) == 0


def test_nothing_depends_on_the_encoding_of_the_system(tmp_path):
    site = RealSite(tmp_path)
    site.environment |= {
        "PYTHONIOENCODING": "cp1252",
        "PYTHONWARNDEFAULTENCODING": "1",
        # The regex package asks for the encoding only to key its cache.
        "PYTHONWARNINGS": "error::EncodingWarning,ignore::EncodingWarning:regex._main",
    }
    token = site.create(numbered(1).replace("0 -", "किताब"))
    assert "किताब" in site.run("dump", "s")
    with site.serving(token, workers=1) as api:
        job = api.load(numbered(1, start=1))
        wait_until(lambda: api.job(job)["state"] not in ("waiting", "running"))
        assert api.job(job)["state"] == "done"
