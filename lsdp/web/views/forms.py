"""Make Form: designing a form, and using it to extract."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.editor import saved_forms as forms
from lsdp.query.by_form import matching_records, questionnaire
from lsdp.registry.types import DumpRequest
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Record, SavedForm
from lsdp.store.reading.sampled_usage import sampled_usage_of
from lsdp.web.access import StationRequest, station_view
from lsdp.web.views.transfer import start_dump

_RESULTS_SHOWN = 200


@station_view(Role.READER)
def index(request: StationRequest, store: Store) -> HttpResponse:
    model = store.model
    inside = dict.fromkeys(name for record in model.customisation.records for name in model.dtd.descendants(record))
    parts = [name for name in inside if name not in model.records and model.schema.elements[name].name in store.usage]
    context = {
        "forms": forms.usable_forms(store),
        "records": model.customisation.records,
        "parts": parts,
    }
    return render(request, "forms/index.html", context)


@station_view(Role.EDITOR)
def design(request: StationRequest, store: Store, key: int | None = None) -> HttpResponse:
    form = get_object_or_404(store.objects(SavedForm), pk=key) if key else SavedForm(top=request.GET.get("top", ""))
    if form.top not in store.model.dtd.elements:
        raise Http404
    chosen, inline, posted = form.fields or {}, form.inline or [], request.POST
    if posted:
        form.name, inline = posted.get("name", "").strip(), posted.getlist("inline")
        chosen = {element: posted.getlist(f"fields.{element}") for element in posted.getlist("element")}
    sections = forms.design(store.model, sampled_usage_of(store), form.top, chosen, inline)
    context: dict[str, Any] = {"form": forms.as_form(sections, form), "sections": sections}
    if posted and not request.htmx:
        try:
            forms.save_form(store, form, request.author)
            messages.success(request, f"Saved the form {form.name} for the team.")
            return redirect("form", request.station.name, form.pk)
        except Refusal as refusal:
            context["refusal"] = refusal
    context["untyped"] = forms.untyped_references(store.model, sections)
    context["top"] = questionnaire(store.model, form, {})
    return render(request, "forms/designer.html" if request.htmx else "forms/design.html", context)


@station_view(Role.READER)
def extract(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """The answers are in the address, so that a search can be bookmarked. A POST to it dumps what it finds."""
    form = get_object_or_404(forms.usable_forms(store), pk=key)
    top = questionnaire(store.model, form, request.GET.dict())
    found = matching_records(store, top)
    if found and request.method == "POST":
        wanted = DumpRequest(records=sorted(found), domain="domain" in request.POST)
        return start_dump(request, wanted, f"what {form.name} found")
    records = store.objects(Record).filter(key__in=sorted(found or ())[:_RESULTS_SHOWN]).order_by("sort_key", "key")
    context = {"form": form, "top": top, "count": None if found is None else len(found), "records": records}
    return render(request, "forms/extract.html", context | {"can_encode": form.top in store.model.records})


@require_POST
@station_view(Role.EDITOR)
def delete(request: StationRequest, store: Store, key: int) -> HttpResponse:
    form = get_object_or_404(store.objects(SavedForm), pk=key)
    try:
        forms.delete_form(store, form, request.author)
        messages.success(request, f"Deleted the form {form.name}. No record was touched.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect("forms", request.station.name)
