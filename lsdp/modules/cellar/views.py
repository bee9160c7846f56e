"""A conceptual model as hyperlinked documentation, and the class manager."""

from collections.abc import Iterator

from django.contrib import messages
from django.core.files.base import ContentFile
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.modules.access import module_view
from lsdp.modules.cellar import amending, diagram
from lsdp.modules.cellar.classes import TOP, Class, ConceptualModel
from lsdp.modules.cellar.forms import ClassForm
from lsdp.modules.cellar.reading import SOURCE, model_of
from lsdp.modules.cellar.sql_views import view_names
from lsdp.query.guided.queries import Query
from lsdp.query.guided.usage import count_rows
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.web.access import StationRequest
from lsdp.web.views.evolving import start_plan


@module_view("cellar", Role.READER)
def index(request: StationRequest, store: Store) -> HttpResponse:
    """Show the tree of classes, with the number of objects of each."""
    model = model_of(store)
    rows = [(cls, depth, _count_objects(store, cls.name)) for cls, depth in _walk_subclasses(model, TOP, 0)]
    return render(request, "cellar/index.html", {"classes": model, "rows": rows, "diagram": diagram.draw_model(model)})


@module_view("cellar", Role.READER)
def download(request: StationRequest, store: Store) -> HttpResponse:
    """Send the model's file."""
    disposition = content_disposition_header(True, f"{request.station.name}-{SOURCE}")
    return HttpResponse(model_of(store).text, "application/xml", headers={"Content-Disposition": disposition})


@module_view("cellar", Role.READER)
def show(request: StationRequest, store: Store, name: str) -> HttpResponse:
    """Show one class."""
    model = model_of(store)
    context = {
        "own": _class_or_404(model, name),
        "line": model.lineage(name)[::-1],
        "subclasses": model.subclasses(name),
        "users": model.users(name),
        "known": model.classes,
        "diagram": diagram.draw_class(model, name),
        "count": _count_objects(store, name),
        "query": Query(name),
        "view": view_names(store)[name],
        "may_change": request.author.is_admin and name != TOP,
    }
    return render(request, "cellar/class.html", context)


@module_view("cellar", Role.ADMIN)
def change(request: StationRequest, store: Store, name: str = "") -> HttpResponse:
    """Change a class, or without a name add one. A valid form starts the plan of a change of DTD."""
    if name == TOP:
        raise Http404
    model = model_of(store)
    cls = _class_or_404(model, name) if name else Class("", (), base=request.GET.get("base", TOP))
    form = ClassForm(model, cls, store.model.version, request.POST if request.method == "POST" else None)
    if form.is_bound and form.is_valid():
        edit = form.edit()
        try:
            new_model = amending.with_class(model, edit)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            summary = _("Changed the class %(name)s.") if name else _("Added the class %(name)s.")
            details = {
                "summary": summary % {"name": edit.name},
                "renames": amending.element_renames(model, new_model, edit),
                "landing": reverse("cellar-class", args=[store.name, edit.name]),
            }
            return start_plan(request, store, details, [ContentFile(new_model.text.encode(), SOURCE)])
    return render(request, "cellar/change.html", {"form": form, "own": cls})


@require_POST
@module_view("cellar", Role.ADMIN)
def remove(request: StationRequest, store: Store, name: str) -> HttpResponse:
    """Start the plan of a change of DTD that removes a class."""
    model = model_of(store)
    cls = _class_or_404(model, name)
    try:
        new_model = amending.without_class(model, cls.name)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("cellar-class", store.name, name)
    details = {
        "summary": _("Removed the class %(name)s.") % {"name": name},
        "landing": reverse("cellar", args=[store.name]),
    }
    return start_plan(request, store, details, [ContentFile(new_model.text.encode(), SOURCE)])


def _class_or_404(model: ConceptualModel, name: str) -> Class:
    if name not in model.classes:
        raise Http404
    return model.classes[name]


def _walk_subclasses(model: ConceptualModel, name: str, depth: int) -> Iterator[tuple[Class, int]]:
    """All the descendants of a class, depth first and by name, each with its depth."""
    for subclass in sorted(model.subclasses(name), key=lambda cls: cls.name.casefold()):
        yield subclass, depth
        yield from _walk_subclasses(model, subclass.name, depth + 1)


def _count_objects(store: Store, name: str) -> int:
    """How many objects a class and its subclasses have."""
    return sum(count_rows(store, element) for element in store.model.dtd.kinds(name))
