"""Path queries on a generated corpus of the paper's size, beside the paper's join with a K* table in SQLite.

Run as a module, it times both in one process, and prints the results as JSON.
"""

import json
import sqlite3
import statistics
import sys
import time
from random import Random

from tests.bench.commands import lsdp

# With one annotation of its text for each graph, these make the paper's 80,378.
GRAPHS, WORDS, PHONES, RUNS = 1_680, 14_553, 64_145, 15
# By falling frequency.
SOUNDS = ["ix", "s", "n", "iy", "tcl", "dcl", *(f"p{each}" for each in range(39)), "hv", *"abcdefghjklmopq"]
QUERIES = {
    "query 1": "hv * dcl *",
    "query 2": "hv *",
    "query 3": "hv * ix",
    "query 4": "* dcl *",
    "one wildcard": "ix *",
    "five wildcards": "ix * s * n * iy * tcl *",
}
SCHEMA = """
CREATE TABLE Annotation (AnnotationId TEXT PRIMARY KEY, StartAnchor TEXT, EndAnchor TEXT, Type TEXT);
CREATE TABLE TIMIT (AnnotationId TEXT PRIMARY KEY, Label TEXT);
CREATE TABLE Kstar (StartAnchor TEXT, EndAnchor TEXT, Type TEXT, PRIMARY KEY (StartAnchor, EndAnchor, Type));
INSERT INTO Annotation SELECT ANNOTATIONID, STARTANCHOR, ENDANCHOR, TYPE FROM station.ANNOTATION;
INSERT INTO TIMIT SELECT ANNOTATIONID, label FROM station.FEATURES;
CREATE INDEX leaving ON Annotation (StartAnchor, Type, EndAnchor);
CREATE INDEX arriving ON Annotation (EndAnchor, Type, StartAnchor);
CREATE INDEX labelled ON TIMIT (Label, AnnotationId);
INSERT INTO Kstar WITH RECURSIVE k(a, b, t) AS (
    SELECT StartAnchor, StartAnchor, Type FROM Annotation WHERE Type != 'txt'
    UNION SELECT EndAnchor, EndAnchor, Type FROM Annotation WHERE Type != 'txt'
    UNION SELECT a, EndAnchor, t FROM k JOIN Annotation ON StartAnchor = b AND Type = t
) SELECT * FROM k;
CREATE INDEX backwards ON Kstar (EndAnchor, Type, StartAnchor);
ANALYZE main;
"""


def create(site, folder):
    random, lengths = Random(1), [1] * WORDS
    for _ in range(PHONES - 2 * GRAPHS - WORDS):
        lengths[random.randrange(WORDS)] += 1
    weights = [1 / (rank + 10) for rank in range(len(SOUNDS))]
    words = [random.choices(SOUNDS, weights, k=each) for each in lengths]
    for word in [each for each in words if len(each) == 7][:20]:
        word[:5] = SOUNDS[:5]
    folder.mkdir()
    for number in range(GRAPHS):
        phones, spans = ["h#"], []
        for word in words[number::GRAPHS]:
            spans.append((len(phones), len(phones) + len(word), "".join(word)))
            phones += word
        phones.append("h#")
        tiers = {
            "phn": [(at, at + 1, it) for at, it in enumerate(phones)],
            "wrd": spans,
            "txt": [(0, len(phones), ".")],
        }
        for kind, rows in tiers.items():
            lines = (f"{1000 * start} {1000 * end} {label}\n" for start, end, label in rows)
            (folder / f"u{number}.{kind}").write_text("".join(lines))
    return lsdp(site, "create", "speech", "--template", "agraph", folder, "--format", "timit")


def as_path(steps):
    arcs = ("[]*" if each == "*" else f"[:{each}]" for each in steps)
    return f"SELECT I WHERE X.[id:I].Y <- db/wrd AND X.{'.'.join(arcs)}.Y <- db/phn;"


def as_joins(steps):
    """As in the paper's Figure 5, with a row of K* for each wildcard: as planned, and from the first label."""
    tables, tests, anchor = [], ["W.Type = 'wrd'"], "W.StartAnchor"
    for at, step in enumerate(steps):
        tables += [f"Kstar S{at}"] if step == "*" else [f"Annotation S{at}", f"TIMIT F{at}"]
        tests += [] if step == "*" else [f"F{at}.AnnotationId = S{at}.AnnotationId", f"F{at}.Label = '{step}'"]
        tests += [f"S{at}.Type = 'phn'", f"S{at}.StartAnchor = {anchor}"]
        anchor = f"S{at}.EndAnchor"
    after = 2 + (steps[0] == "*")
    orders = (
        ", ".join(["Annotation W", *tables]),
        " CROSS JOIN ".join([*tables[:after][::-1], "Annotation W", *tables[after:]]),
    )
    return [f"SELECT W.AnnotationId FROM {it} WHERE {' AND '.join(tests)} AND {anchor} = W.EndAnchor" for it in orders]


def timed(work, *arguments, runs=RUNS):
    """Its result, and the median in milliseconds."""
    times = []
    for _ in range(runs):
        start, found = time.perf_counter(), work(*arguments)
        times.append(1000 * (time.perf_counter() - start))
    return found, statistics.median(times)


def measure(home):
    from lsdp import agraph  # noqa: F401 (it sets Django up)
    from lsdp.modules.agraph.querying import run_query
    from lsdp.stations.catalogue import find_station, open_station_store

    paper = sqlite3.connect(f"{home}/kstar.sqlite3")
    paper.execute("ATTACH ? AS station", [f"{home}/stations/speech.sqlite3"])
    paper.executescript("PRAGMA cache_size = -500000;" + SCHEMA)
    assert paper.execute("SELECT COUNT(*) FROM main.Annotation").fetchone() == (80_378,)
    with open_station_store(find_station("speech")) as store, store.reading():
        results = {"first": timed(run_query, store, as_path(["hv", "*"]), runs=1)[1]}
        for name, steps in QUERIES.items():
            (_, ours), took = timed(run_query, store, as_path(steps.split()))
            joins = as_joins(steps.split())[not name.startswith("query") :]
            theirs = [timed(lambda query: set(paper.execute(query)), each) for each in joins]
            assert ours, name
            assert all({each.values for each in ours} == found for found, _ in theirs), name
            results[name] = took, min(other for _, other in theirs)
    return results


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1])))
