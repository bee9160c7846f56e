"""The model browser: from the DTD and from the database, and their downloads."""

import io
from dataclasses import replace

from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from generator.domains import domain
from generator.dtd.writer import write_element
from lsdp.query.guided.queries import Query
from lsdp.query.guided.usage import count_rows
from lsdp.query.model_browser import elements
from lsdp.query.model_browser.diagram import diagram
from lsdp.query.model_browser.downloads import SUFFIXES, schema_text
from lsdp.query.model_browser.tree import branches, flat_domain
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.engines import DIALECTS
from lsdp.store.models import Document, ModelVersion
from lsdp.web.access import StationRequest, station_view
from lsdp.web.paging import PER_PAGE, page_of, page_offset
from lsdp.web.parameters import number_parameter


@station_view(Role.READER)
def index(request: StationRequest, store: Store) -> HttpResponse:
    """Show the tree of elements, and a list of them all."""
    model = store.model
    used = []
    unused = []
    for name in sorted(model.dtd.elements, key=str.casefold):
        count = count_rows(store, name)
        row = (name, count, model.help(name))
        if count:
            used.append(row)
        else:
            unused.append(row)
    context = {"model": model, "used": used, "unused": unused, "branches": branches(store), "is_browsing": True}
    return render(request, "model/index.html", context)


@station_view(Role.READER)
def element(request: StationRequest, store: Store, name: str) -> HttpResponse:
    """Show one element: its declaration, its neighbours, and how the data uses it."""
    model = store.model
    if name not in model.dtd.elements:
        raise Http404
    parents = elements.parent_neighbours(store, name)
    referrers = elements.reference_sources(store, name)
    children = elements.child_neighbours(store, name)
    targets = elements.reference_targets(store, name)
    context = {
        "name": name,
        "label": model.label(name),
        "help": model.help(name),
        "is_record": name in model.records,
        "count": count_rows(store, name),
        "query": Query(name),
        "compact": elements.compact_form(store, name),
        "declaration": write_element(replace(model.dtd.elements[name], help=""), model.dtd.syntax),
        "diagram": diagram(name, [parents, referrers], [children, targets]),
        "neighbours": [
            (_("Parents"), parents),
            (_("Pointed to by"), referrers),
            (_("Children"), children),
            (_("Points to"), targets),
        ],
        "attributes": elements.attributes(store, name),
        "table": model.schema.elements[name],
        "examples": elements.examples(store, name),
        "domain": flat_domain(domain(model, name)),
    }
    return render(request, "model/element.html", context)


@station_view(Role.READER)
def tables(request: StationRequest, store: Store) -> HttpResponse:
    """List the generated tables, with the number of rows in each."""
    counts = [(table, store.usage.get(table.name, 0)) for table in store.model.schema.tables]
    context = {
        "engine": DIALECTS[store.engine.name].name,
        "rows": sum(store.usage.values()),
        "used": [(table, count) for table, count in counts if count],
        "empty": [(table, count) for table, count in counts if not count],
        "documents": store.objects(Document),
    }
    return render(request, "model/tables.html", context)


@station_view(Role.READER)
def table(request: StationRequest, store: Store, name: str) -> HttpResponse:
    """Show a table's columns, and a page of its rows."""
    table = store.model.schema.by_name.get(name)
    if table is None:
        raise Http404
    dialect = DIALECTS[store.engine.name]
    count = store.usage.get(name, 0)
    context = {
        "table": table,
        "count": count,
        "columns": [(column, dialect.types[column.type]) for column in table.columns],
        "rows": elements.table_rows(store, table, page_offset(request), PER_PAGE),
        "page": page_of(request, count),
        "select": f'SELECT * FROM "{name}" LIMIT 100',
    }
    return render(request, "model/table.html", context)


@station_view(Role.READER)
def versions(request: StationRequest, store: Store) -> HttpResponse:
    """List the versions of the model, the latest first."""
    rows = store.objects(ModelVersion).order_by("-number").values("number", "summary", "created_at", "created_by")
    return render(request, "model/versions.html", {"versions": rows})


@station_view(Role.READER)
def tree(request: StationRequest, store: Store) -> HttpResponse:
    """Draw the children of an element, when its branch of the tree is opened."""
    parent = request.GET.get("parent")
    if parent not in store.model.dtd.elements:
        raise Http404
    context = {"branches": branches(store, parent), "is_browsing": "browse" in request.GET}
    return render(request, "model/branches.html", context)


@station_view(Role.READER)
def download(request: StationRequest, store: Store, form: str) -> FileResponse:
    """Send the model as a file, in one of the forms in `SUFFIXES`, and perhaps of an earlier version."""
    engine = request.GET.get("engine", store.engine.name)
    if form not in SUFFIXES or engine not in DIALECTS:
        raise Http404
    version = None
    if "version" in request.GET:
        version = number_parameter(request, "version") or store.model.version
        if version > store.model.version:
            raise Http404
    stem = f"{request.station.name}-{engine}" if form == "sql" else request.station.name
    content = io.BytesIO(schema_text(store, form, engine, version).encode())
    return FileResponse(
        content, as_attachment=True, filename=f"{stem}.{SUFFIXES[form]}", content_type="text/plain; charset=utf-8"
    )
