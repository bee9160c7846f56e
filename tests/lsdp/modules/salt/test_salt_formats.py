import shutil

import conllu as reference
import pytest

from tests.support import needs
from tests.support.corpora import SaltFile, conllu, salt_graph, salt_label

KINDS = "STextualDS SToken SSpan SStructure SSpanningRelation SDominanceRelation SPointingRelation SLayer SAnnotation"
# As the notes on the formats count them. The legacy file's 20 labels of part of speech and lemma are annotations.
COUNTS = {
    "sample-corpus": (4, 44, 12, 48, 52, 88, 9, 8, 45 + 3 * 36),
    "dialog-demo": (2, 92, 102, 0, 179, 0, 0, 0, 102),
    "exmaralda-timeline": (4, 32, 0, 0, 0, 0, 0, 0, 0),
    "order-dialog": (1, 19, 65, 0, 90, 0, 0, 2, 84),
    "legacy-valuestring": (1, 10, 3, 0, 12, 0, 1, 0, 23),
}
AWKWARD = """# newdoc id = one/two
# sent_id = 1
#no space
# note = a
# note = b
1-2\tVámonos\t_\t_\t_\t_\t_\t_\t_\t_
1\tVamos\tir\tVERB\t_\tMood=Imp|Form=Len\t0\troot\t0:root\t_
2\tnos\tnosotros\tPRON\tP\t_\t1\tobj\t1:obj\tflag|x=1
2.1\t_\t_\t_\t_\t_\t_\t_\t1:conj\t_
3-4\tdámelo\t_\t_\t_\t_\t_\t_\t_\tSpaceAfter=No
3\tdáme\t_\t_\t_\t_\t_\tdep\t_\t_
4\tlo\t_\t_\t_\t_\t3\t_\t_\t_
5\t😀 <b>\t_\tSYM\t_\t_\t1\tpunct\t_\ta=1|a=2

# newdoc
0.1\tx\t_\t_\t_\t_\t_\t_\t_\t_
1\t_\t_\t_\t_\t_\t0\t_\t_\t_

"""


def counts(site, kinds):
    return tuple(site.info()["elements"][each]["count"] for each in kinds.split())


def create(site, *files, status=0):
    return site.run("create", "s", "--template", "salt", *files, status=status)


@pytest.mark.parametrize("case", COUNTS)
def test_a_real_project_comes_back_as_the_same_graphs(any_site, case):
    source, out = needs.formats(f"salt/{case}"), any_site.folder / "out"
    create(any_site, source, "--format", "salt")
    assert (counts(any_site, KINDS), any_site.problems()) == (COUNTS[case], [])
    any_site.dump("--format", "salt", "-o", out)
    for file in source.rglob("*.salt"):
        name = "BeMaTaC_L1_2013-01/2011-12-14-A.salt" if case == "order-dialog" else file.relative_to(source)
        assert salt_graph(out / name) == salt_graph(file)


def test_a_zip_and_the_stations_own_dump_load_too(site):
    packed = shutil.make_archive(site.folder / "p", "zip", needs.formats("salt"), "dialog-demo")
    create(site, packed)
    site.run("create", "t", "--template", "salt", site.write("own.xml", site.dump()))
    assert site.dump(name="t") == site.dump()
    assert counts(site, "STimelineRelation SAudioRelation SMetaAnnotation") == (92, 92, 14)


@pytest.mark.parametrize(("case", "sentences", "words"), [("tagalog", 128, 734), ("akkadian", 101, 1852)])
def test_real_conllu_comes_back_exactly_also_by_way_of_saltxml(site, case, sentences, words):
    (source,) = needs.formats(f"conllu/{case}").glob("*.conllu")
    create(site, source)
    assert (counts(site, "SSpan SToken"), site.problems()) == ((sentences, words), [])
    site.dump("--format", "salt", "-o", site.folder / "out")
    site.run("create", "t", "--template", "salt", site.folder / "out")
    assert site.dump("--format", "conllu") == site.dump("--format", "conllu", name="t") == source.read_text()
    texts = "".join(each.metadata["text"] + "\n" for each in reference.parse(source.read_text()))
    assert site.sql('SELECT text FROM "SDATA"')[0][0].split() == texts.split()


