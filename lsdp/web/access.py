"""The decorators that stand between a request and a station."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe
from django_htmx.middleware import HtmxDetails

from customisation.errors import Refusal
from lsdp.stations.catalogue import opened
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
    station: Station
    author: Author


View = Callable[Concatenate[StationRequest, Store, P], HttpResponseBase]


def station_view(role: Role) -> Callable[[View[P]], Callable[..., HttpResponseBase]]:
    """Gives the view the station's store. A GET sees it as of one moment."""

    def decorate(view: View[P]) -> Callable[..., HttpResponseBase]:
        @wraps(view)
        def guarded(request: StationRequest, station: str, *args: Any, **kwargs: Any) -> HttpResponseBase:
            request.station = get_object_or_404(Station, name=station, is_ready=True)
            author = member_in(request.station, request.user)
            if author is None:
                raise Http404  # A stranger does not learn which stations there are.
            request.author = author
            if author.role < role:
                raise PermissionDenied(f"This page needs the role of {role.label.lower()} in this station.")
            with opened(request.station) as store:
                if request.method == "POST":
                    return view(request, store, *args, **kwargs)
                try:
                    with store.reading():
                        return view(request, store, *args, **kwargs)
                except Refusal as refusal:
                    return render(request, "refused.html", {"refusal": refusal}, status=422)

        vars(guarded)["required_role"] = role  # For `body_limit`, which decides before the view is called.
        return guarded

    return decorate


def public_view(view: View[P]) -> Callable[..., HttpResponseBase]:
    """For anyone, if the station is open to the public. Its members can see beforehand how it would look."""

    @login_not_required
    @require_safe
    @wraps(view)
    def guarded(request: StationRequest, station: str, *args: Any, **kwargs: Any) -> HttpResponseBase:
        request.station = get_object_or_404(Station, name=station, is_ready=True)
        if not (
            request.station.is_public or (request.user.is_authenticated and member_in(request.station, request.user))
        ):
            raise Http404
        try:
            with opened(request.station) as store, store.reading(), store.time_limit():
                return view(request, store, *args, **kwargs)
        except Refusal as refusal:
            return render(request, "public/refused.html", {"refusal": refusal}, status=422)

    return guarded


def site_admin_view(view: Callable[Concatenate[Request, P], HttpResponse]) -> Callable[..., HttpResponse]:
    @wraps(view)
    def guarded(request: Request, *args: Any, **kwargs: Any) -> HttpResponse:
        if not request.user.is_superuser:
            raise PermissionDenied("This page is for the admins of the site.")
        return view(request, *args, **kwargs)

    return guarded
