from random import Random

import pytest

from lsdp import agraph
from lsdp.agraph import AGSet, Anchor, Annotation, Graph
from tests.support import needs

WORDS = "SELECT I WHERE X.[id:I].Y <- db/wrd {} <- db/phn;"
PAPERS = {
    "AND X.[:hv].[]*.[:dcl].[]*.Y": ["had"],
    "X.[:hv].[]*.Y": ["had", "home", "have", "her"],
    "X.[:hv].[]*.[:ix].Y": [],
    "X.[]*.[:dcl].[]*.Y": ["had", "dark", "forward"],
}


def labels(site, query):
    return [each.split("\t")[-1] for each in site.run("agquery", "s", query, status=None).out.splitlines()]


@pytest.fixture
def timit(site):
    site.run("create", "s", "--template", "agraph", needs.formats("timit/agtk"), "--format", "timit")
    return site


@pytest.mark.parametrize("source", ["aif/agtk-timit/timit.xml", "timit/agtk"])
def test_the_papers_four_queries_give_the_stated_words(any_site, source):
    any_site.run("create", "s", "--template", "agraph", needs.formats(source))
    assert {path: labels(any_site, WORDS.format(path)) for path in PAPERS} == PAPERS


def test_tiers_include_and_overlap_each_other(timit):
    pairs = "SELECT J WHERE [id:I, :had] <- db/wrd [id:J] <- db/{} I {} J"
    assert labels(timit, pairs.format("phn", "CONTAINS")) == ["hv", "eh", "dcl", "jh"]
    assert labels(timit, pairs.format("wrd", "OVERLAPS")) == ["your"]
    assert labels(timit, pairs.format("txt", "WITHIN")) == ["She had your dark suit in greasy wash water all year."]


def test_a_feature_is_selected_by_its_name(timit):
    found = timit.run("agquery", "s", 'SELECT W WHERE [label~"^gre"].[label:W] <- db/wrd', "--json").json
    assert found == [{"W": "wash"}]


def test_a_syntax_error_points_at_its_place(timit):
    said = timit.run("agquery", "s", "SELECT I WHERE\nX.[id:I.Y <- db/wrd", status=2).err
    assert said.startswith("query:2:11: The arc must be closed")
    assert said.endswith("X.[id:I.Y <- db/wrd\n          ^\n")


def random_graph(random, name):
    anchors = [Anchor(f"{name}a{at}", random.choice([str(at), None])) for at in range(9)]
    annotations = []
    for at in range(22):
        kind, start = random.choice(["phn", "phn", "wrd"]), random.randrange(8)
        end = min(8, start + random.randint(1, 2 if kind == "phn" else 6))
        features = {"label": random.choice("abc")}
        annotations.append(Annotation(f"{name}n{at}", kind, anchors[start].id, anchors[end].id, features))
    random.shuffle(anchors)
    return Graph(name, anchors, annotations)


def ends(graph, anchor, steps):
    """Every walk is tried."""
    if not steps:
        yield anchor
        return
    (label, repeats), rest = steps[0], steps[1:]
    if repeats in ("*", "?"):
        yield from ends(graph, anchor, rest)
    for each in graph.annotations:
        if each.type == "phn" and each.start == anchor and label in ("", each.label):
            yield from ends(graph, each.end, [(label, "*"), *rest] if repeats in ("*", "+") else rest)


@pytest.mark.parametrize("seed", range(3))
def test_queries_agree_with_a_brute_force_search_also_after_a_change(site, seed):
    random = Random(seed)
    site.run("create", "s", "--template", "agraph")
    for _ in range(2):
        graphs = [random_graph(random, f"g{at}") for at in range(6)]
        agraph.store_agset("s", AGSet("set", graphs))
        for _ in range(30):
            steps = [
                (random.choice(["", "", *"abc"]), random.choice(["", "", *"**+?"])) for _ in range(random.randint(1, 4))
            ]
            path = ".".join(["X", *(f"[{':' * bool(label)}{label}]{repeats}" for label, repeats in steps), "Y"])
            pairs = {(it.id, end) for each in graphs for it in each.anchors for end in ends(each, it.id, steps)}
            words = {it.id for each in graphs for it in each.tiers["wrd"] if (it.start, it.end) in pairs}
            assert {each["I"] for each in agraph.query("s", WORDS.format(path))} == words, path
            assert {tuple(each.values()) for each in agraph.query("s", f"SELECT X, Y WHERE {path} <- db/phn")} == pairs


def test_a_set_is_loaded_changed_and_stored_from_python(timit):
    agset, stale = agraph.load_agset("s", "agtk"), agraph.load_agset("s", "agtk")
    agset.graphs[0].tiers["wrd"][1].features["pos"] = "VBD"
    agraph.store_agset("s", agset)
    assert agraph.load_agset("s", "agtk") == agset
    assert labels(timit, "SELECT I WHERE [id:I, pos:VBD] <- db/wrd") == ["had"]
    with pytest.raises(agraph.Refusal, match="Someone has changed"):
        agraph.store_agset("s", stale)
    agset.graphs[0].annotations[0].start = "nowhere"
    with pytest.raises(agraph.Refusal, match="no anchor"):
        agraph.store_agset("s", agset)
