"""Which part of a record each column of a sheet stands for."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from customisation.paths import Route, Step, parse_path
from customisation.settings import Style
from customisation.toml import suggestion
from generator.model import Model
from lsdp.drafts.context import EditContext
from lsdp.formats.sheets.reading import Sheet
from lsdp.query.guided.keys import KEY_HEADING, RowKey, station_fingerprint
from lsdp.records.from_type import names_down_to
from lsdp.spreadsheets.headings import heading_style, headword_column, is_key_column, names_headword
from lsdp.spreadsheets.paths import Paths
from lsdp.store.history.dtd_changes import dtd_changes_in_effect

# What a column may stand for, beside a path: the record that its row updates, the same more exactly, and its headword.
RECORD = "#record"
KEY = "#key"
TITLE = "#headword"
# The headings of management data, which goes out and is not read back. They are compared, so not translated.
REVIEW_HEADINGS = ["its status", "its quality level", "its assignee", "last changed by", "its comments"]

# What a column stands for: a route from the record, one of the three marks, or None if it is left out.
Target = Route | str | None


@dataclass(frozen=True)
class Columns:
    """How a sheet maps to the records of one element."""

    element: str
    # The way down to what each row is: a sense, as a rule. Empty if each row is a whole record.
    part: tuple[Step, ...]
    targets: Sequence[Target]

    def index(self, target: Route | str) -> int | None:
        """The first column that stands for a route or a mark."""
        return self.targets.index(target) if target in self.targets else None

    @cached_property
    def of_record(self) -> dict[Route, list[int]]:
        """The columns of each route that lies outside the part."""
        columns: dict[Route, list[int]] = {}
        for column, target in enumerate(self.targets):
            if isinstance(target, Route) and not self._is_in_part(target):
                columns.setdefault(target, []).append(column)
        return columns

    @cached_property
    def of_part(self) -> dict[Route, list[int]]:
        """The columns of each route that lies in the part. These routes begin at the part."""
        columns: dict[Route, list[int]] = {}
        for column, target in enumerate(self.targets):
            if isinstance(target, Route) and self._is_in_part(target):
                route = Route(target.steps[len(self.part) :], target.attribute)
                columns.setdefault(route, []).append(column)
        return columns

    def _is_in_part(self, route: Route) -> bool:
        return bool(self.part) and route.steps[: len(self.part)] == self.part


def columns_of(
    context: EditContext, sheet: Sheet, chosen: Mapping[str, str], element: str | None = None, part: str = ""
) -> Columns:
    """Map a sheet's columns. `chosen` has a path, a mark or nothing for some headings. The others are guessed."""
    require_headings(sheet, chosen)
    # The export of a query says which element its rows are, and its headings begin there.
    subject_line = _line_to_subject(context.model, sheet)
    if subject_line:
        element = subject_line[0]
    paths = Paths(context, element or _likeliest_record(context, sheet))
    start = tuple(map(Step, subject_line[1:]))

    targets: list[Target] = []
    for heading in sheet.header:
        if heading in chosen:
            targets.append(_chosen_target(paths, chosen[heading]))
        else:
            targets.append(_stated_target(paths, heading, start, sheet))
    if KEY not in targets and RECORD not in targets:
        _guess_targets(context, paths, sheet, chosen, targets)

    if subject_line:
        return Columns(paths.element, start, targets)
    part_steps = _parse_part(paths, part) if part else paths.usual_part
    return Columns(paths.element, part_steps, targets)


def require_headings(sheet: Sheet, headings: Iterable[str]) -> None:
    """Refuse a heading that the sheet does not have."""
    for heading in headings:
        if heading not in sheet.header:
            message = _("There is no column “%(heading)s”. %(suggestion)s")
            hint = suggestion(heading, sheet.header)
            raise Refusal(message % {"heading": heading, "suggestion": hint}, Place(sheet.name))


def is_own_export(context: EditContext, sheet: Sheet, targets: Sequence[Target]) -> bool:
    """Whether the headings are those of today's model, so that one that is not a path was worked out by a query."""
    if KEY not in targets:
        return RECORD in targets
    column = targets.index(KEY)
    for row in sheet.rows:
        if key := RowKey.read(row.cells[column]):
            return key.station == station_fingerprint(context.store) and not dtd_changes_in_effect(
                context.store, key.version
            )
    return False


def _line_to_subject(model: Model, sheet: Sheet) -> list[str]:
    """The elements from a record down to the one that a heading such as “key of sense” names."""
    prefix = f"{KEY_HEADING} of "
    for heading in sheet.header:
        subject = heading.removeprefix(prefix)
        if heading.startswith(prefix) and subject in model.dtd.elements:
            return names_down_to(model, subject)
    return []


def _chosen_target(paths: Paths, text: str) -> Target:
    if not text:
        return None
    if text in (RECORD, KEY, TITLE):
        return text
    return paths.parse_route(text)


def _stated_target(paths: Paths, heading: str, start: tuple[Step, ...], sheet: Sheet) -> Target:
    """What a heading spells out, as that of an export does."""
    if is_key_column(sheet, sheet.header.index(heading)):
        return KEY
    if heading == "record":
        return RECORD
    if heading == "headword" and "record" in sheet.header:
        return TITLE
    try:
        return paths.parse_route(heading) if re.search(r"[/@]", heading) else paths.route_for_heading(heading, start)
    except Refusal:
        return None


def _guess_targets(
    context: EditContext, paths: Paths, sheet: Sheet, chosen: Mapping[str, str], targets: list[Target]
) -> None:
    """Fill in the targets that were neither chosen nor stated, by what their headings suggest."""
    headword = context.model.customisation.element(paths.element).headword
    unknown = [
        column for column, heading in enumerate(sheet.header) if targets[column] is None and heading not in chosen
    ]
    if headword and TITLE not in targets and set(headword.routes).isdisjoint(targets):
        guessed_column = headword_column(sheet, unknown)
        if guessed_column is not None:
            targets[guessed_column] = headword.routes[0]
            unknown.remove(guessed_column)

    for column in unknown:
        heading = re.sub(r" ?\d$", "", sheet.header[column])
        candidates = list(paths.likely_routes(heading))
        if headword and heading_style(heading) is Style.FORM and not names_headword(heading):
            # A plural form is a form, as the headword is, but does not belong in its place.
            candidates = [route for route in candidates if route not in headword.routes]
        # Numbered columns, such as “example 2”, may share a route.
        is_numbered = heading != sheet.header[column]
        targets[column] = next((route for route in candidates if is_numbered or route not in targets), None)


def _likeliest_record(context: EditContext, sheet: Sheet) -> str:
    """The record element that has most of the columns."""

    def known_columns(element: str) -> int:
        paths = Paths(context, element)
        return sum(1 for heading in sheet.header if paths.route_for_heading(heading))

    return max(context.model.customisation.records, key=known_columns)


def _parse_part(paths: Paths, text: str) -> tuple[Step, ...]:
    steps = parse_path(text).routes[0].steps
    if steps and not any(route.steps[: len(steps)] == steps for route in paths.routes):
        message = _("<%(element)s> has no part %(path)s. Give a path such as sense.")
        raise Refusal(message % {"element": paths.element, "path": text})
    return steps
