"""The pages for translating and harvesting, and what is shown below a record."""

from collections import defaultdict
from itertools import islice
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from customisation.errors import Refusal
from lsdp.jobs.tasks import start_job
from lsdp.modules.access import module_view
from lsdp.modules.fixed import table
from lsdp.modules.panlex import harvesting, translating
from lsdp.modules.panlex.assertions import LICENCES
from lsdp.modules.panlex.languages import characters, language
from lsdp.modules.panlex.picture import picture
from lsdp.stations.catalogue import opened
from lsdp.stations.members import stations_of
from lsdp.stations.models import Job
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_record
from lsdp.web.access import StationRequest
from lsdp.web.views.jobs import to_job

HARVEST = "harvest"
_SHOWN, _PREVIEWED, _MOST_MEANINGS = 100, 8, 30


class HarvestForm(forms.Form):
    station = forms.ChoiceField()
    source = forms.CharField(label="Variety of the headwords", help_text="A UID such as swh-000, or a language.")
    target = forms.CharField(label="Variety of the translations")
    headwords = forms.CharField(label="Path of the headwords", required=False, help_text="Such as form/orth.")
    translations = forms.CharField(
        label="Path of the translations", required=False, help_text="Such as sense/cit/quote."
    )
    approver = forms.CharField(required=False, help_text="Its label. Left empty, it is the station’s short name.")
    quality = forms.IntegerField(min_value=0, max_value=9, required=False, help_text="0 to 9. A new approver gets 5.")
    licence = forms.ChoiceField(choices={"": "—", **LICENCES}, required=False)


@module_view("panlex", Role.READER)
def translate(request: StationRequest, store: Store) -> HttpResponse:
    known, given = translating.varieties(store), request.GET
    usual = sorted(known, key=lambda uid: (uid != "eng-000", uid.startswith("art"))) or [""]
    ends = [given.get("from", usual[0]), given.get("to", usual[:2][-1])]
    source, target = ends[::-1] if "swap" in given else ends
    context: dict[str, Any] = {"text": given.get("text", ""), "source": source, "target": target}
    context["varieties"] = [(each.uid, f"{each.name} ({each.uid})") for each in known.values()]
    if context["text"].strip():
        with store.time_limit():
            answer = translating.translate(store, context["text"], source, target, 2)
        direct, inferred = ([it for it in answer.translations if it.distance == each] for each in (1, 2))
        context |= {"answer": answer, "direct": direct, "inferred": inferred[:_SHOWN], "picture": picture(answer)}
        context["left_out"] = len(inferred[_SHOWN:])
    return render(request, "panlex/translate.html", context)


@module_view("panlex", Role.EDITOR)
def harvest(request: StationRequest, store: Store) -> HttpResponse:
    others = {each.name: each for each in stations_of(request.user) if each != request.station}
    chosen = others.get((request.POST or request.GET).get("station", ""))
    form = HarvestForm(request.POST or None)
    context: dict[str, Any] = {"others": others.values(), "chosen": chosen}
    form.fields["station"] = forms.ChoiceField(choices={each: each for each in others}, widget=forms.HiddenInput)
    if chosen:
        with opened(chosen) as other, other.reading():
            form.initial = _usual(other)
            context["meanings"] = _preview(other, form) if form.is_valid() else None
    if "start" in request.POST and form.is_valid():
        job = Job(
            kind=HARVEST, title=f"Harvesting {form.cleaned_data['station']}", station=request.station, user=request.user
        )
        job.arguments = form.cleaned_data | {"origin": request.get_full_path()}
        return to_job(request, start_job(job))
    return render(request, "panlex/harvest.html", context | {"form": form})


def panel(request: StationRequest, store: Store, record: Record) -> str:
    context: dict[str, Any] = {"record": record}
    tree = read_record(store, record.key)
    if record.element == "expression":
        meanings = defaultdict(list)
        for each in translating.attestations(store, [record.identifier], None):
            meanings[each.approver, each.meaning].append(each.target)
        context |= {"meanings": list(meanings.items())[:_MOST_MEANINGS], "variety": tree.attributes.get("variety")}
    elif record.element == "variety":
        uses = {"Approved": None, "Usual": "pri", "Also met": "aux"}
        ranges = {
            label: [it for it in tree.elements() if it.attributes.get("use") == use] for label, use in uses.items()
        }
        context["characters"] = {label: characters(own) for label, own in ranges.items()}
        context["count"] = _count(store, "expression", "variety", record), "expression"
    elif record.element == "approver":
        context["count"] = _count(store, "meaning", "approver", record), "meaning"
    return render_to_string("panlex/panel.html", context, request)


def _count(store: Store, element: str, attribute: str, record: Record) -> int:
    return int(
        store.select(f"SELECT COUNT(*) FROM {table(store, element)} WHERE {attribute} = %s", [record.identifier])[0][0]
    )


def _usual(other: Store) -> dict[str, str]:
    chosen = other.model.customisation
    own, found = (
        chosen.element(chosen.station.main or chosen.records[0]),
        language((chosen.station.language or "")[:3].strip("-_")),
    )
    paths = {"headwords": str(own.headword or ""), "translations": str(own.gloss or "")}
    return paths | {"station": other.name, "source": f"{found[0]}-000" if found else ""}


def _preview(other: Store, form: HarvestForm) -> list[Any]:
    try:
        found = list(
            islice(harvesting.meanings(other, harvesting.read_harvest(other.model, form.cleaned_data)), _PREVIEWED)
        )
    except Refusal as refusal:
        form.add_error(None, str(refusal))
        return []
    if not found:
        form.add_error(None, "No record has a value at both paths. Look the paths up under that station’s Model.")
    return found
