import ast

import pytest

from customisation.settings import Customisation
from generator.mapping import map_schema
from generator.migration import final_state, initial_migration, migration_source
from generator.model import Model
from tests.support import needs, samples
from tests.support.generated import NAMES
from tests.support.reading import dtd_of

# Figure 3 of Villegas and Bel (2002), in legal syntax.
FIGURE_3 = """<!ELEMENT Element - O (ContentElement)>
<!ATTLIST Element id ID #REQUIRED  attData CDATA #IMPLIED  attEnum (A | B) A
  attIdref IDREF #IMPLIED  attIdrefs IDREFS #IMPLIED>
<!ELEMENT ContentElement - O EMPTY>"""


def model_of(text):
    dtd = dtd_of(text)
    return Model(dtd, dtd.likely_root(), Customisation(), map_schema(dtd, Customisation()))


def described(site, table):
    """Each column as the database itself reports it: (kind of field, may be NULL, key)."""
    with site.store() as store, store.connection.cursor() as cursor:
        look = store.connection.introspection
        constraints = look.get_constraints(cursor, table).values()
        keys = {each["columns"][0]: "PRI" if each["primary_key"] else "MUL" for each in constraints}
        return {
            column.name: (look.get_field_type(column.type_code, column), column.null_ok, keys.get(column.name))
            for column in look.get_table_description(cursor, table)
        }


def test_the_papers_figures_4_to_6(any_site):
    any_site.create(FIGURE_3, '<Element id=e1 attIdrefs="e1 E1 e1"><ContentElement>', file="d.sgml")
    main, content, listed = (described(any_site, f"Element{end}") for end in ("", "_ContentElement", "_attIdrefs"))

    assert [name for name in main if name.startswith("att")] == ["attData", "attEnum", "attIdref"]
    assert main["attData"] == main["attEnum"] == ("TextField", True, None)
    assert main["attIdref"] == ("CharField", True, "MUL")
    for table in (main, content, listed):
        assert table["id_row"][0].endswith("AutoField")
        assert table["id_row"][2] == "PRI"
    assert content["id_parent"][2] == listed["id_parent"][2] == "MUL"
    joined = 'SELECT e.id FROM "Element" e JOIN "Element_ContentElement" c ON c.id_parent = e.id_row'
    assert any_site.sql(joined) == [("e1",)]

    # Our departures, which docs/mapping.md explains.
    assert main["id"] == ("CharField", True, "MUL")
    assert any_site.sql('SELECT "attEnum" FROM "Element"') == [(None,)]
    assert any_site.sql('SELECT value FROM "Element_attIdrefs" ORDER BY row_position') == [("e1",), ("E1",), ("e1",)]


def test_tables_are_named_by_id_and_parents():
    schema = model_of(samples.DTD + "<!ELEMENT other (b)>").schema
    assert [table.name for table in schema.tables] == [
        *("lexicon", "lexicon_title", "entry", "entry_see", "entry_hw", "sense", "b", "sense_ref", "other"),
        "lsdp_aside",
    ]


def test_the_models_are_real_and_read_the_tables(site):
    site.create(samples.DTD, samples.LINKED)
    with site.store() as store:
        apps = final_state(initial_migration(store.model)).apps
        entries = store.objects(apps.get_model("station", "entry"))
        assert entries.get(entry_hw_rows__text="river").id == "river"
        assert entries.model._meta.get_field("pos").choices == [("n", "n"), ("v", "v")]
        assert store.select("SELECT name FROM django_migrations WHERE app = 'station'") == [("0001_initial",)]


def test_any_legal_name_gets_a_table_and_a_column_of_its_own(any_site):
    names = [*NAMES, "語" * 70, "語" * 71, "lsdp_state", "django_migrations", "primary", "DB_ROW_ID", "pk", "ß", "SS"]
    attributes = " ".join(f"{name} IDREF #IMPLIED" for name in names)
    dtd = f"<!ELEMENT r ANY><!ATTLIST r {attributes}>" + "".join(f"<!ELEMENT {name} (#PCDATA)>" for name in names)
    given = "".join(f' {name}="v{at}"' for at, name in enumerate(names))
    document = f"<r{given}>{''.join(f'<{name}>{at}</{name}>' for at, name in enumerate(names))}</r>\n"
    any_site.create(dtd, document)
    assert any_site.dump() == samples.DECLARATION + document
    tables = any_site.info()["elements"]
    union = " UNION ALL ".join(f'SELECT text FROM "{tables[name]["table"]}"' for name in names)
    assert any_site.sql(union) == [(str(at),) for at in range(len(names))]


def test_more_attributes_than_a_row_can_hold_are_kept(any_site):
    kinds = ["IDREF"] * 80 + ["CDATA"] * 320
    dtd = f"<!ELEMENT r EMPTY><!ATTLIST r {' '.join(f'a{at} {kind} #IMPLIED' for at, kind in enumerate(kinds))}>"
    document = "<r" + "".join(f' a{at}="{"x" * (300 if at % 50 == 0 else 39)}"' for at in range(400)) + "/>\n"
    any_site.create(dtd, document)
    assert any_site.dump() == samples.DECLARATION + document


def test_the_migration_is_python_with_an_operation_for_each_table():
    model = model_of(
        "<!ELEMENT class (import)><!ELEMENT import EMPTY><!ATTLIST import def (a|b) 'a' x IDREFS #IMPLIED>"
    )
    calls = [node for node in ast.walk(ast.parse(migration_source(initial_migration(model)))) if type(node) is ast.Call]
    assert sum(getattr(call.func, "attr", "") == "CreateModel" for call in calls) == 4


@pytest.mark.parametrize(
    ("path", "root", "elements"),
    [
        ("/usr/share/xml/w3c-sgml-lib/schema/dtd/REC-html401-19991224/strict.dtd", "HTML", 77),
        ("/usr/share/xml/docbook/schema/dtd/4.5/docbookx.dtd", "set", 406),
    ],
)
@pytest.mark.corpus
def test_html_and_docbook_generate(any_site, path, root, elements):
    any_site.run("create", "s", needs.file(path))
    info = any_site.info()
    assert (info["root"], len(info["elements"])) == (root, elements)
