"""Infers a content model from the sequences of children that an element was seen to have.

Names that follow one another in both orders form a group, and the groups form a chain. Each name occurs once, so the
model is never ambiguous, and every sequence matches it.
"""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from generator.dtd.content import Group, Leaf, Particle

Names = tuple[str, ...]


def infer_model(sequences: Collection[Sequence[str]]) -> Group:
    """At least one sequence must have a name."""
    members = _chain(sequences)
    return members[0] if len(members) == 1 and isinstance(members[0], Group) else Group(",", tuple(members))


def _chain(sequences: Collection[Sequence[str]]) -> list[Particle]:
    followers: dict[str, set[str]] = {name: set() for sequence in sequences for name in sequence}
    for first, second in (pair for sequence in sequences for pair in pairwise(sequence)):
        followers[first].add(second)
    later = {name: _reached(name, followers) for name in followers}
    cycles = dict.fromkeys(
        tuple(other for other in followers if other == name or (other in later[name] and name in later[other]))
        for name in followers
    )
    return [_particle(names, sequences) for names in _alternatives(_ordered(list(cycles), later), later, sequences)]


def _reached(start: str, followers: Mapping[str, set[str]]) -> set[str]:
    reached, queue = set(followers[start]), list(followers[start])
    for name in queue:
        queue += followers[name] - reached
        reached |= followers[name]
    return reached


def _ordered(groups: list[Names], later: Mapping[str, set[str]]) -> list[Names]:
    """In an order that every sequence keeps; otherwise as they were first seen."""
    ordered: list[Names] = []
    while groups:
        free = next(it for it in groups if not any(it[0] in later[other[0]] for other in groups if other != it))
        ordered.append(free)
        groups.remove(free)
    return ordered


def _alternatives(
    groups: list[Names], later: Mapping[str, set[str]], sequences: Collection[Sequence[str]]
) -> list[Names]:
    """Neighbours that never meet, and of which there is always just one, become a choice."""
    merged: list[Names] = []
    at = 0
    while at < len(groups):
        end = at + 1
        while end < len(groups) and all(len(it) == 1 and groups[end][0] not in later[it[0]] for it in groups[at:end]):
            end += 1
        choices = (tuple(name for group in groups[at:stop] for name in group) for stop in range(end, at + 1, -1))
        choice = next((it for it in choices if _counts(it, sequences) == {1}), None)
        merged.append(choice or groups[at])
        at += len(choice) if choice else 1
    return merged


def _counts(names: Names, sequences: Collection[Sequence[str]]) -> set[int]:
    return {sum(map(sequence.count, names)) for sequence in sequences}


def _particle(names: Names, sequences: Collection[Sequence[str]]) -> Particle:
    counts = _counts(names, sequences)
    occurs = ("*" if 0 in counts else "+") if max(counts) > 1 else "?" if 0 in counts else ""
    if len(names) == 1:
        return Leaf(names[0], occurs)
    runs = [run for sequence in sequences if (run := [name for name in sequence if name in names])]
    if max(counts) > 1 and len(leaders := {run[0] for run in runs}) == 1:
        members = _chain(_cut_before(leaders.pop(), runs))
        # A repeated pattern, such as (term, definition+)+, is believed only if it has no free order inside.
        if all(isinstance(each, Leaf) for each in members) and any(each.occurs in ("", "+") for each in members[1:]):
            return Group(",", tuple(members), occurs)
    return Group("|", tuple(map(Leaf, names)), occurs)


def _cut_before(leader: str, runs: list[list[str]]) -> list[Names]:
    pieces: list[list[str]] = []
    for name in (name for run in runs for name in run):
        if name == leader:
            pieces.append([])
        pieces[-1].append(name)
    return list(dict.fromkeys(map(tuple, pieces)))
