"""LSDP on a MariaDB server that is set up as on Windows, or by a sparing host."""

import random
import time
import uuid
from functools import partial
from unittest import mock

import pytest

from customisation.errors import Refusal
from customisation.settings import ValueType
from lsdp.store.access import OPERATOR
from lsdp.store.engines import current_engine
from lsdp.store.engines.held_locks import are_locks_held
from lsdp.store.engines.mariadb_leases import lease
from lsdp.store.media import add_media, read_media
from lsdp.store.progress import Progress
from lsdp.store.sql import Sql, sql
from lsdp.transfer.backups import restore_backup
from tests.support import needs
from tests.support.mariadb import Server
from tests.support.samples import DTD, LINKED, entry, lexicon

MEGABYTE = 1 << 20
OPTIONS = [
    "--lower-case-table-names=1",
    "--wait-timeout=1",
    "--idle-transaction-timeout=1",
    f"--max-allowed-packet={MEGABYTE}",
    "--innodb-flush-log-at-trx-commit=0",
]
PLAIN = "<!ELEMENT Dict (Entry*)><!ELEMENT Entry (#PCDATA)><!ATTLIST Entry id ID #REQUIRED>"
WITH_EXTRA = PLAIN + "<!ELEMENT Extra (#PCDATA)>"
DOCUMENT = '<Dict><Entry id="a">x</Entry><Entry id="b">y</Entry></Dict>'


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    needs.mariadb()
    server = Server(tmp_path_factory.mktemp("server") / "db", *OPTIONS)
    server.install()
    try:
        server.start()
        yield server
    finally:
        server.kill()


@pytest.fixture
def hosted(site, settings, server):
    settings.LSDP_DATABASE_URL = f"mysql://root@127.0.0.1:{server.port}/Site{uuid.uuid4().hex[:10]}"
    return site


def evolve(site, dtd, *options):
    site.run("evolve", "s", site.write("new/m.dtd", dtd), *options)


def tables_of(site):
    with site.store() as store:
        return store.connection.introspection.table_names()


@pytest.mark.parametrize("name", ["Extra", "İŞARET"])
def test_an_element_with_capitals_can_be_removed_and_declared_again(hosted, name):
    declaring = WITH_EXTRA.replace("Extra", name)
    hosted.create(declaring, DOCUMENT)
    at_first = tables_of(hosted)
    evolve(hosted, PLAIN)
    assert len(tables_of(hosted)) == len(at_first) - 1
    evolve(hosted, declaring + "<!ATTLIST Entry n CDATA #IMPLIED>")
    assert tables_of(hosted) == at_first
    assert DOCUMENT in hosted.dump()


def test_an_element_can_be_renamed_in_case_alone(hosted):
    hosted.create(PLAIN, DOCUMENT)
    evolve(hosted, PLAIN.replace("Entry", "entry"), "--rename", "Entry=entry")
    assert DOCUMENT.replace("Entry", "entry") in hosted.dump()


@pytest.mark.parametrize("stray_rows", [[], [(7,)]])
def test_a_station_whose_swap_meets_a_stray_table_opens_and_loses_no_row(hosted, stray_rows):
    hosted.create(PLAIN, DOCUMENT)
    with hosted.store() as store:
        store.run(Sql("CREATE TABLE extra (n int)"))
        store.engine.insert(store.connection, "extra", ["n"], stray_rows)
    with mock.patch("lsdp.store.database.Store.finish_table_swap", side_effect=KeyboardInterrupt):
        hosted.run("evolve", "s", hosted.write("new/m.dtd", WITH_EXTRA), status=130)
    assert DOCUMENT in hosted.dump()
    assert hosted.sql("SELECT text FROM Extra") == []
    kept = [name for name in tables_of(hosted) if name.startswith("lsdp_kept_")]
    assert [row for name in kept for row in hosted.sql(f"SELECT n FROM {name}")] == stray_rows


def test_a_backup_moves_between_servers_that_do_and_do_not_keep_capitals(any_site, settings, server, tmp_path):
    keeping_url = settings.LSDP_DATABASE_URL
    any_site.create(PLAIN, DOCUMENT)
    any_site.run("backup", "s", "-o", tmp_path / "there.lsdp")
    settings.LSDP_DATABASE_URL = f"mysql://root@127.0.0.1:{server.port}/t{uuid.uuid4().hex[:10]}"
    any_site.run("restore", "moved", tmp_path / "there.lsdp")
    any_site.run("backup", "moved", "-o", tmp_path / "back.lsdp")
    settings.LSDP_DATABASE_URL = keeping_url
    any_site.run("restore", "back", tmp_path / "back.lsdp")
    assert DOCUMENT in any_site.dump(name="back")


