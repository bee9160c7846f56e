import pytest

from lsdp.store.engines import current_engine
from tests.support.queries import page, words
from tests.support.samples import DTD, LINKED


def console(client, statement):
    return words(page(client, "queries/sql/", data={"sql": statement}).find(".//main"))


def test_texts_in_a_statement_mind_case_accents_and_spaces_as_columns_do(any_site):
    any_site.create(DTD, LINKED)
    assert any_site.sql("SELECT 'a' = 'A' AS x, 'a' = 'á' AS y, 'a' = 'a ' AS z") == [(0, 0, 0)]


def test_sql_reads_its_station_and_nothing_else(any_site):
    any_site.create(DTD, LINKED)
    any_site.create(DTD, LINKED, name="other")
    assert any_site.sql("""SELECT SUM(1), 'into\\' || '%' FROM "entry" e WHERE e.id <> 'BANK '; -- for""") == [
        (4, "into\\%")
    ]
    target, secret = any_site.folder / "leak", any_site.write("secret", "x")
    site = str(current_engine().site_settings()["NAME"]).rpartition("/")[2].partition(".")[0]
    other = current_engine().station_settings("other")["NAME"]
    for query in [
        "DELETE FROM entry",
        "SELECT 1; DELETE FROM entry",
        "WITH x AS (SELECT 1) DELETE FROM entry",
        "DROP TABLE entry",
        "SELECT * FROM entry FOR UPDATE",
        "SELECT GET_LOCK('x', 0)",
        f"SELECT 1 INTO OUTFILE '{target}'",
        f"SELECT 1e0INTO OUTFILE '{target}'",
        f"SELECT 1.INTO OUTFILE '{target}'",
        f"SELECT 1 /*! INTO OUTFILE '{target}' */",
        f"SELECT 1 # '\nINTO OUTFILE '{target}' # '",
        f"VACUUM INTO '{target}'",
        f"SELECT LOAD_FILE('{secret}')",
        f"SELECT `load_file` /**/ ('{secret}')",
        f"SELECT \"LÓAD_FILE\"('{secret}')",
        f"SELECT readfile('{secret}')",
        f"SELECT load_extension('{secret}')",
        f"ATTACH '{other}' AS x",
        f'SELECT * FROM "{other}".entry',
        f"SELECT * FROM entry, (SELECT 1 FROM `{other}` -- x\n . entry) x",
        f"SELECT * FROM {site}.auth_user",
        "SELECT * FROM auth_user",
        "SELECT * FROM mysql.user",
        "SELECT * FROM INFORMATION_SCHEMA.schemata",
        'SELECT * FROM "ınformatıon_schéma".schemata',
        "SELECT * FROM pragma_database_list",
        "SELECT @@datadir",
    ]:
        assert any_site.run("sql", "s", query, status=2).out == ""
    assert (any_site.dump(), target.exists()) == (LINKED, False)


def test_the_console_keeps_to_its_rows_and_its_time(any_site, admin_client, settings):
    settings.LSDP_QUERY_SECONDS = 2
    any_site.create(DTD, LINKED)
    tables = [f"entry t{at}" for at in range(20)]
    assert "1,000 rows; there are more" in console(
        admin_client, f"SELECT t1.id FROM {', '.join(tables)} LIMIT 99999999"
    )
    assert "This was stopped" in console(
        admin_client, f"SELECT MAX({' + '.join(f't{at}.id_row' for at in range(20))}) FROM {', '.join(tables)}"
    )
    assert "This was stopped" in console(admin_client, f"SELECT '{'a' * 60}!' REGEXP '^(a|aa)+$'")
    assert "4 rows" in console(admin_client, "SELECT * FROM entry")


@pytest.mark.parametrize(
    ("statement", "said"), [("SELECT 1,\n 'open", "SQL:2:2: "), ("SELECT x FROM entry", "no such column: x")]
)
def test_a_fault_is_explained_and_the_statement_kept(site, admin_client, statement, said):
    site.create(DTD, LINKED)
    shown = console(admin_client, statement)
    assert said in shown
    assert " ".join(statement.split()) in shown
