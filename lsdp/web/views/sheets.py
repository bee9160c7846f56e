"""Placing the columns of a spreadsheet, with a preview: in a station, or as the model of a new one."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any
from uuid import UUID

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from customisation.errors import Refusal
from customisation.paths import Route
from generator.mapping import map_schema
from generator.model import Model
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft
from lsdp.files.code_pages import Reading
from lsdp.files.inputs import InputFile
from lsdp.formats.sheets.reading import Sheet, is_sheet, likely_readings, read_sheet
from lsdp.jobs.handlers import CREATE, LOAD, options_of, uploads_of
from lsdp.jobs.tasks import follow_up
from lsdp.query.display.typesetting import typeset, unlinked
from lsdp.spreadsheets.columns import KEY, RECORD, TITLE, Columns, columns_of
from lsdp.spreadsheets.modelling import ROOT, Part, model_of
from lsdp.spreadsheets.paths import Paths
from lsdp.spreadsheets.previewing import preview
from lsdp.stations.models import Job, Station
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.web.access import Request, StationRequest, site_admin_view, station_view
from lsdp.web.views.jobs import to_job

_SPECIMENS = 5
# The fields that say how the file is read.
_READING = ("encoding", "sheet", "no_header")
_PARTS = [
    (Part.HEADWORD, "The headword"),
    (Part.ENTRY, "About the whole entry"),
    (Part.SENSE, "About one sense"),
    (Part.ID, "The entry’s ID"),
    (Part.NONE, "Leave it out"),
]
_MARKS = {TITLE: "The headword", RECORD: "Which record to update", KEY: "Where the row came from"}


@site_admin_view
def new_station(request: Request, key: UUID) -> HttpResponse:
    upload, context = _upload(request, key, None), dict[str, Any]()
    try:
        context["sheet"] = sheet = _sheet(upload, **_how_to_read(request, upload))
        chosen = _chosen(request, sheet)
        context["columns"] = _rows(sheet, [chosen.get(each, "") for each in sheet.header], _PARTS)
        made = model_of(sheet, chosen)
        if "go" in request.POST:
            return _go(request, upload, CREATE, dict(zip(sheet.header, made.parts, strict=True)))
        model, groups = (
            Model(made.dtd, ROOT, made.customisation, map_schema(made.dtd, made.customisation)),
            made.groups(),
        )
        shown = sorted(groups[:200], key=lambda each: len(each.rows) == 1)[:2] + groups[:_SPECIMENS]
        pieces = {id(it): (it.headword, "", unlinked(typeset(made.specimen(it), model, {}))) for it in shown}
        context |= {
            "columns": _rows(sheet, made.parts, _PARTS),
            "specimens": list(pieces.values())[:_SPECIMENS],
            "added": len(groups),
        }
    except Refusal as refusal:
        context["refusal"] = refusal
    return _page(request, upload, context)


@station_view(Role.EDITOR)
def into_station(request: StationRequest, store: Store, key: UUID) -> HttpResponse:
    upload, desk = _upload(request, key, request.station), EditContext(store, Draft())
    element = name if (name := _given(request, "element")) in store.model.records else None
    # Paths that were chosen for another record element mean nothing for this one.
    is_same = _given(request, "was") in (element, None)
    context: dict[str, Any] = {"records": store.model.customisation.records}
    try:
        context["sheet"] = sheet = _sheet(upload, **_how_to_read(request, upload))
        chosen, part = (_chosen(request, sheet), _given(request, "part") or "") if is_same else ({}, "")
        columns = columns_of(desk, sheet, chosen, element, part)
        targets = [str(each or "") for each in columns.targets]
        context |= _choices(Paths(desk, columns.element), sheet, columns)
        if "go" in request.POST:
            return _go(
                request, upload, LOAD, dict(zip(sheet.header, targets, strict=True)), element=columns.element, part=part
            )
        context |= vars(preview(desk, sheet, columns, options_of(upload).on_conflict, _SPECIMENS))
    except Refusal as refusal:
        context["refusal"] = refusal
    return _page(request, upload, context)


def _upload(request: Request, key: UUID, station: Station | None) -> Job:
    return get_object_or_404(Job, pk=key, user=request.user, station=station, result__has_sheet=True)


def _given(request: Request, name: str) -> str | None:
    return request.POST.get(name, "").strip() or None


def _how_to_read(request: Request, upload: Job) -> dict[str, str | None]:
    """An encoding that was typed counts before the one in the menu, which starts at the guess."""
    fields = {name: _given(request, name) for name in _READING}
    if not fields["encoding"] and (readings := _readings(upload)):
        fields["encoding"] = _given(request, "code_page") or readings[0].encoding
    return fields


@lru_cache(maxsize=2)
def _sheet(upload: Job, encoding: str | None, sheet: str | None, no_header: str | None) -> Sheet:
    return read_sheet(_file(upload), encoding or options_of(upload).encoding, sheet, has_header=not no_header)


@lru_cache(maxsize=2)
def _readings(upload: Job) -> Sequence[Reading]:
    """Empty unless the encoding has to be guessed."""
    if options_of(upload).encoding:
        return ()
    try:
        return likely_readings(_file(upload))
    except Refusal:  # Reading the sheet reports it, unless an encoding has been typed.
        return ()


def _file(upload: Job) -> InputFile:
    for file in filter(is_sheet, uploads_of(upload)):
        return file
    raise Http404


def _chosen(request: Request, sheet: Sheet) -> dict[str, str]:
    given = zip(request.POST.getlist("heading"), request.POST.getlist("target"), strict=False)
    return {heading: target for heading, target in given if heading in sheet.header}


def _choices(paths: Paths, sheet: Sheet, columns: Columns) -> dict[str, Any]:
    routes = dict.fromkeys([*(each for each in columns.targets if isinstance(each, Route)), *paths.routes])
    marks = [(mark, label) for mark, label in _MARKS.items() if mark in columns.targets]
    options = [("", "Leave it out"), *marks, *((str(each), paths.words(each)) for each in routes)]
    parts = dict.fromkeys(
        [columns.part, *(it.steps[:at] for it in columns.targets if isinstance(it, Route) for at in (1, 2))]
    )
    return {
        "element": columns.element,
        "columns": _rows(sheet, [str(each or "") for each in columns.targets], options),
        "parts": [(str(Route(each)), paths.words(Route(each))) for each in parts if each and paths.repeats(each)],
        "part": str(Route(columns.part)),
        "is_exported": bool(marks),
    }


def _rows(sheet: Sheet, targets: Sequence[str], options: Sequence[tuple[str, str]]) -> list[dict[str, Any]]:
    def examples(at: int) -> list[str]:
        return list(dict.fromkeys(row.cells[at] for row in sheet.rows[:200] if row.cells[at]))[:3]

    return [
        {"heading": heading, "examples": examples(at), "target": targets[at], "options": options}
        for at, heading in enumerate(sheet.header)
    ]


def _go(request: Request, upload: Job, kind: str, columns: dict[str, Any], **more: str) -> HttpResponse:
    given = {name: value for name, value in _how_to_read(request, upload).items() if value}
    title = upload.title if kind == CREATE or upload.kind != CREATE else "Loading the spreadsheet"
    job = Job(kind=kind, title=title, station=upload.station, user=request.user)
    job.arguments = upload.arguments | given | {"columns": columns, **more}
    return to_job(request, follow_up(upload, job))


def _page(request: Request, upload: Job, context: dict[str, Any]) -> HttpResponse:
    context |= {"upload": upload, "reading": {name: _given(request, name) for name in _READING}}
    if not _given(request, "encoding"):
        encoding = _how_to_read(request, upload)["encoding"]
        context["code_pages"] = _readings(upload)
        context["code_page"] = next((reading for reading in _readings(upload) if reading.encoding == encoding), None)
    return render(request, "sheets/columns.html", context)