class Interrupted(Progress):
    """Does something once, in the middle of the work."""

    def __init__(self, interruption):
        self._waiting = [interruption]

    def advance(self, amount=1):
        if self._waiting:
            self._waiting.pop()()


@pytest.fixture
def other_backup(hosted, tmp_path):
    """The station holds LINKED, and the backup DOCUMENT."""
    hosted.create(PLAIN, DOCUMENT, name="other")
    hosted.run("backup", "other", "-o", tmp_path / "other.lsdp")
    hosted.create(DTD, LINKED)
    return tmp_path / "other.lsdp"


def test_a_restore_keeps_its_lock_for_longer_than_the_server_lets_connections_idle(hosted, other_backup):
    def outwait_the_server():
        time.sleep(2)
        with current_engine().lock("station-s", 0) as is_held:
            assert not is_held

    restore_backup("s", other_backup, Interrupted(outwait_the_server), replaces=True)
    assert DOCUMENT in hosted.dump()


def test_a_transaction_may_idle_for_longer_than_the_server_lets_it(hosted):
    hosted.create(PLAIN, DOCUMENT)
    with hosted.store() as store, store.writing(OPERATOR):
        time.sleep(2)
        store.run(Sql("UPDATE Entry SET text = 'z'"))
    assert hosted.sql("SELECT text FROM Entry") == [("z",), ("z",)]


def test_a_restore_that_loses_its_lock_stops_and_can_be_tried_again(hosted, server, other_backup):
    def cut_the_lock():
        # Only the connection of a lock is in no database.
        (holder,) = server.ask("SELECT id FROM information_schema.processlist WHERE db IS NULL AND command = 'Sleep'")
        server.ask(f"KILL {holder}")

    with pytest.raises(Refusal, match="lost its lock"):
        restore_backup("s", other_backup, Interrupted(cut_the_lock), replaces=True)
    assert hosted.dump() == LINKED
    hosted.run("restore", "s", other_backup, "--replace")
    assert DOCUMENT in hosted.dump()


def test_a_lease_of_a_cluster_that_has_gone_to_another_is_known_to_be_lost(hosted):
    engine = current_engine()
    engine.prepare_site()
    connect = partial(engine._server_cursor, engine.site_settings()["NAME"])
    with lease(connect, "name", 0):
        assert are_locks_held()
        with connect() as cursor:
            cursor.execute("UPDATE lsdp_lease SET holder = 'another'")
        assert not are_locks_held()
    with lease(connect, "name", 0) as is_held:
        assert not is_held


def test_a_row_that_is_longer_than_a_statement_may_be_is_stored(hosted):
    text = "%s𠮷" + "'\\" * 300_000
    document = lexicon(entry("a", more=f'<sense note="{text}">{text}</sense>'))
    hosted.create(DTD, document)
    assert hosted.dump() == document


def test_a_recording_of_silence_is_stored_though_each_byte_is_escaped(hosted):
    hosted.create(DTD, LINKED)
    recording = b"RIFF\xff\xff\xff\xffWAVE" + bytes(2 * MEGABYTE) + random.Random(1).randbytes(MEGABYTE)
    with hosted.store() as store:
        name = add_media(store, OPERATOR, ValueType.AUDIO, "quiet.wav", recording)
        assert read_media(store, name) == recording


def test_values_that_are_sent_ahead_keep_their_places_among_the_others(hosted):
    hosted.create(DTD, LINKED)
    statement = sql("SELECT {}, LENGTH({}), '%%s', {}, LENGTH({})", 1, "a" * 900_000, "b", "c" * 800_000)
    with hosted.store() as store:
        assert store.run(statement) == [(1, 900_000, "%s", "b", 800_000)]


def test_a_text_that_the_server_cannot_hold_is_refused_with_the_remedy(hosted):
    hosted.create(DTD, LINKED)
    refused = hosted.load(lexicon(entry("long", more=f"<sense>{'x' * 2_500_000}</sense>")), status=2)
    assert "max_allowed_packet raised to 3M" in refused.err
    assert hosted.dump() == LINKED
