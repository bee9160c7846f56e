"""The model browser: from the DTD and from the database, and their downloads."""

import io
from dataclasses import replace

from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import render

from generator.domains import domain
from generator.dtd.writer import write_element
from lsdp.query.guided.queries import Query
from lsdp.query.guided.usage import rows_of
from lsdp.query.model_browser import elements as browsing
from lsdp.query.model_browser.diagram import diagram
from lsdp.query.model_browser.downloads import SUFFIXES, schema_text
from lsdp.query.model_browser.tree import branches, flat_domain
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.engines import DIALECTS
from lsdp.store.models import Document, ModelVersion
from lsdp.web.access import StationRequest, station_view
from lsdp.web.paging import PER_PAGE, page_of, start_in
from lsdp.web.parameters import number_in


@station_view(Role.READER)
def index(request: StationRequest, store: Store) -> HttpResponse:
    model = store.model
    rows = [(name, rows_of(store, name), model.help(name)) for name in sorted(model.dtd.elements, key=str.casefold)]
    context = {"model": model, "used": [it for it in rows if it[1]], "unused": [it for it in rows if not it[1]]}
    return render(request, "model/index.html", context | {"branches": branches(store), "is_browsing": True})


@station_view(Role.READER)
def element(request: StationRequest, store: Store, name: str) -> HttpResponse:
    model = store.model
    if name not in model.dtd.elements:
        raise Http404
    left = [browsing.above(store, name), browsing.pointing(store, name)]
    right = [browsing.below(store, name), browsing.pointed_to(store, name)]
    context = {
        "name": name,
        "label": model.label(name),
        "help": model.help(name),
        "is_record": name in model.records,
        "count": rows_of(store, name),
        "query": Query(name),
        "compact": browsing.compact_form(store, name),
        "declaration": write_element(replace(model.dtd.elements[name], help=""), model.dtd.syntax),
        "diagram": diagram(name, left, right),
        "neighbours": zip(("Parents", "Pointed to by", "Children", "Points to"), [*left, *right], strict=True),
        "attributes": browsing.attributes(store, name),
        "table": model.schema.elements[name],
        "examples": browsing.examples(store, name),
        "domain": flat_domain(domain(model, name)),
    }
    return render(request, "model/element.html", context)


@station_view(Role.READER)
def tables(request: StationRequest, store: Store) -> HttpResponse:
    rows = [(table, store.usage.get(table.name, 0)) for table in store.model.schema.tables]
    context = {
        "engine": DIALECTS[store.engine.name].name,
        "rows": sum(store.usage.values()),
        "used": [row for row in rows if row[1]],
        "empty": [row for row in rows if not row[1]],
        "documents": store.objects(Document),
    }
    return render(request, "model/tables.html", context)


@station_view(Role.READER)
def table(request: StationRequest, store: Store, name: str) -> HttpResponse:
    if (found := store.model.schema.by_name.get(name)) is None:
        raise Http404
    dialect, count = DIALECTS[store.engine.name], store.usage.get(name, 0)
    context = {
        "table": found,
        "count": count,
        "columns": [(column, dialect.types[column.type]) for column in found.columns],
        "rows": browsing.table_rows(store, found, start_in(request), PER_PAGE),
        "page": page_of(request, count),
        "select": f'SELECT * FROM "{name}" LIMIT 100',
    }
    return render(request, "model/table.html", context)


@station_view(Role.READER)
def versions(request: StationRequest, store: Store) -> HttpResponse:
    found = store.objects(ModelVersion).order_by("-number").values("number", "summary", "created_at", "created_by")
    return render(request, "model/versions.html", {"versions": found})


@station_view(Role.READER)
def tree(request: StationRequest, store: Store) -> HttpResponse:
    parent = request.GET.get("parent")
    if parent not in store.model.dtd.elements:
        raise Http404
    context = {"branches": branches(store, parent), "is_browsing": "browse" in request.GET}
    return render(request, "model/branches.html", context)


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
