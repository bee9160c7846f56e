"""The examples of Salt's guide, its constraints, and annotating."""

import pytest
from lxml import html

from lsdp.store.access import Role
from tests.support import needs
from tests.support.corpora import SaltFile, record_key, salt_label
from tests.support.team import member, put

SAMPLE = "Is this example more complicated than it appears to be"


def view(site, client=None, name="doc1"):
    url = f"/s/s/texts/{record_key(site, name, element='SDocument')}/"
    return html.fromstring((client or member("ana", Role.READER)).get(url).text)


def rows(page):
    """For each heading, its filled cells: the column, the number of columns and the text."""
    found = {}
    for row in page.xpath("//section[@class='passage'][1]//tr[@class!='is-drawing']"):
        column = 0
        for cell in row[1:]:
            width, text = int(cell.get("colspan", 1)), cell.text_content().strip()
            found.setdefault(row[0].text_content(), []).extend([(column, width, text)] if text else [])
            column += width
    return found


def drawn(page, title):
    return [each.text for each in page.xpath("//svg[@aria-label=$title]/text", title=title)]


def test_the_guides_sample_has_its_tokens_tree_and_dependencies(site):
    site.run("create", "s", "--template", "salt", needs.formats("salt/sample-corpus"))
    page = view(site)
    assert [text for *_, text in rows(page)[""]] == [*SAMPLE.split(), "?"]
    assert rows(page)["Inf-Struct"][0] == (0, 1, "contrast-focus")
    assert {"ROOT", "SQ", "NP", "ADJP", "SBar", "VP"} <= set(drawn(page, "Constituents"))
    assert len(page.xpath("//svg[@aria-label='Relations']/path[@class='arc']")) == 9


def test_new_york_is_one_word_on_the_path_of_word_forms(site):
    tokens = (file := SaltFile()).text("The streets of New York")
    path = [*tokens[:3], file.over("SSpan", tokens[3:], pos="NNP")]
    for source, target in zip(path, path[1:], strict=False):  # noqa: RUF007 (as the guide lists them)
        file.edge("SOrderRelation", source, target, name="word")
    file.create(site, "--strict")
    page = view(site)
    assert (rows(page)["pos"], drawn(page, "Relations")) == ([(3, 2, "NNP")], ["word"] * 3)


def test_a_span_may_have_gaps_and_a_pronoun_may_point_to_an_earlier_sentence(site):
    tokens = (file := SaltFile()).text("John Doe rang her up . He left .")
    file.over("SSpan", [tokens[2], tokens[4]], lemma="ring up")
    file.edge("SPointingRelation", tokens[6], file.over("SSpan", tokens[:2]), name="coreference")
    file.create(site, "--strict")
    page = view(site)
    assert rows(page)["lemma"] == [(2, 1, "ring up"), (4, 1, "ring up")]
    assert "coreference: He → John Doe" in page.text_content()


def test_parallel_texts_are_aligned_by_their_relations(site):
    english, german = (file := SaltFile()).text(SAMPLE, "en"), file.text("Ist dieses Beispiel komplizierter", "de")
    for source, target in zip([*english[:3], file.over("SSpan", english[3:5])], german, strict=True):
        file.edge("SPointingRelation", source, target, name="align")
    file.create(site, "--strict")
    page = view(site)
    assert (len(rows(page)["en"]), len(rows(page)["de"])) == (10, 4)
    assert len(page.xpath("//svg[@aria-label='Alignment']/path")) == 4


def test_speakers_are_aligned_along_the_timeline(site):
    first, second = (file := SaltFile()).text(SAMPLE, "spk1"), file.text("Uhm oh yes", "spk2")
    timeline = file.node("STimeline", "tml", salt_label("SDATA", "N::11", "SFeature", "saltCommon"))
    for token, points in zip(
        first + second, [*((at, at + 1) for at in range(10)), (7, 9), (9, 10), (10, 11)], strict=True
    ):
        file.edge("STimelineRelation", token, timeline, *points)
    file.create(site, "--strict")
    found = rows(view(site))
    assert found["spk1"][7:9] == [(7, 1, "appears"), (8, 1, "to")]
    assert found["spk2"] == [(7, 2, "Uhm"), (9, 1, "oh"), (10, 1, "yes")]


