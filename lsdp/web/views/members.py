"""Who belongs to a station."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from lsdp.stations.members import set_role
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.web.access import StationRequest, station_view
from lsdp.web.forms.members import MemberForm


@station_view(Role.ADMIN)
def members(request: StationRequest, store: Store) -> HttpResponse:
    station, form = request.station, MemberForm(request.POST or None)
    if form.is_valid():
        user, role = form.cleaned_data["user"], form.cleaned_data["role"]
        set_role(station, user, role)
        messages.success(
            request, f"{user.username} is {f'now {role.label.lower()}' if role else 'no longer a member'}."
        )
        return redirect("stations") if user == request.user else redirect("members", station.name)
    memberships = station.memberships.select_related("user").order_by("user__username")
    return render(request, "stations/members.html", {"form": form, "memberships": memberships, "roles": Role.choices})
