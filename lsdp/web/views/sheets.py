"""Placing the columns of a spreadsheet, with a preview: in a station, or as the model of a new one."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any
from uuid import UUID

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from customisation.errors import Refusal
from customisation.paths import Route
from generator.mapping import map_schema
from generator.model import Model
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft
from lsdp.files.code_pages import CodePageGuess
from lsdp.files.inputs import InputFile
from lsdp.formats.sheets.reading import Sheet, is_sheet, likely_code_pages, read_sheet
from lsdp.jobs.handlers import CREATE, LOAD, options_of, uploads_of
from lsdp.jobs.tasks import follow_up
from lsdp.query.display.typesetting import typeset, without_links
from lsdp.spreadsheets.columns import KEY, RECORD, TITLE, Columns, columns_of
from lsdp.spreadsheets.modelling import ROOT, Part, model_of
from lsdp.spreadsheets.paths import Paths
from lsdp.spreadsheets.previewing import preview_sheet
from lsdp.stations.models import Job, Station
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.web.access import Request, StationRequest, site_admin_view, station_view
from lsdp.web.views.jobs import redirect_to_job

_RECORDS_PREVIEWED = 5
# How many of the previewed records are chosen for having several rows.
_MULTI_ROW_PREVIEWED = 2
_EXAMPLES_PER_COLUMN = 3
# How far into the sheet examples are looked for.
_SAMPLE_SIZE = 200
# The form's fields that say how the file is read.
_READING_FIELDS = ("encoding", "sheet", "no_header")
_PART_CHOICES = [
    (Part.HEADWORD, gettext_lazy("The headword")),
    (Part.ENTRY, gettext_lazy("About the whole entry")),
    (Part.SENSE, gettext_lazy("About one sense")),
    (Part.ID, gettext_lazy("The entry’s ID")),
    (Part.NONE, gettext_lazy("Leave it out")),
]
# The columns that LSDP itself puts in a sheet that it exports.
_EXPORTED_COLUMNS = {
    TITLE: gettext_lazy("The headword"),
    RECORD: gettext_lazy("Which record to update"),
    KEY: gettext_lazy("Where the row came from"),
}


@site_admin_view
def new_station(request: Request, key: UUID) -> HttpResponse:
    """Say what each column is, and make a station from the sheet."""
    upload = _upload_or_404(request, key, None)
    context: dict[str, Any] = {}
    try:
        sheet = _cached_sheet(upload, **_reading_options(request, upload))
        context["sheet"] = sheet
        chosen = _chosen_targets(request, sheet)
        # The menus must be shown even if what was chosen in them is refused.
        context["columns"] = _column_rows(sheet, [chosen.get(heading, "") for heading in sheet.header], _PART_CHOICES)
        sheet_model = model_of(sheet, chosen)
        if "go" in request.POST:
            return _start_job(request, upload, CREATE, dict(zip(sheet.header, sheet_model.parts, strict=True)))

        schema = map_schema(sheet_model.dtd, sheet_model.customisation)
        model = Model(sheet_model.dtd, ROOT, sheet_model.customisation, schema)
        groups = sheet_model.groups()
        multi_row_first = sorted(groups[:_SAMPLE_SIZE], key=lambda group: len(group.rows) == 1)
        # By identity, so that a record is not shown twice.
        previewed = {id(group): group for group in multi_row_first[:_MULTI_ROW_PREVIEWED] + groups[:_RECORDS_PREVIEWED]}
        specimens = [
            (group.headword, "", without_links(typeset(sheet_model.specimen(group), model, {})))
            for group in previewed.values()
        ]
        context["columns"] = _column_rows(sheet, sheet_model.parts, _PART_CHOICES)
        context["specimens"] = specimens[:_RECORDS_PREVIEWED]
        context["added"] = len(groups)
    except Refusal as refusal:
        context["refusal"] = refusal
    return _render_page(request, upload, context)


@station_view(Role.EDITOR)
def into_station(request: StationRequest, store: Store, key: UUID) -> HttpResponse:
    """Say where each column goes in a record, and load the sheet."""
    upload = _upload_or_404(request, key, request.station)
    edit_context = EditContext(store, Draft())
    element = _posted(request, "element")
    if element not in store.model.records:
        element = None
    context: dict[str, Any] = {"records": store.model.customisation.records}
    try:
        sheet = _cached_sheet(upload, **_reading_options(request, upload))
        context["sheet"] = sheet
        chosen = {}
        part = ""
        # Paths that were chosen for another record element mean nothing for this one.
        if _posted(request, "was") in (element, None):
            chosen = _chosen_targets(request, sheet)
            part = _posted(request, "part") or ""
        columns = columns_of(edit_context, sheet, chosen, element, part)
        context |= _menus_context(Paths(edit_context, columns.element), sheet, columns)
        if "go" in request.POST:
            targets = dict(zip(sheet.header, _written_targets(columns), strict=True))
            return _start_job(request, upload, LOAD, targets, element=columns.element, part=part)
        context |= vars(preview_sheet(edit_context, sheet, columns, options_of(upload).on_conflict, _RECORDS_PREVIEWED))
    except Refusal as refusal:
        context["refusal"] = refusal
    return _render_page(request, upload, context)


def _upload_or_404(request: Request, key: UUID, station: Station | None) -> Job:
    """The job that holds the uploaded sheet."""
    return get_object_or_404(Job, pk=key, user=request.user, station=station, result__has_sheet=True)


def _posted(request: Request, name: str) -> str | None:
    return request.POST.get(name, "").strip() or None


def _reading_options(request: Request, upload: Job) -> dict[str, str | None]:
    """How to read the file. An encoding that was typed counts before the one in the menu, which starts at the guess."""
    options = {name: _posted(request, name) for name in _READING_FIELDS}
    if not options["encoding"] and (readings := _likely_readings(upload)):
        options["encoding"] = _posted(request, "code_page") or readings[0].encoding
    return options


@lru_cache(maxsize=2)
def _cached_sheet(upload: Job, encoding: str | None, sheet: str | None, no_header: str | None) -> Sheet:
    return read_sheet(_sheet_file(upload), encoding or options_of(upload).encoding, sheet, has_header=not no_header)


@lru_cache(maxsize=2)
def _likely_readings(upload: Job) -> Sequence[CodePageGuess]:
    """The encodings to offer. Empty unless the encoding has to be guessed."""
    if options_of(upload).encoding:
        return ()
    try:
        return likely_code_pages(_sheet_file(upload))
    except Refusal:  # Reading the sheet reports it, unless an encoding has been typed.
        return ()


def _sheet_file(upload: Job) -> InputFile:
    for file in uploads_of(upload):
        if is_sheet(file):
            return file
    raise Http404


def _chosen_targets(request: Request, sheet: Sheet) -> dict[str, str]:
    """What was chosen in each column's menu, by heading."""
    pairs = zip(request.POST.getlist("heading"), request.POST.getlist("target"), strict=False)
    return {heading: target for heading, target in pairs if heading in sheet.header}


