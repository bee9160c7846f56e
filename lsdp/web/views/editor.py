"""The editor. The page holds the draft, signed; each request brings it, does one thing to it, and shows it again."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from django.core import signing
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft, DraftRecord
from lsdp.drafts.pasting import clean_pasted_text
from lsdp.drafts.references import creatable_targets, gather_targets
from lsdp.drafts.skeletons import new_record
from lsdp.drafts.source import apply_source, source_of
from lsdp.drafts.validation import EditProblem
from lsdp.editor.commands import perform_command
from lsdp.editor.inputs import apply_inputs
from lsdp.editor.layout import Layout
from lsdp.editor.menus import element_menu
from lsdp.editor.saved_forms import forms_for
from lsdp.entries.paths import first_value
from lsdp.markup.tree import Element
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
from lsdp.store.retrying import with_retries
from lsdp.team.review import review_summary
from lsdp.web.access import StationRequest, station_view
from lsdp.web.parameters import number_parameter

_PALETTE_SIZE = 40
_PROBLEMS_SHOWN = 20
# Parameters that say how the editor was opened. They are dropped from the URL after a save.
_OPENING_PARAMETERS = ("headword", "type", "field")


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


def open_editor(
    request: StationRequest,
    store: Store,
    record: Record | None,
    *,
    is_source: bool = False,
    sought: Sequence[tuple[int, str]] = (),
) -> dict[str, Any]:
    """The template context of the editor on a stored record, or a new one. The `sought` fields are not folded away."""
    edit_context = EditContext(store, Draft(form=number_parameter(request, "form")), by=request.author)
    if record:
        edit_context.draft.records.append(DraftRecord.read(store, record))
        edit_context.draft.bring_into_view(sought)
    else:
        _start_new_record(request, edit_context)
    return _editor_context(request, edit_context, _Screen(is_source)) | {"is_fresh": True}


@require_POST
@station_view(Role.EDITOR)
def act(request: StationRequest, store: Store) -> HttpResponse:
    """Lay the posted fields over the draft, do the command in `do`, and draw the editor again."""
    data = request.POST.dict()
    try:
        draft = Draft.from_json(signing.loads(data.get("draft", ""), salt=_salt(request)))
    except signing.BadSignature:
        return HttpResponse(_("This draft does not belong to this station."), status=400, content_type="text/plain")
    edit_context = EditContext(store, draft, by=request.author)
    edit_context.draft.form = int(data["form"]) if data.get("form", "").isdecimal() else None
    command = data.get("do", "")
    screen = _Screen(
        is_source=data.get("mode") == "source",
        is_dirty=bool(data.get("dirty")),
        was_tried=bool(data.get("tried")),
    )

    try:
        _apply_input(edit_context.as_drawn(), data, screen)
        _catch_up_with_model(edit_context, screen)
        if command.startswith("menu "):
            return _render_menu(request, edit_context, command.removeprefix("menu "))
        if command.startswith("save"):
            return _save(request, edit_context, screen, data)
        screen.focus = perform_command(edit_context, command, data) or screen.focus
    except saving.Invalid as invalid:
        screen.refusal = invalid
        screen.issues = invalid.issues
        screen.was_tried = True
    except Refusal as refusal:
        screen.refusal = refusal

    _catch_up_with_model(edit_context, screen)
    if command == "preview":
        context = _preview_context(edit_context, screen) | {"screen": screen, "is_live": True}
        return render(request, "editor/preview.html", context)
    template = "editor/editor.html" if request.htmx else "editor/page.html"
    return render(request, template, _editor_context(request, edit_context, screen))


@station_view(Role.EDITOR)
def targets(request: StationRequest, store: Store) -> HttpResponse:
    """List what the picker of a reference offers for the letters typed so far."""
    if request.GET.get("element", "") not in store.model.dtd.elements:
        raise Http404
    # The element that has the reference, after those that it is in.
    element_path = request.GET.getlist("element")
    attribute = request.GET.get("attribute", "")
    text = next((value for name, value in request.GET.dict().items() if name.startswith("q.")), "")
    allowed_targets = store.model.targets(element_path, attribute)
    creatable_names = creatable_targets(EditContext(store, Draft()), element_path, attribute)
    context = {
        "choices": find_targets(store, allowed_targets, text),
        "key": request.GET.get("key", ""),
        "attribute": attribute,
        "text": text.strip(),
        "creates": [(name, store.model.label(name)) for name in creatable_names],
    }
    return render(request, "editor/targets.html", context)


def problems_context(store: Store, record: Record) -> dict[str, Any]:
    """The template context for a stored record's problems and its state of review."""
    problems, count = problems_in(store, record, _PROBLEMS_SHOWN)
    return {
        "problems": problems,
        "problem_count": count,
        **review_summary(store, record),
        "has_errors": any(problem.severity == "error" for problem in problems),
    }


