import os
import re
import signal
from itertools import count
from unittest import mock

import pytest
from django.db.backends.utils import CursorWrapper

from lsdp.store.database import Store
from tests.support.evolving import contents
from tests.support.samples import DTD, LINKED

NEW = DTD.replace("hw", "word") + "<!ATTLIST title lang CDATA #IMPLIED>"
EVOLVED = LINKED.replace("hw>", "word>")
# Each change to a table is a step; of the writes in the transaction, the first to each table.
STEP = re.compile(r"(CREATE|DROP|ALTER|RENAME) .*|(INSERT INTO|UPDATE|DELETE FROM) \S+( SET \S+)?")


def killed_at(step, work):
    """Runs the work in a child process, which is killed just before that step. False if there are fewer steps."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] == signal.SIGKILL
    seen, execute = set(), CursorWrapper._execute

    def fatal(self, sql, *arguments):
        seen.update([found[0]] if (found := STEP.match(sql)) else [])
        if len(seen) == step:
            os.kill(os.getpid(), signal.SIGKILL)
        return execute(self, sql, *arguments)

    try:
        with mock.patch.object(CursorWrapper, "_execute", fatal):
            work()
    finally:
        os._exit(0)


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.stress
def test_an_evolution_that_is_killed_at_any_step_leaves_the_old_station_or_the_new(any_site):
    site, outcomes = any_site, []
    site.create(DTD, LINKED)
    site.create(NEW, EVOLVED, name="fresh")
    arguments = ("evolve", "s", site.write("new/m.dtd", NEW), "--rename", "hw=word")
    with site.store() as store, site.store("fresh") as fresh:
        tables = {LINKED: contents(store), EVOLVED: contents(fresh)}
    for step in count(1):
        was_killed = killed_at(step, lambda: site.run(*arguments))
        outcomes.append(dump := site.dump())
        with site.store() as store:
            assert {name: it for name, it in contents(store).items() if "passing" not in str(name)} == tables[dump], (
                step
            )
        if not was_killed:
            break
        if dump == EVOLVED:
            site.run("evolve", "s", "--to-version", "1")
            assert site.dump() == LINKED
    assert outcomes.count(LINKED) > 10
    assert outcomes.count(EVOLVED) > 2
    with site.store() as store:
        assert contents(store) == tables[EVOLVED]


def test_a_reader_finishes_the_swap_of_a_process_that_died(any_site):
    any_site.create(DTD, LINKED)
    with any_site.store() as reader:
        with mock.patch.object(Store, "finish_table_swap", side_effect=KeyboardInterrupt):
            any_site.run("evolve", "s", any_site.write("new/m.dtd", NEW), "--rename", "hw=word", status=130)
        with reader.reading():
            assert reader.select("SELECT COUNT(*) FROM entry_word") == [(4,)]
