"""Make Form: designing a form, and using it to extract."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.editor import saved_forms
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
    """List the saved forms, and the elements for which one can be made."""
    model = store.model
    descendants = dict.fromkeys(
        name for record in model.customisation.records for name in model.dtd.descendants(record)
    )
    used_parts = [
        name for name in descendants if name not in model.records and model.schema.elements[name].name in store.usage
    ]
    context = {"forms": saved_forms.usable_forms(store), "records": model.customisation.records, "parts": used_parts}
    return render(request, "forms/index.html", context)


@station_view(Role.EDITOR)
def design(request: StationRequest, store: Store, key: int | None = None) -> HttpResponse:
    """Design a saved form, or without a key a new one. A POST from htmx only redraws the designer."""
    form = get_object_or_404(store.objects(SavedForm), pk=key) if key else SavedForm(top=request.GET.get("top", ""))
    if form.top not in store.model.dtd.elements:
        raise Http404
    fields = form.fields or {}
    inline = form.inline or []
    if request.POST:
        form.name = request.POST.get("name", "").strip()
        fields = {element: request.POST.getlist(f"fields.{element}") for element in request.POST.getlist("element")}
        inline = request.POST.getlist("inline")
    sections = saved_forms.design_sections(store.model, sampled_usage_of(store), form.top, fields, inline)
    context: dict[str, Any] = {"form": saved_forms.as_form(sections, form), "sections": sections}

    if request.POST and not request.htmx:
        try:
            saved_forms.save_form(store, form, request.author)
        except Refusal as refusal:
            context["refusal"] = refusal
        else:
            messages.success(request, _("Saved the form %(name)s for the team.") % {"name": form.name})
            return redirect("form", request.station.name, form.pk)
    context["untyped"] = saved_forms.untyped_references(store.model, sections)
    context["top"] = questionnaire(store.model, form, {})
    return render(request, "forms/designer.html" if request.htmx else "forms/design.html", context)


@station_view(Role.READER)
def extract(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Search with a form. The answers are in the URL, so that it can be bookmarked. A POST dumps what it finds."""
    form = get_object_or_404(saved_forms.usable_forms(store), pk=key)
    questions = questionnaire(store.model, form, request.GET.dict())
    matches = matching_records(store, questions)
    keys = sorted(matches or ())
    if keys and request.method == "POST":
        dump_request = DumpRequest(records=keys, domain="domain" in request.POST)
        return start_dump(request, dump_request, _("Dumping what %(form)s found") % {"form": form.name})
    context = {
        "form": form,
        "top": questions,
        "count": None if matches is None else len(matches),
        "records": store.objects(Record).filter(key__in=keys[:_RESULTS_SHOWN]).order_by("sort_key", "key"),
        "can_encode": form.top in store.model.records,
    }
    return render(request, "forms/extract.html", context)


@require_POST
@station_view(Role.EDITOR)
def delete(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Delete a saved form."""
    form = get_object_or_404(store.objects(SavedForm), pk=key)
    try:
        saved_forms.delete_form(store, form, request.author)
    except Refusal as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, _("Deleted the form %(name)s. No record was touched.") % {"name": form.name})
    return redirect("forms", request.station.name)
