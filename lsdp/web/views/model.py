"""The model: what was found, the tables that were made, and their downloads."""

import io

from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import render

from generator.tables import TableKind
from lsdp.editing.correcting import examples_of
from lsdp.editing.tasks import CORRECT, CREATE, start_job
from lsdp.quality.problems import problem_groups
from lsdp.query import listing
from lsdp.query.schemas import SUFFIXES, schema_text
from lsdp.query.tree import branches
from lsdp.stations.models import Job
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.engines import DIALECTS
from lsdp.store.models import Document
from lsdp.web.access import StationRequest, station_view
from lsdp.web.forms import RecordForms
from lsdp.web.views.jobs import to_job


@station_view(Role.READER)
def tables(request: StationRequest, store: Store) -> HttpResponse:
    rows = [(table, store.usage.get(table.name, 0)) for table in store.model.schema.tables]
    context = {
        "model": store.model,
        "used": [row for row in rows if row[1]],
        "empty": [row for row in rows if not row[1]],
        "documents": store.objects(Document),
    }
    return render(request, "model/tables.html", context)


@station_view(Role.READER)
def tree(request: StationRequest, store: Store) -> HttpResponse:
    parent = request.GET.get("parent")
    if parent not in store.model.dtd.elements:
        raise Http404
    return render(request, "model/branches.html", {"branches": branches(store, parent)})


@station_view(Role.READER)
def download(request: StationRequest, store: Store, form: str) -> FileResponse:
    engine = request.GET.get("engine", store.engine.name)
    if form not in SUFFIXES or engine not in DIALECTS:
        raise Http404
    name = f"{request.station.name}{f'-{engine}' if form == 'sql' else ''}.{SUFFIXES[form]}"
    content = io.BytesIO(schema_text(store.model, form, engine).encode())
    return FileResponse(content, as_attachment=True, filename=name, content_type="text/plain; charset=utf-8")


@station_view(Role.ADMIN)
def review(request: StationRequest, store: Store) -> HttpResponse:
    forms = RecordForms(store, request.POST or None)
    if forms.is_valid():
        records = [[name, choice.headword, choice.gloss] for name, choice in forms.choices().items()]
        job = Job(kind=CORRECT, title="Listing the records again", station=request.station, user=request.user)
        job.arguments = {"records": records}
        return to_job(request, start_job(job))
    model, counts = store.model, listing.kinds(store)
    names = [form["element"].value() or "" for form in forms]
    examples = [examples_of(store, name) if name in counts else None for name in names]
    context = {
        "model": model,
        "made": request.station.jobs.filter(kind=CREATE).first() if "made" in request.GET else None,
        "forms": forms,
        "rows": [(form, counts.get(name, 0), some) for form, name, some in zip(forms, names, examples, strict=True)],
        "total": sum(counts.values()),
        "tables": {kind.value: sum(table.kind is kind for table in model.schema.tables) for kind in TableKind},
        "groups": (groups := problem_groups(store)),
        "problem_count": sum(group.count for group in groups),
    }
    return render(request, "model/review.html", context)
