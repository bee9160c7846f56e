"""Which part of a record each column of a sheet stands for."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from customisation.errors import Place, Refusal
from customisation.paths import Route, Step, parse_path
from customisation.settings import Style
from customisation.toml import suggestion
from lsdp.drafts.context import EditContext
from lsdp.formats.sheets.reading import Sheet
from lsdp.query.guided.keys import KEY_HEADING, RowKey, station_mark
from lsdp.records.from_type import line_to
from lsdp.spreadsheets.headings import heading_style, headword_column, names_headword
from lsdp.spreadsheets.paths import Paths
from lsdp.store.history.dtd_changes import standing

# What a column may stand for, beside a path: the record that its row updates, the same more exactly, and its headword.
RECORD, KEY, TITLE = "#record", "#key", "#headword"
# The headings of management data, which goes out and is not read back.
OF_REVIEW = ["its status", "its quality level", "its assignee", "last changed by", "its comments"]


@dataclass(frozen=True)
class Columns:
    element: str
    # The way down to what each row is: a sense, as a rule. Empty if each row is a whole record.
    part: tuple[Step, ...]
    # For each column a route from the record, one of the three marks, or None if it is left out.
    targets: Sequence[Route | str | None]

    def index(self, mark: str) -> int | None:
        return self.targets.index(mark) if mark in self.targets else None

    @cached_property
    def of_record(self) -> dict[Route, list[int]]:
        return self._grouped(is_in_part=False)

    @cached_property
    def of_part(self) -> dict[Route, list[int]]:
        """With routes that begin at the part."""
        return self._grouped(is_in_part=True)

    def _grouped(self, *, is_in_part: bool) -> dict[Route, list[int]]:
        found: dict[Route, list[int]] = {}
        for at, route in enumerate(self.targets):
            if isinstance(route, Route) and is_in_part == bool(
                self.part and route.steps[: len(self.part)] == self.part
            ):
                found.setdefault(Route(route.steps[len(self.part) * is_in_part :], route.attribute), []).append(at)
        return found


def columns_of(
    desk: EditContext, sheet: Sheet, chosen: Mapping[str, str], element: str | None = None, part: str = ""
) -> Columns:
    """`chosen` has a path, a mark or nothing for some of the headings. The others are guessed."""
    for heading in (each for each in chosen if each not in sheet.header):
        raise Refusal(f"There is no column “{heading}”. {suggestion(heading, sheet.header)}", Place(sheet.name))
    # The export of a query says which element its rows are, and its headings begin there.
    subjects = (
        each.removeprefix(f"{KEY_HEADING} of ") for each in sheet.header if each.startswith(f"{KEY_HEADING} of ")
    )
    line = next((line_to(desk.model, each) for each in subjects if each in desk.model.dtd.elements), [])
    paths = Paths(desk, line[0] if line else element or _likeliest(desk, sheet))
    start = tuple(map(Step, line[1:]))
    targets: list[Route | str | None] = []
    for heading in sheet.header:
        text = chosen.get(heading)
        if text is None:
            targets.append(_spelled(paths, heading, start, sheet))
        else:
            targets.append((text or None) if text in (RECORD, KEY, TITLE, "") else paths.written(text))
    if KEY not in targets and RECORD not in targets:
        _guess(desk, paths, sheet, chosen, targets)
    return Columns(paths.element, start if line else _steps(paths, part) if part else paths.usual_part, targets)


def is_own_export(desk: EditContext, sheet: Sheet, targets: Sequence[Route | str | None]) -> bool:
    """Whether the headings are those of today's model, so that one that is not a path was worked out by a query."""
    if KEY not in targets:
        return RECORD in targets
    keys, own = (RowKey.read(row.cells[targets.index(KEY)]) for row in sheet.rows), station_mark(desk.store)
    key = next(filter(None, keys), None)
    return bool(key and key.station == own and not standing(desk.store, key.version))


def _spelled(paths: Paths, heading: str, start: tuple[Step, ...], sheet: Sheet) -> Route | str | None:
    cells = (row.cells[sheet.header.index(heading)] for row in sheet.rows)
    if heading.partition(" of ")[0] == KEY_HEADING and any(map(RowKey.read, cells)):
        return KEY
    if "record" in sheet.header and heading in ("record", "headword"):
        return RECORD if heading == "record" else TITLE
    with suppress(Refusal):
        return paths.written(heading) if re.search(r"[/@]", heading) else paths.named(heading, start)
    return None


def _guess(
    desk: EditContext, paths: Paths, sheet: Sheet, chosen: Mapping[str, str], targets: list[Route | str | None]
) -> None:
    headword = desk.model.customisation.element(paths.element).headword
    unknown = [at for at, heading in enumerate(sheet.header) if targets[at] is None and heading not in chosen]
    if TITLE not in targets and headword and not set(headword.routes) & set(targets):
        named = headword_column(sheet, unknown)
        if named is not None:
            targets[named] = headword.routes[0]
    for at in (each for each in unknown if targets[each] is None):
        heading = re.sub(r" ?\d$", "", sheet.header[at])
        candidates = list(paths.alike(heading))
        if headword and heading_style(heading) is Style.FORM and not names_headword(heading):
            # A plural form is a form, as the headword is, but does not belong in its place.
            candidates = [route for route in candidates if route not in headword.routes]
        is_numbered = heading != sheet.header[at]
        targets[at] = next((it for it in candidates if is_numbered or it not in targets), None)


def _likeliest(desk: EditContext, sheet: Sheet) -> str:
    """The record element that has most of the columns."""
    records = desk.model.customisation.records
    return max(records, key=lambda name: sum(map(bool, map(Paths(desk, name).named, sheet.header))))


def _steps(paths: Paths, text: str) -> tuple[Step, ...]:
    steps = parse_path(text).routes[0].steps
    if steps and not any(route.steps[: len(steps)] == steps for route in paths.routes):
        raise Refusal(f"<{paths.element}> has no part {text}. Give a path such as sense.")
    return steps