def test_a_second_node_of_one_name_gets_a_counter_in_its_id(site):
    file = SaltFile()
    for _ in range(2):
        file.node("SToken", "tok1")
    file.create(site)
    site.dump("--format", "salt", "-o", site.folder / "out")
    written = (site.folder / "out/corp1/doc1.salt").read_text()
    assert [written.count(each) for each in ('/doc1#tok1"', '"T::salt:/corp1/doc1#tok1_1"', '"T::tok1"')] == [1, 1, 2]


BREACHES = {
    "must run forwards, between 0 and 3": lambda file: file.edge("STextualRelation", 1, 0, 2, 9),
    "The range “2 to 1”": lambda file: file.edge("STextualRelation", 1, 0, 2, 1),
    "The source of <SSpanningRelation> must be <SSpan>": lambda file: file.edge("SSpanningRelation", 1, 2),
    "The target of <SPointingRelation> must be <SToken>": lambda file: file.edge("SPointingRelation", 1, 0),
    "part of a cycle": lambda file: [file.edge("SOrderRelation", *each) for each in ((1, 2), (2, 1))],
    "only one timeline": lambda file: [file.node("STimeline", each) for each in "ab"],
    "cannot lead to another": lambda file: file.edge("SPointingRelation", 1, "doc2.salt#//@nodes.2"),
    "lies inside itself": lambda file: file.layers.extend(f'<layers superLayer="//@layers.{it}"/>' for it in (1, 0)),
    "two labels “pos”": lambda file: file.node("SSpan", "s", salt_label("pos", "T::a"), pos="b"),
}


@pytest.mark.parametrize("said", BREACHES)
def test_a_breach_is_refused_if_strict_and_else_kept_listed_and_dumped(site, said):
    (file := SaltFile()).text("a b")
    BREACHES[said](file)
    refusal = file.create(site, "--strict", status=2).err
    assert said in refusal
    assert refusal.startswith("doc1.salt:")
    file.create(site)
    assert rows(view(site))[""] == [(0, 1, "a"), (1, 1, "b")]
    site.dump("--format", "salt", "-o", site.folder / "out")
    site.run("create", "t", "--template", "salt", site.folder / "out")
    assert [said in each["message"] for name in "st" for each in site.problems(name)] == [True, True]


def test_order_relations_of_two_types_make_no_cycle(site):
    (file := SaltFile()).text("a b")
    file.edge("SOrderRelation", 1, 2, name="spoken")
    file.edge("SOrderRelation", 2, 1, name="normal")
    file.create(site)
    assert site.problems() == []


def test_tokens_are_annotated_spanned_and_respelled(any_site):
    (file := SaltFile()).text("The strets of New York")
    file.create(any_site)
    client, key = member("ana", Role.EDITOR), record_key(any_site, "doc1")

    def post(action, nodes, name="", value=""):
        return client.post(
            f"/s/s/texts/{key}/annotate/", {"do": action, "node": nodes.split(), "name": name, "value": value}
        )

    post("annotate", "tok1 tok2 tok3", "pos", "<b>")
    post("annotate", "tok1", "pos")
    post("span", "tok4 tok5", "ner::entity", "place")
    post("correct", "tok2", value="streets")
    found = rows(view(any_site, client))
    assert [text for *_, text in found[""]] == ["The", "streets", "of", "New", "York"]
    assert (found["pos"], found["entity"]) == ([(1, 1, "<b>"), (2, 1, "<b>")], [(3, 2, "place")])
    assert "<b>New York</b>" in client.get("/s/s/concordance/?q=entity=place").text
    refused = post("remove", "tok1", value="typed")
    source = " ".join(refused.text.split())
    assert all(part in source for part in ("Only spans", 'value="typed"', 'value="tok1" checked'))
    post("remove", "sSpan1")
    assert ("entity" in rows(view(any_site, client)), any_site.problems()) == (False, [])
    assert "move the text under its tokens" in put(client, key, "The streets", "The old streets").text
    assert put(client, key, 'end="23"', 'end="99"').status_code == 422


def test_hebrew_runs_from_the_right_and_its_arcs_with_it(site):
    rows = ("1 אני _ _ _ _ 2 nsubj _ _", "2 כותב _ _ _ _ 0 root _ _", "3 מילון _ _ _ _ 2 obj _ _")
    site.run("create", "s", site.write("doc1.conllu", "".join("\t".join(each.split()) + "\n" for each in rows)))
    page = view(site)
    places = {each.text: int(each.get("x")) for each in page.xpath("//svg[@aria-label='Relations']/text")}
    assert (page.xpath("//section/div/@dir"), places["nsubj"] > places["obj"]) == (["rtl"], True)
