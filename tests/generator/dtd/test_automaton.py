import itertools
import random
import re

import pytest

from generator.dtd.automaton import start_state
from generator.dtd.content import Group, Leaf
from tests.support.reading import dtd_of


def after(model, names):
    state = start_state(dtd_of(f"<!ELEMENT x {model}>").elements["x"].model if isinstance(model, str) else model)
    for name in names:
        state = state and state.after(name)
    return state


def random_particle(chance, depth):
    occurs = chance.choice(["", "", "?", "*", "+"])
    if depth == 2 or (depth and chance.random() < 0.5):
        return Leaf(chance.choice("abc"), occurs)
    members = tuple(random_particle(chance, depth + 1) for _ in range(chance.randint(1, 3)))
    return Group(chance.choice(",|&"), members, occurs)


def as_regex(particle):
    if isinstance(particle, Leaf):
        return particle.name + particle.occurs
    members = list(map(as_regex, particle.members))
    ways = {",": [members], "|": [[each] for each in members], "&": itertools.permutations(members)}
    return f"(?:{'|'.join(map(''.join, ways[particle.connector]))}){particle.occurs}"


def test_random_models_accept_what_a_regular_expression_does():
    chance = random.Random(1)
    for _ in range(120):
        model = random_particle(chance, 0)
        pattern, start = re.compile(as_regex(model)), start_state(model)
        for names in (each for length in range(5) for each in itertools.product("abc", repeat=length)):
            state = start
            for name in names:
                state = state and state.after(name)
            assert bool(state and state.is_complete) == bool(pattern.fullmatch("".join(names))), (str(model), names)


@pytest.mark.parametrize(
    ("model", "names", "allowed", "required"),
    [
        ("(a?, b, c)", "", "ab", "b"),
        ("(a, (b | c))", "a", "bc", None),
        ("(a & b & c?)", "b", "ac", None),
        ("((a, b)+, c)", "ab", "ac", "c"),
        ("(a*)", "a", "a", None),
    ],
)
def test_a_state_knows_what_may_and_what_must_come(model, names, allowed, required):
    state = after(model, names)
    assert (state.allowed(), state.required()) == (list(allowed), required)


def test_a_wide_and_group_is_not_spelled_out():
    names = [f"e{n}" for n in range(60)]
    assert after(f"({' & '.join(names)})", reversed(names)).is_complete
