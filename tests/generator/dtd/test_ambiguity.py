import random
import re
import subprocess

from generator.dtd.ambiguity import ambiguous_name
from generator.dtd.content import Group, Leaf
from tests.support import needs


def particle(chance, depth):
    occurs = chance.choice(["", "", "?", "*", "+"])
    if depth and (depth > 2 or chance.random() < 0.6):
        return Leaf(chance.choice("abcdefg"), occurs)
    return Group(
        chance.choice(",,||&"), tuple(particle(chance, depth + 1) for _ in range(chance.randint(2, 3))), occurs
    )


def test_the_models_that_opensp_calls_ambiguous_are_found_and_no_others(tmp_path):
    models = [particle(random.Random(seed), 0) for seed in range(600)]
    declarations = "".join(f"<!ELEMENT m{at} - - {model}>\n" for at, model in enumerate(models))
    (tmp_path / "d.sgml").write_text(f"<!DOCTYPE a [<!ELEMENT (a|b|c|d|e|f|g) - O EMPTY>\n{declarations}]><a>")
    said = subprocess.run(
        [needs.program("onsgmls"), "-E0", "-s", "d.sgml"], cwd=tmp_path, capture_output=True, text=True
    )
    expected = {int(line) - 2 for line in re.findall(r"d\.sgml:(\d+):.*ambiguous", said.stderr)}
    assert 100 < len(expected) < 500
    assert [str(it) for at, it in enumerate(models) if bool(ambiguous_name(it)) != (at in expected)] == []
