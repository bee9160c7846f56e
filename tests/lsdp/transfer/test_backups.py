import json
import re
import zipfile
from unittest import mock

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import html

from lsdp.store.access import Role
from lsdp.store.engines import current_engine
from lsdp.store.media import read_media
from lsdp.store.schema import backup_tables
from tests.support import corpus, needs
from tests.support.queries import words
from tests.support.samples import DTD, LINKED
from tests.support.team import PICTURE, RECORDS, member, put, worked_in


def rows_of(site, name="s"):
    with site.store(name) as store, store.reading():
        tables = {each: backup_tables.read_table(store, each)[1] for each in backup_tables.table_names(store)}
        # The engines differ in how they spell a truth value, and in the spaces of JSON.
        return {each: [backup_tables.as_line(row).replace(b" ", b"") for row in rows] for each, rows in tables.items()}


@pytest.fixture
def to_mariadb(site, settings, tmp_path):
    """Restores a backup there under the name `moved`, and back on SQLite as `back`. Yields at each."""
    url = f"{needs.mariadb()}/t{abs(hash(tmp_path))}"

    def move():
        site.run("backup", "s", "-o", path := tmp_path / "s.lsdp")
        settings.LSDP_DATABASE_URL = url
        try:
            site.run("restore", "moved", path)
            yield "moved"
            site.run("backup", "moved", "-o", path)
        finally:
            current_engine().drop("moved")
            settings.LSDP_DATABASE_URL = ""
        site.run("restore", "back", path)
        yield "back"

    return move


def test_a_station_moves_to_mariadb_and_back_with_all_that_it_holds(site, admin_client, to_mariadb):
    worked_in(site, "año 𐐷")

    def seen(name):
        pages = ["work/recent/", "entries/deleted/", "forms/", "queries/types/", "model/versions/", "?q=stream"]
        with site.store(name) as store:
            keys = [key for (key,) in store.select("SELECT DISTINCT record FROM lsdp_revision WHERE action = 'edited'")]
            picture = read_media(store, "bank.png")
        pages += [f"entries/{key}/{tab}/" for key in sorted(keys) for tab in ("history", "review")]
        texts = [admin_client.get(f"/s/{name}/{each}").text for each in pages]
        texts = [re.sub(r"(?s)<select.*?</select>|just now|\d+\sminutes? ago", "", each) for each in texts]
        mains = [words(html.fromstring(each).find(".//main")) for each in texts]
        return site.dump("--management", name=name), site.problems(name), picture, mains

    before, rows = seen("s"), rows_of(site)
    assert before[2] == PICTURE
    for name in to_mariadb():
        assert seen(name) == before
    assert rows_of(site, "back") == rows
    site.run("evolve", "back", "--to-version", "1")
    assert ' pos="v"' in site.dump(name="back")


@pytest.mark.corpus
@pytest.mark.parametrize("name", corpus.CASES)
def test_a_real_lexicon_moves_to_mariadb_and_back(site, name, to_mariadb):
    case = corpus.Case.copied(name, site.folder)
    site.run("create", "s", *case.dtd, case.files[0])
    before = site.dump()
    assert [site.dump(name=each) == before for each in to_mariadb()] == [True, True]


def test_a_backup_is_of_one_moment(any_site):
    any_site.create(DTD, LINKED)
    client, read = member("writer", Role.EDITOR), backup_tables.read_table

    def interrupted(store, name):
        if name == "lsdp_record":
            assert put(client, "stone", ">stone<", ">rock<").status_code == 200
        return read(store, name)

    with mock.patch.object(backup_tables, "read_table", interrupted):
        any_site.run("backup", "s", "-o", path := any_site.folder / "s.lsdp")
    assert "writer (editor)" in any_site.run("restore", "copy", path).err
    assert (any_site.dump(name="copy"), "rock" in any_site.dump()) == (LINKED, True)


def test_a_station_is_replaced_only_when_asked_and_keeps_its_members(any_site):
    any_site.create(DTD, LINKED)
    client = member("writer", Role.EDITOR)
    any_site.run("backup", "s", "-o", path := any_site.folder / "s.lsdp")
    for _ in range(2):
        put(client, "stone", ">stone<", ">rock<")
        assert "--replace" in any_site.run("restore", "s", path, status=2).err
        any_site.run("restore", "s", path, "--replace")
        assert (any_site.dump(), client.get(f"{RECORDS}/stone/history").json()["total"]) == (LINKED, 0)


@pytest.mark.parametrize("damage", ["cut", "row", "later", "other"])
def test_a_backup_that_is_not_whole_is_refused(site, damage):
    site.create(DTD, LINKED)
    site.run("backup", "s", "-o", path := site.folder / "s.lsdp")
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(files["lsdp-backup.json"])
    if damage == "row":
        files[f"tables/{list(manifest['tables']).index('sense')}.jsonl"] = b""
    files["lsdp-backup.json"] = json.dumps(manifest | {"format": 999} if damage == "later" else manifest)
    with zipfile.ZipFile(path, "w") as archive:
        for name in files if damage != "other" else ():
            archive.writestr(name, files[name])
    path.write_bytes(path.read_bytes()[: -99 if damage == "cut" else None])
    said = site.run("restore", "s", path, "--replace", status=2).err
    assert ("later release" if damage == "later" else "not a whole backup") in said
    assert site.dump() == LINKED


def test_a_backup_is_made_and_restored_in_the_browser(site, admin_client):
    site.create(DTD, LINKED)
    content = b"".join(admin_client.get(admin_client.post("/s/s/backup/").url + "download/").streaming_content)
    admin_client.post("/new/", {"uploads": SimpleUploadedFile("s.lsdp", content), "name": "copy"})
    assert site.dump(name="copy") == LINKED
