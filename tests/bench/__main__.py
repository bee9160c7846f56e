"""Measures LSDP beside BaseX in one run, and prints the table of docs/performance.md."""

import json
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from tests.bench import lexicons, pages, queries
from tests.bench.commands import BaseX, lsdp
from tests.support import needs
from tests.support.mariadb import Server
from tests.support.processes import RealSite

MODELS = {
    "FreeDict's TEI": needs.CORPUS / "freedict-tei-p5/freedict-P5.dtd",
    "DocBook 4.5": Path("/usr/share/xml/docbook/schema/dtd/4.5/docbookx.dtd"),
}


def row(work, ours, other, against, unit, most):
    figures = [f"{each:,.{int(each < 100)}f} {unit}" for each in (ours, other)]
    verdict = f"{most:g}: {'met' if ours / other <= most else '**missed**'}"
    print(f"| {work} | {figures[0]} | {against} {figures[1]} | {ours / other:.2f} | {verdict} |", flush=True)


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


def main(folder):
    site, basex, server = RealSite(folder / "home"), BaseX(folder / "basex"), Server(folder / "mariadb")
    server.install()
    try:
        server.start()
        remote = RealSite(folder / "remote", f"mysql://root@127.0.0.1:{server.port}/bench")
        for each in (site, remote):
            lsdp(each, "list")
        print("| work | LSDP | against | ratio | target |\n| --- | --- | --- | --- | --- |")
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
    if not shutil.which("basex") or not lexicons.KANJIDIC.exists():
        sys.exit("This needs Debian's basex, kanjidic-xml, docbook-xml and mariadb-server.")
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
