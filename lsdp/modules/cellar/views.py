"""A conceptual model as hyperlinked documentation, and the class manager."""

from collections.abc import Iterator

from django.contrib import messages
from django.core.files.base import ContentFile
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.modules.access import module_view
from lsdp.modules.cellar import amending, diagram
from lsdp.modules.cellar.classes import TOP, Class, ConceptualModel
from lsdp.modules.cellar.forms import ClassForm
from lsdp.modules.cellar.reading import SOURCE, model_of
from lsdp.modules.cellar.sql_views import view_names
from lsdp.query.guided.queries import Query
from lsdp.query.guided.usage import rows_of
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.web.access import StationRequest
from lsdp.web.views.evolving import start_plan


@module_view("cellar", Role.READER)
def index(request: StationRequest, store: Store) -> HttpResponse:
    model = _model(store)
    rows = [(each, depth, _count(store, each.name)) for each, depth in _tree(model, TOP, 0)]
    return render(request, "cellar/index.html", {"classes": model, "rows": rows, "diagram": diagram.of_model(model)})


@module_view("cellar", Role.READER)
def download(request: StationRequest, store: Store) -> HttpResponse:
    disposition = content_disposition_header(True, f"{request.station.name}-{SOURCE}")
    return HttpResponse(_model(store).text, "application/xml", headers={"Content-Disposition": disposition})


@module_view("cellar", Role.READER)
def show(request: StationRequest, store: Store, name: str) -> HttpResponse:
    model = _model(store, name)
    context = {
        "own": model.classes[name],
        "line": model.line(name)[::-1],
        "subclasses": model.subclasses(name),
        "users": model.users(name),
        "known": model.classes,
        "diagram": diagram.of_class(model, name),
        "count": _count(store, name),
        "query": Query(name),
        "view": view_names(store)[name],
        "may_change": request.author.is_admin and name != TOP,
    }
    return render(request, "cellar/class.html", context)


@module_view("cellar", Role.ADMIN)
def change(request: StationRequest, store: Store, name: str = "") -> HttpResponse:
    model = _model(store, name or TOP)
    if name == TOP:
        raise Http404
    own = model.classes.get(name) or Class("", (), request.GET.get("base", TOP))
    form = ClassForm(model, own, store.model.version, request.POST if request.method == "POST" else None)
    if form.is_bound and form.is_valid():
        edit = form.edit()
        try:
            new = amending.with_class(model, edit)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            details = {
                "summary": f"{'Changed' if name else 'Added'} the class {edit.name}.",
                "renames": amending.renames(model, new, edit),
                "landing": reverse("cellar-class", args=[store.name, edit.name]),
            }
            return start_plan(request, store, details, [ContentFile(new.text.encode(), SOURCE)])
    return render(request, "cellar/change.html", {"form": form, "own": own})


@require_POST
@module_view("cellar", Role.ADMIN)
def remove(request: StationRequest, store: Store, name: str) -> HttpResponse:
    try:
        new = amending.without_class(_model(store, name), name)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("cellar-class", store.name, name)
    details = {"summary": f"Removed the class {name}.", "landing": reverse("cellar", args=[store.name])}
    return start_plan(request, store, details, [ContentFile(new.text.encode(), SOURCE)])


def _model(store: Store, name: str = TOP) -> ConceptualModel:
    if name not in model_of(store).classes:
        raise Http404
    return model_of(store)


def _tree(model: ConceptualModel, name: str, depth: int) -> Iterator[tuple[Class, int]]:
    for each in sorted(model.subclasses(name), key=lambda each: each.name.casefold()):
        yield each, depth
        yield from _tree(model, each.name, depth + 1)


def _count(store: Store, name: str) -> int:
    return sum(rows_of(store, each) for each in store.model.dtd.kinds(name))
