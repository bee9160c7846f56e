"""A record may be longer than the 16 MB that a MariaDB server takes in one statement, even when it is compressed."""

import base64
import random
from unittest import mock

import pytest

from lsdp.records import deleting
from lsdp.store.access import OPERATOR
from lsdp.store.history import revisions
from lsdp.store.models import Record
from tests.support.editor import key_of
from tests.support.queries import bulk_edit
from tests.support.samples import DTD, entry, lexicon

SIZES = [pytest.param(1, id="2 MB"), pytest.param(12, id="24 MB", marks=pytest.mark.stress)]


def long_document(senses):
    """Each sense has 2 MB of text, which compresses to three quarters of that."""
    texts = (base64.b64encode(random.Random(seed).randbytes(1_500_000)).decode() for seed in range(senses))
    return lexicon(entry("long", more="".join(f"<sense>{text}</sense>" for text in texts)), entry("short"))


def delete(site, key):
    with site.store() as store:
        deleting.delete_record(store, key, store.objects(Record).get(key=key).change, OPERATOR)


def restore_first_revision(site, key, station="s"):
    with site.store(station) as store:
        deleting.restore(store, revisions.revisions_of(store, key).last(), OPERATOR)


@pytest.mark.parametrize("senses", SIZES)
def test_a_long_record_is_edited_deleted_backed_up_and_restored(any_site, admin_client, tmp_path, senses):
    document = long_document(senses)
    any_site.create(DTD, document)
    key = key_of(any_site, "long")
    bulk_edit(admin_client, "element=hw", verb="replace", find="long", value="tall")
    assert any_site.sql("SELECT text FROM entry_hw ORDER BY text") == [("short",), ("tall",)]
    delete(any_site, key)
    assert any_site.dump() == lexicon(entry("short"))
    any_site.run("backup", "s", "-o", tmp_path / "s.lsdp")
    any_site.run("restore", "copy", tmp_path / "s.lsdp")
    restore_first_revision(any_site, key, "copy")
    assert any_site.dump(name="copy") == document


@pytest.mark.parametrize("senses", SIZES)
def test_a_backup_with_a_long_revision_in_one_cell_is_restored(any_site, settings, tmp_path, senses):
    document = long_document(senses)
    url = settings.LSDP_DATABASE_URL
    settings.LSDP_DATABASE_URL = ""
    any_site.create(DTD, document)
    key = key_of(any_site, "long")
    # As SQLite had it in format 3.
    with mock.patch("lsdp.store.history.revision_parts.is_long", return_value=False):
        delete(any_site, key)
    any_site.run("backup", "s", "-o", tmp_path / "s.lsdp")
    settings.LSDP_DATABASE_URL = url
    any_site.run("restore", "copy", tmp_path / "s.lsdp")
    restore_first_revision(any_site, key, "copy")
    assert any_site.dump(name="copy") == document


def test_a_long_record_that_replaces_another_has_its_revision_kept_in_parts(site):
    site.create(DTD, lexicon(entry("long"), entry("short")))
    site.load(long_document(1), "--on-conflict", "replace")
    assert site.sql("SELECT COUNT(*) FROM lsdp_revision_part") == [(2,)]
