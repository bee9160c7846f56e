"""Answers an editor's questions about a content model: what may be added, and what must come with it."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence

from generator.dtd.automaton import State
from generator.dtd.content import TEXT, Leaf, Particle

_MOST_COMPANIONS = 4
_MOST_STEPS = 20_000
_STEPS_PER_CHILD = 20
# Among invalid children, a change is judged by so many on either side. To judge it by all would take square time.
_NEIGHBOURS = 30


def least_content(particle: Particle, cost: Callable[[str], float]) -> list[str]:
    """The children that a model demands, choosing the cheapest wherever there is a choice."""
    if particle.occurs in ("?", "*"):
        return []
    if isinstance(particle, Leaf):
        return [] if particle.name == TEXT else [particle.name]
    parts = [least_content(member, cost) for member in particle.members]
    if particle.connector == "|":
        return min(parts, key=lambda names: sum(map(cost, names)))
    return [name for names in parts for name in names]


def faults(start: State, names: Sequence[str], *, is_open_ended: bool = False) -> int:
    """The fewest children that would have to be added or removed to satisfy the model, or else to lead on in it."""
    most_steps = _MOST_STEPS + _STEPS_PER_CHILD * len(names)
    queue, seen = deque([(0, start, 0)]), set[tuple[State, int]]()
    while queue and len(seen) < most_steps:
        cost, state, at = queue.popleft()
        if (state, at) in seen:
            continue
        seen.add((state, at))
        if at == len(names) and (state.is_complete or is_open_ended):
            return cost
        if at < len(names):
            if following := state.after(names[at]):
                queue.appendleft((cost, following, at + 1))
            queue.append((cost + 1, state, at + 1))
        queue.extend((cost + 1, each, at) for each in set(map(state.after, state.allowed())) if each)
    return len(names) + 1


class Children:
    """The names of an element's children, against its content model."""

    def __init__(self, start: State, names: Sequence[str]) -> None:
        self._start, self._names = start, names
        self._endings: dict[tuple[State, int], bool] = {}
        self._faults: dict[tuple[State, tuple[str, ...], bool], int] = {}
        # The state before each child. A child that does not fit is passed over.
        self._states = [start]
        for name in names:
            self._states.append(self._states[-1].after(name) or self._states[-1])
        self.is_valid = self._ends_well(start, 0)

    def bears(self, names: Sequence[str]) -> bool:
        """Whether these children instead would be valid, or at least no worse."""
        shorter = min(len(names), len(self._names))
        same_first = 0
        while same_first < shorter and names[same_first] == self._names[same_first]:
            same_first += 1
        same_last = 0
        while same_first + same_last < shorter and names[-1 - same_last] == self._names[-1 - same_last]:
            same_last += 1
        return self.bears_change(same_first, len(self._names) - same_last, names[same_first : len(names) - same_last])

    def bears_change(self, start: int, stop: int, names: Sequence[str]) -> bool:
        """Whether it would be valid, or at least no worse, with these children in place of those from start to stop."""
        if list(names) == list(self._names[start:stop]):
            return True
        if not self.is_valid:
            return self._faults_near(start, stop, names) <= self._faults_near(start, stop, self._names[start:stop])
        state: State | None = self._states[start]
        for name in names:
            state = state and state.after(name)
        return self._ends_well(state, stop)

    def _faults_near(self, start: int, stop: int, names: Sequence[str]) -> int:
        first, last = 0, len(self._names)
        if last > 2 * _NEIGHBOURS:
            first = max(first, start - _NEIGHBOURS)
            last = min(last, stop + _NEIGHBOURS)
        state = self._states[first]
        stretch = (*self._names[first:start], *names, *self._names[stop:last])
        is_open_ended = last < len(self._names)
        key = (state, stretch, is_open_ended)
        if key not in self._faults:
            self._faults[key] = faults(state, stretch, is_open_ended=is_open_ended)
        return self._faults[key]

    def additions(self, at: int) -> Iterator[str]:
        """The elements that may be put at this index."""
        return (name for name in self._states[at].allowed() if name != TEXT and self.addition(name, at))

    def addition(self, name: str, at: int) -> list[str] | None:
        """`name` with the siblings that must follow it there; None if it may not stand there."""
        state = self._states[at].after(name)
        if state is None:
            return None
        if not self.is_valid:
            return [name] if self.bears_change(at, at, [name]) else None
        queue, seen = deque([(state, [name])]), {state}
        while queue and len(seen) < _MOST_STEPS // 100:
            state, added = queue.popleft()
            if self._ends_well(state, at):
                return added
            # Only what the new element leaves unfinished is supplied.
            if len(added) <= _MOST_COMPANIONS and not state.is_complete:
                for each in state.allowed():
                    if each != TEXT and (following := state.after(each)) and following not in seen:
                        seen.add(following)
                        queue.append((following, [*added, each]))
        return None

    def _ends_well(self, state: State | None, at: int) -> bool:
        trail = []
        while state and at < len(self._names) and (state, at) not in self._endings:
            trail.append((state, at))
            state, at = state.after(self._names[at]), at + 1
        result = state is not None and self._endings.get((state, at), state.is_complete)
        self._endings.update(dict.fromkeys(trail, result))
        return result
