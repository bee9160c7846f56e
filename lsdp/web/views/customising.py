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
from lsdp.modelling.creating import read_chosen
from lsdp.modelling.customising import Patch
from lsdp.modelling.suggestions import examples_of, suggestions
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
from lsdp.web.forms.customising import ElementForms, RecordForms, station_forms
from lsdp.web.views.jobs import to_job

# A change that goes through more rows than this runs in the background.
_QUICK_ROWS = 30_000


@station_view(Role.ADMIN)
def review(request: StationRequest, store: Store) -> HttpResponse:
    forms, model, counts = RecordForms(store, request.POST or None), store.model, listing.kinds(store)
    names = [form["element"].value() or "" for form in forms]
    examples = [examples_of(store, name) if name in counts else None for name in names]
    context = {
        "model": model,
        "made": request.station.jobs.filter(kind=CREATE).first() if "made" in request.GET else None,
        "forms": forms,
        "rows": [(form, counts.get(name, 0), some) for form, name, some in zip(forms, names, examples, strict=True)],
        "total": sum(counts.values()),
        "tables": {kind.value: sum(table.kind is kind for table in model.schema.tables) for kind in TableKind},
        "groups": (groups := stored_groups(store)),
        "problem_count": sum(group.count for group in groups),
    }
    patch = forms.patch() if forms.is_valid() else None
    return _page(request, store, "model/review.html", context, patch, "Changed records and headwords.")


@station_view(Role.ADMIN)
def elements(request: StationRequest, store: Store) -> HttpResponse:
    model, counts = store.model, element_counts(store)
    rows = [(name, counts[name].count, model.customisation.element(name)) for name in model.dtd.elements]
    found = [each for name in model.dtd.elements for each in suggestions(store, name)]
    context = {
        "used": [row for row in rows if row[1]],
        "unused": [row for row in rows if not row[1]],
        "suggestions": [(each, json.dumps(each.patch)) for each in found],
    }
    targets = [change for each in found if each.key == "targets" for change in each.patch]
    return render(
        request, "customise/elements.html", context | {"all_targets": len(targets) > 1 and json.dumps(targets)}
    )


@station_view(Role.ADMIN)
def element(request: StationRequest, store: Store, name: str) -> HttpResponse:
    if name not in store.model.dtd.elements:
        raise Http404
    forms = ElementForms(store.model, store.model.dtd.elements[name], request.POST or None)
    patch = forms.patch() if forms.is_valid() else None
    if request.htmx:
        return render(request, "customise/specimen.html", _specimen(store, name, patch or []))
    context = {
        "name": name,
        "help": store.model.dtd.elements[name].help,
        "forms": forms,
        "suggestions": [(each, json.dumps(each.patch)) for each in suggestions(store, name)],
        "domain": flat_domain(domain(store.model, name)),
    }
    return _page(
        request, store, "customise/element.html", context | _specimen(store, name, []), patch, f"Changed <{name}>."
    )


@station_view(Role.ADMIN)
def station(request: StationRequest, store: Store) -> HttpResponse:
    forms = station_forms(store.model, request.POST or None)
    patch = [change for form in forms for change in form.patch()] if all(form.is_valid() for form in forms) else None
    return _page(request, store, "customise/station.html", {"forms": forms}, patch, "Changed the station’s settings.")


@station_view(Role.ADMIN)
def file(request: StationRequest, store: Store) -> HttpResponse:
    context: dict[str, Any] = {}
    patch: Patch | None = None
    if given := request.FILES.get("file"):
        try:
            chosen = read_chosen(from_bytes(str(given.name), given.read()), store.model.dtd, store.model.chosen)
            patch = [([], as_tables(chosen))]
        except Refusal as refusal:
            context["refusal"] = refusal
    return _page(request, store, "customise/file.html", context, patch, f"Applied {given}.")


@require_POST
@station_view(Role.ADMIN)
def confirm(request: StationRequest, store: Store) -> HttpResponse:
    """Applies a suggestion, or a change whose preview has been seen."""
    back, summary = request.POST.get("back", ""), request.POST.get("summary", "")
    back = back if url_has_allowed_host_and_scheme(back, None) else reverse("review", args=[request.station.name])
    try:
        patch = [([str(key) for key in keys], value) for keys, value in json.loads(request.POST.get("patch", ""))]
        return _apply(request, store, patch, summary, back, is_seen="seen" in request.POST)
    except (ValueError, TypeError, AttributeError):
        raise BadRequest from None
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(back)


def _page(
    request: StationRequest, store: Store, template: str, context: dict[str, Any], patch: Patch | None, summary: str
) -> HttpResponse:
    """Applies the patch if there is one, and else shows the page."""
    try:
        if patch is not None:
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
    if not patch:
        messages.info(request, "There was nothing to change.")
        return redirect(back)
    preview = customising.preview(store, patch)
    if not is_seen and (preview.unfit or preview.unchecked or (shows_columns and preview.changes_columns)):
        context = {"preview": preview, "patch": json.dumps(patch), "summary": summary, "back": back}
        return render(request, "customise/preview.html", context)
    if preview.rows > _QUICK_ROWS:
        job = Job(kind=CUSTOMISE, title="Applying the customisation", station=request.station, user=request.user)
        job.arguments = {"patch": patch, "summary": summary, "back": back}
        return to_job(request, start_job(job))
    customising.customise(store, patch, summary, request.author)
    messages.success(request, f"{summary} The model is now at version {store.model.version}.")
    return redirect(back)


def _specimen(store: Store, name: str, patch: Patch) -> dict[str, Any]:
    """A record that holds the element, as the patch would set it."""
    try:
        model = replace(store.model, chosen=customising.patched(store.model, patch))
    except Refusal as refusal:
        return {"specimen_refusal": refusal}
    if (record := record_with(store, name)) is None:
        return {}
    tree = read_record(store, record.key)
    headword = first_value(model.customisation.element(tree.name).headword, tree, model.dtd) or record.title
    return {"headword": headword, "pieces": typeset_with_links(store, tree, record.document_id, model)}
