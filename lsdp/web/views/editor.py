"""The editor. The page holds the draft, signed; each request brings it, does one thing to it, and shows it again."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from django.core import signing
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft, DraftRecord
from lsdp.drafts.pasting import as_text
from lsdp.drafts.references import creatable, gather_targets
from lsdp.drafts.skeletons import new_record
from lsdp.drafts.source import apply_source, source_of
from lsdp.drafts.validation import EditProblem
from lsdp.editor.commands import perform
from lsdp.editor.inputs import apply_inputs
from lsdp.editor.layout import Layout
from lsdp.editor.menus import menu
from lsdp.editor.saved_forms import forms_for
from lsdp.entries.paths import first_value
from lsdp.quality.problems import problems_in
from lsdp.query.display.links import typeset_with_links
from lsdp.query.display.targets import find_targets
from lsdp.records import saving
from lsdp.records.from_type import start_from_type
from lsdp.records.old_versions import new_ids_notice
from lsdp.registry.modules import modules_of
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Record, SavedForm, SavedQuery
from lsdp.team.review import review_summary
from lsdp.text.plurals import pluralise
from lsdp.web.access import StationRequest, station_view
from lsdp.web.parameters import number_in

_PALETTE_SIZE = 40
_PROBLEMS_SHOWN = 20


@dataclass
class _Screen:
    """What the editor shows beside the draft itself."""

    is_source: bool = False
    # The XML as it was typed, where that must stay on the screen.
    source: str | None = None
    is_dirty: bool = False
    # Whether a save was tried, after which fields that are only unfilled count as errors too.
    was_tried: bool = False
    focus: int | None = None
    status: str = ""
    notice: str = ""
    keys: str = ""
    refusal: Refusal | None = None
    issues: list[EditProblem] = field(default_factory=list)


def opening(
    request: StationRequest,
    store: Store,
    record: Record | None,
    *,
    is_source: bool = False,
    sought: Sequence[tuple[int, str]] = (),
) -> dict[str, Any]:
    """The context of the editor on a stored record, or on a new one. The `sought` fields are not folded away."""
    form, headword = number_in(request, "form"), request.GET.get("headword", "").strip()
    desk = EditContext(store, Draft(form=form), by=request.author)
    if record:
        desk.draft.records.append(DraftRecord.read(store, record))
        desk.draft.bring_into_view(sought)
    elif key := number_in(request, "type"):
        start_from_type(desk, get_object_or_404(store.objects(SavedQuery), pk=key, kind=SavedQuery.Kind.TYPE), headword)
    else:
        kind = get_object_or_404(store.objects(SavedForm), pk=form).top if form else request.GET.get("kind")
        kind = kind or store.model.customisation.records[0]
        if kind not in store.model.records:
            raise Http404
        desk.draft.records.append(DraftRecord(new_record(desk, kind, headword)))
    return _context(request, desk, _Screen(is_source)) | {"is_fresh": True}


@require_POST
@station_view(Role.EDITOR)
def act(request: StationRequest, store: Store) -> HttpResponse:
    data = request.POST.dict()
    try:
        desk = EditContext(
            store, Draft.from_json(signing.loads(data.get("draft", ""), salt=_salt(request))), by=request.author
        )
    except signing.BadSignature:
        return HttpResponse("This draft does not belong to this station.", status=400, content_type="text/plain")
    desk.draft.form = int(data["form"]) if data.get("form", "").isdecimal() else None
    command = data.get("do", "")
    screen = _Screen(data.get("mode") == "source", is_dirty=bool(data.get("dirty")), was_tried=bool(data.get("tried")))
    try:
        _take_input(desk.as_drawn(), data, screen)
        _catch_up(desk, screen)
        if command.startswith("menu "):
            return render(request, "editor/menu.html", _menu_context(desk, _key_in(command)))
        if command.startswith("save"):
            return _save(request, desk, screen, data)
        screen.focus = perform(desk, command, data) or screen.focus
    except saving.Invalid as invalid:
        screen.refusal, screen.issues, screen.was_tried = invalid, invalid.issues, True
    except Refusal as refusal:
        screen.refusal = refusal
    _catch_up(desk, screen)
    if command == "preview":
        return render(request, "editor/preview.html", _preview(desk, screen) | {"screen": screen, "is_live": True})
    return render(
        request, "editor/editor.html" if request.htmx else "editor/page.html", _context(request, desk, screen)
    )


@station_view(Role.EDITOR)
def targets(request: StationRequest, store: Store) -> HttpResponse:
    """What a picker offers for the letters typed so far."""
    element, attribute, key = (request.GET.get(name, "") for name in ("element", "attribute", "key"))
    if element not in store.model.dtd.elements:
        raise Http404
    text = next((value for name, value in request.GET.dict().items() if name.startswith("q.")), "")
    line = request.GET.getlist("element")
    wanted, names = store.model.targets(line, attribute), creatable(EditContext(store, Draft()), line, attribute)
    context = {"choices": find_targets(store, wanted, text), "key": key, "attribute": attribute, "text": text.strip()}
    return render(request, "editor/targets.html", context | {"creates": [(it, store.model.label(it)) for it in names]})


def _salt(request: StationRequest) -> str:
    return f"lsdp.draft.{request.station.name}.{request.station.created_at.timestamp()}"


def _key_in(command: str) -> int:
    try:
        return int(command.partition(" ")[2])
    except ValueError:
        raise Http404 from None


def _menu_context(desk: EditContext, key: int) -> dict[str, Any]:
    return {"sections": menu(desk, key), "key": key, "record": desk.draft.record_of(key).tree.key}


def _take_input(desk: EditContext, data: dict[str, str], screen: _Screen) -> None:
    if "source" not in data:
        screen.focus = apply_inputs(desk, data)
        return
    # Text that cannot be read stays on the screen as text, whichever view was asked for.
    wants_source, screen.is_source, screen.source = screen.is_source, True, as_text(data["source"])
    apply_source(desk, screen.source)
    screen.is_source = wants_source


def _catch_up(desk: EditContext, screen: _Screen) -> None:
    if desk.is_behind:
        desk.catch_up()
        screen.notice = "The model was changed while you were working. What you wrote has been carried over."
        # XML that could be read is shown under the new names. Any other must stay as it was typed.
        screen.source = screen.source if screen.refusal and screen.refusal.place else None


def _save(request: StationRequest, desk: EditContext, screen: _Screen, data: dict[str, str]) -> HttpResponse:
    choices = {name.removeprefix("clash."): side for name, side in data.items() if name.startswith("clash.")}
    answers = saving.Answers(choices, data.get("seen", ""), consents=data["do"] == "save-anyway")
    saved, store = saving.save(desk, request.author, answers), desk.store
    tab, query = "source" if screen.is_source else "edit", request.GET.dict() | {"form": str(desk.draft.form or "")}
    query = {name: value for name, value in query.items() if value and name not in ("headword", "type", "field")}
    url = reverse(f"record-{tab}", args=[request.station.name, saved.key], query=query)
    if not request.htmx:
        return redirect(url)
    status = "Saved, together with someone else’s changes." if saved.is_merged else "Saved."
    status = status if saved.is_changed else "Nothing to save."
    status += f" The new ID was carried to {pluralise(saved.repointed, 'other record')}." if saved.repointed else ""
    record = store.objects(Record).get(key=saved.key)
    desk = EditContext(
        store, Draft([DraftRecord.read(store, record)], desk.draft.form, desk.draft.folds), by=request.author
    )
    notice = new_ids_notice(saved.new_ids)
    screen = _Screen(screen.is_source, status=status, notice=notice, keys=json.dumps(saved.keys))
    context = _context(request, desk, screen)
    response = render(
        request, "records/record.html", context | {"record": record, "tab": tab} | problems_of(store, record)
    )
    response["Content-Location"] = url
    return response


def problems_of(store: Store, record: Record) -> dict[str, Any]:
    problems, count = problems_in(store, record, _PROBLEMS_SHOWN)
    return {
        "problems": problems,
        "problem_count": count,
        **review_summary(store, record),
        "has_errors": any(each.severity == "error" for each in problems),
    }


def _preview(desk: EditContext, screen: _Screen) -> dict[str, Any]:
    trees, unit = saving.finished(desk), desk.draft.records[0]
    issues = screen.issues or (saving.current_problems(desk, trees) if screen.is_dirty or screen.was_tried else [])
    title = first_value(desk.model.customisation.element(unit.tree.name).headword, trees[0], desk.model.dtd)
    return {
        "headword": title,
        "pieces": typeset_with_links(desk.store, trees[0], unit.document or 0),
        "issues": [issue for issue in issues if screen.was_tried or not issue.is_gap],
    }


def _context(request: StationRequest, desk: EditContext, screen: _Screen) -> dict[str, Any]:
    gather_targets(desk)
    context, unit = _preview(desk, screen), desk.draft.records[0]
    started = desk.store.objects(SavedQuery).filter(pk=desk.draft.type) if desk.draft.type else ()
    palette = desk.model.customisation.station.palette
    usual = sorted(letter for letter, _ in desk.sampled_usage.letters.most_common(_PALETTE_SIZE))
    context |= {
        "screen": screen,
        "unit": unit,
        "type": desk.draft.type,
        "kind": desk.model.label(unit.tree.name) + "".join(f" of the type {each.name}" for each in started),
        "draft": signing.dumps(desk.draft.to_json(desk.model.version), salt=_salt(request), compress=True),
        "form": desk.form,
        "forms": forms_for(desk.store, unit.tree.name),
        "palette": palette.split() if palette else usual,
        "drawers": [
            it
            for each in modules_of(desk.model)
            for it in each.drawers(request, desk.store, unit.tree, context["headword"])
        ],
        "language": desk.model.customisation.station.language or "",
    }
    if screen.is_source:
        return context | {"source_text": source_of(desk, unit.tree) if screen.source is None else screen.source}
    return context | {"layout": Layout(desk, context["issues"])}
