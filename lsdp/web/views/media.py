"""Pictures and recordings."""

from django.http import Http404, HttpResponse, JsonResponse
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from customisation.settings import ValueType
from lsdp.store import media
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.web.access import StationRequest, station_view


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
    return response(store, name)


def response(store: Store, name: str) -> HttpResponse:
    content = media.read_media(store, name) or media.read_media(store, name.rpartition("/")[2])
    if not content:
        raise Http404
    return HttpResponse(
        content,
        content_type=media.content_type(content),
        headers={"Content-Security-Policy": "sandbox; default-src 'none'"},
    )
