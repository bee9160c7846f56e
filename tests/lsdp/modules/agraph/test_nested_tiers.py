"""The times of ELAN's dependent tiers, and the choice of labels. All the data is model-written."""

import random
from itertools import count, pairwise

import pytest
from praatio import textgrid

from lsdp.files.inputs import from_text
from lsdp.markup.documents import plain_xml
from lsdp.modules.agraph.elan import read_elan, write_elan
from lsdp.modules.agraph.graphs import Anchor, Annotation, Graph
from lsdp.modules.agraph.times import split_into_lanes, timed_annotations, times_of
from lsdp.store.access import Role
from tests.support.team import member

SYMBOLIC = ("Symbolic_Subdivision", "Symbolic_Association")
ALIGNABLE = ("Time_Subdivision", "Included_In")


class ElanFile:
    def __init__(self):
        self.numbers = count(1)
        self.slots = []
        self.tiers = {}
        self.parents = {}

    def slot(self, time, is_aligned=True):
        name = f"ts{next(self.numbers)}"
        self.slots.append((time, name, is_aligned))
        return name

    def tier(self, name, constraint="top", parent=None):
        self.tiers[name] = (constraint, parent, [])

    def add(self, tier, text, parent=None, slots=None, previous=None):
        name = f"a{next(self.numbers)}"
        if slots:
            tag = "ALIGNABLE_ANNOTATION"
            attributes = f'TIME_SLOT_REF1="{slots[0]}" TIME_SLOT_REF2="{slots[1]}"'
        else:
            tag = "REF_ANNOTATION"
            attributes = f'ANNOTATION_REF="{parent}"' + (f' PREVIOUS_ANNOTATION="{previous}"' if previous else "")
        value = f"<ANNOTATION_VALUE>{text}</ANNOTATION_VALUE>"
        self.tiers[tier][2].append(
            f'<ANNOTATION><{tag} ANNOTATION_ID="{name}" {attributes}>{value}</{tag}></ANNOTATION>'
        )
        self.parents[name] = parent
        return name

    def subdivide(self, tier, parent, texts):
        names = [None]
        for text in texts:
            names.append(self.add(tier, text, parent, previous=names[-1]))
        return names[1:]

    def markup(self, is_sorted=True):
        text = "<ANNOTATION_DOCUMENT><HEADER/><TIME_ORDER>"
        for time, name, is_aligned in sorted(self.slots) if is_sorted else self.slots:
            value = f' TIME_VALUE="{time}"' if is_aligned else ""
            text += f'<TIME_SLOT TIME_SLOT_ID="{name}"{value}/>'
        text += "</TIME_ORDER>"
        for name, (constraint, parent, annotations) in self.tiers.items():
            reference = f' PARENT_REF="{parent}"' if parent else ""
            text += (
                f'<TIER TIER_ID="{name}" LINGUISTIC_TYPE_REF="{constraint}"{reference}>{"".join(annotations)}</TIER>'
            )
        for constraint in ("top", *ALIGNABLE, *SYMBOLIC):
            is_alignable = str(constraint not in SYMBOLIC).lower()
            text += f'<LINGUISTIC_TYPE LINGUISTIC_TYPE_ID="{constraint}" TIME_ALIGNABLE="{is_alignable}"/>'
        return text + "</ANNOTATION_DOCUMENT>"


def read(markup):
    return read_elan(plain_xml(from_text("a.eaf", markup)))


def grow(file, rng, tier, annotations, depth):
    """Adds tiers of any kind below one. Each of its annotations comes with its slots and their true times."""
    for _ in range(rng.randint(1, 2) if depth else 0):
        constraint = rng.choice(SYMBOLIC if file.tiers[tier][0] in SYMBOLIC else SYMBOLIC + ALIGNABLE * 2)
        name = f"tier{next(file.numbers)}"
        file.tier(name, constraint, tier)
        children = []
        for parent, ends in annotations:
            size = 1 if constraint == "Symbolic_Association" else rng.randint(0, 3)
            if constraint in SYMBOLIC:
                children += [(child, None) for child in file.subdivide(name, parent, "x" * size)]
            elif size:
                for start, end in child_ends(file, rng, constraint, ends, size):
                    children.append((file.add(name, "x", parent, (start[0], end[0])), (start, end)))
        grow(file, rng, name, children, depth - 1)


def child_ends(file, rng, constraint, ends, size):
    cuts = size - 1 if constraint == "Time_Subdivision" else 2 * size
    room = range(ends[0][1] + 1, ends[1][1])
    if len(room) < 1_000:
        return []
    points = [(file.slot(time, rng.random() < 0.4), time) for time in sorted(rng.sample(room, cuts))]
    if constraint == "Time_Subdivision":
        return list(pairwise([ends[0], *points, ends[1]]))
    return list(zip(points[::2], points[1::2], strict=True))


def assert_nested(file, graph):
    times = times_of(graph)
    extents = {own.id: (times[own.start], times[own.end]) for own in graph.annotations}
    for child, parent in file.parents.items():
        outer = extents[parent or child]
        assert outer[0] <= extents[child][0] < extents[child][1] <= outer[1]
    assert all(len(split_into_lanes(timed_annotations(tier, times))) == 1 for tier in graph.tiers.values())


