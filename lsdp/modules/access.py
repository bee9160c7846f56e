"""The decorator for a module's pages."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import Http404, HttpResponseBase

from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.web.access import StationRequest, station_view

View = Callable[..., HttpResponseBase]


def module_view(name: str, role: Role) -> Callable[[View], View]:
    """Other kinds of station have no such page."""

    def decorate(view: View) -> View:
        @station_view(role)
        @wraps(view)
        def guarded(request: StationRequest, store: Store, /, **kwargs: Any) -> HttpResponseBase:
            if name not in store.model.customisation.modules:
                raise Http404
            return view(request, store, **kwargs)

        return guarded

    return decorate