def test_contractions_empty_nodes_and_odd_comments_come_back(any_site):
    create(any_site, any_site.write("a.conllu", AWKWARD.replace("\n", "\r\n")))
    assert (any_site.dump("--format", "conllu"), any_site.problems()) == (AWKWARD, [])
    assert any_site.sql('SELECT id FROM "SDocument"') == [("salt:/a/one_two",), ("salt:/a/one_two_1",)]
    assert any_site.sql('SELECT text FROM "SDATA"')[0] == ("Vámonos dámelo😀 <b>\n",)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("# a\n1 one two\n", "a.conllu:2:1: A line has an ID and nine more columns"),
        (conllu("a b c").replace("\n3", "\n4"), "a.conllu:4:1: The ID 4 cannot follow word 2"),
        ("1-3" + "\t_" * 9 + "\n1" + "\t_" * 9, "a.conllu:1:1: The range 1-3"),
    ],
)
def test_broken_conllu_is_refused_at_its_line(site, text, said):
    assert said in create(site, site.write("a.conllu", text), status=2).err


def test_a_head_that_is_not_there_is_kept_and_listed(site):
    create(site, site.write("a.conllu", text := "1\ta\t_\t_\t_\t_\t7\tdep\t_\t_\n\n"))
    assert (site.dump("--format", "conllu"), site.codes()) == (text, ["rule-broken"])


def test_loading_again_fails_skips_or_replaces_and_drops_the_parts_left_over(site):
    long = conllu(*["a " * 50] * 100)
    create(site, file := site.write("a.conllu", long))
    assert counts(site, "SDocument") == (3,)
    assert "already has the document salt:/a/a" in site.run("load", "s", file, status=2).err
    site.write("a.conllu", short := conllu("b"))
    site.run("load", "s", file, "--on-conflict", "skip")
    assert site.dump("--format", "conllu") == long
    site.run("load", "s", file, "--on-conflict", "replace")
    assert site.dump("--format", "conllu") == short


def test_plain_text_is_cut_by_icu_in_any_script(site):
    create(site, site.write("a.txt", "Don't 😀 pay 3.50, Bo.\nภาษาไทยง่าย"))
    forms = ["Don't", "😀", "pay", "3.50", ",", "Bo", ".", "ภาษา", "ไทย", "ง่าย"]
    assert [each for (each,) in site.sql('SELECT form FROM "SToken" ORDER BY id_row')] == forms
    sentences = reference.parse(site.dump("--format", "conllu"))
    assert [[it["form"] for it in each] for each in sentences] == [forms[:7], forms[7:]]
    assert sentences[0][3]["misc"] == {"SpaceAfter": "No"}


def test_a_long_text_is_cut_between_paragraphs_and_loses_nothing(site):
    create(site, site.write("book.txt", text := ("Extraordinarily " * 40 + "long.\n\n") * 60))
    parts = [each for (each,) in site.sql('SELECT text FROM "SDATA" ORDER BY id_row')]
    assert ("".join(parts), len(parts), {each[-3:] for each in parts}) == (text, 3, {".\n\n"})


def test_offsets_beyond_the_basic_plane_are_read_and_written_as_java_counts(site):
    (file := SaltFile()).text("𐌰𐌹 is a word")
    file.create(site)
    assert site.sql('SELECT form FROM "SToken" ORDER BY id_row') == [("𐌰𐌹",), ("is",), ("a",), ("word",)]
    site.dump("--format", "salt", "-o", site.folder / "out")
    assert 'name="SEND" value="N::14"' in (site.folder / "out/corp1/doc1.salt").read_text()


