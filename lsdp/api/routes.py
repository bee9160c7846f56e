"""The API as a whole, and how it answers a refusal."""

from django.http import HttpRequest, HttpResponse
from ninja import NinjaAPI, Swagger

from customisation.errors import Refusal
from lsdp.api import jobs, queries, records, stations
from lsdp.api.access import TokenAuth
from lsdp.records.saving import Invalid, NeedsConsent, Stale
from lsdp.registry.modules import modules
from lsdp.store.access import NotAllowed
from lsdp.store.database import Busy

_STATUSES = {NotAllowed: 403, NeedsConsent: 409, Stale: 412, Busy: 423}

api = NinjaAPI(
    title="LSDP",
    version="1",
    description="Send `Authorization: Bearer TOKEN`. Tokens are made under your name in any page, or by `lsdp token`.",
    urls_namespace="api",
    auth=TokenAuth(),
    docs=Swagger(settings={"validatorUrl": None}),
)
for module in (stations, records, queries, jobs):
    api.add_router("", module.router)
for name in filter(None, (each.api for each in modules())):
    api.add_router("", f"{name}.router")


@api.exception_handler(Refusal)
def refused(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    status = next((status for kind, status in _STATUSES.items() if isinstance(refusal, kind)), 422)
    found = (
        [(each.message, each.line, each.attribute) for each in refusal.issues] if isinstance(refusal, Invalid) else []
    )
    found = found or [(refusal.message, refusal.place.line if refusal.place else 0, "")]
    problems = [{"message": message, "line": line or None, "attribute": name or None} for message, line, name in found]
    response = api.create_response(request, {"detail": str(refusal), "problems": problems}, status=status)
    if isinstance(refusal, Busy):
        response["Retry-After"] = "5"
    return response


@api.exception_handler(UnicodeEncodeError)
def unencodable(request: HttpRequest, error: UnicodeEncodeError) -> HttpResponse:
    return refused(request, Refusal("The text holds half of a surrogate pair. Send whole characters."))