def _written_targets(columns: Columns) -> list[str]:
    return [str(target or "") for target in columns.targets]


def _menus_context(paths: Paths, sheet: Sheet, columns: Columns) -> dict[str, Any]:
    """The menu of each column, and that of the part of a record which one row stands for."""
    chosen_routes = [target for target in columns.targets if isinstance(target, Route)]
    routes = dict.fromkeys([*chosen_routes, *paths.routes])
    exported = [(target, label) for target, label in _EXPORTED_COLUMNS.items() if target in columns.targets]
    options = [("", _("Leave it out")), *exported, *((str(route), paths.words(route)) for route in routes)]

    # A row can stand for a repeating child or grandchild of the record.
    candidates = [columns.part]
    for route in chosen_routes:
        candidates += [route.steps[:1], route.steps[:2]]
    parts = [Route(steps) for steps in dict.fromkeys(candidates) if steps and paths.repeats(steps)]
    return {
        "element": columns.element,
        "columns": _column_rows(sheet, _written_targets(columns), options),
        "parts": [(str(part), paths.words(part)) for part in parts],
        "part": str(Route(columns.part)),
        "is_exported": bool(exported),
    }


def _column_rows(sheet: Sheet, targets: Sequence[str], options: Sequence[tuple[str, object]]) -> list[dict[str, Any]]:
    """For each column: its heading, a few of its values, and its menu."""
    rows = []
    for index, heading in enumerate(sheet.header):
        values = dict.fromkeys(row.cells[index] for row in sheet.rows[:_SAMPLE_SIZE] if row.cells[index])
        examples = list(values)[:_EXAMPLES_PER_COLUMN]
        rows.append({"heading": heading, "examples": examples, "target": targets[index], "options": options})
    return rows


def _start_job(request: Request, upload: Job, kind: str, columns: dict[str, Any], **arguments: str) -> HttpResponse:
    options = {name: value for name, value in _reading_options(request, upload).items() if value}
    title = upload.title
    if upload.kind == CREATE and kind != CREATE:
        # The sheet came with the files from which the station was made.
        title = _("Loading the spreadsheet")
    job = Job(kind=kind, title=title, station=upload.station, user=request.user)
    job.arguments = upload.arguments | options | {"columns": columns, **arguments}
    return redirect_to_job(request, follow_up(upload, job))


def _render_page(request: Request, upload: Job, context: dict[str, Any]) -> HttpResponse:
    context["upload"] = upload
    context["reading"] = {name: _posted(request, name) for name in _READING_FIELDS}
    if not _posted(request, "encoding"):
        encoding = _reading_options(request, upload)["encoding"]
        readings = _likely_readings(upload)
        context["code_pages"] = readings
        context["code_page"] = next((reading for reading in readings if reading.encoding == encoding), None)
    return render(request, "sheets/columns.html", context)
