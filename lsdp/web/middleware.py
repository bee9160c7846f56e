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
from lsdp.web.body_limits import SMALL_BODY, body_limit, too_large_response

GetResponse = Callable[[HttpRequest], HttpResponseBase]
logger = logging.getLogger("lsdp.request")

_CONTENT_SECURITY_POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'"
)


def health_check(get_response: GetResponse) -> GetResponse:
    """Answer /health. It comes first, since a load balancer asks by IP address, and without TLS."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if request.path.rstrip("/") != "/health":
            return get_response(request)
        try:
            Station.objects.exists()
        except DatabaseError:
            logger.exception("The database does not answer")
            return JsonResponse({"status": "no database"}, status=503)
        return JsonResponse({"status": "ok"}, headers={"Cache-Control": "no-store"})

    return middleware


def request_log(get_response: GetResponse) -> GetResponse:
    """Log one line for each request."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        start = monotonic()
        response = get_response(request)
        milliseconds = 1000 * (monotonic() - start)
        logger.info(
            "%s %s %s %s %d %.0f ms",
            request.META.get("REMOTE_ADDR"),
            _logged_username(request),
            request.method,
            _logged_path(request),
            response.status_code,
            milliseconds,
        )
        return response

    return middleware


def _logged_username(request: HttpRequest) -> str:
    # Not `request.user`, which would query the database if the view has not.
    user = vars(request).get("_cached_user") or getattr(request, "auth", None)
    return getattr(user, "username", "") or "-"


def _logged_path(request: HttpRequest) -> str:
    match = request.resolver_match
    if match and "token" in match.kwargs:
        # A URL with a token in it is a secret.
        return f"/{match.route}"
    return quote(request.path)


def content_security(get_response: GetResponse) -> GetResponse:
    """Add the Content-Security-Policy header, unless the view has set its own."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", _CONTENT_SECURITY_POLICY)
        return response

    return middleware


def browser_audience(get_response: GetResponse) -> GetResponse:
    """Make messages name the fields of forms, and not the options of commands. The API shares the options' names."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        with audience(is_browser=not request.path_info.startswith("/api/")):
            return get_response(request)

    return middleware


def limit_body(get_response: GetResponse) -> GetResponse:
    """Refuse a large body unread, unless its sender may upload. It precedes the CSRF check, which reads the body."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        try:
            length = int(request.META.get("CONTENT_LENGTH", ""))
        except ValueError:
            length = 0  # Django then reads nothing.
        if length > SMALL_BODY:
            limit = body_limit(request)
            if length > limit.size:
                return too_large_response(request, limit)
        return get_response(request)

    return middleware


class RetryMiddleware(MiddlewareMixin):
    """Retries a view after a passing failure of the database server. It comes last, since it calls the view itself."""

    def process_view(self, request: HttpRequest, view: Callable[..., Any], args: Any, kwargs: Any) -> Any:
        engine = current_engine()
        if not engine.is_server:
            return None
        return with_retries(engine, lambda: view(request, *args, **kwargs))


class SignInMiddleware(LoginRequiredMiddleware):
    """Requires a sign-in for every page, unless its view says otherwise. The API has its tokens."""

    def process_view(
        self, request: HttpRequest, view_func: Callable[..., Any], view_args: Any, view_kwargs: Any
    ) -> Any:
        if request.resolver_match and request.resolver_match.namespace == "api":
            return None
        return super().process_view(request, view_func, view_args, view_kwargs)

    def handle_no_permission(self, request: HttpRequest, view_func: Callable[..., Any]) -> Any:
        if not request.headers.get("HX-Request"):
            return super().handle_no_permission(request, view_func)
        # After a redirect, the sign-in page would be swapped into a corner of the page that asked.
        if request.method == "POST":
            # A page that posts may hold unsaved work, so it is told, and not reloaded.
            return HttpResponse(status=401)
        return HttpResponseClientRefresh()

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        """Set the cache headers. One URL gives a page or a part of it, and Back must never show the part."""
        if "public" in response.get("Cache-Control", ""):
            return response  # The view says that it is the same for everyone.
        patch_vary_headers(response, ["HX-Request", "HX-Target"])
        patch_cache_control(response, private=True, no_cache=True)
        return response
