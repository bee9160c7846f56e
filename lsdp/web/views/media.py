"""Pictures and recordings."""

import re

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from customisation.settings import ValueType
from lsdp.store import media
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.web.access import StationRequest, station_view

_RANGE = re.compile(r"bytes=([0-9]{1,12})-([0-9]{0,12})")


@require_POST
@station_view(Role.EDITOR)
def upload(request: StationRequest, store: Store) -> JsonResponse:
    file, kind = request.FILES.get("file"), ValueType.AUDIO if request.POST.get("kind") == "audio" else ValueType.IMAGE
    try:
        if file is None:
            raise Refusal("Choose a file.")
        return JsonResponse(
            {"name": media.add_media(store, request.author, kind, str(file.name), file.read(media.LARGEST + 1))}
        )
    except Refusal as refusal:
        return JsonResponse({"error": str(refusal)}, status=422)


@station_view(Role.READER)
def show(request: StationRequest, store: Store, name: str) -> HttpResponse:
    return response(request, store, name)


def response(request: HttpRequest, store: Store, name: str) -> HttpResponse:
    """A browser can only seek in a recording if it may ask for a range."""
    content = media.read_media(store, name) or media.read_media(store, name.rpartition("/")[2])
    if not content:
        raise Http404
    headers = {"Content-Security-Policy": "sandbox; default-src 'none'", "Accept-Ranges": "bytes"}
    whole = range(len(content))
    asked = _RANGE.fullmatch(request.headers.get("Range", ""))
    if part := asked and whole[int(asked[1]) : int(asked[2] or len(whole)) + 1]:
        headers["Content-Range"] = f"bytes {part[0]}-{part[-1]}/{len(whole)}"
    body = content[part.start : part.stop] if part else content
    return HttpResponse(body, media.content_type(content), status=206 if part else 200, headers=headers)
