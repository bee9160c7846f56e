"""Matches children against a content model.

A state is the set of ways in which the model may go on (Antimirov's partial derivatives). States are made
when first reached, so an `&` group of thirty members costs only the orders that the data uses.
"""

from collections.abc import Iterator
from itertools import islice

from generator.dtd.content import TEXT, Group, Leaf, Particle

# Only a model that is ambiguous on purpose has this many readings at once.
_MOST_READINGS = 5_000


class _Term:
    """A particle, compared by identity, with the names that can begin it."""

    __slots__ = ("connector", "first", "members", "name", "optional", "repeats")

    def __init__(self, particle: Particle) -> None:
        self.name = particle.name if isinstance(particle, Leaf) else None
        self.connector = particle.connector if isinstance(particle, Group) else ""
        self.members: tuple[_Term, ...] = tuple(map(_Term, particle.members)) if isinstance(particle, Group) else ()
        self.repeats = particle.occurs in ("*", "+") or self.name == TEXT
        satisfied = any if self.connector == "|" else all
        hollow = satisfied(member.optional for member in self.members) if self.members else False
        self.optional: bool = hollow or particle.occurs in ("?", "*") or self.name == TEXT
        self.first: dict[str, None] = {self.name: None} if self.name else {}
        for member in self.members:
            self.first |= member.first
            if self.connector == "," and not member.optional:
                break


class _Again:
    """Further passes through a repeated term."""


# What is left to match: a term, more passes through it, or the members of a group that are still to come.
_Task = tuple[_Term, type[_Again] | int | frozenset[int] | None]
_Reading = tuple[_Task, ...]


def _open_members(term: _Term, left: int | frozenset[int]) -> Iterator[tuple[_Term, _Reading]]:
    """The members that may come next in a group under way, each with what remains after it."""
    if isinstance(left, int):
        for index in range(left, len(term.members)):
            yield term.members[index], ((term, index + 1),) if index + 1 < len(term.members) else ()
            if not term.members[index].optional:
                return
    else:
        for index in sorted(left):
            yield term.members[index], ((term, left - {index}),) if len(left) > 1 else ()


def _is_optional(task: _Task) -> bool:
    term, left = task
    if left is None:
        return term.optional
    if isinstance(left, int):
        return all(member.optional for member in term.members[left:])
    return not isinstance(left, frozenset) or all(term.members[index].optional for index in left)


def _derive(task: _Task, name: str) -> Iterator[_Reading]:
    """What may remain of a task after it has matched `name`."""
    term, left = task
    again: _Reading = ()
    if not isinstance(left, int | frozenset):
        if name not in term.first:
            return
        again = ((term, _Again),) if term.repeats else ()
        if term.name:
            yield again
            return
        left = frozenset(range(len(term.members))) if term.connector == "&" else 0
    members = ((member, ()) for member in term.members) if term.connector == "|" else _open_members(term, left)
    for member, rest in members:
        if name in member.first:
            for remainder in _derive((member, None), name):
                yield (*remainder, *rest, *again)


def _open_tasks(reading: _Reading) -> Iterator[tuple[_Task, _Reading]]:
    for index, task in enumerate(reading):
        yield task, reading[index + 1 :]
        if not _is_optional(task):
            return


class State:
    """A point in a content model."""

    __slots__ = ("_known", "_moves", "_readings", "is_complete")

    def __init__(self, readings: tuple[_Reading, ...], known: dict[frozenset[_Reading], "State"]) -> None:
        self._readings = readings
        self._known = known
        self._moves: dict[str, State | None] = {}
        self.is_complete = any(all(map(_is_optional, reading)) for reading in readings)

    def after(self, name: str) -> "State | None":
        """The state after a child of this name (or TEXT), or None if it may not come here."""
        try:
            return self._moves[name]
        except KeyError:
            pass
        derived = (
            remainder + rest
            for reading in self._readings
            for task, rest in _open_tasks(reading)
            for remainder in _derive(task, name)
        )
        readings = tuple(dict.fromkeys(islice(derived, _MOST_READINGS)))
        key = frozenset(readings)
        if readings and key not in self._known:
            self._known[key] = State(readings, self._known)
        self._moves[name] = self._known.get(key)
        return self._moves[name]

    def allowed(self) -> list[str]:
        """The names that may come next, in the model's order."""
        names: dict[str, None] = {}
        for reading in self._readings:
            for (term, left), _ in _open_tasks(reading):
                if isinstance(left, int | frozenset):
                    for member, _ in _open_members(term, left):
                        names |= member.first
                else:
                    names |= term.first
        return list(names)

    def required(self) -> str | None:
        """The one element that must come before the content can end: SGML may imply its start tag."""
        task = next((task for task in self._readings[0] if not _is_optional(task)), None)
        if task is None or self.is_complete or isinstance(task[1], frozenset):
            return None
        term, start = task[0], task[1] if isinstance(task[1], int) else 0
        while term.connector == ",":
            term, start = next(member for member in term.members[start:] if not member.optional), 0
        return term.name


def start_state(model: Group) -> State:
    return State((((_Term(model), None),),), {})
