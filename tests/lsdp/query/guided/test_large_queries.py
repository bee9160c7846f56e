"""Guided queries as large as the builder allows."""

import pytest

from lsdp.query.guided.paths import MAX_STEPS
from lsdp.query.guided.querystring import MAX_GROUP_DEPTH, MAX_PARTS
from tests.support.queries import DOCUMENT, DTD, found

# Each of these holds for bank and flow, and for no other entry.
CONDITIONS = [
    "{c}=sense&{c}=def&{c}.test=contains&{c}.v=river",
    "{c}=sense&{c}=usage&{c}.test=is&{c}.v=figurative",
    "{c}=sense&{c}=example&{c}.test=present",
    "{c}=see>entry&{c}=hw&{c}.test=regex&{c}.v=^riv",
]


def conditions(number, group="c"):
    return "&".join(CONDITIONS[at % len(CONDITIONS)].format(c=f"{group}{at + 1}") for at in range(number))


def there_and_back(name, steps):
    """A path from an entry to what it points to and back, which leads from bank or flow to both."""
    return "&".join([f"{name}=see>entry&{name}=entry<see"] * (steps // 2))


@pytest.fixture
def lexicon(any_site, settings):
    settings.LSDP_QUERY_SECONDS = 8
    any_site.create(DTD, DOCUMENT)
    return any_site


@pytest.mark.parametrize("number", [15, 30, MAX_PARTS])
def test_many_conditions_are_answered(lexicon, number):
    address = f"element=entry&{conditions(number)}"
    assert found(lexicon, address) == ["bank", "flow"]
    assert found(lexicon, f"{address}&match=any&col1=hw&sort=1") == ["bank", "flow"]
    assert found(lexicon, f"{address}&match=none") == ["river", "run"]


@pytest.mark.parametrize("number", [1, 4, MAX_PARTS])
def test_conditions_on_the_longest_paths_are_answered(lexicon, number):
    names = [f"c{at + 1}" for at in range(number)]
    parts = [f"{there_and_back(name, MAX_STEPS)}&{name}=@pos&{name}.test=is&{name}.v=v" for name in names]
    column = f"{there_and_back('col1', MAX_STEPS)}&col1=@pos&sort=1"
    assert found(lexicon, "&".join(["element=entry", *parts, column])) == ["bank", "flow"]


@pytest.mark.parametrize("steps", [2, MAX_STEPS])
def test_the_deepest_groups_are_answered(lexicon, steps):
    names = ["c1" + ".1" * depth for depth in range(MAX_GROUP_DEPTH)]
    groups = [f"{there_and_back(name, steps)}&{name}.match=all" for name in names]
    inner = conditions(MAX_PARTS - MAX_GROUP_DEPTH, f"{names[-1]}.")
    assert found(lexicon, "&".join(["element=entry", *groups, inner])) == ["bank", "flow"]


def test_the_deepest_negated_groups_leave_room_for_a_range_of_numbers(any_site):
    # A value with odd spaces makes the SQL for its text deeper still.
    any_site.create(DTD, DOCUMENT.replace('rank="9"', 'rank=" 9"'))
    names = ["c1" + ".1" * depth for depth in range(MAX_GROUP_DEPTH)]
    parts = []
    for name in names:
        parts.append(f"{there_and_back(name, 2)}&{name}.match=none&{name}.in=every")
        parts.append(f"{name}.2=hw&{name}.2.test=missing")
    last = f"{names[-1]}.1"
    parts.append(f"{there_and_back(last, 2)}&{last}=@rank&{last}.test=between&{last}.v=1&{last}.v=9")
    # Only bank and flow point anywhere, so each level negates the one inside it for just those two.
    assert found(any_site, "&".join(["element=entry", *parts])) == ["bank", "flow", "river", "run"]
