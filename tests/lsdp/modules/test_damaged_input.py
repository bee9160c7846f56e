"""Damaged queries and corpus files give a result or a refusal with its place. All the data is model-written."""

import os
import random

import pytest

from customisation.errors import Refusal
from lsdp.files.decoding import decode
from lsdp.files.inputs import from_text
from lsdp.modules.agraph import reachability, tiers, words
from lsdp.modules.agraph.elan import write_elan
from lsdp.modules.agraph.query_parser import BadQuery
from lsdp.modules.agraph.querying import run_query
from lsdp.modules.agraph.textgrid import read_textgrid, write_textgrid
from lsdp.modules.agraph.timit import read_timit
from lsdp.modules.salt.conllu_reading import read_conllu
from lsdp.modules.salt.conllu_writing import write_conllu
from lsdp.modules.salt.constraints import graph_problems
from lsdp.modules.salt.graphs import Graph
from lsdp.modules.salt.grids import grids_of
from lsdp.modules.salt.passages import passages_of
from lsdp.modules.salt.propagating import propagate
from lsdp.modules.salt.words import streams_of
from lsdp.registry.types import LoadOptions
from lsdp.store.access import OPERATOR
from lsdp.store.engines.base import TooSlow
from lsdp.store.progress import SILENT
from lsdp.transfer.loading import load_files
from tests.support.damage import damaged

EFFORT = int(os.environ.get("LSDP_TEST_DAMAGE", "1"))
PHONES = "0 800 h#\n800 1600 hv\n1600 2400 ae\n2400 3200 dcl\n3200 4000 y\n4000 4800 er\n"
WORDS = "800 3200 had\n3200 4800 your\n"
QUERIES = [
    "SELECT I WHERE X.[id:I].Y <- db/wrd AND X.[:hv].[]*.[:dcl].Y <- db/phn;",
    'SELECT I, P WHERE [id:I, label:"had"] <- timit/wrd\n[id:J, label:P].[]? <- db/phn/wrd I CONTAINS J',
    'SELECT X, J WHERE X.[label~"^h"]+.[id:J] <- db/phn [id:I, label:$W] <- db/wrd AND I OVERLAPS J;',
]
TEXTGRID = """File type = "ooTextFile"
Object class = "TextGrid"
xmin = 0 xmax = 2.5 tiers? <exists> size = 2
item [1]: class = "IntervalTier" name = "word" xmin = 0 xmax = 2.5 size = 2
0 1.25 "say ""ah"" now"
1.25 2.5 "" ! a pause
item [2]: "TextTier" "pitch" 0 2.5 1
0.5 "H*"
"""
CONLLU = """# newdoc id = one
# text = Ve al sol.
1 Ve ir VERB _ Mood=Imp 0 root 0:root _
1.1 _ _ _ _ _ _ _ 1:conj _
2-3 al _ _ _ _ _ _ _ _
2 a a ADP _ _ 4 case _ _
3 el el DET _ _ 4 det _ _
4 sol sol NOUN _ _ 1 obl 1:obl SpaceAfter=No
5 . . PUNCT _ _ 1 punct _ _

1 Ya ya ADV _ _ 0 root _ _
"""
CONLLU = "".join(line if line.startswith("#") else line.replace(" ", "\t") for line in CONLLU.splitlines(True))
LISTS = {
    "langs.txt": "eng-000\teng\ti\tLatin\tEnglish\teng-000\nsrp-000\tsrp\ti\tCyrillic, Latin\tсрпски\tsrp-000\n",
    "eng-000.txt": "dog\thound\ncat\n",
    "srp-000.txt": "пас\nмачка\n",
}
FULL = ":\n0\n\nmi\n17\ndf\neng-000\na pet\ndm\neng-000\nzoology\nex\neng-000\ndog\nwc\nnoun\nmd\nage\nold\n"
LATER = (
    ":\n0\n\nmn\ndn\neng-000\ndog\ndcs2\nart-303\nPartOfSpeechProperty\nart-303\nVerbal\nmpp\nart-301\nidentifier\n7\n"
)
PANLEX = {
    "lists": LISTS,
    "full": {"a.txt": FULL},
    "later": {"a.txt": LATER},
    "simple": {"a.txt": ".\n2\neng-000\nspa-000\n\ndog\nperro\n\ncat\ngato\n"},
    "pairs": {"a.txt": "English\tspa-000\ndog\tperro\ncat\tgato\n"},
}


