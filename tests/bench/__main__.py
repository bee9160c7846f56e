"""Measures LSDP beside BaseX in one run, and prints the table of docs/performance.md."""

import json
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from tests.bench import concordances, editing, lexicons, pages, paths, queries, sheets, translations
from tests.bench.commands import BaseX, lsdp
from tests.support import needs
from tests.support.mariadb import Server
from tests.support.processes import RealSite

MODELS = {
    "FreeDict's TEI": needs.CORPUS / "freedict-tei-p5/freedict-P5.dtd",
    "DocBook 4.5": Path("/usr/share/xml/docbook/schema/dtd/4.5/docbookx.dtd"),
}


def row(work, ours, other, against, unit, most):
    figures = [f"{each:,.{(each < 100) + (each < 1)}f} {unit}" for each in (ours, other)]
    verdict = f"{most:g}: {'met' if ours / other <= most else '**missed**'}"
    ratio = f"{ours / other:.{2 if ours > other / 100 else 3}f}"
    print(f"| {work} | {figures[0]} | {against} {figures[1]} | {ratio} | {verdict} |", flush=True)


def transfer(site, server, basex, name, path):
    """Returns the cost of the load."""
    load, out = lsdp(site, "create", name, path), path.with_suffix(".out")
    row(f"{name}: load", load.seconds, basex.create(name, path).seconds, "BaseX", "s", 1)
    dump = lsdp(site, "dump", name, "-o", out)
    row(f"{name}: dump", dump.seconds, basex.run(f"OPEN {name}", f"EXPORT {out}.basex").seconds, "BaseX", "s", 2)
    assert lexicons.fingerprint(out) == lexicons.fingerprint(path), "The dump differs from its source."
    size = (site.home / f"stations/{name}.sqlite3").stat().st_size
    row(f"{name}: size", size / 2**20, basex.size(name) / 2**20, "BaseX", "MB", 1.5)
    there = lsdp(server, "create", name, path)
    row(f"{name}: load on MariaDB", there.seconds, load.seconds, "SQLite", "s", 2)
    row(f"{name}: peak memory", max(each.megabytes for each in (load, dump, there)), 300, "limit", "MB", 1)
    return load


def guided(site, basex):
    ours = json.loads(site.output_of([sys.executable, "-m", "tests.bench.queries", "jmdict"]))
    theirs = basex.warm("jmdict", [each for _, each in queries.QUERIES.values()], queries.RUNS)
    for name, (answer, took), (rival, rival_took) in zip(queries.QUERIES, ours, theirs, strict=True):
        assert answer == rival, f"{name}: LSDP says {answer}, and BaseX {rival}."
        row(f"query: {name}", took, rival_took, "BaseX", "ms", 2)
    ratios = [mine / other for (_, mine), (_, other) in zip(ours, theirs, strict=True)]
    median = statistics.median(ratios)
    print(f"| queries: the median ratio | | | {median:.2f} | 0.5: {'met' if median <= 0.5 else '**missed**'} |")


def daily(site, source):
    lsdp(site, "create", "small", lexicons.thinned(source, 94))
    site.run("user", "add", "admin", "--admin", "--password-stdin")
    headwords = [each["headword"] for each in json.loads(site.run("search", "small", "--limit", "2000", "--json"))]
    with site.serving("") as api:
        large, small = pages.p95(api.address, ["jmdict", "small"], headwords)
        for name, took in large.items():
            row(f"{name}, p95 at 188,000", took, small[name], "at 2,000", "ms", 1.5)
        speed = pages.throughput(api.address, "jmdict", headwords)
        print(f"| search and open, {pages.CLIENTS} clients | {speed:.0f} requests a second | | | no errors: met |")


def translation(site, folder):
    sizes = {"million": 1_000_000, "thousands": 10_000}
    made = [translations.create(site, folder, *each) for each in sizes.items()]
    print(f"| PanLex: load a million denotations | {made[0].seconds:.0f} s, {made[0].megabytes:.0f} MB | | | |")
    with site.serving(site.run("token", "admin").strip()) as api:
        large, small = translations.medians(api, sizes)
    row("PanLex: two steps among a million", large, small, "among 10,000", "ms", 3)


