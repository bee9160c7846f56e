"""When work fails, what people are told of their data is true."""

from contextlib import contextmanager
from unittest import mock

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError
from django.db.backends.base.base import BaseDatabaseWrapper

from lsdp.store.database import Store
from lsdp.store.engines import current_engine
from lsdp.store.progress import Cancelled
from tests.support.samples import DTD, LINKED, entry, lexicon

MORE = lexicon(entry("pebble"))
UNCHANGED = "Nothing was changed"
SAVED = "had been saved"
UNKNOWN = "not known whether"
LOST = OperationalError(2013, "Lost connection to server during query")
on_mariadb = pytest.mark.parametrize("any_site", ["mariadb"], indirect=True)


def has_pebble(site):
    return site.sql("SELECT COUNT(*) FROM entry WHERE id = 'pebble'") == [(1,)]


@contextmanager
def failing_commit(error, *, is_made):
    """The first commit of a change to a station ends in this error."""
    real_commit = BaseDatabaseWrapper._commit
    errors = [error]

    def commit(connection):
        if not (errors and writing.called and connection.alias != "default"):
            return real_commit(connection)
        if is_made:
            real_commit(connection)
        raise errors.pop()

    with (
        mock.patch.object(Store, "writing", autospec=True, side_effect=Store.writing) as writing,
        mock.patch.object(BaseDatabaseWrapper, "_commit", commit),
    ):
        yield


@on_mariadb
def test_a_commit_whose_answer_is_lost_is_found_to_have_been_made(any_site):
    any_site.create(DTD, LINKED)
    with failing_commit(LOST, is_made=True):
        assert "1 record added" in any_site.load(MORE).out
    assert has_pebble(any_site)


def test_a_commit_that_was_not_made_is_said_to_have_changed_nothing(any_site):
    any_site.create(DTD, LINKED)
    with failing_commit(LOST, is_made=False):
        assert UNCHANGED in any_site.load(MORE, status=2).err
    assert not has_pebble(any_site)


@on_mariadb
def test_a_commit_that_the_server_cannot_be_asked_about_is_said_to_be_in_doubt(any_site, monkeypatch):
    any_site.create(DTD, LINKED)
    monkeypatch.setattr("lsdp.store.retrying.PATIENCE_SECONDS", 0)
    with failing_commit(LOST, is_made=True), mock.patch.object(Store, "_has_receipt", side_effect=LOST):
        said = any_site.load(MORE, status=2).err
    assert UNKNOWN in said
    assert UNCHANGED not in said


def test_ctrl_c_during_a_commit_is_said_to_leave_it_in_doubt(site):
    site.create(DTD, LINKED)
    with failing_commit(KeyboardInterrupt(), is_made=True):
        assert UNKNOWN in site.load(MORE, status=130).err
    assert has_pebble(site)


def test_a_command_that_fails_after_its_commit_says_so(site):
    site.create(DTD, LINKED)
    new_dtd = site.write("new/m.dtd", DTD.replace("hw", "word"))
    with mock.patch.object(Store, "finish_table_swap", side_effect=LOST):
        said = site.run("evolve", "s", new_dtd, "--rename", "hw=word", status=2).err
    assert SAVED in said
    assert UNCHANGED not in said
    assert "<word>" in site.dump()


def test_commits_in_a_station_that_never_appears_are_no_change(site):
    with mock.patch.object(type(current_engine()), "open_to_readers", side_effect=LOST):
        assert UNCHANGED in site.create(DTD, LINKED, status=2).err
    assert site.run("list", "--json").json == []


def test_a_restore_has_succeeded_even_if_the_old_database_cannot_be_dropped(site, tmp_path):
    site.create(DTD, MORE, name="other")
    site.run("backup", "other", "-o", tmp_path / "other.lsdp")
    site.create(DTD, LINKED)
    with mock.patch.object(type(current_engine()), "drop", side_effect=[None, LOST]):
        assert "Restored s." in site.run("restore", "s", tmp_path / "other.lsdp", "--replace").out
    assert site.dump() == MORE


@pytest.mark.parametrize("error", [OSError("No access"), Cancelled()])
@pytest.mark.parametrize("is_trial", [False, True])
def test_the_page_of_a_job_that_stops_at_its_end_says_whether_it_saved(site, admin_client, error, is_trial):
    site.create(DTD, LINKED)
    form = {"uploads": SimpleUploadedFile("more.xml", MORE.encode()), "on_conflict": "fail"}
    if is_trial:
        form["dry_run"] = "on"
    with mock.patch("lsdp.jobs.handlers.asdict", side_effect=error):
        page = admin_client.post("/s/s/load/", form, follow=True).text
    assert has_pebble(site) is not is_trial
    assert (UNCHANGED in page, SAVED in page) == (is_trial, not is_trial)
