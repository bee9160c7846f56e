"""The decorator for the pages of a bilingual station."""

from collections.abc import Callable
from functools import wraps

from django.http import Http404, HttpResponseBase
from django.shortcuts import render

from customisation.errors import Refusal
from lsdp.modules.mile.bilingual import Bilingual, bilingual_of, ties_of
from lsdp.modules.mile.descriptions import Side
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.web.access import StationRequest, station_view

View = Callable[[StationRequest, Bilingual], HttpResponseBase]


def bilingual_view(role: Role) -> Callable[[View], Callable[..., HttpResponseBase]]:
    """Like `station_view`, but the view gets a `Bilingual`. The user must also be able to read the two lexicons."""

    def decorate(view: View) -> Callable[..., HttpResponseBase]:
        @station_view(role)
        @wraps(view)
        def wrapper(request: StationRequest, store: Store) -> HttpResponseBase:
            if not ties_of(store.model):
                raise Http404
            try:
                with bilingual_of(store, request.author) as bilingual:
                    return view(request, bilingual)
            except Refusal as refusal:
                return render(request, "refused.html", {"refusal": refusal}, status=422)

        return wrapper

    return decorate


def requested_side(request: StationRequest) -> Side:
    """The side that the query string names; by default, the source."""
    return Side.TARGET if request.GET.get("side") == Side.TARGET else Side.SOURCE
