"""Decides from a request's headers alone how large its body may be."""

from dataclasses import dataclass
from importlib import import_module

from django.conf import settings
from django.contrib import auth
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.urls import Resolver404, ResolverMatch, resolve
from django.utils.translation import gettext as _

from lsdp.api.access import TokenAuth
from lsdp.files.limits import FILE_SIZE
from lsdp.stations.members import member_in
from lsdp.stations.models import Station
from lsdp.store.access import Role

# What anyone may send, in bytes. Both waitress and Django keep this much in memory.
SMALL_BODY = 500_000
_DOCUMENT_UPLOADS = ("new-station", "load", "api:load", "model-change-upload", "backup")
# Only an admin of the site may restore a backup, though a station's admins use the same page to make one.
_FOR_SITE_ADMINS = ("new-station", "backup")


@dataclass(frozen=True)
class BodyLimit:
    """The most bytes that a request may send, and the answer to one that sends more."""

    size: int
    status: int
    reason: str


def body_limit(request: HttpRequest) -> BodyLimit:
    """The limit for a request, which depends on who sends it and where to."""
    route = _route(request)
    user = _sender(request, route)
    if user is None and _is_api(route):
        return BodyLimit(SMALL_BODY, 401, _("Only a request with a valid token may send this much."))
    if user is None:
        return BodyLimit(SMALL_BODY, 401, _("You are not signed in. Sign in, and send it again."))
    if route is None or not _may_upload(user, route):
        return BodyLimit(SMALL_BODY, 403, _("Your role does not let you send this much here. Ask an admin."))
    size = FILE_SIZE if route.view_name in _DOCUMENT_UPLOADS else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    reason = _("This is larger than the %(megabytes)s MB that can be sent here. Make it smaller.")
    return BodyLimit(size, 413, reason % {"megabytes": f"{size // 1_000_000:,}"})


def too_large_response(request: HttpRequest, limit: BodyLimit) -> HttpResponse:
    """The answer to a request whose body is over its limit, in the form that its sender reads."""
    route = _route(request)
    if _is_api(route):
        return JsonResponse({"detail": limit.reason}, status=limit.status)
    if route and route.view_name == "upload-media":
        return JsonResponse({"error": limit.reason}, status=limit.status)
    return HttpResponse(render_to_string("413.html", {"limit": limit}), status=limit.status)


def _route(request: HttpRequest) -> ResolverMatch | None:
    try:
        return resolve(request.path_info)
    except Resolver404:
        return None


def _is_api(route: ResolverMatch | None) -> bool:
    return route is not None and route.namespace == "api"


def _sender(request: HttpRequest, route: ResolverMatch | None) -> User | None:
    """The user who sent a request. The API takes only tokens, and the pages only sessions."""
    if _is_api(route):
        user = TokenAuth()(request)
    else:
        session_key = request.COOKIES.get(settings.SESSION_COOKIE_NAME)
        request.session = import_module(settings.SESSION_ENGINE).SessionStore(session_key)
        user = auth.get_user(request)
    return user if isinstance(user, User) else None


def _may_upload(user: User, route: ResolverMatch) -> bool:
    if user.is_superuser:
        return True
    if route.view_name in _FOR_SITE_ADMINS:
        return False
    station = Station.objects.filter(name=route.kwargs.get("station", ""), is_ready=True).first()
    author = member_in(station, user) if station else None
    needed = max(Role.EDITOR, getattr(route.func, "required_role", Role.EDITOR))
    return author is not None and author.role >= needed
