"""Any sequence of edits leaves a treebank whose parts agree, as an independent reader of CoNLL-U sees it."""

import random

import conllu as reference
import pytest

from customisation.errors import Refusal
from lsdp.files.decoding import decode
from lsdp.files.inputs import from_text
from lsdp.modules.salt.annotating import annotate
from lsdp.modules.salt.conllu_reading import read_conllu
from lsdp.modules.salt.conllu_writing import write_conllu
from lsdp.modules.salt.constraints import graph_problems, label_problems
from lsdp.modules.salt.graphs import Graph
from lsdp.modules.salt.propagating import propagate, propagate_columns
from lsdp.modules.salt.rules import set_token_forms
from lsdp.modules.salt.treebank import Treebank
from tests.support.corpora import TREEBANK, tabbed

VALUES = {
    "form": ["x", "a longer one", "😀", "al"],
    "head": ["0", "1", "2", ""],
    "deprel": ["obj", "nmod:poss", ""],
    "SpaceAfter": ["No", ""],
    "misc": ["SpaceAfter=No", "flag|SpaceAfter=No", "a=1", ""],
    "feats": ["Case=Nom", "odd", ""],
    "Gender": ["Fem", ""],
}


def spelled(sentence):
    """The text that the forms and SpaceAfter give."""
    text = ""
    covered = 0
    for token in sentence:
        identifier = token["id"]
        is_range = isinstance(identifier, tuple) and identifier[1] == "-"
        if is_range or (isinstance(identifier, int) and identifier > covered):
            covered = identifier[2] if is_range else identifier
            text += token["form"] + ("" if (token["misc"] or {}).get("SpaceAfter") == "No" else " ")
    return text.strip()


@pytest.mark.parametrize("seed", range(10))
def test_the_text_comment_is_always_what_the_words_spell(seed):
    rng = random.Random(seed)
    _, loaded = read_conllu(decode(from_text("a.conllu", tabbed(TREEBANK))))
    document = set_token_forms(loaded)
    keys = sorted({*Graph(document).tokens, *Treebank(Graph(document)).surface_tokens})
    for _ in range(12):
        edited = document.copy()
        name = rng.choice(list(VALUES))
        try:
            annotate(Graph(edited), rng.sample(keys, rng.randint(1, 3)), name, rng.choice(VALUES[name]))
            propagate(document, edited)
        except Refusal:
            continue
        document = set_token_forms(edited)
        dumped = "".join(write_conllu(document))
        assert [*graph_problems(Graph(document)), *label_problems(document)] == []
        assert all(sentence.metadata["text"] == spelled(sentence) for sentence in reference.parse(dumped)), dumped
        caught_up = document.copy()
        propagate_columns(Treebank(Graph(loaded)), caught_up)
        assert "".join(write_conllu(caught_up)) == dumped
