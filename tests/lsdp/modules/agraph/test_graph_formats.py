import pympi
import pytest
from lxml import etree
from praatio import textgrid

from tests.support import needs

# Graphs, signals, anchors, annotations and features, as the notes on the formats count them.
AIF = {
    "agtk-timit/timit.xml": (5, 5, 216, 271, 271),
    "atlas-examples/ATLAS-timit.xml": (1, 1, 9, 11, 11),
    "atlas-examples/ATLAS-alignment.xml": (1, 2, 4, 2, 3),
    "atlas-examples/ATLAS-coref.xml": (1, 1, 4, 2, 3),
    "atlas-examples/ATLAS-multimedia.xml": (1, 3, 4, 2, 2),
    "atlas-examples/ATLAS-treebank.xml": (1, 1, 6, 4, 4),
    "atlas-examples/ATLAS-vervet.xml": (1, 1, 2, 1, 8),
}
GRIDS = ["mary", "mary_longfile", "bobby_phones", "bobby_phones_elan", "bobby_words_with_newlines"]


def create(site, *arguments, status=0):
    return site.run("create", "s", "--template", "agraph", *arguments, status=status)


def content(markup):
    root = etree.fromstring(markup, etree.XMLParser(recover=True))
    return [(each.tag, dict(each.attrib), (each.text or "").strip()) for each in root.iter("*")]


def tiers_of(path):
    grid = textgrid.openTextgrid(path, includeEmptyIntervals=False, reportingMode="silence")
    # In the long layout, praatio leaves the quotation marks of a point doubled.
    quote = '""' if "points [" in path.read_text(errors="replace") else '"'
    return [
        (each.name, each.tierType, [(*it[:-1], it[-1].replace(quote, '"') if len(it) == 2 else it[-1]) for it in each])
        for each in grid.tiers
    ]


def elan_tiers(path):
    document = pympi.Elan.Eaf(path, suppress_version_warning=True)
    slots = document.timeslots
    aligned = {
        name: {key: (slots[it[0]], slots[it[1]], it[2]) for key, it in own[0].items()}
        for name, own in document.tiers.items()
    }
    return aligned, {name: own[1:3] for name, own in document.tiers.items()}, document.linguistic_types


@pytest.mark.parametrize("name", AIF)
def test_aif_of_both_generations_comes_back(site, name):
    create(site, source := needs.formats(f"aif/{name}"))
    counts = tuple(
        site.info()["elements"][each]["count"] for each in ("AG", "Signal", "Anchor", "Annotation", "Feature")
    )
    assert (counts, site.problems()) == (AIF[name], [])
    assert content(site.dump("--format", "aif").encode()) == content(source.read_bytes())


def test_timit_becomes_valid_aif_whose_words_share_the_anchors_of_their_phones(site):
    create(site, needs.formats("timit/agtk"), "--format", "timit")
    counted = site.sql("SELECT AGID, COUNT(*) FROM ANNOTATION WHERE TYPE = 'phn' GROUP BY AGID ORDER BY AGID")
    assert counted == [("sa1", 37), ("sa2", 31), ("si1027", 45), ("si1657", 39), ("si648", 54)]
    phones = "SELECT STARTANCHOR FROM ANNOTATION WHERE TYPE = 'phn'"
    assert site.sql(f"SELECT COUNT(*) FROM ANNOTATION WHERE TYPE = 'wrd' AND STARTANCHOR IN ({phones})") == [(60,)]
    dtd = etree.DTD(needs.formats("aif/agtk-timit/ag.dtd"))
    assert dtd.validate(etree.fromstring(site.dump().encode())), dtd.error_log


@pytest.mark.parametrize("name", GRIDS)
def test_a_textgrid_comes_back_as_praatio_reads_it(site, name):
    create(site, source := needs.formats(f"textgrid/praatio/{name}.TextGrid"))
    assert site.problems() == []
    assert tiers_of(site.write("out.TextGrid", site.dump("--format", "textgrid"))) == tiers_of(source)


@pytest.mark.parametrize("case", ["chatino", "poio-example"])
def test_an_elan_file_comes_back_as_pympi_reads_it(site, case):
    (source,) = needs.formats(f"eaf/{case}").glob("*.eaf")
    create(site, source)
    assert site.problems() == []
    assert elan_tiers(site.write("out.eaf", site.dump("--format", "eaf"))) == elan_tiers(source)
    assert any(entries for *_, entries in tiers_of(site.write("out.TextGrid", site.dump("--format", "textgrid"))))


def test_any_graph_is_written_for_elan_and_praat(site):
    create(site, needs.formats("aif/agtk-timit/timit.xml"))
    written = site.dump("--format", "eaf", "--id", "Timit:AG1")
    etree.XMLSchema(file=needs.formats("eaf/schema/EAFv3.0.xsd")).assertValid(etree.fromstring(written.encode()))
    aligned = elan_tiers(site.write("out.eaf", written))[0]
    tiers = tiers_of(site.write("out.TextGrid", site.dump("--format", "textgrid", "--id", "Timit:AG1")))
    assert sum(map(len, aligned.values())) == sum(len(entries) for *_, entries in tiers) == 37 + 11 + 1


def test_the_feature_table_grows_a_column_for_each_new_feature(any_site):
    create(any_site, needs.formats("aif/agtk-timit/timit.xml"))
    assert any_site.sql("SELECT label FROM \"Timit\" WHERE ANNOTATIONID = 'Timit:AG1:Annotation39'") == [("had",)]
    more = '<AGSet id="m"><AG id="g"><Anchor id="a"/><Annotation id="n" type="t" start="a" end="a">'
    any_site.load(more + '<Feature name="mood">calm</Feature></Annotation></AG></AGSet>')
    assert any_site.sql("SELECT label, mood FROM FEATURES WHERE AGID = 'g'") == [(None, "calm")]
    totals = [
        any_site.sql(f'SELECT COUNT(*) FROM "{each}"')[0][0] for each in ("AGSET", "AG", "TIMELINE", "SIGNAL", "ANCHOR")
    ]
    assert totals == [2, 6, 5, 5, 217]


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("a.phn", "0 5 h#\n5 x sh\n", "a.phn:2:1"),
        ("a.TextGrid", '"ooTextFile" "TextGrid"\n0 1 <exists> 1\n"IntervalTier" "w" 0 1 2\n0 1 "a"\n', "a.TextGrid:"),
    ],
)
def test_a_broken_file_is_refused_with_its_place(site, name, text, said):
    assert said in create(site, site.write(name, text), status=2).err


def test_recordings_of_one_name_in_two_folders_are_two_sets(site):
    text = needs.formats("textgrid/praatio/bobby_phones.TextGrid").read_text()
    site.run("create", "s", *(site.write(f"{day}/rec.TextGrid", text) for day in ("day1", "day2")))
    assert site.sql("SELECT AGSETID FROM AGSET") == [("day1.rec.TextGrid",), ("day2.rec.TextGrid",)]


def test_a_dump_as_sgml_loads_again(site):
    create(site, needs.formats("textgrid/praatio/mary.TextGrid"))
    before, dump = site.dump("--format", "textgrid"), site.write("a.sgml", site.dump("--format", "sgml"))
    site.run("delete", "s", "--yes")
    create(site, dump)
    assert site.dump("--format", "textgrid") == before