@pytest.mark.parametrize("seed", range(40))
def test_children_of_every_kind_lie_inside_their_parents_also_after_a_dump(seed):
    rng = random.Random(seed)
    file = ElanFile()
    for speaker in ("ana", "bo"):
        file.tier(speaker)
        points = [(file.slot(time), time) for time in sorted(rng.sample(range(10**8), 4))]
        turns = [(file.add(speaker, "x", slots=(a[0], b[0])), (a, b)) for a, b in (points[:2], points[2:])]
        grow(file, rng, speaker, turns, 3)
    agset = read(file.markup())
    assert_nested(file, agset.graphs[0])
    dumped = "".join(write_elan(agset.graphs[0], agset.timelines[0]))
    assert dumped.count("<TIER ") == len(file.tiers)
    assert_nested(file, read(dumped).graphs[0])


def test_a_half_aligned_child_stays_inside_its_parent_when_the_slots_are_listed_in_no_order():
    file = ElanFile()
    file.tier("line")
    file.tier("gesture", "Included_In", "line")
    line = file.add("line", "x", slots=(file.slot(5000), file.slot(5600)))
    file.add("gesture", "x", line, (file.slot(5100, is_aligned=False), file.slot(5200)))
    file.add("gesture", "x", line, (file.slot(5400), file.slot(5500, is_aligned=False)))
    assert_nested(file, read(file.markup(is_sorted=False)).graphs[0])


def test_words_share_their_line_equally_and_morphemes_their_word(site):
    file = ElanFile()
    file.tier("line")
    file.tier("word", "Symbolic_Subdivision", "line")
    file.tier("morph", "Symbolic_Subdivision", "word")
    line = file.add("line", "cats unlock", slots=(file.slot(0), file.slot(4000)))
    cats, unlock = file.subdivide("word", line, ["cats", "unlock"])
    file.subdivide("morph", cats, ["cats"])
    file.subdivide("morph", unlock, ["un", "lock"])
    site.run("create", "s", site.write("a.eaf", file.markup()))
    grid = textgrid.openTextgrid(site.write("a.TextGrid", site.dump("--format", "textgrid")), False)
    assert {tier.name: [tuple(entry) for entry in tier] for tier in grid.tiers} == {
        "line": [(0, 4, "cats unlock")],
        "word": [(0, 2, "cats"), (2, 4, "unlock")],
        "morph": [(0, 2, "cats"), (2, 3, "un"), (3, 4, "lock")],
    }


@pytest.mark.parametrize(
    ("features", "labels"),
    [
        ([{"subtype": "unit_text", "value": "hello"}], ["hello"]),
        ([{"text": "hello", "label": "greeting"}], ["greeting"]),
        ([{"mood": "calm", "unit": "hello"}], ["hello"]),
        ([{"dialect": "north", "said": "a"}, {"said": "b", "dialect": "north"}], ["a", "b"]),
        ([{"n": "u1", "said": "a"}, {"n": "u2", "said": "a"}], ["a", "a"]),
        ([{"link": "second", "said": "a"}, {"link": "first", "said": "a"}], ["a", "a"]),
        ([{"text": "", "said": "a"}], ["a"]),
        ([{"subtype": "speech", "value": "a"}, {"subtype": "pause"}], ["a", ""]),
        ([{"tag": "N", "word": "cat"}, {"tag": "NP"}], ["cat", "NP"]),
        ([{"speaker": "Ana"}], ["Ana"]),
    ],
)
def test_the_label_of_a_type_is_the_feature_that_holds_its_content(features, labels):
    annotations = [
        Annotation(name, "unit", "t0", "t0", own) for name, own in zip(("first", "second"), features, strict=False)
    ]
    assert [annotation.label for annotation in Graph("g", [Anchor("t0")], annotations).annotations] == labels


def test_the_metadata_of_a_graph_can_name_the_label():
    annotation = Annotation("n", "unit", "a", "a", {"value": "hello", "gloss": "hola"})
    assert Graph("g", [], [annotation], metadata={"label of unit": "gloss"}).annotations[0].label == "hola"


def test_the_command_the_page_and_the_api_give_the_same_notices_of_a_dump(site):
    features = '<Feature name="subtype">speech</Feature><Feature name="value">good morning</Feature>'
    anchors = '<Anchor id="a" offset="0"/><Anchor id="b" offset="1"/>'
    graph = f'<AG id="g">{anchors}<Annotation id="n" type="unit" start="a" end="b">{features}</Annotation></AG>'
    site.run("create", "s", "--template", "agraph", site.write("a.xml", f'<AGSet id="m">{graph}</AGSet>'))
    dumped = site.run("dump", "s", "--format", "eaf")
    notices = dumped.err.splitlines()
    assert ">good morning<" in dumped.out
    assert notices[-1] == "Annotations of the type unit were written with “value”, and without “subtype”."
    client = member("ana", Role.READER)
    job = client.post("/api/v1/stations/s/dump", {"format": "eaf"}, "application/json").json()
    assert client.get(f"/api/v1/jobs/{job['id']}").json()["result"]["notices"] == notices
    page = client.post("/s/s/dump/", {"scope": "all", "format": "eaf"}, follow=True).text
    assert all(text in page for text in ("Download", *notices))
