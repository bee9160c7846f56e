import io
import os
import signal
import subprocess
import sys
import time

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command, load_command_class

from lsdp.cli.main import VERBS
from lsdp.examples.stations import create_examples
from lsdp.stations.catalogue import find_station
from lsdp.stations.members import member_in
from lsdp.store.access import Role
from lsdp.store.engines import current_engine
from tests.support import needs
from tests.support.samples import DTD, LINKED, entry, lexicon


def test_a_station_is_listed_described_and_deleted(any_site):
    any_site.create(DTD, LINKED, "--title", "Rivers")
    assert any_site.run("list", "--json").json == [{"name": "s", "title": "Rivers"}]
    assert (any_site.info()["records"], any_site.info()["elements"]["hw"]) == (4, {"table": "entry_hw", "count": 4})
    assert "already a station" in any_site.create(DTD, status=2).err
    assert "--yes" in any_site.run("delete", "s", status=2).err
    any_site.run("delete", "s", "--yes")
    assert "There is no station" in any_site.run("info", "s", status=2).err
    assert not current_engine().exists("s")


def test_a_database_that_is_not_ours_is_left_alone(any_site):
    current_engine().create("s")
    assert "not as a station of this site" in any_site.create(DTD, status=2).err
    assert current_engine().exists("s")
    current_engine().drop("s")


@pytest.mark.parametrize("name", ["../up", "a b", "Big", "x" * 41, "a`b"])
def test_a_name_that_cannot_be_a_database_is_refused(site, name):
    assert "cannot name a station" in site.create(DTD, name=name, status=2).err


def test_the_model_is_printed_in_each_form(site):
    site.create(DTD, LINKED)
    for options, wanted in [
        ([], "<!ELEMENT entry (hw, sense*)>"),
        (["--format", "sql"], 'CREATE TABLE "entry_hw"'),
        (["--format", "sql", "--engine", "mariadb"], "CREATE TABLE `entry_hw`"),
        (["--format", "migration"], "migrations.CreateModel("),
        (["--format", "customisation"], 'headword = "hw"'),
    ]:
        assert wanted in site.run("schema", "s", *options).out


def test_a_customisation_that_does_not_fit_the_dtd_is_refused_at_its_line(site):
    settings = site.write("c.toml", '[elements.entry]\nrecord = true\nheadword = "hww"')
    said = site.create(DTD, LINKED, "--customisation", settings, status=2).err
    assert said.startswith("c.toml:3:1: elements.entry.headword: The DTD has no element <hww>. Did you mean “hw”?")


def test_accounts_get_roles_and_no_default_password(site, monkeypatch):
    site.create(DTD)
    site.run("user", "add", "first", "--role", "s:editor")
    assert not User.objects.get().has_usable_password()
    assert member_in(find_station("s"), User.objects.get()).role is Role.EDITOR
    monkeypatch.setattr(sys, "stdin", io.StringIO("a long phrase\n"))
    site.run("user", "change", "first", "--password-stdin", "--admin")
    assert User.objects.get(is_superuser=True).check_password("a long phrase")
    assert "is not a role" in site.run("user", "add", "second", "--role", "s:king", status=2).err
    assert "already an account" in site.run("user", "add", "first", status=2).err


def test_the_examples_are_valid_and_made_once(site):
    create_examples()
    create_examples()
    names = [each["name"] for each in site.run("list", "--json").json]
    assert names == [
        "english",
        "english-spanish",
        "harbour",
        "knots",
        "lagoon",
        "logbook",
        "on-deck",
        "spanish",
        "translations",
    ]
    assert [code for name in names for code in site.codes(name)] == []


@pytest.mark.stress
def test_a_killed_create_leaves_no_station_and_frees_its_name(site):
    environment = os.environ | {"LSDP_HOME": str(site.folder / "home"), "DJANGO_SETTINGS_MODULE": "lsdp.settings"}
    manage, dtd = [sys.executable, needs.PROJECT / "manage.py"], site.write("m.dtd", DTD)
    data = site.write("d.xml", lexicon(*(entry(f"e{n}") for n in range(150_000))))
    with subprocess.Popen([*manage, "create", "s", data], env=environment) as process:
        while process.poll() is None and not (site.folder / "home/stations/s.sqlite3").exists():
            time.sleep(0.02)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    assert subprocess.run([*manage, "list", "--json"], env=environment, capture_output=True).stdout == b"[]\n"
    assert subprocess.run([*manage, "create", "s", dtd], env=environment).returncode == 0


def test_django_finds_no_fault_and_no_missing_migration(db):
    call_command("check")
    call_command("makemigrations", "--check", "--dry-run")


def test_every_command_and_option_is_documented():
    manual = (needs.PROJECT / "docs/commands.md").read_text()
    for verb in VERBS:
        usage = load_command_class("lsdp.cli", verb).create_parser("lsdp", verb).format_usage()
        options = {word.strip("[]") for word in usage.split() if word.startswith("[--")}
        assert [each for each in (f"lsdp {verb}", *options) if each not in manual] == []
