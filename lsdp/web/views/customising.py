"""Customise: what was found, each element, the station as a whole, and its file."""

import json
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from customisation.toml import as_tables
from generator.domains import domain
from generator.tables import TableKind
from lsdp.entries.paths import first_value
from lsdp.files.inputs import from_bytes
from lsdp.jobs.handlers import CREATE, CUSTOMISE
from lsdp.jobs.tasks import start_job
from lsdp.modelling import customising
from lsdp.modelling.creating import read_customisation_file
from lsdp.modelling.customising import Patch
from lsdp.modelling.suggestions import examples_of, suggest_settings
from lsdp.quality.problems import stored_groups
from lsdp.query.counts import element_counts
from lsdp.query.display.links import typeset_with_links
from lsdp.query.model_browser.tree import flat_domain, record_with
from lsdp.query.search import listing
from lsdp.stations.models import Job
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.rows.to_trees import read_record
from lsdp.web.access import StationRequest, station_view
from lsdp.web.forms.customising import ElementForms, RecordFormSet, station_forms
from lsdp.web.views.jobs import redirect_to_job

# A change that goes through more rows than this runs in the background.
_QUICK_ROWS = 30_000


@station_view(Role.ADMIN)
def review(request: StationRequest, store: Store) -> HttpResponse:
    """Show what was found in a station, and change its records and headwords."""
    model = store.model
    forms = RecordFormSet(store, request.POST or None)
    record_counts = listing.record_counts(store)
    rows = []
    for form in forms:
        name = form["element"].value() or ""
        examples = examples_of(store, name) if name in record_counts else None
        rows.append((form, record_counts.get(name, 0), examples))
    problem_groups = stored_groups(store)
    context = {
        "model": model,
        "made": request.station.jobs.filter(kind=CREATE).first() if "made" in request.GET else None,
        "forms": forms,
        "rows": rows,
        "total": sum(record_counts.values()),
        "tables": {kind.value: sum(table.kind is kind for table in model.schema.tables) for kind in TableKind},
        "groups": problem_groups,
        "problem_count": sum(group.count for group in problem_groups),
    }
    patch = forms.patch() if forms.is_valid() else None
    return _apply_or_render(request, store, "model/review.html", context, patch, _("Changed records and headwords."))


@station_view(Role.ADMIN)
def elements(request: StationRequest, store: Store) -> HttpResponse:
    """List the elements, with the suggestions for all of them."""
    model = store.model
    counts = element_counts(store)
    used = []
    unused = []
    for name in model.dtd.elements:
        row = (name, counts[name].count, model.customisation.element(name))
        if counts[name].count:
            used.append(row)
        else:
            unused.append(row)

    suggested = [suggestion for name in model.dtd.elements for suggestion in suggest_settings(store, name)]
    target_changes = [change for suggestion in suggested if suggestion.key == "targets" for change in suggestion.patch]
    context = {
        "used": used,
        "unused": unused,
        "suggestions": [(suggestion, json.dumps(suggestion.patch)) for suggestion in suggested],
        "all_targets": json.dumps(target_changes) if len(target_changes) > 1 else False,
    }
    return render(request, "customise/elements.html", context)


@station_view(Role.ADMIN)
def element(request: StationRequest, store: Store, name: str) -> HttpResponse:
    """Change the settings of an element. A request from htmx only previews them on a sample record."""
    declaration = store.model.dtd.elements.get(name)
    if declaration is None:
        raise Http404
    forms = ElementForms(store.model, declaration, request.POST or None)
    patch = forms.patch() if forms.is_valid() else None
    if request.htmx:
        return render(request, "customise/specimen.html", _sample_context(store, name, patch or []))
    context = {
        "name": name,
        "help": declaration.help,
        "forms": forms,
        "suggestions": [(suggestion, json.dumps(suggestion.patch)) for suggestion in suggest_settings(store, name)],
        "domain": flat_domain(domain(store.model, name)),
        **_sample_context(store, name, []),
    }
    summary = _("Changed <%(name)s>.") % {"name": name}
    return _apply_or_render(request, store, "customise/element.html", context, patch, summary)


