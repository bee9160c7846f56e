"""A two-step translation among a million generated denotations, and among ten thousand with the same fan-out."""

import statistics
import time
from random import Random
from urllib.parse import urlencode

from tests.bench.commands import lsdp

VARIETIES = ("eng-000", "fra-000", "deu-000", "spa-000", "ita-000")
# Each approver gives each concept two words in each of two varieties.
APPROVERS = [(one, other) for at, one in enumerate(VARIETIES) for other in VARIETIES[at + 1 :]]
PER_CONCEPT, ASKED = 4 * len(APPROVERS), 200


def create(site, folder, name, denotations):
    """One of a concept's two words is also one of the next concept's, so that there is something to infer."""
    (folder / name).mkdir()
    for varieties in APPROVERS:
        with (folder / name / f"{'-'.join(varieties)}.txt").open("w") as file:
            file.write(".\n0\n")
            for concept in range(denotations // PER_CONCEPT):
                file.write("\n" + "".join(f"{uid}\n{uid[:3]}{concept + it}\n" for uid in varieties for it in (0, 1)))
    return lsdp(site, "create", name, "--template", "panlex", folder / name)


def medians(api, sizes):
    """In milliseconds, for each station, over HTTP."""
    random, times = Random(1), {name: [] for name in sizes}
    for _ in range(ASKED):
        for name, denotations in sizes.items():
            word = f"eng{random.randrange(3, denotations // PER_CONCEPT - 3)}"
            query = urlencode({"text": word, "from": "eng-000", "to": "spa-000", "distance": 2})
            start = time.perf_counter()
            found = api.ask("GET", f"/api/v1/stations/{name}/translate?{query}")
            times[name].append(1000 * (time.perf_counter() - start))
            assert found.text.count('"distance": 2') == 2, found.text
    return [statistics.median(each) for each in times.values()]
