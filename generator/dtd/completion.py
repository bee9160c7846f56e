"""Answers an editor's questions about a content model: what may be added, and what must come with it."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence

from generator.dtd.automaton import State
from generator.dtd.content import TEXT, Leaf, Particle

# How many siblings may be added along with an element, and how many states are tried to find them.
_MOST_COMPANIONS = 4
_MOST_COMPANION_STATES = 200
_MOST_STEPS = 20_000
_STEPS_PER_CHILD = 20
# Among invalid children, a change is judged by so many on either side. To judge it by all would take square time.
_NEIGHBOURS = 30


def minimal_content(particle: Particle, cost: Callable[[str], float]) -> list[str]:
    """The children that a model demands, choosing the cheapest wherever there is a choice."""
    if particle.occurs in ("?", "*"):
        return []
    if isinstance(particle, Leaf):
        return [] if particle.name == TEXT else [particle.name]
    parts = [minimal_content(member, cost) for member in particle.members]
    if particle.connector == "|":
        return min(parts, key=lambda names: sum(map(cost, names)))
    return [name for names in parts for name in names]


def count_content_problems(start: State, names: Sequence[str], *, is_open_ended: bool = False) -> int:
    """The fewest children that would have to be added or removed to satisfy the model.

    With `is_open_ended`, more children follow, so the model need not be complete after these.
    """
    most_steps = _MOST_STEPS + _STEPS_PER_CHILD * len(names)
    # A breadth-first search, in which free steps go to the front of the queue.
    queue = deque([(0, start, 0)])
    seen: set[tuple[State, int]] = set()
    while queue and len(seen) < most_steps:
        cost, state, index = queue.popleft()
        if (state, index) in seen:
            continue
        seen.add((state, index))
        if index == len(names) and (state.is_complete or is_open_ended):
            return cost
        if index < len(names):
            # Keep the child, or remove it.
            if following := state.after(names[index]):
                queue.appendleft((cost, following, index + 1))
            queue.append((cost + 1, state, index + 1))
        # Add a child.
        for following in set(map(state.after, state.allowed())):
            if following:
                queue.append((cost + 1, following, index))
    return len(names) + 1


class Children:
    """The names of an element's children, checked against its content model, and the changes that it allows."""

    def __init__(self, start: State, names: Sequence[str]) -> None:
        self._names = names
        self._known_endings: dict[tuple[State, int], bool] = {}
        self._known_problem_counts: dict[tuple[State, tuple[str, ...], bool], int] = {}
        # The state before each child. A child that does not fit is passed over.
        self._states = [start]
        state = start
        for name in names:
            state = state.after(name) or state
            self._states.append(state)
        self.is_valid = self._is_rest_valid(start, 0)

    def allows(self, names: Sequence[str]) -> bool:
        """Whether these children instead would be valid, or at least no worse."""
        shorter = min(len(names), len(self._names))
        same_first = 0
        while same_first < shorter and names[same_first] == self._names[same_first]:
            same_first += 1
        same_last = 0
        while same_first + same_last < shorter and names[-1 - same_last] == self._names[-1 - same_last]:
            same_last += 1
        return self.allows_change(same_first, len(self._names) - same_last, names[same_first : len(names) - same_last])

    def allows_change(self, start: int, stop: int, names: Sequence[str]) -> bool:
        """Whether it would be valid, or at least no worse, with these children in place of those from start to stop."""
        replaced = self._names[start:stop]
        if list(names) == list(replaced):
            return True
        if not self.is_valid:
            return self._problems_near(start, stop, names) <= self._problems_near(start, stop, replaced)
        state = self._states[start]
        for name in names:
            following = state.after(name)
            if following is None:
                return False
            state = following
        return self._is_rest_valid(state, stop)

    def additions(self, index: int) -> Iterator[str]:
        """The elements that may be put at this index."""
        return (name for name in self._states[index].allowed() if name != TEXT and self.addition(name, index))

    def addition(self, name: str, index: int) -> list[str] | None:
        """`name` with the siblings that must follow it at this index; None if it may not stand there."""
        state = self._states[index].after(name)
        if state is None:
            return None
        if not self.is_valid:
            return [name] if self.allows_change(index, index, [name]) else None
        queue = deque([(state, [name])])
        seen = {state}
        while queue and len(seen) < _MOST_COMPANION_STATES:
            state, added = queue.popleft()
            if self._is_rest_valid(state, index):
                return added
            # Only what the new element leaves unfinished is supplied.
            if state.is_complete or len(added) > _MOST_COMPANIONS:
                continue
            for companion in state.allowed():
                if companion == TEXT:
                    continue
                following = state.after(companion)
                if following and following not in seen:
                    seen.add(following)
                    queue.append((following, [*added, companion]))
        return None

    def _problems_near(self, start: int, stop: int, names: Sequence[str]) -> int:
        """How many children would be wrong nearby, with these in place of those from start to stop."""
        first = 0
        last = len(self._names)
        if last > 2 * _NEIGHBOURS:
            first = max(first, start - _NEIGHBOURS)
            last = min(last, stop + _NEIGHBOURS)
        state = self._states[first]
        nearby = (*self._names[first:start], *names, *self._names[stop:last])
        is_open_ended = last < len(self._names)
        key = (state, nearby, is_open_ended)
        if key not in self._known_problem_counts:
            self._known_problem_counts[key] = count_content_problems(state, nearby, is_open_ended=is_open_ended)
        return self._known_problem_counts[key]

    def _is_rest_valid(self, state: State | None, index: int) -> bool:
        """Whether the children from this index on complete the model. The answer is cached for each step taken."""
        steps = []
        while state and index < len(self._names) and (state, index) not in self._known_endings:
            steps.append((state, index))
            state = state.after(self._names[index])
            index += 1
        is_valid = state is not None and self._known_endings.get((state, index), state.is_complete)
        self._known_endings.update(dict.fromkeys(steps, is_valid))
        return is_valid
