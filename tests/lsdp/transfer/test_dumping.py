import zipfile

import pytest
from lxml import etree

from lsdp.examples.stations import FOLDER
from tests.support import oracles
from tests.support.samples import DTD, LINKED, entry, lexicon


def dumped(site, *options):
    return oracles.parse(site.write("out.xml", site.dump(*options)), resolve_entities=True).getroot()


def test_every_occurrence_of_an_element_comes_inside_its_bare_ancestors(any_site):
    any_site.create(DTD, LINKED)
    root = dumped(any_site, "--element", "sense")
    assert ["".join(each.itertext()) for each in root.iter("sense")] == [
        "side of a river",
        "noun heap",
        "a large stream",
    ]
    assert ([each.get("id") for each in root], root.findall(".//hw")) == (["bank", "river"], [])


def test_one_element_is_the_root_and_keeps_its_namespaces(site):
    site.create(DTD, LINKED.replace("<lexicon>", '<lexicon xmlns="urn:x">'))
    root = dumped(site, "--id", "bank1")
    assert (root.tag, "".join(root.itertext())) == ("{urn:x}sense", "side of a river")
    assert root.getroottree().docinfo.root_name == "sense"


@pytest.mark.parametrize(
    ("options", "wanted"),
    [
        (["--id", "bank"], ["bank", "river", "water"]),
        (["--id", "water"], ["water"]),
        (["--id", "far"], ["stone", "far"]),
        (["--element", "ref"], ["bank", "river", "water"]),
    ],
)
def test_a_domain_follows_references_through_cycles_and_documents(any_site, options, wanted):
    any_site.create(DTD, LINKED)
    any_site.load(lexicon(entry("near"), entry("far", attributes=' see="stone"')))
    assert dumped(any_site, *options, "--domain").xpath("entry[hw]/@id") == wanted
    assert oracles.xmllint_accepts(any_site.folder / "out.xml")


def test_an_extract_from_documents_with_different_roots_is_wrapped(site):
    site.create(DTD, entry("a"))
    site.load(entry("b", "&n;").replace("<entry", '<!DOCTYPE entry SYSTEM "m.dtd"><entry'))
    root = dumped(site, "--element", "hw")
    assert (root.tag, root.xpath("entry/hw/text()")) == ("extract", ["a", "noun"])


def test_many_documents_go_to_a_folder_or_a_zip(site):
    site.create(DTD, LINKED)
    site.load(lexicon(entry("x")))
    assert "--document" in site.run("dump", "s", status=2).err
    site.dump("-o", site.folder / "all")
    site.dump("-o", site.folder / "all.zip")
    assert (site.folder / "all/d.xml").read_text() == LINKED
    assert zipfile.ZipFile(site.folder / "all.zip").read("more.xml").decode() == lexicon(entry("x"))


@pytest.mark.parametrize(
    ("options", "status", "said"),
    [
        (["--id", "nothing"], 1, "No element has the ID"),
        (["--element", "sens"], 2, "Did you mean “sense”"),
        (["--document", "e.xml"], 2, "Did you mean “d.xml”"),
        (["--domain"], 2, "--id or --element"),
    ],
)
def test_a_dump_that_cannot_be_made_leaves_the_earlier_file(site, options, status, said):
    site.create(DTD, LINKED)
    earlier = site.write("out.xml", "earlier")
    assert said in site.run("dump", "s", *options, "-o", earlier, status=status).err
    assert earlier.read_text() == "earlier"


def test_sgml_dumps_as_valid_xml(site):
    site.run("create", "s", FOLDER / "knots.sgml")
    root = dumped(site, "--format", "xml")
    assert oracles.xmllint_accepts(site.folder / "out.xml")
    assert root.xpath("string(entry[1]/see/@knots)") == "butterfly"
    assert root.xpath("string(entry[1]/name)") == "bowline"


def test_xml_dumps_as_valid_sgml_that_loads_again(site):
    dtd = DTD + "<!ELEMENT Ré_f EMPTY><!ELEMENT B EMPTY><!ATTLIST lexicon xml:lang CDATA #IMPLIED>"
    dtd = dtd.replace("| b |", "| b | B | Ré_f |")
    site.create(dtd, lexicon(entry("a", "𐐀 &lt;b> &amp;n;", "<sense>\n&n;<Ré_f/><B/>\n</sense>"), entry("A")))
    converted = site.write("out.sgml", site.dump("--format", "sgml"))
    assert oracles.esis(converted)[-1] == "C"
    site.run("create", "again", converted, "--strict")
    back = etree.fromstring(site.dump("--format", "xml", name="again").encode())
    assert [back.findtext("entry/hw"), "".join(back.find("entry/sense").itertext())] == ["𐐀 <b> &n;", "\nnoun\n"]


def test_an_element_above_the_records_is_dumped_with_them_and_written_once(site):
    dtd = DTD.replace("(title?, entry*)", "(div+)") + "<!ELEMENT div (entry*)><!ATTLIST div id ID #REQUIRED>"
    site.create(dtd, lexicon(f'<div id="A">{entry("a")}</div>', f'<div id="B">{entry("b")}</div>'))
    site.load(lexicon(f'<div id="B">{entry("c")}</div>', f'<div id="C">{entry("d")}</div>'))
    assert dumped(site, "--id", "A").xpath("entry/hw/text()") == ["a"]
    assert [div.xpath("entry/@id") for div in dumped(site, "--element", "entry")] == [["a"], ["b", "c"], ["d"]]
