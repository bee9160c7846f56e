"""What every request passes through."""

import logging
from collections.abc import Callable
from time import monotonic
from typing import Any
from urllib.parse import quote

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.utils.cache import patch_cache_control, patch_vary_headers
from django.utils.deprecation import MiddlewareMixin
from django_htmx.http import HttpResponseClientRefresh

from customisation.audience import audience
from lsdp.stations.models import Station
from lsdp.store.engines import current_engine
from lsdp.store.retrying import with_retries
from lsdp.web.body_limits import SMALL_BODY, body_limit, refusal

Respond = Callable[[HttpRequest], HttpResponseBase]
logger = logging.getLogger("lsdp.request")

_POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'"
)


def health_check(respond: Respond) -> Respond:
    """It comes first, since a load balancer asks by address, and without TLS."""

    def answer(request: HttpRequest) -> HttpResponseBase:
        if request.path.rstrip("/") != "/health":
            return respond(request)
        try:
            Station.objects.exists()
        except DatabaseError:
            logger.exception("The database does not answer")
            return JsonResponse({"status": "no database"}, status=503)
        return JsonResponse({"status": "ok"}, headers={"Cache-Control": "no-store"})

    return answer


def request_log(respond: Respond) -> Respond:
    def answer(request: HttpRequest) -> HttpResponseBase:
        start, response = monotonic(), respond(request)
        match = request.resolver_match
        # An address with a token in it is a secret.
        path = f"/{match.route}" if match and "token" in match.kwargs else quote(request.path)
        who = getattr(vars(request).get("_cached_user") or getattr(request, "auth", None), "username", "") or "-"
        took, address = 1000 * (monotonic() - start), request.META.get("REMOTE_ADDR")
        logger.info("%s %s %s %s %d %.0f ms", address, who, request.method, path, response.status_code, took)
        return response

    return answer


def content_security(respond: Respond) -> Respond:
    def answer(request: HttpRequest) -> HttpResponseBase:
        response = respond(request)
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        return response

    return answer


def browser_audience(respond: Respond) -> Respond:
    """Has messages name the fields of forms, and not the options of commands. The API shares the options' names."""

    def answer(request: HttpRequest) -> HttpResponseBase:
        with audience(is_browser=not request.path_info.startswith("/api/")):
            return respond(request)

    return answer


def limit_body(respond: Respond) -> Respond:
    """Refuses a large body unread, unless its sender may upload. It precedes the CSRF check, which reads the body."""

    def answer(request: HttpRequest) -> HttpResponseBase:
        try:
            length = int(request.META.get("CONTENT_LENGTH", ""))
        except ValueError:
            length = 0  # Django then reads nothing.
        if length > SMALL_BODY:
            limit = body_limit(request)
            if length > limit.size:
                return refusal(request, limit)
        return respond(request)

    return answer


class RetryMiddleware(MiddlewareMixin):
    """It comes last, since it calls the view itself."""

    def process_view(self, request: HttpRequest, view: Callable[..., Any], args: Any, kwargs: Any) -> Any:
        engine = current_engine()
        return with_retries(engine, lambda: view(request, *args, **kwargs)) if engine.is_server else None


class SignInMiddleware(LoginRequiredMiddleware):
    """Every page needs a sign-in, unless its view says otherwise. The API has its tokens."""

    def process_view(
        self, request: HttpRequest, view_func: Callable[..., Any], view_args: Any, view_kwargs: Any
    ) -> Any:
        is_api = bool(request.resolver_match and request.resolver_match.namespace == "api")
        return None if is_api else super().process_view(request, view_func, view_args, view_kwargs)

    def handle_no_permission(self, request: HttpRequest, view_func: Callable[..., Any]) -> Any:
        # Otherwise the sign-in page would be swapped into a corner of the page that asked. A page that
        # posts may hold unsaved work, so it is told, and not reloaded.
        if request.headers.get("HX-Request"):
            return HttpResponse(status=401) if request.method == "POST" else HttpResponseClientRefresh()
        return super().handle_no_permission(request, view_func)

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        """One URL gives a page or a part of it, and Back must never show the part."""
        if "public" in response.get("Cache-Control", ""):
            return response  # The view says that it is the same for everyone.
        patch_vary_headers(response, ["HX-Request", "HX-Target"])
        patch_cache_control(response, private=True, no_cache=True)
        return response
