"""Pictures and recordings."""

import re

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from customisation.settings import ValueType
from lsdp.store import media
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.web.access import StationRequest, station_view

_RANGE_HEADER = re.compile(r"bytes=([0-9]{1,12})-([0-9]{0,12})")


@require_POST
@station_view(Role.EDITOR)
def upload(request: StationRequest, store: Store) -> JsonResponse:
    """Store a picture or a recording, and answer with its name."""
    file = request.FILES.get("file")
    if file is None:
        return JsonResponse({"error": _("Choose a file.")}, status=422)
    kind = ValueType.AUDIO if request.POST.get("kind") == "audio" else ValueType.IMAGE
    # One byte over the limit is enough to have it refused.
    content = file.read(media.MAX_MEDIA_BYTES + 1)
    try:
        name = media.add_media(store, request.author, kind, str(file.name), content)
    except Refusal as refusal:
        return JsonResponse({"error": str(refusal)}, status=422)
    return JsonResponse({"name": name})


@station_view(Role.READER)
def show(request: StationRequest, store: Store, name: str) -> HttpResponse:
    """Send a picture or a recording to a member."""
    return media_response(request, store, name)


def media_response(request: HttpRequest, store: Store, name: str) -> HttpResponse:
    """Send a stored file, or the range that was asked for. Without ranges, a browser cannot seek in a recording."""
    base_name = name.rpartition("/")[2]
    content = media.read_media(store, name) or media.read_media(store, base_name)
    if not content:
        raise Http404
    content_type = media.content_type(content)
    headers = {"Content-Security-Policy": "sandbox; default-src 'none'", "Accept-Ranges": "bytes"}
    part = _requested_range(request, len(content))
    if not part:
        return HttpResponse(content, content_type, headers=headers)
    headers["Content-Range"] = f"bytes {part[0]}-{part[-1]}/{len(content)}"
    return HttpResponse(content[part.start : part.stop], content_type, status=206, headers=headers)


def _requested_range(request: HttpRequest, length: int) -> range:
    """The bytes that the Range header asks for. Empty if there is none, or it cannot be met."""
    match = _RANGE_HEADER.fullmatch(request.headers.get("Range", ""))
    if match is None:
        return range(0)
    first = int(match[1])
    last = int(match[2] or length)
    return range(first, min(last + 1, length))
