"""Writes columns whose lists go side by side, such as examples and their translations, so that pairs stay pairs."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from customisation.paths import Route, Step
from lsdp.spreadsheets.cells import Cells, Line, lines_to, put_in_order, value_at, values_at
from lsdp.text.folding import normalise_text


def write_together(cells: Cells, line: Line, changed: Mapping[Route, list[str]], columns: Iterable[Route]) -> None:
    """Write the changed cells of one element. `columns` are all that the sheet has for it, changed or not."""
    routes_by_holder: dict[tuple[Step, ...], list[Route]] = defaultdict(list)
    for route in columns:
        if (index := cells.repeating_step(line[-1].name, route)) is not None:
            routes_by_holder[route.steps[: index + 1]].append(route)

    written: set[Route] = set()
    maybe_empty: list[Line] = []
    for steps, routes in routes_by_holder.items():
        if any(route in changed for route in routes):
            parallel = _ParallelColumns(cells, line, steps, routes, changed)
            maybe_empty += parallel.write()
            written.update(parallel.lists)

    for route, route_cells in changed.items():
        if route not in written:
            cells.write(line, route, route_cells)
    for holder in maybe_empty:
        cells.remove_if_empty(holder)
    cells.require_whole(len(line))


class _ParallelColumns:
    """The columns that lead through one repeated element, the *holder*."""

    def __init__(
        self, cells: Cells, line: Line, steps: tuple[Step, ...], routes: list[Route], changed: Mapping[Route, list[str]]
    ) -> None:
        self._cells = cells
        self._steps = steps
        self._holders = [
            holder for holder in lines_to(line, steps) if any(self._values(holder, route) for route in routes)
        ]
        # The new values of those columns that have one for each holder. The others are left to be written one by one.
        self.lists = self._parallel_lists(line, routes, changed)

    def write(self) -> list[Line]:
        """Write the lists, adding and reordering holders to suit. Return the holders that may be left empty."""
        if not self.lists:
            return self._holders

        size = len(next(iter(self.lists.values())))
        matches = self._match_holders(size)
        parent = self._holders[0][:-1]
        kept = []
        for position in range(size):
            if position in matches:
                kept.append(self._holders[matches[position]])
            else:
                kept.append(self._cells.add(parent, self._steps[-1]))
        dropped = [holder for index, holder in enumerate(self._holders) if index not in matches.values()]

        for route, values in self.lists.items():
            inner = self._inner(route)
            for holder, value in zip(kept, values, strict=True):
                if not self._cells.are_unchanged(holder, inner, [value]):
                    self._cells.put(self._value_element(holder, inner)[-1], route.attribute, value)
            for holder in dropped:
                self._cells.write(holder, inner, [])
        put_in_order(parent[-1], [holder[-1] for holder in kept])
        return dropped

    def _parallel_lists(
        self, line: Line, routes: list[Route], changed: Mapping[Route, list[str]]
    ) -> dict[Route, list[str]]:
        # The changed columns come first, so that one of them leads if it can.
        wanted = {route: self._cells.split(line, route, changed[route]) for route in routes if route in changed}
        wanted |= {route: values_at(line, route) for route in routes if route not in changed}
        counts = {route: {len(self._values(holder, route)) for holder in self._holders} for route in routes}
        single_valued = {route: values for route, values in wanted.items() if counts[route] <= {0, 1}}

        # A column that every holder fills says how many holders there are to be.
        lead = next((route for route in wanted if counts[route] == {1}), None)
        if lead is None or not wanted[lead]:
            return {}
        size = len(wanted[lead])
        # A change to a list that is not the longest says nothing of which holders there are.
        if lead not in changed and size != max(map(len, single_valued.values())):
            return {}
        parents = {id(holder[-2]) for holder in self._holders}
        if len(parents) != 1:
            return {}
        return {route: values for route, values in single_valued.items() if len(values) == size}

    def _match_holders(self, size: int) -> dict[int, int]:
        """For each position in the lists, the index of its holder: that with most values in common, or the nearest."""
        old_rows = [self._plain_values(holder) for holder in self._holders]
        candidates = []
        for position in range(size):
            new_row = [[normalise_text(values[position])] for values in self.lists.values()]
            for index, old_row in enumerate(old_rows):
                in_common = sum(new == old for new, old in zip(new_row, old_row, strict=True))
                candidates.append((-in_common, abs(position - index), position, index))

        matches: dict[int, int] = {}
        taken: set[int] = set()
        for _in_common, _distance, position, index in sorted(candidates):
            if position not in matches and index not in taken:
                matches[position] = index
                taken.add(index)
        return matches

    def _value_element(self, holder: Line, inner: Route) -> Line:
        """The element that has a holder's value; or else the first that could, made if need be."""
        for line in lines_to(holder, inner.steps):
            if value_at(line[-1], inner.attribute):
                return line
        return self._cells.find_or_add(holder, inner.steps)

    def _plain_values(self, holder: Line) -> list[list[str]]:
        return [list(map(normalise_text, self._values(holder, route))) for route in self.lists]

    def _values(self, holder: Line, route: Route) -> list[str]:
        return values_at(holder, self._inner(route))

    def _inner(self, route: Route) -> Route:
        """The rest of a route, from the holder on."""
        return Route(route.steps[len(self._steps) :], route.attribute)
