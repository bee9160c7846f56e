"""The API as a whole, and how it answers a refusal."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from ninja import NinjaAPI, Swagger

from customisation.errors import Refusal
from lsdp.api import jobs, queries, records, stations
from lsdp.api.access import TokenAuth
from lsdp.records.saving import Invalid, NeedsConsent, Stale
from lsdp.registry.modules import installed_modules
from lsdp.store.access import NotAllowed
from lsdp.store.database import Busy

_STATUSES = {NotAllowed: 403, NeedsConsent: 409, Stale: 412, Busy: 423}
_OTHER_REFUSAL_STATUS = 422
_RETRY_SECONDS = 5

api = NinjaAPI(
    title="LSDP",
    version="1",
    description="Send `Authorization: Bearer TOKEN`. Tokens are made under your name in any page, or by `lsdp token`.",
    urls_namespace="api",
    auth=TokenAuth(),
    docs=Swagger(settings={"validatorUrl": None}),
)
for router in (stations.router, records.router, queries.router, jobs.router):
    api.add_router("", router)
for module in installed_modules():
    if module.api:
        api.add_router("", f"{module.api}.router")


@api.exception_handler(Refusal)
def handle_refusal(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    """Answer a refusal with its message, and a list of what was wrong."""
    body = {"detail": str(refusal), "problems": _problems_of(refusal)}
    response = api.create_response(request, body, status=_status_of(refusal))
    if isinstance(refusal, Busy):
        response["Retry-After"] = str(_RETRY_SECONDS)
    return response


@api.exception_handler(UnicodeEncodeError)
def handle_unencodable_text(request: HttpRequest, error: UnicodeEncodeError) -> HttpResponse:
    """Refuse text that JSON can carry but UTF-8 cannot."""
    return handle_refusal(request, Refusal("The text holds half of a surrogate pair. Send whole characters."))


def _status_of(refusal: Refusal) -> int:
    for kind, status in _STATUSES.items():
        if isinstance(refusal, kind):
            return status
    return _OTHER_REFUSAL_STATUS


def _problems_of(refusal: Refusal) -> list[dict[str, Any]]:
    if isinstance(refusal, Invalid) and refusal.issues:
        return [_problem(problem.message, problem.line, problem.attribute) for problem in refusal.issues]
    line = refusal.place.line if refusal.place else None
    return [_problem(refusal.message, line, None)]


def _problem(message: str, line: int | None, attribute: str | None) -> dict[str, Any]:
    return {"message": message, "line": line or None, "attribute": attribute or None}