def _start_new_record(request: StationRequest, edit_context: EditContext) -> None:
    """Put a new record in the draft: of the type, the saved form or the kind that the URL names."""
    store = edit_context.store
    headword = request.GET.get("headword", "").strip()
    if type_key := number_parameter(request, "type"):
        record_type = get_object_or_404(store.objects(SavedQuery), pk=type_key, kind=SavedQuery.Kind.TYPE)
        start_from_type(edit_context, record_type, headword)
        return
    kind = request.GET.get("kind")
    if form_key := number_parameter(request, "form"):
        kind = get_object_or_404(store.objects(SavedForm), pk=form_key).top
    kind = kind or store.model.customisation.records[0]
    if kind not in store.model.records:
        raise Http404
    edit_context.draft.records.append(DraftRecord(new_record(edit_context, kind, headword)))


def _salt(request: StationRequest) -> str:
    """Ties a signed draft to its station, and not to a later one of the same name."""
    return f"lsdp.draft.{request.station.name}.{request.station.created_at.timestamp()}"


def _render_menu(request: StationRequest, edit_context: EditContext, element_key: str) -> HttpResponse:
    try:
        key = int(element_key)
    except ValueError:
        raise Http404 from None
    context = {
        "sections": element_menu(edit_context, key),
        "key": key,
        "record": edit_context.draft.record_of(key).tree.key,
    }
    return render(request, "editor/menu.html", context)


def _apply_input(edit_context: EditContext, data: dict[str, str], screen: _Screen) -> None:
    """Change the draft by what was typed, in the form's fields or as XML."""
    if "source" not in data:
        screen.focus = apply_inputs(edit_context, data)
        return
    # Text that cannot be read stays on the screen as text, whichever view was asked for.
    wants_source = screen.is_source
    screen.source = clean_pasted_text(data["source"])
    screen.is_source = True
    apply_source(edit_context, screen.source)
    screen.is_source = wants_source


def _catch_up_with_model(edit_context: EditContext, screen: _Screen) -> None:
    """Convert a draft that was begun under an earlier version of the model."""
    if not edit_context.is_behind:
        return
    edit_context.catch_up()
    screen.notice = _("The model was changed while you were working. What you wrote has been carried over.")
    # XML that could be read is shown under the new names. Any other must stay as it was typed.
    is_unreadable = screen.refusal and screen.refusal.place
    if not is_unreadable:
        screen.source = None


def _save(request: StationRequest, edit_context: EditContext, screen: _Screen, data: dict[str, str]) -> HttpResponse:
    """Save the draft, and show the record's page with a fresh one."""
    store = edit_context.store
    conflict_choices = {name.removeprefix("clash."): side for name, side in data.items() if name.startswith("clash.")}
    answers = saving.Answers(conflict_choices, data.get("seen", ""), consents=data["do"] == "save-anyway")
    saved = saving.save(edit_context, request.author, answers)

    tab = "source" if screen.is_source else "edit"
    parameters = request.GET.dict() | {"form": str(edit_context.draft.form or "")}
    query = {name: value for name, value in parameters.items() if value and name not in _OPENING_PARAMETERS}
    url = reverse(f"record-{tab}", args=[request.station.name, saved.key], query=query)
    if not request.htmx:
        return redirect(url)

    response = with_retries(store.engine, partial(_show_saved, request, edit_context, saved, tab))
    response["Content-Location"] = url
    return response


