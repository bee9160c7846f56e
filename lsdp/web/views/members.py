"""Who belongs to a station: its members, invitations and roles."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.query.counts import element_counts
from lsdp.stations import credentials
from lsdp.stations.members import parse_role, role_names, set_role
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import CustomRole
from lsdp.team import roles
from lsdp.web.access import StationRequest, station_view
from lsdp.web.forms.members import InvitationForm, MemberForm


@station_view(Role.ADMIN)
def members(request: StationRequest, store: Store) -> HttpResponse:
    station, names, is_inviting = request.station, role_names(store), "invite" in request.POST
    form = MemberForm(names, None if is_inviting else request.POST or None)
    inviting, link = InvitationForm(names, request.POST if is_inviting else None), ""
    if form.is_valid():
        user, role = form.cleaned_data["user"], form.cleaned_data["role"]
        set_role(station, user, *(parse_role(store, role) if role else (None, "")))
        messages.success(request, f"{user.username} is {f'now {role}' if role else 'no longer a member'}.")
        return redirect("stations") if user == request.user else redirect("members", station.name)
    if inviting.is_valid():
        given = inviting.cleaned_data
        secret = credentials.invite(station, *parse_role(store, given["role"]), given["note"], request.user)
        inviting, link = InvitationForm(names, None), request.build_absolute_uri(reverse("join", args=[secret]))
    context = {
        "form": form,
        "inviting": inviting,
        "link": link,
        "roles": names,
        "memberships": station.memberships.select_related("user").order_by("user__username"),
        "invitations": credentials.open_invitations().filter(station=station).order_by("pk"),
    }
    return render(request, "stations/members.html", context)


@require_POST
@station_view(Role.ADMIN)
def withdraw(request: StationRequest, store: Store, key: int) -> HttpResponse:
    request.station.invitations.filter(pk=key).delete()
    return redirect("members", request.station.name)


@station_view(Role.ADMIN)
def role(request: StationRequest, store: Store, key: int | None = None) -> HttpResponse:
    own = get_object_or_404(store.objects(CustomRole), pk=key) if key else CustomRole(fields=[])
    fields, counts, context = roles.writable_fields(store), element_counts(store), dict[str, Any]()
    try:
        if own.pk and "delete" in request.POST:
            roles.delete_role(store, own, request.author)
        elif request.method == "POST":
            known = {*own.fields, *fields, *(path for each in fields.values() for path in each)}
            own.name = own.name or " ".join(request.POST.get("name", "").split())[:60]
            own.fields = [each for each in request.POST.getlist("field") if each in known]
            own.may_create = "may_create" in request.POST
            roles.save_role(store, own, request.author)
            messages.success(request, f"Saved the role {own.name}. Give it to people under Members.")
        if request.method == "POST":
            return redirect("roles", request.station.name)
    except Refusal as refusal:
        context["refusal"] = refusal
    rows = [(name, store.model.label(name), paths.items()) for name, paths in fields.items()]
    is_shown = {
        name: bool(counts[name].count or not store.usage or {name, *fields[name]} & set(own.fields)) for name in fields
    }
    context |= {"role": own, "roles": store.objects(CustomRole)}
    context["partial"] = {name for name, paths in fields.items() if paths.keys() & own.fields}
    context |= {"used": [it for it in rows if is_shown[it[0]]], "unused": [it for it in rows if not is_shown[it[0]]]}
    return render(request, "stations/roles.html", context)
