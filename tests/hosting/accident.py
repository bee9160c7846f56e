"""Runs one job as a worker would, and has an accident in the middle of it: `accident JOB ACCIDENT`."""

import os
import resource
import signal
import sys

import django

django.setup()

from lsdp.jobs import (  # noqa: E402
    handlers,
    runner,
)
from lsdp.query.guided.querystring import read_query  # noqa: E402
from lsdp.records.bulk import applying  # noqa: E402
from lsdp.records.bulk.operations import read_operation  # noqa: E402
from lsdp.stations.catalogue import find_station, open_station_store  # noqa: E402
from lsdp.stations.models import Job, Token  # noqa: E402
from lsdp.store.engines import current_engine  # noqa: E402

_ROWS_BEFORE = 1_000


def job_for(kind, station):
    job = Job(kind=kind, station=station, user=Token.objects.get().user)
    if kind == handlers.BULK_EDIT:
        operation = {"verb": ["set"], "value": ["a text that takes up room " * 40]}
        with open_station_store(station) as store, store.reading():
            query = read_query(store.model, "element=sense")
            fingerprint = applying.preview(store, query, read_operation(store.model, "sense", operation)).fingerprint
        job.arguments = {"query": "element=sense", "operation": operation, "fingerprint": fingerprint}
    else:
        (job.folder / "in/0").mkdir(parents=True)
        name = "more.xml" if kind == handlers.LOAD else "more.lsdp"
        os.link(job.folder.parents[1] / name, job.folder / "in/0" / name)
    job.save()
    return job


def in_the_middle(accident):
    """Once rows have really been written."""
    engine, written = type(current_engine()), 0
    insert = engine.insert

    def watched(self, connection, table, columns, rows):
        nonlocal written
        insert(self, connection, table, columns, rows)
        written += len(rows)
        if written - len(rows) < _ROWS_BEFORE <= written:
            accident()

    engine.insert = watched


def fill_the_disk():
    """No file may pass 600 kB, which leaves the site's own database room enough to tell of it."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (600_000, 600_000))


def hold():
    print("holding", flush=True)
    sys.stdin.read()


ACCIDENTS = {"kill": lambda: os.kill(os.getpid(), signal.SIGKILL), "fill": fill_the_disk, "hold": hold, "none": list}

if __name__ == "__main__":
    job = job_for(sys.argv[1], find_station("s"))
    print(job.pk, flush=True)
    in_the_middle(ACCIDENTS[sys.argv[2]])
    runner.run_job(job, handlers.handler_for(job))
