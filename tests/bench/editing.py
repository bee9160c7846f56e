"""Times the editor on an entry of 1,000 senses and on one of 4,000. Run as a process of the site."""

import json
import statistics
import time
from collections import defaultdict

import django

from tests.bench.commands import lsdp
from tests.support.long_entries import DTD, SETTINGS, long_entry, work_on

SIZES = {"long": 1_000, "longer": 4_000}
RUNS = 3


def create(site, folder):
    entries = "".join(long_entry(f"{name}{run}", senses) for name, senses in SIZES.items() for run in range(RUNS))
    files = {"long.dtd": DTD, "long.xml": f"<lexicon>{entries}</lexicon>", "long.toml": SETTINGS}
    for name, text in files.items():
        (folder / name).write_text(text)
    lsdp(site, "create", "s", folder / "long.dtd", folder / "long.xml", "--customisation", folder / "long.toml")


def measure():
    """For each step, its median time in milliseconds at each size."""
    from django.contrib.auth.models import User
    from django.test import Client

    from lsdp.stations.catalogue import find_station, open_station_store
    from lsdp.store.models import Record

    client = Client(headers={"Host": "localhost"})
    client.force_login(User.objects.get(username="admin"))
    with open_station_store(find_station("s")) as store:
        keys = dict(store.objects(Record).values_list("identifier", "key"))
    times = defaultdict(lambda: defaultdict(list))
    for run in range(RUNS):
        for name in SIZES:
            start = time.perf_counter()
            for step in work_on(client, keys[f"{name}{run}"]):
                times[step][name].append(1000 * (time.perf_counter() - start))
                start = time.perf_counter()
    return {step: {name: statistics.median(runs) for name, runs in sizes.items()} for step, sizes in times.items()}


if __name__ == "__main__":
    django.setup()
    print(json.dumps(measure()))
