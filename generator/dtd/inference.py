"""Infers a content model from the sequences of children that an element was seen to have.

Names that follow one another in both orders form a group, and the groups form a chain. Each name occurs once, so the
model is never ambiguous, and every sequence matches it.
"""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from generator.dtd.content import Group, Leaf, Particle

Names = tuple[str, ...]


def infer_model(sequences: Collection[Sequence[str]]) -> Group:
    """A model that all the sequences match. At least one sequence must have a name."""
    members = _chain(sequences)
    if len(members) == 1 and isinstance(members[0], Group):
        return members[0]
    return Group(",", tuple(members))


def _chain(sequences: Collection[Sequence[str]]) -> list[Particle]:
    later = _later_names(sequences)
    groups = list(dict.fromkeys(_group_of(name, later) for name in later))
    groups = _in_order(groups, later)
    groups = _merge_alternatives(groups, later, sequences)
    return [_particle(names, sequences) for names in groups]


def _later_names(sequences: Collection[Sequence[str]]) -> dict[str, set[str]]:
    """For each name, in the order first seen, those that come after it, directly or through others."""
    followers: dict[str, set[str]] = {}
    for sequence in sequences:
        for name in sequence:
            followers.setdefault(name, set())
        for first, second in pairwise(sequence):
            followers[first].add(second)
    return {name: _reachable(name, followers) for name in followers}


def _reachable(start: str, followers: Mapping[str, set[str]]) -> set[str]:
    reached = set(followers[start])
    queue = list(followers[start])
    for name in queue:
        queue += followers[name] - reached
        reached |= followers[name]
    return reached


def _group_of(name: str, later: Mapping[str, set[str]]) -> Names:
    """The name, and those that come both before and after it."""
    return tuple(other for other in later if other == name or (other in later[name] and name in later[other]))


def _in_order(groups: list[Names], later: Mapping[str, set[str]]) -> list[Names]:
    """The groups in an order that every sequence keeps; otherwise as they were first seen."""
    remaining = list(groups)

    def may_come_next(group: Names) -> bool:
        return not any(group[0] in later[other[0]] for other in remaining if other != group)

    ordered: list[Names] = []
    while remaining:
        group = next(filter(may_come_next, remaining))
        ordered.append(group)
        remaining.remove(group)
    return ordered


def _merge_alternatives(
    groups: list[Names], later: Mapping[str, set[str]], sequences: Collection[Sequence[str]]
) -> list[Names]:
    """Make a choice of neighbours that never meet, and of which there is always just one."""
    merged: list[Names] = []
    index = 0
    while index < len(groups):
        if choice := _leading_choice(groups[index:], later, sequences):
            merged.append(choice)
            index += len(choice)
        else:
            merged.append(groups[index])
            index += 1
    return merged


def _leading_choice(
    groups: list[Names], later: Mapping[str, set[str]], sequences: Collection[Sequence[str]]
) -> Names | None:
    """The names of the longest choice that begins with the first group."""
    end = 1
    while end < len(groups):
        candidate = groups[end][0]
        if any(len(group) > 1 or candidate in later[group[0]] for group in groups[:end]):
            break
        end += 1
    for stop in range(end, 1, -1):
        names = tuple(name for group in groups[:stop] for name in group)
        if _counts(names, sequences) == {1}:
            return names
    return None


def _counts(names: Names, sequences: Collection[Sequence[str]]) -> set[int]:
    """The numbers of times that these names, taken together, occur in a sequence."""
    return {sum(map(sequence.count, names)) for sequence in sequences}


def _particle(names: Names, sequences: Collection[Sequence[str]]) -> Particle:
    counts = _counts(names, sequences)
    repeats = max(counts) > 1
    occurs = _occurrence_mark(repeats=repeats, is_optional=0 in counts)
    if len(names) == 1:
        return Leaf(names[0], occurs)
    if repeats and (members := _repeated_pattern(names, sequences)):
        return Group(",", tuple(members), occurs)
    return Group("|", tuple(map(Leaf, names)), occurs)


def _occurrence_mark(*, repeats: bool, is_optional: bool) -> str:
    if repeats:
        return "*" if is_optional else "+"
    return "?" if is_optional else ""


def _repeated_pattern(names: Names, sequences: Collection[Sequence[str]]) -> list[Particle] | None:
    """The members of a pattern such as (term, definition+)+, if the names follow one."""
    runs = []
    for sequence in sequences:
        if run := [name for name in sequence if name in names]:
            runs.append(run)
    leaders = {run[0] for run in runs}
    if len(leaders) != 1:
        return None
    members = _chain(_cut_before(leaders.pop(), runs))
    # The pattern is believed only if it has no free order inside.
    has_fixed_order = all(isinstance(member, Leaf) for member in members)
    has_required_follower = any(member.occurs in ("", "+") for member in members[1:])
    return members if has_fixed_order and has_required_follower else None


def _cut_before(leader: str, runs: list[list[str]]) -> list[Names]:
    """The distinct pieces that come of cutting the runs before each `leader`."""
    pieces: list[list[str]] = []
    for run in runs:
        for name in run:
            if name == leader:
                pieces.append([])
            pieces[-1].append(name)
    return list(dict.fromkeys(map(tuple, pieces)))