def _show_saved(request: StationRequest, edit_context: EditContext, saved: saving.Saved, tab: str) -> HttpResponse:
    """The record's page after a save. It is read in one snapshot, as only there are costly results cached."""
    store = edit_context.store
    screen = _Screen(
        is_source=tab == "source",
        status=_saved_status(saved),
        notice=new_ids_notice(saved.new_ids),
        keys=json.dumps(saved.keys),
    )
    with store.reading():
        record = store.objects(Record).get(key=saved.key)
        draft = Draft([DraftRecord.read(store, record)], edit_context.draft.form, edit_context.draft.folds)
        context = _editor_context(request, EditContext(store, draft, by=request.author), screen)
        context |= {"record": record, "tab": tab, **problems_context(store, record)}
        return render(request, "records/record.html", context)


def _saved_status(saved: saving.Saved) -> str:
    if not saved.is_changed:
        status = _("Nothing to save.")
    elif saved.is_merged:
        status = _("Saved, together with someone else’s changes.")
    else:
        status = _("Saved.")
    if saved.repointed:
        carried = ngettext(
            "The new ID was carried to %(count)s other record.",
            "The new ID was carried to %(count)s other records.",
            saved.repointed,
        )
        status += " " + carried % {"count": f"{saved.repointed:,}"}
    return status


def _preview_context(edit_context: EditContext, screen: _Screen) -> dict[str, Any]:
    """The draft's first record, typeset as it would be saved, with its problems."""
    model = edit_context.model
    trees = saving.trees_to_save(edit_context)
    draft_record = edit_context.draft.records[0]
    problems = screen.issues
    if not problems and (screen.is_dirty or screen.was_tried):
        problems = saving.current_problems(edit_context, trees)
    headword_path = model.customisation.element(draft_record.tree.name).headword
    return {
        "headword": first_value(headword_path, trees[0], model.dtd),
        "pieces": typeset_with_links(edit_context.store, trees[0], draft_record.document or 0),
        "issues": [problem for problem in problems if screen.was_tried or not problem.is_gap],
    }


def _editor_context(request: StationRequest, edit_context: EditContext, screen: _Screen) -> dict[str, Any]:
    gather_targets(edit_context)
    context = _preview_context(edit_context, screen)
    model = edit_context.model
    draft = edit_context.draft
    draft_record = draft.records[0]
    context |= {
        "screen": screen,
        "unit": draft_record,
        "type": draft.type,
        "palette": _palette(edit_context),
        "kind": _kind_label(edit_context),
        "draft": signing.dumps(draft.to_json(model.version), salt=_salt(request), compress=True),
        "form": edit_context.form,
        "forms": forms_for(edit_context.store, draft_record.tree.name),
        "drawers": _module_drawers(request, edit_context, draft_record.tree, context["headword"]),
        "language": model.customisation.station.language or "",
    }
    if not screen.is_source:
        context["layout"] = Layout(edit_context, context["issues"])
    elif screen.source is None:
        context["source_text"] = source_of(edit_context, draft_record.tree)
    else:
        context["source_text"] = screen.source
    return context


def _kind_label(edit_context: EditContext) -> str:
    """What kind of record is being edited, with the type that it was started from, if any."""
    draft = edit_context.draft
    label = edit_context.model.label(draft.records[0].tree.name)
    if draft.type and (record_type := edit_context.store.objects(SavedQuery).filter(pk=draft.type).first()):
        return _("%(kind)s of the type %(type)s") % {"kind": label, "type": record_type.name}
    return label


def _palette(edit_context: EditContext) -> list[str]:
    """The characters offered for insertion: the station's own choice, or else the commonest special letters."""
    if palette := edit_context.model.customisation.station.palette:
        return palette.split()
    return sorted(letter for letter, _count in edit_context.sampled_usage.letters.most_common(_PALETTE_SIZE))


def _module_drawers(request: StationRequest, edit_context: EditContext, tree: Element, headword: str) -> list[Any]:
    drawers: list[Any] = []
    for module in modules_of(edit_context.model):
        drawers += module.drawers(request, edit_context.store, tree, headword)
    return drawers
