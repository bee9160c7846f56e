"""Who belongs to a station: its members, invitations and roles."""

from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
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

_MAX_ROLE_NAME = 60

# For each element, the label of each of its fields by path.
_Fields = Mapping[str, Mapping[str, str]]


@station_view(Role.ADMIN)
def members(request: StationRequest, store: Store) -> HttpResponse:
    """List the members and invitations, change someone's role, or invite someone."""
    station = request.station
    names = role_names(store)
    if "invite" in request.POST:
        member_form = MemberForm(names, None)
        invitation_form = InvitationForm(names, request.POST)
    else:
        member_form = MemberForm(names, request.POST or None)
        invitation_form = InvitationForm(names, None)

    if member_form.is_valid():
        return _change_membership(request, store, member_form.cleaned_data["user"], member_form.cleaned_data["role"])
    link = ""
    if invitation_form.is_valid():
        data = invitation_form.cleaned_data
        built_in_role, custom_role = parse_role(store, data["role"])
        secret = credentials.invite(station, built_in_role, custom_role, data["note"], request.user)
        link = request.build_absolute_uri(reverse("join", args=[secret]))
        invitation_form = InvitationForm(names, None)

    context = {
        "form": member_form,
        "inviting": invitation_form,
        "link": link,
        "roles": names,
        "memberships": station.memberships.select_related("user").order_by("user__username"),
        "invitations": credentials.open_invitations().filter(station=station).order_by("pk"),
    }
    return render(request, "stations/members.html", context)


@require_POST
@station_view(Role.ADMIN)
def withdraw(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Withdraw an invitation."""
    request.station.invitations.filter(pk=key).delete()
    return redirect("members", request.station.name)


@station_view(Role.ADMIN)
def role(request: StationRequest, store: Store, key: int | None = None) -> HttpResponse:
    """Edit or delete a custom role, or without a key make one."""
    custom_role = get_object_or_404(store.objects(CustomRole), pk=key) if key else CustomRole(fields=[])
    fields = roles.writable_fields(store)
    context: dict[str, Any] = {"role": custom_role, "roles": store.objects(CustomRole)}
    if request.method == "POST":
        try:
            if custom_role.pk and "delete" in request.POST:
                roles.delete_role(store, custom_role, request.author)
            else:
                _save_role(request, store, custom_role, fields)
        except Refusal as refusal:
            context["refusal"] = refusal
        else:
            return redirect("roles", request.station.name)
    return render(request, "stations/roles.html", context | _fields_context(store, custom_role, fields))


def _change_membership(request: StationRequest, store: Store, user: User, role_name: str) -> HttpResponse:
    if role_name:
        built_in_role, custom_role = parse_role(store, role_name)
        set_role(request.station, user, built_in_role, custom_role)
        messages.success(request, _("%(name)s is now %(role)s.") % {"name": user.username, "role": role_name})
    else:
        set_role(request.station, user, None, "")
        messages.success(request, _("%(name)s is no longer a member.") % {"name": user.username})
    if user == request.user:
        # They may no longer be allowed on this page.
        return redirect("stations")
    return redirect("members", request.station.name)


def _save_role(request: StationRequest, store: Store, custom_role: CustomRole, fields: _Fields) -> None:
    known = {*custom_role.fields, *fields}
    for paths in fields.values():
        known.update(paths)
    if not custom_role.name:
        custom_role.name = " ".join(request.POST.get("name", "").split())[:_MAX_ROLE_NAME]
    custom_role.fields = [field for field in request.POST.getlist("field") if field in known]
    custom_role.may_create = "may_create" in request.POST
    roles.save_role(store, custom_role, request.author)
    messages.success(
        request, _("Saved the role %(name)s. Give it to people under Members.") % {"name": custom_role.name}
    )


def _fields_context(store: Store, custom_role: CustomRole, fields: _Fields) -> dict[str, Any]:
    """The elements that a role can be given. Those that neither the data nor the role uses are folded away."""
    counts = element_counts(store)
    granted = set(custom_role.fields)
    used = []
    unused = []
    partly_granted = set()
    for name, paths in fields.items():
        if not granted.isdisjoint(paths):
            partly_granted.add(name)
        row = (name, store.model.label(name), paths.items())
        if counts[name].count or not store.usage or name in granted or name in partly_granted:
            used.append(row)
        else:
            unused.append(row)
    return {"used": used, "unused": unused, "partial": partly_granted}