@station_view(Role.ADMIN)
def station(request: StationRequest, store: Store) -> HttpResponse:
    """Change the settings of the station as a whole."""
    forms = station_forms(store.model, request.POST or None)
    patch = None
    if all(form.is_valid() for form in forms):
        patch = [change for form in forms for change in form.patch()]
    summary = _("Changed the station’s settings.")
    return _apply_or_render(request, store, "customise/station.html", {"forms": forms}, patch, summary)


@station_view(Role.ADMIN)
def file(request: StationRequest, store: Store) -> HttpResponse:
    """Replace the whole customisation with an uploaded file."""
    template = "customise/file.html"
    upload = request.FILES.get("file")
    if not upload:
        return render(request, template)
    try:
        chosen = read_customisation_file(
            from_bytes(str(upload.name), upload.read()), store.model.dtd, store.model.chosen
        )
    except Refusal as refusal:
        return render(request, template, {"refusal": refusal})
    patch: Patch = [([], as_tables(chosen))]
    return _apply_or_render(request, store, template, {}, patch, _("Applied %(file)s.") % {"file": upload})


@require_POST
@station_view(Role.ADMIN)
def confirm(request: StationRequest, store: Store) -> HttpResponse:
    """Apply a suggestion, or a change whose preview has been seen."""
    summary = request.POST.get("summary", "")
    back = request.POST.get("back", "")
    if not url_has_allowed_host_and_scheme(back, None):
        back = reverse("review", args=[request.station.name])
    try:
        changes = json.loads(request.POST.get("patch", ""))
        patch = [([str(key) for key in keys], value) for keys, value in changes]
        return _apply(request, store, patch, summary, back, is_seen="seen" in request.POST)
    except (ValueError, TypeError, AttributeError):
        raise BadRequest from None
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(back)


def _apply_or_render(
    request: StationRequest, store: Store, template: str, context: dict[str, Any], patch: Patch | None, summary: str
) -> HttpResponse:
    """Apply the patch. If there is none, or it is refused, show the page."""
    if patch is not None:
        try:
            return _apply(request, store, patch, summary, request.path, shows_columns=True)
        except Refusal as refusal:
            context["refusal"] = refusal
    return render(request, template, context)


def _apply(
    request: StationRequest,
    store: Store,
    patch: Patch,
    summary: str,
    back: str,
    *,
    is_seen: bool = False,
    shows_columns: bool = False,
) -> HttpResponse:
    """Apply a patch now or as a job, unless it has consequences that the user should see first."""
    if not patch:
        messages.info(request, _("There was nothing to change."))
        return redirect(back)

    preview = customising.preview_patch(store, patch)
    has_consequences = preview.unfit or preview.unchecked or (shows_columns and preview.changes_columns)
    if has_consequences and not is_seen:
        context = {"preview": preview, "patch": json.dumps(patch), "summary": summary, "back": back}
        return render(request, "customise/preview.html", context)

    if preview.rows > _QUICK_ROWS:
        job = Job(kind=CUSTOMISE, title=_("Applying the customisation"), station=request.station, user=request.user)
        job.arguments = {"patch": patch, "summary": summary, "back": back}
        return redirect_to_job(request, start_job(job))

    customising.customise(store, patch, summary, request.author)
    message = _("%(summary)s The model is now at version %(version)s.")
    messages.success(request, message % {"summary": summary, "version": store.model.version})
    return redirect(back)


def _sample_context(store: Store, name: str, patch: Patch) -> dict[str, Any]:
    """A record that holds the element, typeset as it would be after the patch."""
    try:
        model = replace(store.model, chosen=customising.apply_patch(store.model, patch))
    except Refusal as refusal:
        return {"specimen_refusal": refusal}
    record = record_with(store, name)
    if record is None:
        return {}
    tree = read_record(store, record.key)
    headword = first_value(model.customisation.element(tree.name).headword, tree, model.dtd) or record.title
    return {"headword": headword, "pieces": typeset_with_links(store, tree, record.document_id, model)}
