"""Writes columns whose lists go side by side, such as examples and their translations, so that pairs stay pairs."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from customisation.paths import Route, Step
from lsdp.spreadsheets.cells import Cells, Line, lines_to, put_in_order, values_at
from lsdp.text.folding import plain


def write_together(cells: Cells, line: Line, changed: Mapping[Route, list[str]], columns: Iterable[Route]) -> None:
    """`columns` are all that the sheet has for this element, changed or not."""
    bundles = defaultdict[tuple[Step, ...], list[Route]](list)
    for route in columns:
        if (fork := cells.fork(line[-1].name, route)) is not None:
            bundles[route.steps[: fork + 1]].append(route)
    done, left_over = set[Route](), list[Line]()
    for steps, routes in bundles.items():
        if not changed.keys().isdisjoint(routes):
            bundle = _Bundle(cells, line, steps, routes, changed)
            left_over += bundle.write()
            done.update(bundle.lists)
    for route in (each for each in changed if each not in done):
        cells.write(line, route, changed[route])
    for each in left_over:
        cells.remove_if_empty(each)
    cells.require_whole(len(line))


class _Bundle:
    """The columns that lead through one repeated element."""

    def __init__(
        self, cells: Cells, line: Line, steps: tuple[Step, ...], routes: list[Route], changed: Mapping[Route, list[str]]
    ) -> None:
        self._cells, self._steps = cells, steps
        self._holders = [it for it in lines_to(line, steps) if any(self._values(it, route) for route in routes)]
        wanted = {
            route: cells.split(line, route, changed[route]) if route in changed else values_at(line, route)
            for route in sorted(routes, key=lambda each: each not in changed)
        }
        counts = {route: {len(self._values(each, route)) for each in self._holders} for route in routes}
        lead = next((route for route in wanted if counts[route] == {1}), None)
        # A change to a list that is not the longest says nothing of which holders there are.
        most = max(len(wanted[route]) for route in routes if counts[route] <= {0, 1} or route is lead) if lead else 0
        self._size = len(wanted[lead]) if lead and (lead in changed or len(wanted[lead]) == most) else 0
        is_simple = self._size and len({id(each[-2]) for each in self._holders}) == 1
        # Those lists that have one value for each holder. The others are left to be written one by one.
        self.lists = {
            route: values for route, values in wanted.items()
            if is_simple and counts[route] <= {0, 1} and len(values) == self._size
        }  # fmt: skip

    def write(self) -> list[Line]:
        """Returns the holders that may be left empty."""
        if not self.lists:
            return self._holders
        matches, parent = self._matches(), self._holders[0][:-1]
        kept = [
            self._holders[matches[at]] if at in matches else self._cells.add(parent, self._steps[-1])
            for at in range(self._size)
        ]
        gone = [each for at, each in enumerate(self._holders) if at not in matches.values()]
        for route, values in self.lists.items():
            for holder, value in zip(kept, values, strict=True):
                if not self._cells.says(holder, self._inner(route), [value]):
                    self._cells.put(self._end(holder, route)[-1], route.attribute, value)
            for holder in gone:
                self._cells.write(holder, self._inner(route), [])
        put_in_order(parent[-1], [each[-1] for each in kept])
        return gone

    def _matches(self) -> dict[int, int]:
        """For each place in the lists its holder: that with most values in common, or else the next that is free."""
        old = [[list(map(plain, self._values(each, route))) for route in self.lists] for each in self._holders]
        new = [[[plain(each[at])] for each in self.lists.values()] for at in range(self._size)]
        pairs = sorted(
            (-sum(a == b for a, b in zip(mine, theirs, strict=True)), abs(at - index), at, index)
            for at, mine in enumerate(new)
            for index, theirs in enumerate(old)
        )
        matches, taken = dict[int, int](), set[int]()
        for *_, at, index in pairs:
            if at not in matches and index not in taken:
                matches[at] = index
                taken.add(index)
        return matches

    def _end(self, holder: Line, route: Route) -> Line:
        ends = lines_to(holder, steps := self._inner(route).steps)
        filled = (each for each in ends if values_at(each, Route((), route.attribute)))
        return next(filled, None) or self._cells.reach(holder, steps)

    def _values(self, holder: Line, route: Route) -> Sequence[str]:
        return values_at(holder, self._inner(route))

    def _inner(self, route: Route) -> Route:
        return Route(route.steps[len(self._steps) :], route.attribute)