def test_offsets_that_count_characters_are_told_apart(site):
    (file := SaltFile()).text("ab is a word")
    file.nodes[0] = file.nodes[0].replace("ab is", "𐌰𐌹 is")
    file.create(site)
    assert site.sql('SELECT form FROM "SToken" ORDER BY id_row') == [("𐌰𐌹",), ("is",), ("a",), ("word",)]


def test_labels_on_labels_and_nested_layers_are_exported_and_processing_annotations_are_not(site):
    file, inner = SaltFile(), salt_label("sure", "F::0.5", "SMetaAnnotation")
    labels = salt_label("pos", "T::N&#10;", inner=inner) + salt_label("pos", "O::rO0=", namespace="other")
    file.node("SSpan", "a", labels + salt_label("seen", "B::true", "SProcessingAnnotation"), 'layers="//@layers.1"')
    file.layers = [
        f"<layers {it}>{salt_label('SNAME', 'T::l', 'SFeature')}</layers>" for it in ('subLayers="//@layers.1"', "")
    ]
    file.create(site)
    site.dump("--format", "salt", "-o", site.folder / "out")
    written = " ".join((site.folder / "out/corp1/doc1.salt").read_text().split())
    assert (
        'value="T::N&#10;"> <labels xsi:type="saltCore:SMetaAnnotation" namespace="salt" name="sure" value="F::0.5"/>'
        in written
    )
    assert all(
        each in written
        for each in ("O::rO0=", 'superLayer="//@layers.0"', 'subLayers="//@layers.1"', 'nodes="//@nodes.0"')
    )
    assert ("seen" in written, "seen" in site.dump(), site.problems()) == (False, True, [])


def test_an_id_cannot_lead_a_dump_out_of_its_folder(site):
    document = '<project><SDocument name="a" id="salt:/../../a"><SDocumentGraph/></SDocument></project>'
    create(site, site.write("own.xml", document))
    site.dump("--format", "salt", "-o", site.folder / "x/y/out")
    assert [str(each.relative_to(site.folder)) for each in site.folder.rglob("a.salt")] == ["x/y/out/_./_./a.salt"]


def test_a_folder_of_texts_is_loaded_beside_a_treebank_but_its_licence_is_not(site):
    folders = [site.write(name, text).parent for name, text in (("bank/a.conllu", conllu("a")), ("tales/b.txt", "b"))]
    site.write("bank/LICENSE.txt", "c")
    site.run("create", "s", *folders)
    assert site.sql("SELECT name FROM SDocument ORDER BY name") == [("a",), ("b",)]


def test_keeping_both_gives_the_second_an_id_of_its_own(site):
    site.run("create", "s", "--template", "salt", file := site.write("a.txt", "a"))
    site.run("load", "s", file, "--on-conflict", "keep")
    assert (site.sql("SELECT id FROM SDocument"), site.problems()) == ([("salt:/texts/a",), ("salt:/texts/a-2",)], [])


def test_a_name_that_ends_in_a_slash_is_a_folder_even_for_one_file(site, tmp_path):
    site.run("create", "s", site.write("a.conllu", conllu("a")))
    site.run("dump", "s", "--format", "conllu", "-o", f"{tmp_path}/out/")
    assert (tmp_path / "out/a.conllu").read_text() == conllu("a")


def test_xml_of_another_kind_is_loaded_with_a_warning(site):
    site.run("create", "s", "--template", "salt")
    assert (
        "has no record of this model"
        in site.run("load", "s", site.write("a.xml", "<lift><entry/></lift>"), status=None).err
    )


def test_a_dump_says_what_its_format_has_no_place_for(site, admin_client):
    create(site, site.write("a.conllu", conllu("b")))
    assert "no place for constituent trees" in site.run("dump", "s", "--format", "conllu").err
    assert "no place for constituent trees" in admin_client.get("/s/s/dump/").text
    assert site.run("dump", "s").err == ""
