"""Each short cut gives just what the general way does."""

import os
import signal
import zipfile
from unittest import mock

import pytest

from lsdp.store.reading import outline
from lsdp.store.reading.fast_xml import FastXmlWriter
from lsdp.store.rows import forking
from lsdp.store.schema import backup_tables
from lsdp.store.writing import loading
from lsdp.store.writing.fast_path import FastPathWriter
from lsdp.store.writing.frames import FrameWriter
from tests.support import corpus
from tests.support.editor import Editor
from tests.support.samples import DTD, entry, lexicon

PLAIN = DTD.replace("(hw, sense*)", "(hw, group*)") + (
    "<!ELEMENT group (b*, mark?)><!ATTLIST group n NMTOKEN #IMPLIED kind (x | y) #IMPLIED id ID #IMPLIED>"
    "<!ELEMENT mark EMPTY><!ATTLIST b lang CDATA #IMPLIED>"
)
GROUPS = [
    '<group kind="x" n="1"><b>a &amp; b &lt; c</b><b lang="&quot;">&n;</b><mark/></group>',
    '<group n="1" kind="x"><b> two  spaces</b><b/><b lang="e\u0301">e\u0301</b></group>',
    '<group kind="z" odd="1"><b lang="#e1">&n; and more</b></group>',
    '<group id="g"><!-- aside --><b>x</b><?do this?></group>',
    "<group><mark/><b>misplaced</b></group>",
    "<group/>",
]


def document(groups, indent):
    text = lexicon(*(entry(f"e{number}", more=each) for number, each in enumerate(groups * 2)))
    for tag, depth in ("<hw", 2), ("<group", 2), ("</group", 2), ("<b", 3), ("<mark", 3), ("</entry", 1):
        text = text.replace(tag, f"\n{indent * depth}{tag}") if indent else text.replace("\n  <", "<")
    return text if indent else text.replace("\n</lexicon", "</lexicon")


def tables(site, name):
    with site.store(name) as store, store.reading():
        names = (each for each in backup_tables.table_names(store) if each not in ("lsdp_state", "lsdp_document"))
        return {each: list(backup_tables.read_table(store, each)[1]) for each in names if each != "lsdp_model_version"}


@pytest.fixture
def relaying(monkeypatch):
    monkeypatch.setattr(loading, "LONG", 0)
    monkeypatch.setattr(outline, "MANY_ROWS", 0)
    monkeypatch.setattr(outline, "_ENTRIES_PER_BATCH", 5)
    monkeypatch.setattr(forking, "IS_POSSIBLE", True)


def assert_alike(site, files):
    site.run("create", "s", *files)
    with (
        mock.patch.object(FastPathWriter, "_ordinary_children", return_value=None),
        mock.patch.object(loading, "LONG", 10**12),
    ):
        site.run("create", "general", *files)
    assert tables(site, "s") == tables(site, "general")
    with mock.patch.object(FastXmlWriter, "records", return_value=None):
        general = site.dump()
    assert site.dump() == general
    return general


@pytest.mark.parametrize("indent", ["", "  "])
def test_a_load_and_a_dump_are_the_same_either_way(any_site, relaying, indent):
    text = document(GROUPS, indent)
    assert assert_alike(any_site, [any_site.write("m.dtd", PLAIN), any_site.write("d.xml", text)]) == text


@pytest.mark.corpus
@pytest.mark.parametrize("name", corpus.CASES)
def test_so_are_those_of_real_lexicons(site, relaying, name):
    case = corpus.Case.copied(name, site.folder)
    assert_alike(site, [*case.dtd, case.files[0]])


@pytest.mark.parametrize("indent", ["", "  "])
def test_ordinary_records_are_dumped_without_trees_even_after_edits(any_site, admin_client, relaying, indent):
    any_site.create(PLAIN, text := document([*GROUPS[:3], GROUPS[5]], indent))
    Editor.on(any_site, admin_client, "e3").type(["hw"], "new").save()
    with mock.patch("lsdp.store.reading.outline.read_records", side_effect=AssertionError):
        assert any_site.dump() == text.replace(">e3<", ">new<")


def test_a_fault_in_the_other_process_is_reported_with_its_place(site, relaying):
    site.create(DTD)
    with mock.patch("lsdp.transfer.loading.current_version", return_value=mock.Mock(is_provisional=False)):
        assert "more.xml:5:" in site.load(lexicon(entry("a"), "<entry></hw>"), status=2).err
    assert site.info()["records"] == 0


def test_the_death_of_the_other_process_loads_nothing(site, relaying):
    def die(_):
        os.kill(os.getpid(), signal.SIGKILL)

    with mock.patch.object(FrameWriter, "_close", die):
        assert "was stopped" in site.create(DTD, lexicon(entry("a")), status=2).err
    assert site.run("list", "--json").json == []


def test_the_documents_of_a_zip_are_read_by_one_process_after_another(site, relaying):
    texts = [lexicon(*(entry(f"e{number}.{each}") for each in range(400))) for number in range(3)]
    with zipfile.ZipFile(site.write("all.zip", ""), "w") as archive:
        for name, text in {"m.dtd": DTD, **{f"{number}.xml": text for number, text in enumerate(texts)}}.items():
            archive.writestr(name, text)
    site.run("create", "s", site.folder / "all.zip", "--on-conflict", "keep")
    assert [site.dump("--document", f"{number}.xml") for number in range(3)] == texts
