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
    """Like `station_view`, but the page is not found unless the station uses the module `name`."""

    def decorate(view: View) -> View:
        @station_view(role)
        @wraps(view)
        def wrapper(request: StationRequest, store: Store, /, **kwargs: Any) -> HttpResponseBase:
            if name not in store.model.customisation.modules:
                raise Http404
            return view(request, store, **kwargs)

        return wrapper

    return decorate
