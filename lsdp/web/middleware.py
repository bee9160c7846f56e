"""Every page needs a sign-in, unless its view says otherwise."""

from collections.abc import Callable
from typing import Any

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.cache import patch_cache_control, patch_vary_headers
from django_htmx.http import HttpResponseClientRefresh


class SignInMiddleware(LoginRequiredMiddleware):
    def handle_no_permission(self, request: HttpRequest, view_func: Callable[..., Any]) -> Any:
        # Otherwise the sign-in page would be swapped into a corner of the page that asked. A page that
        # posts may hold unsaved work, so it is told, and not reloaded.
        if request.headers.get("HX-Request"):
            return HttpResponse(status=401) if request.method == "POST" else HttpResponseClientRefresh()
        return super().handle_no_permission(request, view_func)

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        """One URL gives a page or a part of it, and Back must never show the part."""
        patch_vary_headers(response, ["HX-Request", "HX-Target"])
        patch_cache_control(response, private=True, no_cache=True)
        return response
