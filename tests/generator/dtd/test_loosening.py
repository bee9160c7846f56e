import random

import pytest

from generator.dtd.ambiguity import ambiguous_name
from generator.dtd.amendments import matches_all
from generator.dtd.content import Group, Leaf
from generator.dtd.loosening import loosen_model

MODEL = Group(",", (Leaf("a"), Leaf("b", "?"), Group("|", (Leaf("c"), Leaf("d")))))


@pytest.mark.parametrize(
    ("sequences", "expected"),
    [
        (["abc"], "(a, b?, (c | d))"),
        (["bc"], "(a?, b?, (c | d))"),
        (["aac", "abbd"], "(a+, b*, (c | d))"),
        (["acd"], "(a, b?, (c | d)+)"),
        (["aec"], "(a, b?, e?, (c | d))"),
    ],
)
def test_only_what_is_in_the_way_is_loosened(sequences, expected):
    assert str(loosen_model(MODEL, sequences)) == expected


def test_any_sequences_fit_afterwards_and_so_do_those_that_did():
    chance = random.Random(1)
    for _ in range(200):
        sequences = [chance.choices("abcde", k=chance.randrange(5)) for _ in range(3)]
        model = loosen_model(MODEL, sequences)
        assert matches_all(model, [*sequences, "ac", "ad", "abc", "abd"])
        assert not ambiguous_name(model)
