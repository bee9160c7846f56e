"""Loosens a content model just enough for some sequences of children. All that it allowed, it still allows."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from generator.dtd.ambiguity import ambiguous_name
from generator.dtd.amendments import any_of, matches, widened
from generator.dtd.content import Group, Leaf, Particle, leaves

P = TypeVar("P", bound=Particle)
_Address = tuple[int, ...]


def loosened(model: Group, sequences: Collection[Sequence[str]]) -> Group:
    """Parts become optional or repeat. The order is given up only if that is not enough."""
    if matches(model, sequences):
        return model
    names = dict.fromkeys(name for name, _ in leaves(model))
    for name in dict.fromkeys(name for each in sequences for name in each if name not in names):
        names[name] = None
        model = widened(model, name, [[it for it in each if it in names] for each in sequences])
    marks, loose = dict(_marks(model, ())), model
    for address in marks:
        loose = _marked(loose, address, "*")
    if not matches(loose, sequences):
        return any_of(list(names))
    for address, mark in marks.items():
        tighter = (_marked(loose, address, each) for each in ([mark] if mark else ["", "?", "+"]))
        loose = next((each for each in tighter if matches(each, sequences)), loose)
    return any_of(list(names)) if ambiguous_name(loose) else loose


def _marks(particle: Particle, address: _Address) -> Iterator[tuple[_Address, str]]:
    """Groups come before their members, so that a member is loosened rather than its group."""
    yield address, particle.occurs
    for at, member in enumerate(() if isinstance(particle, Leaf) else particle.members):
        yield from _marks(member, (*address, at))


def _marked(particle: P, address: _Address, mark: str) -> P:
    if not (address and isinstance(particle, Group)):
        return replace(particle, occurs=mark)
    members = (_marked(it, address[1:], mark) if at == address[0] else it for at, it in enumerate(particle.members))
    return replace(particle, members=tuple(members))
