import json

import pytest

from customisation.settings import Customisation
from lsdp.entries.guessing.first_guess import guess_customisation
from lsdp.files.inputs import from_text, open_files
from lsdp.markup.dtds import read_dtd
from lsdp.markup.upload import Upload
from lsdp.modelling.customising import customise, records_patch
from lsdp.registry.types import LoadOptions
from lsdp.store.access import OPERATOR
from lsdp.store.models import Record
from lsdp.transfer.loading import open_documents
from tests.support import needs
from tests.support.samples import DTD, LINKED

LMF = "Lemma/feat[@att='written%sorm']/@val"
CASES = [
    ("apertium-dix", "apertium-eo-ca.eo.dix", {"e": "@lm"}),
    ("apertium-dix", "apertium-eu-en.eu-en.dix", {"e": "p/l"}),
    ("awkward", "valid.xml", {"entry": "hw", "Entry": "hw", "entrée": "hw"}),
    ("freedict-tei-p5", "swh-eng.tei", {"entry": "form/orth"}),
    ("jmdict", "JMdict_mini.xml", {"entry": "k_ele/keb"}),
    ("kanjidic2", "kanjidic2_mini.xml", {"character": "literal"}),
    ("lmf-rev16", "SpanishLMFTestSuite.xml", {"LexicalEntry": LMF % "F"}),
    ("lmf-rev16", "EnglishLMFTestSuite_utf8_modifiedGil.xml", {"LexicalEntry": LMF % "f"}),
    ("parole-style", "spanish.sgml", {"MuS": "Gmu/Spelling", "SemU": "@naming", "SynU": "@id"}),
    ("sgml-tei-p3-freedict", "sco-deu.tei", {"entry": "form/orth"}),
    ("tei-p4-dict-xml", "sco-deu.tei", {"entry": "form/orth"}),
    ("tmx-1.4", "metamorphosis.tmx", {"tu": "tuv/seg"}),
    ("verbnet", "give-13.1.xml", {"VNCLASS": "@ID"}),
    ("wn-lmf-1.0", "abwn.xml", {"LexicalEntry": "Lemma/@writtenForm", "Synset": "@id"}),
    ("wn-lmf-1.4", "example.xml", {"LexicalEntry": "Lemma/@writtenForm", "Synset": "@id"}),
    ("xdxf", "rev34.xml", {"ar": "k"}),
]


def guessed(files):
    bundle = Upload(files)
    dtd = read_dtd(bundle)
    _, found = guess_customisation(dtd, open_documents(bundle, dtd, LoadOptions()), Customisation())
    return {name: str(found.element(name).headword.routes[0]) for name in found.records}


@pytest.mark.parametrize(("case", "file", "wanted"), CASES)
def test_records_and_headwords_of_the_corpus(case, file, wanted):
    folder = needs.corpus(case)
    dtd = json.loads((folder / "case.json").read_text())["dtd"]
    found = guessed(open_files([folder / name for name in (dtd, file) if name]))
    assert next(iter(found)) == next(iter(wanted))
    assert wanted.items() <= found.items()


def test_the_shape_of_the_data_decides_where_names_say_nothing():
    dtd = "<!ELEMENT q (z, x+)><!ELEMENT x (y*)><!ELEMENT y (n, w, v+)>" + "".join(
        f"<!ELEMENT {c} (#PCDATA)>" for c in "znwv"
    )
    words = [f"{a}o{b}" for a in "bcdfghjk" for b in "lmnprstv"]
    rows = "".join(f"<y><n>{at}</n><w>{word}</w><v>a long account of it</v></y>" for at, word in enumerate(words))
    assert guessed([from_text("m.dtd", dtd), from_text("d.xml", f"<q><z>t</z><x>{rows}</x></q>")]) == {"y": "w"}


def test_a_station_made_without_data_guesses_again_at_its_first_load(site):
    site.run("create", "s", needs.corpus("lmf-rev16/DTD_LMF_REV_16.dtd"))
    site.run("load", "s", needs.corpus("lmf-rev16/lexicon2.xml"))
    assert site.info()["record_elements"]["LexicalEntry"] == LMF % "F"


def test_correcting_the_guess_regroups_the_rows_and_changes_no_data(any_site):
    document = LINKED.replace("heap", "<!-- c --><odd/>heap")
    any_site.create(DTD, document)
    for records, titles, holder in [
        ({"sense": (".", "")}, ["a large stream", "noun heap", "side of a river"], "noun heap"),
        ({"lexicon": ("title", "")}, ["Rivers"], "Rivers"),
        ({"entry": ("", "")}, ["bank", "river", "stone", "water"], "bank"),
    ]:
        with any_site.store() as store:
            customise(store, records_patch(store.model, records), "Corrected.", OPERATOR)
            assert [each.title for each in store.objects(Record).order_by("sort_key")] == titles
        assert any_site.dump() == document
        assert [(each["headword"], each["line"]) for each in any_site.problems()] == [(holder, 5)]


@pytest.mark.parametrize(
    ("dtd", "item", "wanted"),
    [
        (
            "<!ELEMENT db (lxGroup*)><!ELEMENT lxGroup (lx, psGroup*)><!ELEMENT psGroup (ps, ge)>",
            "<lxGroup><lx>{}</lx><psGroup><ps>n</ps><ge>a thing</ge></psGroup></lxGroup>",
            {"lxGroup": "lx"},
        ),
        (
            "<!ELEMENT db (entry | superEntry)*><!ELEMENT superEntry (form, entry+)><!ELEMENT entry (form?, ge)>"
            "<!ELEMENT form (lx)>",
            "<entry><form><lx>{0}</lx></form><ge/></entry><superEntry><form><lx>{0}s</lx></form><entry><ge/></entry>"
            "</superEntry>",
            {"entry": "form/lx", "superEntry": "form/lx"},
        ),
    ],
)
def test_a_group_that_begins_with_a_headword_is_a_record(dtd, item, wanted):
    dtd += "".join(f"<!ELEMENT {name} (#PCDATA)>" for name in ("lx", "ps", "ge"))
    document = f"<db>{''.join(map(item.format, ['ana', 'bolo', 'kumi', 'dara']))}</db>"
    assert guessed([from_text("m.dtd", dtd), from_text("d.xml", document)]) == wanted
