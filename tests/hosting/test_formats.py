"""What was stored in each format opens whole. The fixtures are model-written, and are never made again."""

import json
import zipfile

import pytest

from lsdp.store.access import Role
from lsdp.store.history import revisions
from lsdp.store.media import read_media
from lsdp.store.models import Comment, CustomRole, Revision, SavedForm, SavedQuery
from lsdp.store.schema.upgrading import current_format
from tests.support import needs
from tests.support.processes import RealSite
from tests.support.team import PICTURE, RECORDS, member

FIXTURES = needs.PROJECT / "tests/fixtures"
FORMATS = range(1, current_format() + 1)


@pytest.mark.parametrize("number", FORMATS)
def test_a_site_of_any_format_is_upgraded_and_can_be_worked_in(tmp_path, number):
    with zipfile.ZipFile(FIXTURES / f"format-{number}/home.zip") as archive:
        archive.extractall(tmp_path)
    site = RealSite(tmp_path)
    assert site.run("dump", "s") == (FIXTURES / f"format-{number}/dump.xml").read_text()
    assert [each["id"] for each in json.loads(site.run("search", "s", "stream", "--exact", "--json"))] == ["river"]
    with site.serving(site.run("token", "keeper").strip()) as api:
        found = api.ask("GET", "records/river")
        assert api.ask("PUT", "records/river", found.text.replace("stream", "brook"), If_Match=found.etag).status == 200
        assert api.ask("POST", "records/river/comments", '{"text": "x"}', Content_Type="application/json").status == 200


@pytest.mark.parametrize("number", FORMATS[1:])
def test_a_backup_of_any_format_is_restored_on_either_engine(any_site, number):
    any_site.run("restore", "s", FIXTURES / f"format-{number}/s.lsdp")
    assert any_site.dump() == (FIXTURES / f"format-{number}/dump.xml").read_text()
    with any_site.store() as store:
        counts = [store.objects(each).count() for each in (Comment, CustomRole, Revision, SavedForm, SavedQuery)]
        assert (counts, read_media(store, "bank.png")) == ([2, 1, 7, 1, 3], PICTURE)
        assert {revisions.stored_tree_of(revision).name for revision in store.objects(Revision)} == {"entry"}
    created = member("program", Role.EDITOR).post(RECORDS, "<entry><hw>gone</hw></entry>", "application/xml")
    assert 'id="gone-2"' in created.text, "The ID of a deleted record is not used again."
    any_site.run("evolve", "s", "--to-version", "1")
    assert ' pos="v"' in any_site.dump()


def own_tables(site, name):
    with site.store(name) as store, store.connection.cursor() as cursor:
        asking = store.connection.introspection
        return {
            table: (
                {(each.name, each.type_code, each.null_ok) for each in asking.get_table_description(cursor, table)},
                sorted(
                    (each["columns"], bool(each["unique"])) for each in asking.get_constraints(cursor, table).values()
                ),
            )
            for table in asking.table_names()
            if table.startswith("lsdp_")
        }


def test_a_new_station_has_the_tables_of_an_upgraded_one(any_site):
    any_site.run("restore", "old", FIXTURES / "format-2/s.lsdp")
    any_site.create("<!ELEMENT a EMPTY>")
    made = own_tables(any_site, "s")
    assert made == own_tables(any_site, "old")
    assert len(made) > 20
