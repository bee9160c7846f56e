"""The page on which an admin says which elements play MILE's roles."""

from collections.abc import Iterator
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.model import Model
from lsdp.modelling import customising
from lsdp.modules.mile.bilingual import ties_of
from lsdp.modules.mile.descriptions import Side, Word
from lsdp.modules.mile.lexicon import Lexicon
from lsdp.modules.mile.roles import ITSELF, ROLES, WORD, Roles, read_roles, roles_of, write_path
from lsdp.modules.mile.views.panels import senses_with_frames
from lsdp.query.guided.builder import menus_for_path
from lsdp.query.guided.paths import HERE, Path, read_path
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.web.access import StationRequest, station_view

_MAX_PATHS = 6
_SAMPLE_WORDS = 20

# For each role, the paths that do not yet lead to what it needs, with the element that each starts from.
_Unfinished = dict[str, list[tuple[str, Path]]]


@station_view(Role.ADMIN)
def customise(request: StationRequest, store: Store) -> HttpResponse:
    """Show the roles with a preview of what they read, or save them."""
    model = store.model
    fields = request.POST or request.GET
    current = roles_of(model)
    unfinished: _Unfinished = {}
    if WORD in fields:
        table, unfinished = _read_form(model, fields)
    elif current:
        table = current.as_table()
    else:
        table = {WORD: model.customisation.records[0]}

    context: dict[str, Any] = {
        "origin": current.origin if current else None,
        "ties": ties_of(model),
        "records": model.customisation.records,
    }
    if request.method == "POST":
        summary = _("Changed the MILE roles.")
        patch = [(["modules", "mile", "roles"], None if "reset" in fields else table)]
        try:
            customising.customise(store, patch, summary, request.author)
        except Refusal as refusal:
            context["refusal"] = refusal
        else:
            messages.success(request, summary)
            return redirect("customise-roles", request.station.name)

    if roles := read_roles(model, table):
        context["roles"] = roles
        context["rows"] = list(_form_rows(store, roles, unfinished))
        if word := _preview_word(store, roles):
            context["word"] = word
            context["senses"] = senses_with_frames(word)
    return render(request, "mile/roles_form.html" if request.htmx else "mile/roles.html", context)


def _read_form(model: Model, fields: QueryDict) -> tuple[dict[str, Any], _Unfinished]:
    """The table of roles that the form holds, and its unfinished paths."""
    table: dict[str, Any] = {WORD: fields[WORD]}
    unfinished: _Unfinished = {}
    for role in ROLES:
        earlier_roles = read_roles(model, table)
        starts = earlier_roles.starts(role) if earlier_roles else []
        for index in range(_MAX_PATHS):
            chosen = _read_menus(model, starts, fields.getlist(f"{role}.{index}"))
            if chosen is None:
                continue
            _start, path = chosen
            text = write_path(path)
            with_only_this = read_roles(model, table | {role: text})
            if with_only_this and role in with_only_this.paths:
                table.setdefault(role, []).append(text)
            else:
                unfinished.setdefault(role, []).append(chosen)
    return table, unfinished


def _read_menus(model: Model, starts: list[str], choices: list[str]) -> tuple[str, Path] | None:
    """The path that a line of menus spells, with the start from which it goes furthest."""
    if not starts or not any(choices):
        return None
    words = [word for word in choices if word != ITSELF]
    paths = {start: read_path(model, start, words, lenient=True) for start in starts}
    best_start = max(paths, key=lambda start: len(paths[start].words))
    # The first menu sends ITSELF for the element itself, since an empty choice means "no such path".
    if paths[best_start].words or choices[0] == ITSELF:
        return best_start, paths[best_start]
    return None


def _form_rows(store: Store, roles: Roles, unfinished: _Unfinished) -> Iterator[dict[str, Any]]:
    """One row for each role that has somewhere to start: a line of menus for each path, and a spare line."""
    for name, role in ROLES.items():
        starts = roles.starts(name)
        if not starts:
            continue
        # A path that works from several starts is shown once.
        start_of_path = {path: start for start, path in roles.paths.get(name, ())}
        paths = [(start, path, "") for path, start in start_of_path.items()]
        paths += [(start, path, _("Go on to a value.")) for start, path in unfinished.get(name, ())]

        lines = []
        for index, (start, path, hint) in enumerate(paths):
            is_itself = not path.words
            lines.append((f"{name}.{index}", menus_for_path(store, start, path), is_itself, hint))
        if len(lines) < _MAX_PATHS:
            lines.append((f"{name}.{len(lines)}", menus_for_path(store, starts[0], HERE), False, ""))
        yield {"label": role.label, "is_part": role.is_value or name.endswith("_feature"), "lines": lines}


def _preview_word(store: Store, roles: Roles) -> Word | None:
    """Of the first few words, that with most senses and positions, as these roles read it."""
    if "unit" not in roles.paths:
        return None
    lexicon = Lexicon(store, Side.SOURCE, roles)
    words = [lexicon.word_at(node.row) for node in lexicon.navigator.nodes_in_role(WORD, _SAMPLE_WORDS)]
    return max((word for word in words if word), key=_count_parts, default=None)


def _count_parts(word: Word) -> int:
    return len(word.units) + sum(len(description.positions) for description in word.descriptions)
