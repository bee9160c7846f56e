import sqlite3
import subprocess
import uuid
from urllib.parse import urlsplit

import pytest

from tests.support import needs, samples

AWKWARD = ["", "\\N", "back\\slash\\t", "\\", "tab&#9;line&#10;return&#13;", "=SUM(A1)", "&quot;quoted", " -x", "𐐀 é "]
DTD = samples.DTD + "<!ELEMENT x:語 EMPTY><!ELEMENT ENTRY EMPTY>"
DOCUMENT = samples.lexicon(
    "<!-- a comment --><odd/><x:語/><ENTRY/>",
    *(
        samples.entry(f"e{at}", "w", f'<sense note="{text}">{text}</sense><sense/>', ' see="e1 e0 e1"')
        for at, text in enumerate(AWKWARD)
    ),
)


@pytest.fixture
def exported(site):
    """The folder of scripts and tabular files, and the rows that they should rebuild."""
    site.create(DTD, DOCUMENT)
    site.dump("--format", "tables", "-o", site.folder / "out")
    with site.store() as store:
        tables = [table.name for table in store.model.schema.tables]
        return site.folder / "out", {name: store.select(f'SELECT * FROM "{name}" ORDER BY 1') for name in tables}


def feed(command, folder, engine):
    for purpose in ("create", "load"):
        script = (folder / f"{purpose}-{engine}.sql").read_bytes()
        done = subprocess.run(command, input=script, cwd=folder, capture_output=True)
        assert (done.returncode, done.stderr) == (0, b"")


def test_the_scripts_alone_rebuild_the_tables_in_the_sqlite3_client(exported):
    folder, wanted = exported
    feed([needs.program("sqlite3"), "-bail", "new.db"], folder, "sqlite")
    database = sqlite3.connect(folder / "new.db")
    assert {name: database.execute(f'SELECT * FROM "{name}" ORDER BY 1').fetchall() for name in wanted} == wanted


def test_the_scripts_alone_rebuild_the_tables_in_the_mariadb_client(exported):
    folder, wanted = exported
    url, name = urlsplit(needs.mariadb()), f"t{uuid.uuid4().hex[:10]}"
    import MySQLdb

    login = {"host": url.hostname, "port": url.port, "user": url.username, "password": url.password or ""}
    with MySQLdb.connect(**login, charset="utf8mb4") as connection, connection.cursor() as cursor:
        cursor.execute(f"CREATE DATABASE {name}")
        try:
            options = [f"--{key}={value}" for key, value in login.items() if value]
            feed([needs.program("mariadb"), "--no-defaults", "--local-infile", *options, name], folder, "mariadb")
            for table, rows in wanted.items():
                cursor.execute(f"SELECT * FROM {name}.`{table}` ORDER BY 1")
                assert list(cursor.fetchall()) == rows
        finally:
            cursor.execute(f"DROP DATABASE {name}")


def test_no_cell_of_a_tabular_file_is_a_formula(exported):
    cells = [cell for line in (exported[0] / "tables/sense.tsv").read_text().split("\n") for cell in line.split("\t")]
    assert "\\=SUM(A1)" in cells
    assert not [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@", '"'))]
