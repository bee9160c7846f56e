"""The pages for translating and harvesting, and the panel below a record."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import islice
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from customisation.errors import Refusal
from lsdp.jobs.tasks import start_job
from lsdp.markup.tree import Element
from lsdp.modules.access import module_view
from lsdp.modules.fixed import quoted_table
from lsdp.modules.panlex import harvesting, translating
from lsdp.modules.panlex.assertions import LICENCE_LABELS, Meaning
from lsdp.modules.panlex.languages import format_ranges, language_code
from lsdp.modules.panlex.picture import draw_paths
from lsdp.modules.panlex.translating import DIRECT, INFERRED
from lsdp.stations.catalogue import open_station_store
from lsdp.stations.members import stations_of
from lsdp.stations.models import Job
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_record
from lsdp.web.access import StationRequest
from lsdp.web.views.jobs import redirect_to_job

# The kind of a harvest's job.
HARVEST = "harvest"
_MOST_INFERRED = 100
_MEANINGS_IN_PREVIEW = 8
_MEANINGS_IN_PANEL = 30


class HarvestForm(forms.Form):
    """The arguments of a harvest. The view gives `station` its choices."""

    station = forms.ChoiceField()
    source = forms.CharField(
        label=gettext_lazy("Variety of the headwords"),
        help_text=gettext_lazy("A UID such as swh-000, or a language."),
    )
    target = forms.CharField(label=gettext_lazy("Variety of the translations"))
    headwords = forms.CharField(
        label=gettext_lazy("Path of the headwords"),
        required=False,
        help_text=gettext_lazy("Such as form/orth."),
    )
    translations = forms.CharField(
        label=gettext_lazy("Path of the translations"),
        required=False,
        help_text=gettext_lazy("Such as sense/cit/quote."),
    )
    approver = forms.CharField(
        label=gettext_lazy("Approver"),
        required=False,
        help_text=gettext_lazy("Its label. Left empty, it is the station’s short name."),
    )
    quality = forms.IntegerField(
        label=gettext_lazy("Quality"),
        min_value=0,
        max_value=9,
        required=False,
        help_text=gettext_lazy("0 to 9. A new approver gets 5."),
    )
    licence = forms.ChoiceField(label=gettext_lazy("Licence"), choices={"": "—", **LICENCE_LABELS}, required=False)


@module_view("panlex", Role.READER)
def translate(request: StationRequest, store: Store) -> HttpResponse:
    """Translate a word between two varieties."""
    varieties = translating.varieties(store)
    default_source, default_target = _default_varieties(varieties)
    source = request.GET.get("from", default_source)
    target = request.GET.get("to", default_target)
    if "swap" in request.GET:
        source, target = target, source
    text = request.GET.get("text", "")
    context: dict[str, Any] = {
        "text": text,
        "source": source,
        "target": target,
        "varieties": [(variety.uid, f"{variety.name} ({variety.uid})") for variety in varieties.values()],
    }
    if text.strip():
        with store.time_limit():
            answer = translating.translate(store, text, source, target, INFERRED)
        inferred = [translation for translation in answer.translations if translation.distance == INFERRED]
        context |= {
            "answer": answer,
            "direct": [translation for translation in answer.translations if translation.distance == DIRECT],
            "inferred": inferred[:_MOST_INFERRED],
            "left_out": len(inferred[_MOST_INFERRED:]),
            "picture": draw_paths(answer),
        }
    return render(request, "panlex/translate.html", context)


def _default_varieties(uids: Iterable[str]) -> tuple[str, str]:
    """The two that the page begins with. English comes first, and artificial varieties last."""
    ordered = sorted(uids, key=lambda uid: (uid != "eng-000", uid.startswith("art")))
    source = ordered[0] if ordered else ""
    target = ordered[1] if len(ordered) > 1 else source
    return source, target


@module_view("panlex", Role.EDITOR)
def harvest(request: StationRequest, store: Store) -> HttpResponse:
    """Choose another station, preview its meanings, and start the job that loads them."""
    others = {station.name: station for station in stations_of(request.user) if station != request.station}
    parameters = request.POST or request.GET
    chosen = others.get(parameters.get("station", ""))
    form = HarvestForm(request.POST or None)
    form.fields["station"] = forms.ChoiceField(choices={name: name for name in others}, widget=forms.HiddenInput)
    context: dict[str, Any] = {"others": others.values(), "chosen": chosen, "form": form}
    if chosen:
        with open_station_store(chosen) as other, other.reading():
            form.initial = _initial_fields(other)
            context["meanings"] = _preview(other, form) if form.is_valid() else None
    if "start" in request.POST and form.is_valid():
        title = _("Harvesting %(station)s") % {"station": form.cleaned_data["station"]}
        job = Job(kind=HARVEST, title=title, station=request.station, user=request.user)
        job.arguments = form.cleaned_data | {"origin": request.get_full_path()}
        return redirect_to_job(request, start_job(job))
    return render(request, "panlex/harvest.html", context)


def _initial_fields(other: Store) -> dict[str, str]:
    """What a station's customisation suggests for harvesting it."""
    customisation = other.model.customisation
    main_record = customisation.element(customisation.station.main or customisation.records[0])
    locale = customisation.station.language or ""
    code = language_code(locale[:3].strip("-_"))
    return {
        "station": other.name,
        "source": f"{code}-000" if code else "",
        "headwords": str(main_record.headword or ""),
        "translations": str(main_record.gloss or ""),
    }


def _preview(other: Store, form: HarvestForm) -> list[Meaning]:
    """The first meanings of a harvest. If there are none, the form gets an error that says why."""
    try:
        plan = harvesting.plan_harvest(other.model, form.cleaned_data)
        meanings = list(islice(harvesting.read_meanings(other, plan), _MEANINGS_IN_PREVIEW))
    except Refusal as refusal:
        form.add_error(None, str(refusal))
        return []
    if not meanings:
        form.add_error(None, _("No record has a value at both paths. Look the paths up under that station’s Model."))
    return meanings


def panel(request: StationRequest, store: Store, record: Record) -> str:
    """The HTML below a record: an expression's meanings, a variety's characters, or the size of an approver."""
    context: dict[str, Any] = {"record": record}
    tree = read_record(store, record.key)
    if record.element == "expression":
        by_meaning = defaultdict(list)
        for attestation in translating.attestations(store, [record.identifier], None):
            by_meaning[attestation.approver, attestation.meaning].append(attestation.target)
        context["meanings"] = list(by_meaning.items())[:_MEANINGS_IN_PANEL]
        context["variety"] = tree.attributes.get("variety")
    elif record.element == "variety":
        context["characters"] = {
            _("Approved"): _characters(tree, use=None),
            _("Usual"): _characters(tree, use="pri"),
            _("Also met"): _characters(tree, use="aux"),
        }
        context["count"] = (_count_referring(store, "expression", "variety", record), "expression")
    elif record.element == "approver":
        context["count"] = (_count_referring(store, "meaning", "approver", record), "meaning")
    return render_to_string("panlex/panel.html", context, request)


def _characters(variety: Element, use: str | None) -> str:
    return format_ranges([child for child in variety.elements() if child.attributes.get("use") == use])


def _count_referring(store: Store, element: str, attribute: str, record: Record) -> int:
    rows = store.select(
        f"SELECT COUNT(*) FROM {quoted_table(store, element)} WHERE {attribute} = %s", [record.identifier]
    )
    return int(rows[0][0])