def refusals(texts, count, use, scraps=()):
    """Uses so many damaged copies of the texts, and returns the refusals."""
    found = []
    for seed in range(count * EFFORT):
        rng = random.Random(seed)
        text = damaged(rng.choice(texts), rng, scraps)
        try:
            use(text)
        except Refusal as refusal:
            found.append(refusal)
        except Exception as error:
            error.add_note(f"Seed {seed}: {text[:600]!r}")
            raise
    assert len(found) < count * EFFORT
    return found


def create_speech(site, phones):
    site.run("create", "s", site.write("timit/a.phn", phones), site.write("timit/a.wrd", WORDS))


def use_graph(agset):
    (graph,) = agset.graphs
    reachability.derived_lists(graph)
    words.streams_of(graph)
    tiers.draw_tiers(graph, None, None, "")
    assert "".join(write_elan(graph, None))
    assert "".join(write_textgrid(graph))


def test_a_damaged_path_query_is_answered_or_refused_at_its_place(site):
    create_speech(site, PHONES)
    scraps = ["SELECT", "WHERE", " AND ", " WITHIN ", "<-", "[]*", ".X", ".[id:I]", "id:", "$X", "/wrd", "~", "I"]
    with site.store() as store:
        assert all(run_query(store, query)[1] for query in QUERIES)
        found = refusals(QUERIES, 1_000, lambda text: run_query(store, text, 5), scraps)
    assert all(
        isinstance(refusal, TooSlow) or (isinstance(refusal, BadQuery) and refusal.place.line) for refusal in found
    )


def test_a_path_that_branches_without_end_and_never_matches_runs_out_of_time(site):
    create_speech(site, "".join(f"{start} {start + 1} a\n" for start in range(200)))
    anchors = ".[]*.".join(f"X{number}" for number in range(20))
    with site.store() as store, pytest.raises(TooSlow):
        run_query(store, f"SELECT X0 WHERE {anchors}.[pos:none] <- db/phn", 0.1)


def test_a_damaged_textgrid_is_usable_or_refused_at_its_line():
    def use(text):
        use_graph(read_textgrid(decode(from_text("a.TextGrid", text))))

    scraps = ['"IntervalTier"', '"TextTier"', "<absent>", "1e308", "-1e308", "1e-320", "1e17", "1_0"]
    assert all(refusal.place.line for refusal in refusals([TEXTGRID], 600, use, scraps))


def test_a_time_too_large_to_count_in_milliseconds_is_refused():
    with pytest.raises(Refusal, match=r"a\.TextGrid:5:1: .* too large"):
        read_textgrid(decode(from_text("a.TextGrid", TEXTGRID.replace("\n0 1.25", "\n-1e308 1.25"))))


def test_a_damaged_timit_file_is_usable_or_refused_at_its_line():
    def use(text):
        use_graph(read_timit("timit", [decode(from_text("a.phn", text)), decode(from_text("a.wrd", WORDS))]))

    assert all(refusal.place.line for refusal in refusals([PHONES], 300, use, ["9" * 17]))


def test_damaged_conllu_is_usable_or_refused_at_its_place():
    def use(text):
        for document in read_conllu(decode(from_text("a.conllu", text))):
            graph = Graph(document)
            list(graph_problems(graph))
            list(streams_of(graph))
            grids_of(graph, passages_of(graph))
            # A save that changes nothing leaves even a faulty file as it was.
            saved = document.copy()
            propagate(document, saved)
            assert list(write_conllu(saved)) == list(write_conllu(document))

    scraps = ["\t_", "1-2", "0.1", "4-4", "\n\n", "# newdoc\n", "SpaceAfter=No", "|"]
    assert all(refusal.place.file == "a.conllu" for refusal in refusals([CONLLU], 300, use, scraps))


@pytest.mark.parametrize("kind", PANLEX)
def test_a_damaged_panlex_file_is_loaded_or_refused_at_its_place(site, kind):
    site.run("create", "s", "--template", "panlex")
    (name, original), *others = PANLEX[kind].items()
    scraps = ["\nex\n", "\nmn\n", "\nwc\n", "qaa-999", "mol-000", "Inherited", "Han, ", "\n\n", "x" * 300]
    with site.store() as store:

        def load(text):
            files = [from_text(*file) for file in [(name, text), *others]]
            load_files(store, files, LoadOptions(dry_run=True), OPERATOR, SILENT)

        found = refusals([original], 12, load, scraps)
    assert [str(refusal) for refusal in found if not refusal.place] == []
