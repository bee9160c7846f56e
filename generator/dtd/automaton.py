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
        self.name: str | None = None
        self.connector = ""
        self.members: tuple[_Term, ...] = ()
        if isinstance(particle, Leaf):
            self.name = particle.name
        else:
            self.connector = particle.connector
            self.members = tuple(map(_Term, particle.members))

        is_text = self.name == TEXT
        self.repeats = is_text or particle.occurs in ("*", "+")
        self.optional: bool = is_text or particle.occurs in ("?", "*") or self._members_may_be_absent()
        self.first: dict[str, None] = {self.name: None} if self.name else {}
        for member in self.members:
            self.first |= member.first
            if self.connector == "," and not member.optional:
                break

    def _members_may_be_absent(self) -> bool:
        if not self.members:
            return False
        if self.connector == "|":
            return any(member.optional for member in self.members)
        return all(member.optional for member in self.members)


class _Again:
    """Further passes through a repeated term."""


# Something to match: a term, and what is left of it. That is all of it (None), further passes through it (_Again),
# the members of a sequence from an index on, or the members of an `&` group with these indexes.
_Task = tuple[_Term, type[_Again] | int | frozenset[int] | None]
# One way in which the model may go on: tasks to be matched in order.
_Reading = tuple[_Task, ...]


def _next_members(term: _Term, left: int | frozenset[int]) -> Iterator[tuple[_Term, _Reading]]:
    """The members that may come next in a group under way, each with what remains after it."""
    rest: _Reading
    if term.connector == "|":
        for member in term.members:
            yield member, ()
    elif isinstance(left, int):
        for index in range(left, len(term.members)):
            member = term.members[index]
            rest = ((term, index + 1),) if index + 1 < len(term.members) else ()
            yield member, rest
            if not member.optional:
                return
    else:
        for index in sorted(left):
            rest = ((term, left - {index}),) if len(left) > 1 else ()
            yield term.members[index], rest


def _is_optional(task: _Task) -> bool:
    term, left = task
    if left is None:
        return term.optional
    if isinstance(left, int):
        return all(member.optional for member in term.members[left:])
    if isinstance(left, frozenset):
        return all(term.members[index].optional for index in left)
    return True


def _derive(task: _Task, name: str) -> Iterator[_Reading]:
    """What may remain of a task after it has matched `name`."""
    term, left = task
    again: _Reading = ()
    if not isinstance(left, int | frozenset):
        # A new pass through the term begins.
        if name not in term.first:
            return
        if term.repeats:
            again = ((term, _Again),)
        if term.name:
            yield again
            return
        left = frozenset(range(len(term.members))) if term.connector == "&" else 0
    for member, rest in _next_members(term, left):
        if name in member.first:
            for remainder in _derive((member, None), name):
                yield (*remainder, *rest, *again)


def _next_tasks(reading: _Reading) -> Iterator[tuple[_Task, _Reading]]:
    """The tasks that may match the next child, each with the tasks after it."""
    for index, task in enumerate(reading):
        yield task, reading[index + 1 :]
        if not _is_optional(task):
            return


class State:
    """A point in a content model. `is_complete` says whether the content may end here."""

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
        readings = tuple(dict.fromkeys(islice(self._readings_after(name), _MOST_READINGS)))
        key = frozenset(readings)
        if readings and key not in self._known:
            self._known[key] = State(readings, self._known)
        self._moves[name] = self._known.get(key)
        return self._moves[name]

    def allowed(self) -> list[str]:
        """The names that may come next, in the model's order."""
        names: dict[str, None] = {}
        for reading in self._readings:
            for (term, left), _later_tasks in _next_tasks(reading):
                if isinstance(left, int | frozenset):
                    for member, _rest in _next_members(term, left):
                        names |= member.first
                else:
                    names |= term.first
        return list(names)

    def required(self) -> str | None:
        """The one element that must come before the content can end: SGML may imply its start tag."""
        if self.is_complete:
            return None
        term, left = next(task for task in self._readings[0] if not _is_optional(task))
        if isinstance(left, frozenset):
            return None
        start = left if isinstance(left, int) else 0
        while term.connector == ",":
            term = next(member for member in term.members[start:] if not member.optional)
            start = 0
        return term.name

    def _readings_after(self, name: str) -> Iterator[_Reading]:
        for reading in self._readings:
            for task, later_tasks in _next_tasks(reading):
                for remainder in _derive(task, name):
                    yield remainder + later_tasks


def start_state(model: Group) -> State:
    """The state before the first child."""
    whole_model: _Task = (_Term(model), None)
    reading = (whole_model,)
    return State((reading,), {})
