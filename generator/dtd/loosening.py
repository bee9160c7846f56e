"""Loosens a content model just enough for some sequences of children. All that it allowed, it still allows."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from generator.dtd.ambiguity import ambiguous_name
from generator.dtd.amendments import any_of, matches_all, widen_model
from generator.dtd.content import Group, Particle, leaves

P = TypeVar("P", bound=Particle)
# The indexes that lead from a model down to one of its particles.
_Path = tuple[int, ...]


def loosen_model(model: Group, sequences: Collection[Sequence[str]]) -> Group:
    """A model that the sequences match too. Parts become optional or repeat; the order is given up only if need be."""
    if matches_all(model, sequences):
        return model
    model, names = _with_missing_children(model, sequences)

    # Let everything repeat or be absent, and then tighten each particle again as far as the sequences allow.
    marks = dict(_occurrence_marks(model, ()))
    loose = model
    for path in marks:
        loose = _with_mark(loose, path, "*")
    if not matches_all(loose, sequences):
        return any_of(names)
    for path, original_mark in marks.items():
        tighter_marks = [original_mark] if original_mark else ["", "?", "+"]
        for mark in tighter_marks:
            tighter = _with_mark(loose, path, mark)
            if matches_all(tighter, sequences):
                loose = tighter
                break
    return any_of(names) if ambiguous_name(loose) else loose


def _with_missing_children(model: Group, sequences: Collection[Sequence[str]]) -> tuple[Group, list[str]]:
    """The model with a place for every name in the sequences, and all the names that it then has."""
    names = dict.fromkeys(name for name, _repeats in leaves(model))
    for new_name in dict.fromkeys(name for sequence in sequences for name in sequence):
        if new_name in names:
            continue
        names[new_name] = None
        known_parts = []
        for sequence in sequences:
            known_parts.append([name for name in sequence if name in names])
        model = widen_model(model, new_name, known_parts)
    return model, list(names)


def _occurrence_marks(particle: Particle, path: _Path) -> Iterator[tuple[_Path, str]]:
    """Each particle's path and mark. Groups come first, so that a member is loosened rather than its group."""
    yield path, particle.occurs
    if isinstance(particle, Group):
        for index, member in enumerate(particle.members):
            yield from _occurrence_marks(member, (*path, index))


def _with_mark(particle: P, path: _Path, mark: str) -> P:
    if not (path and isinstance(particle, Group)):
        return replace(particle, occurs=mark)
    members = list(particle.members)
    index = path[0]
    members[index] = _with_mark(members[index], path[1:], mark)
    return replace(particle, members=tuple(members))
