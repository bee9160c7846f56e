"""Stands between a request and a bilingual station. Whoever works in one must be able to read its two lexicons."""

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
    def decorate(view: View) -> Callable[..., HttpResponseBase]:
        @station_view(role)
        @wraps(view)
        def guarded(request: StationRequest, store: Store) -> HttpResponseBase:
            if not ties_of(store.model):
                raise Http404
            try:
                with bilingual_of(store, request.author) as bilingual:
                    return view(request, bilingual)
            except Refusal as refusal:
                return render(request, "refused.html", {"refusal": refusal}, status=422)

        return guarded

    return decorate


def side_in(request: StationRequest, name: str = "side") -> Side:
    return Side.TARGET if request.GET.get(name) == Side.TARGET else Side.SOURCE
