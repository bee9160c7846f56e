"""The page on which an admin says which elements play MILE's roles."""

from collections.abc import Iterator
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render

from customisation.errors import Refusal
from generator.model import Model
from lsdp.modelling import customising
from lsdp.modules.mile.bilingual import ties_of
from lsdp.modules.mile.descriptions import Side
from lsdp.modules.mile.lexicon import Lexicon
from lsdp.modules.mile.roles import ROLES, WORD, Roles, read_roles, roles_of
from lsdp.modules.mile.views.panels import senses_with_frames
from lsdp.query.guided.builder import menus
from lsdp.query.guided.paths import HERE, Path, read_path
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.web.access import StationRequest, station_view

_MOST_PATHS = 6
# The first menu of a path sends this for "the element itself", since an empty one means "no such path".
_ITSELF = "."


@station_view(Role.ADMIN)
def customise(request: StationRequest, store: Store) -> HttpResponse:
    model, given, current = store.model, request.POST or request.GET, roles_of(store.model)
    table = current.as_table() if current else {WORD: model.customisation.records[0]}
    table, unfinished = _read(model, given) if WORD in given else (table, {})
    context: dict[str, Any] = {
        "origin": current and current.origin,
        "ties": ties_of(model),
        "records": model.customisation.records,
    }
    if request.method == "POST":
        try:
            patch = [(["modules", "mile", "roles"], None if "reset" in given else table)]
            customising.customise(store, patch, "Changed the MILE roles.", request.author)
            messages.success(request, "Changed the MILE roles.")
            return redirect("customise-roles", request.station.name)
        except Refusal as refusal:
            context["refusal"] = refusal
    if roles := read_roles(model, table):
        context |= {"roles": roles, "rows": list(_rows(store, roles, unfinished)), **_specimen(store, roles)}
    return render(request, "mile/roles_form.html" if request.htmx else "mile/roles.html", context)


def _read(model: Model, given: QueryDict) -> tuple[dict[str, Any], dict[str, list[tuple[str, Path]]]]:
    """The roles that the form holds, and the paths that do not yet lead to what their role needs."""
    table: dict[str, Any] = {WORD: given[WORD]}
    unfinished: dict[str, list[tuple[str, Path]]] = {}
    for role in ROLES:
        roles = read_roles(model, table)
        for words in (words for at in range(_MOST_PATHS) if any(words := given.getlist(f"{role}.{at}"))):
            tried = (
                (it, read_path(model, it, [w for w in words if w != _ITSELF], lenient=True))
                for it in (roles.starts(role) if roles else ())
            )
            start, path = max(tried, key=lambda each: len(each[1].words), default=("", HERE))
            text = "/".join(path.words) or _ITSELF
            if start and (path.words or words[0] == _ITSELF):
                alone = read_roles(model, table | {role: text})
                if alone and role in alone.paths:
                    table.setdefault(role, []).append(text)
                else:
                    unfinished.setdefault(role, []).append((start, path))
    return table, unfinished


def _rows(store: Store, roles: Roles, unfinished: dict[str, list[tuple[str, Path]]]) -> Iterator[dict[str, Any]]:
    for name, role in ROLES.items():
        if starts := roles.starts(name):
            paths = [
                (start, path, "") for path, start in {path: start for start, path in roles.paths.get(name, ())}.items()
            ]
            paths += [(start, path, "Go on to a value.") for start, path in unfinished.get(name, ())]
            lines = [
                (f"{name}.{at}", menus(store, start, path), not path.words, hint)
                for at, (start, path, hint) in enumerate(paths)
            ]
            lines += [(f"{name}.{len(lines)}", menus(store, starts[0], HERE), False, "")] * (len(lines) < _MOST_PATHS)
            yield {"label": role.label, "is_part": role.is_value or name.endswith("_feature"), "lines": lines}


def _specimen(store: Store, roles: Roles) -> dict[str, Any]:
    """The richest of the first few words, as these roles read it."""
    if "unit" not in roles.paths:
        return {}
    lexicon = Lexicon(store, Side.SOURCE, roles)
    words = [word for each in lexicon.navigator.every(WORD, 20) if (word := lexicon.word_at(each.row))]
    word = max(words, key=lambda it: len(it.units) + sum(len(each.positions) for each in it.descriptions), default=None)
    return {"word": word, "senses": senses_with_frames(word)} if word else {}