def path_queries(site, folder):
    paths.create(site, folder / "timit")
    found = json.loads(site.output_of([sys.executable, "-m", "tests.bench.paths", site.home]))
    print(f"| paths: the first query of a process | {found['first']:,.0f} ms | | | |")
    for name in (each for each in paths.QUERIES if each.startswith("query")):
        row(f"paths: {name}", *found[name], "K* join", "ms", 0.2)
    row("paths: five wildcards", found["five wildcards"][0], found["one wildcard"][0], "one", "ms", 3)


def concordance(site, folder):
    sizes = {"large": 1_000_000, "small": 10_000}
    made = [concordances.create(site, folder, *each) for each in sizes.items()]
    print(f"| Salt: load a million tokens | {made[0].seconds:.0f} s, {made[0].megabytes:.0f} MB | | | |")
    with site.serving("") as api:
        for name, search in concordances.SEARCHES.items():
            large, small = concordances.medians(pages.Visitor(api.address), sizes, search)
            row(f"concordance: {name} among a million", large, small, "among 10,000", "ms", 3)


def spreadsheets(folder):
    site = RealSite(folder / "sheets")
    lsdp(site, "list")
    clean = lsdp(site, "create", "clean", sheets.workbook(folder / "clean.xlsx"))
    for number, (name, clutter) in enumerate(sheets.CLUTTER.items()):
        made = lsdp(site, "create", f"sheet{number}", sheets.workbook(folder / f"{number}.xlsx", clutter))
        row(f"a workbook with {name}", made.seconds, clean.seconds, "without", "s", 1.5)


def modules(folder):
    site = RealSite(folder / "modules")
    site.run("user", "add", "admin", "--admin", "--password-stdin")
    for part in (path_queries, concordance, translation):
        part(site, folder)


def editor(folder):
    site = RealSite(folder / "editor")
    site.run("user", "add", "admin", "--admin", "--password-stdin")
    editing.create(site, folder)
    for step, took in json.loads(site.output_of([sys.executable, "-m", "tests.bench.editing"])).items():
        row(f"4,000 senses: {step}", took["longer"], took["long"], "1,000 senses", "ms", 5)


def core(folder):
    site, basex, server = RealSite(folder / "home"), BaseX(folder / "basex"), Server(folder / "mariadb")
    server.install()
    try:
        server.start()
        remote = RealSite(folder / "remote", f"mysql://root@127.0.0.1:{server.port}/bench")
        for each in (site, remote):
            lsdp(each, "list")
        transfer(site, remote, basex, "kanjidic", lexicons.kanjidic(folder))
        load = transfer(site, remote, basex, "jmdict", source := lexicons.jmdict(folder))
    finally:
        server.kill()
    tenth = lsdp(site, "create", "tenth", lexicons.thinned(source, 10))
    row("ten times the data", load.seconds, tenth.seconds, "a tenth", "s", 12)
    guided(site, basex)
    daily(site, source)
    for number, (name, dtd) in enumerate(MODELS.items()):
        made = lsdp(site, "create", f"model{number}", dtd)
        row(f"a station from {name}", made.seconds, lsdp(site, "list").seconds, "`lsdp list`", "s", 10)


if __name__ == "__main__":
    parts = [each for each in (core, editor, modules, spreadsheets) if each.__name__ in sys.argv or not sys.argv[1:]]
    if core in parts and not (shutil.which("basex") and lexicons.KANJIDIC.exists()):
        sys.exit("This needs Debian's basex, kanjidic-xml, docbook-xml and mariadb-server.")
    print("| work | LSDP | against | ratio | target |\n| --- | --- | --- | --- | --- |")
    for part in parts:
        with tempfile.TemporaryDirectory() as scratch:
            part(Path(scratch))
