"""The first page of a concordance among a million generated tokens, and among ten thousand."""

import statistics
import time
from itertools import accumulate
from random import Random
from urllib.parse import urlencode

from tests.bench.commands import lsdp

LEMMAS, SENTENCE, RUNS = 20_000, 20, 30
# Each fills the page in both corpora.
SEARCHES = {"a lemma": "lemma=w1", "a sequence": "pos=DET pos=NOUN"}


def create(site, folder, name, tokens):
    """The lemmas follow Zipf's law."""
    random, weights = Random(1), list(accumulate(1 / rank for rank in range(1, LEMMAS + 1)))
    with (path := folder / f"{name}.conllu").open("w") as file:
        for number in range(tokens // SENTENCE):
            file.write(f"# sent_id = {number}\n")
            for at, rank in enumerate(random.choices(range(LEMMAS), cum_weights=weights, k=SENTENCE), 1):
                form, pos = f"w{rank}{random.choice(['', 's'])}", ("DET", "NOUN", "VERB", "ADJ")[rank % 4]
                file.write("\t".join([str(at), form, f"w{rank}", pos, *"______"]) + "\n")
            file.write("\n")
    return lsdp(site, "create", name, "--template", "salt", path)


def medians(visitor, stations, search):
    """In milliseconds, for each station, over HTTP."""
    times = {name: [] for name in stations}
    for _ in range(RUNS):
        for name in stations:
            start = time.perf_counter()
            page = visitor.ask(f"/s/{name}/concordance/?{urlencode({'q': search})}")
            times[name].append(1000 * (time.perf_counter() - start))
            assert page.count("line-of") >= 50, page
    return [statistics.median(each) for each in times.values()]
