"""The view decorators that check who may see a page, and open its station."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe
from django_htmx.middleware import HtmxDetails

from customisation.errors import Refusal
from lsdp.stations.catalogue import open_station_store
from lsdp.stations.members import member_in
from lsdp.stations.models import Station
from lsdp.store.access import Author, Role
from lsdp.store.database import Store

P = ParamSpec("P")


class Request(HttpRequest):
    """A request from someone who is signed in."""

    user: User
    htmx: HtmxDetails


class StationRequest(Request):
    """A request for a page of a station, as `station_view` passes it on."""

    station: Station
    author: Author


View = Callable[Concatenate[StationRequest, Store, P], HttpResponseBase]


def station_view(role: Role) -> Callable[[View[P]], Callable[..., HttpResponseBase]]:
    """Require a role in the station that the URL names, and give the view the station's store.

    Any request but a POST sees the store as of one moment, and a `Refusal` from it becomes a page.
    """

    def decorate(view: View[P]) -> Callable[..., HttpResponseBase]:
        @wraps(view)
        def wrapper(request: StationRequest, station: str, *args: Any, **kwargs: Any) -> HttpResponseBase:
            request.station = get_object_or_404(Station, name=station, is_ready=True)
            author = member_in(request.station, request.user)
            if author is None:
                raise Http404  # A stranger does not learn which stations there are.
            request.author = author
            if author.role < role:
                message = _("This page needs the role of %(role)s in this station.")
                raise PermissionDenied(message % {"role": role.label.lower()})
            with open_station_store(request.station) as store:
                if request.method == "POST":
                    return view(request, store, *args, **kwargs)
                try:
                    with store.reading():
                        return view(request, store, *args, **kwargs)
                except Refusal as refusal:
                    return render(request, "refused.html", {"refusal": refusal}, status=422)

        vars(wrapper)["required_role"] = role  # For `body_limit`, which decides before the view is called.
        return wrapper

    return decorate


def public_view(view: View[P]) -> Callable[..., HttpResponseBase]:
    """Let anyone read a page of a public station. Its members can see beforehand how the page would look."""

    @login_not_required
    @require_safe
    @wraps(view)
    def wrapper(request: StationRequest, station: str, *args: Any, **kwargs: Any) -> HttpResponseBase:
        request.station = get_object_or_404(Station, name=station, is_ready=True)
        if not request.station.is_public and not _is_member(request):
            raise Http404
        try:
            with open_station_store(request.station) as store, store.reading(), store.time_limit():
                return view(request, store, *args, **kwargs)
        except Refusal as refusal:
            return render(request, "public/refused.html", {"refusal": refusal}, status=422)

    return wrapper


def site_admin_view(view: Callable[Concatenate[Request, P], HttpResponse]) -> Callable[..., HttpResponse]:
    """Keep a page for the admins of the site."""

    @wraps(view)
    def wrapper(request: Request, *args: Any, **kwargs: Any) -> HttpResponse:
        if not request.user.is_superuser:
            raise PermissionDenied(_("This page is for the admins of the site."))
        return view(request, *args, **kwargs)

    return wrapper


def _is_member(request: StationRequest) -> bool:
    return request.user.is_authenticated and member_in(request.station, request.user) is not None
