import pytest

from tests.support import oracles
from tests.support.generated import SgmlGenerator, XmlGenerator
from tests.support.samples import DECLARATION, DTD, entry, lexicon


def test_everything_comes_back_letter_for_letter(any_site):
    document = f"""{DECLARATION}<!-- before -->
<!DOCTYPE lexicon SYSTEM "m.dtd" [
  <!ENTITY sig "<b>&n;</b> &#38;#38; co"> <!-- it's ] kept --> <!ENTITY nothing "">
]>
<?style href="x"?>
<lexicon xmlns="urn:a" xmlns:p="urn:p" xmlns:q="urn:p">
  <!-- between --><?page 1?>
  <entry see=" c  a c" id="a" q:x="1" p:y="">
    <hw>a\u0301 á 𐐀</hw>
    <sense note="">&n;<b>&n;&n;</b> <b> </b>&sig;<!--c-->&nothing;x&undeclared;</sense>
    <sense note="&n; &#10;&#9;&quot;&lt; &unknown;">A &amp; B &lt;x&gt;&#13;</sense>
    <sense/>
  </entry>
  <entry id="c" see=""><hw>tight</hw>stray <p:odd> <b>x</b> <unbound:y/></p:odd></entry>

  <entry id="{"long" * 100}" see="{"long" * 100}">
        <hw>askew</hw>
  </entry>
</lexicon>
<!-- after -->
"""
    any_site.create(DTD, document)
    assert any_site.dump() == document


def test_the_tables_hold_expanded_text_and_tell_absent_from_empty(any_site):
    any_site.create(DTD, lexicon(entry("a", "&n;s", '<sense note=""/><sense>x<b>y</b>z</sense>', ' see="a b a"')))
    assert any_site.sql("SELECT text FROM entry_hw") == [("nouns",)]
    assert any_site.sql("SELECT note, text FROM sense ORDER BY id_row") == [("", ""), (None, "xz")]
    assert any_site.sql("SELECT pos FROM entry") == [(None,)]
    assert any_site.sql("SELECT value FROM entry_see ORDER BY row_position") == [("a",), ("b",), ("a",)]


def test_the_dump_is_read_from_the_tables(site):
    site.create(DTD, lexicon(entry("a", "before")))
    with site.store() as store:
        store.select("UPDATE entry_hw SET text = 'after'")
    assert site.dump() == lexicon(entry("a", "after"))


def test_an_integer_column_keeps_the_spelling_of_its_value(any_site):
    values = ["7", "007", "-0", "seven", "", "9" * 30]
    document = lexicon(entry("a", more="".join(f'<sense note="{value}"/>' for value in values)))
    settings = any_site.write("c.toml", '[elements.sense.attributes.note]\ntype = "integer"')
    any_site.create(DTD, document, "--customisation", settings)
    assert any_site.sql("SELECT note FROM sense ORDER BY id_row") == [(7,), (7,), (0,), (None,), (None,), (None,)]
    assert any_site.dump() == document
    assert any_site.codes() == ["value-unfit"] * 3


def test_a_large_document_streams_with_its_frame_and_lines(any_site):
    entries = [f"<!-- {n} -->{entry(f'e{n}', more='<sense>&n;</sense>' + chr(10) * 30)}" for n in range(4_000)]
    document = lexicon(*entries, "stray", "<entry/>")
    any_site.create(DTD, document)
    assert any_site.dump() == document
    assert any_site.problems()[-1]["line"] == 4 + 31 * 4_000 + 1


def test_included_files_are_loaded_and_their_records_are_written_out(site):
    site.write("letter.xml", f'<?xml version="1.0"?>{entry("a")}')
    site.write("title.xml", "<title>T</title>")
    subset = '[<!ENTITY a SYSTEM "letter.xml"><!ENTITY t SYSTEM "title.xml">]'
    site.create(DTD, lexicon("&t;", "&a;").replace('dtd">', f'dtd" {subset}>'))
    assert site.sql("SELECT text FROM lexicon_title") == [("T",)]
    assert site.dump().endswith(f"<lexicon>\n  &t;\n  {entry('a')}\n</lexicon>\n")


@pytest.mark.parametrize("batch", range(3))
@pytest.mark.corpus
def test_generated_xml_comes_back_the_same_and_is_judged_as_libxml2_judges_it(any_site, batch):
    for seed in range(batch * 10, batch * 10 + 10):
        made, name = XmlGenerator(seed, faults=0.05 * (seed % 2)), f"s{seed}"
        any_site.create(made.dtd(), made.document(), name=name)
        source, dump = any_site.folder / "d.xml", any_site.write("out.xml", any_site.dump(name=name))
        assert oracles.canonical(dump) == oracles.canonical(source), seed
        assert (any_site.codes(name) == []) == oracles.xmllint_accepts(source), seed


@pytest.mark.parametrize("batch", range(3))
@pytest.mark.corpus
def test_generated_sgml_comes_back_as_opensp_reads_it(site, batch):
    compared = 0
    for seed in range(batch * 40, batch * 40 + 40):
        made, name = SgmlGenerator(seed), f"s{seed}"
        dtd, document = site.write("m.dtd", made.dtd()), site.write("d.sgml", made.document())
        if (source := oracles.esis(document))[-1:] == ["C"]:
            site.run("create", name, dtd, document)
            assert oracles.esis(site.write("out.sgml", site.dump(name=name))) == source, seed
            assert site.codes(name) == [], seed
            compared += 1
    assert compared >= 5
