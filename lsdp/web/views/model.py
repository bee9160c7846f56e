"""The model: what was found, the tables that were made, and their downloads."""

import io

from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import render

from lsdp.query.schemas import SUFFIXES, schema_text
from lsdp.query.tree import branches
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.engines import DIALECTS
from lsdp.store.models import Document
from lsdp.web.access import StationRequest, station_view
from lsdp.web.parameters import number_in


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
    version = number_in(request, "version") or store.model.version
    if version > store.model.version:
        raise Http404
    name = f"{request.station.name}{f'-{engine}' if form == 'sql' else ''}.{SUFFIXES[form]}"
    content = io.BytesIO(schema_text(store, form, engine, version if "version" in request.GET else None).encode())
    return FileResponse(content, as_attachment=True, filename=name, content_type="text/plain; charset=utf-8")
