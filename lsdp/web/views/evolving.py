"""Changing the DTD: say what is wanted, read the plan, and apply it."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.files import File
from django.core.files.base import ContentFile
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from generator.evolution.decisions import Decisions
from lsdp.jobs.handlers import EVOLVE, PLAN
from lsdp.jobs.tasks import follow_up, start_job
from lsdp.modelling.evolving import proposals
from lsdp.modelling.evolving.questions import Question
from lsdp.query.counts import element_counts
from lsdp.registry import modules
from lsdp.stations.models import Job
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Problem
from lsdp.store.validation.codes import TOO_STRICT, UNDECLARED
from lsdp.web.access import StationRequest, station_view
from lsdp.web.forms.evolving import UploadForm, amendment_forms, read_decisions
from lsdp.web.views.jobs import redirect_to_job, render_upload_errors

# In a station with more rows than this, the work runs in the background.
_QUICK_ROWS = 10_000


@station_view(Role.ADMIN)
def change(request: StationRequest, store: Store) -> HttpResponse:
    """Offer small changes to one element. A module may have a page of its own instead."""
    model = store.model
    if module_page := modules.model_page(model):
        return redirect(module_page, request.station.name)
    element = model.dtd.elements.get(request.GET.get("element", ""))
    if element is None:
        element = model.dtd.elements[model.customisation.records[0]]

    forms = amendment_forms(element, request.POST)
    for form in forms:
        if not form.is_valid():
            continue
        amendment = form.amendment()
        try:
            # Tried here first, so that a refusal appears in the form.
            proposals.from_amendment(store, amendment)
            return start_plan(request, store, {"amendment": asdict(amendment)})
        except Refusal as refusal:
            form.add_error("name", str(refusal))

    counts = element_counts(store)
    names = sorted(model.dtd.elements, key=str.casefold)
    context = {
        "element": element,
        "used": [name for name in names if counts[name].count],
        "unused": [name for name in names if not counts[name].count],
        "forms": forms,
        "open": next((form for form in forms if form.is_bound), forms[0]),
        "undeclared": store.objects(Problem).filter(code__in=UNDECLARED).count(),
        "misfits": store.objects(Problem).filter(code__in=TOO_STRICT).count(),
    }
    return render(request, "evolving/change.html", context)


@station_view(Role.ADMIN)
def text(request: StationRequest, store: Store) -> HttpResponse:
    """Edit the DTD as text."""
    version = str(store.model.version)
    typed = request.POST.get("text")
    if typed is None:
        return render(request, "evolving/text.html", {"text": proposals.editable_text(store), "version": version})
    try:
        # Tried here first, so that a refusal appears beside the text.
        proposals.from_edited(store, typed)
        if request.POST.get("version") != version:
            raise Refusal(
                _("Someone has changed the model since you began. Go on only if your text should replace theirs.")
            )
        return start_plan(request, store, {"is_edited": True}, [ContentFile(typed.encode(), "edited.dtd")])
    except Refusal as refusal:
        return render(request, "evolving/text.html", {"text": typed, "version": version, "refusal": refusal})


@station_view(Role.ADMIN)
def upload(request: StationRequest, store: Store) -> HttpResponse:
    """Plan a move to an uploaded DTD."""
    if request.method != "POST":
        return render(request, "evolving/upload.html", {"form": UploadForm()})
    form = UploadForm(request.POST, request.FILES)
    if not form.is_valid():
        return render_upload_errors(request, "evolving/upload.html", {"form": form})
    return start_plan(request, store, {}, form.cleaned_data["uploads"])


@require_POST
@station_view(Role.ADMIN)
def fit(request: StationRequest, store: Store) -> HttpResponse:
    """Plan a change that makes the DTD fit the data."""
    return start_plan(request, store, {"fits": True})


@require_POST
@station_view(Role.ADMIN)
def go_back(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Plan a return to an earlier version of the model."""
    return start_plan(request, store, {"to_version": key})


@station_view(Role.ADMIN)
def plan(request: StationRequest, store: Store, key: UUID) -> HttpResponse:
    """Show a plan. A POST applies it, or plans again if the user's answers differ from those that it was made with."""
    planned = get_object_or_404(request.station.jobs, pk=key, kind=PLAN, state=Job.State.DONE, user=request.user)
    if request.method != "POST":
        return render(request, "evolving/plan.html", {"plan": planned.result, "job": planned, "model": store.model})

    questions = [Question(**fields) for fields in planned.result["questions"]]
    decisions = read_decisions(request.POST, questions)
    planned_decisions = replace(read_decisions({}, questions), drops_data=planned.result["drops_data"])

    job = Job(kind=PLAN, title=planned.title, station=request.station, user=request.user)
    job.arguments = planned.arguments | {"decisions": asdict(decisions), "plan": str(planned.id)}
    if "apply" in request.POST and decisions == planned_decisions:
        job.kind = EVOLVE
        job.title = _("Changing the model")
        job.arguments |= {"version": planned.result["version"], "back": _url_after_change(request, planned)}
    elif "apply" in request.POST:
        messages.info(request, _("Your answers change the plan. Look it over, and then apply it."))
    return redirect_to_job(request, follow_up(planned, job, at_once=_is_small(store)))


def start_plan(
    request: StationRequest, store: Store, source: dict[str, Any], uploads: Iterable["File[bytes]"] = ()
) -> HttpResponse:
    """Start the job that plans a change of DTD. `source` holds the job's arguments that say what the new DTD is."""
    job = Job(kind=PLAN, title=_("Planning the change"), station=request.station, user=request.user)
    job.arguments = source | {"decisions": asdict(Decisions())}
    return redirect_to_job(request, start_job(job, uploads, at_once=_is_small(store)))


def _is_small(store: Store) -> bool:
    return sum(store.usage.values()) <= _QUICK_ROWS


def _url_after_change(request: StationRequest, planned: Job) -> str:
    """Where the user goes when the plan is applied. After a small change, that is where the next is made."""
    amendment = planned.arguments.get("amendment")
    if amendment is None:
        return planned.arguments.get("landing") or reverse("model", args=[request.station.name])
    is_element_renamed = amendment["action"] == proposals.Action.RENAME and not amendment["attribute"]
    element = amendment["name"] if is_element_renamed else amendment["element"]
    return reverse("model-change", args=[request.station.name], query={"element": element})
