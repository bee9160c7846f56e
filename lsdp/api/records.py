"""Records: list, read, write and review them."""

import hashlib
from dataclasses import asdict
from datetime import datetime
from typing import Any
from urllib.parse import quote

from django.http import HttpResponse
from ninja import Field, Query, Router, Schema
from ninja.errors import HttpError

from lsdp.api.access import Request, changing, reading
from lsdp.api.paging import Page, Paging
from lsdp.drafts import standalone_xml as exchange
from lsdp.markup.xml.writer import xml_declaration
from lsdp.query.search import listing
from lsdp.query.search.finding import find
from lsdp.records import deleting, saving
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.history import revisions as history
from lsdp.store.models import Record
from lsdp.store.retrying import with_retries
from lsdp.store.rows.to_trees import read_record
from lsdp.store.sql import TRUE, sql
from lsdp.team import comments, workflow
from lsdp.team.review import Review, reviews

router = Router(tags=["records"])

_RECORDS = "/stations/{station}/records"
_XML = {"content": {"application/xml": {"schema": {"type": "string"}}}}
_GIVES_XML = {"responses": {200: {"description": "The record, with its ETag.", **_XML}}}
_TAKES_XML = {"requestBody": {"required": True, **_XML}}
_NEEDS_ETAG = {"parameters": [{"name": "If-Match", "in": "header", "required": True, "schema": {"type": "string"}}]}


class Listed(Schema):
    id: str = Field(description="Its ID; or, if it has none, a number.")
    headword: str
    gloss: str
    element: str


class RecordPage(Page):
    items: list[Listed]


class Revision(Schema):
    change: int
    action: str
    created_by: str
    created_at: datetime
    note: str
    xml: str


class RevisionPage(Page):
    items: list[Revision]


class Settings(Schema):
    """Null clears a field. One that is left out stays."""

    model_config = {"extra": "forbid"}

    status: str | None = None
    quality: int | None = None
    assignee: str | None = None


class NewComment(Schema):
    text: str
    thread: int | None = Field(None, ge=1, le=10**15, description="To reply.")


@router.get(_RECORDS, response=RecordPage)
def list_records(request: Request, station: str, paging: Query[Paging], q: str = "", element: str = "") -> Any:
    """The best match first; without `q`, in alphabetical order."""
    with reading(request, station) as store:
        wanted = listing.ListRequest(q, element)
        if wanted.search:
            found = find(
                store, wanted.search, paging.offset, paging.limit, sql("r.element = {}", element) if element else TRUE
            )
            records, total = found.records, found.total
        else:
            records, total = listing.in_order(store, wanted, paging.offset, paging.limit)
        return paging.page(request, list(map(listing.described, records)), total)


@router.post(_RECORDS, openapi_extra=_TAKES_XML)
def create_record(request: Request, station: str) -> HttpResponse:
    """Answers 201 with the record as it was stored. An ID is made where one is needed."""
    with changing(request, station) as (store, by):
        saved = saving.save(exchange.desk_with(store, request.body, None), by)
        response = _as_stored(store, saved.key, 201)
        response["Location"] = (
            f"{request.path}/{quote(listing.described(store.objects(Record).get(key=saved.key))['id'], safe='')}"
        )
        return response


@router.get(_RECORDS + "/{id}", openapi_extra=_GIVES_XML)
def get_record(request: Request, station: str, id: str) -> HttpResponse:
    with reading(request, station) as store:
        return _xml(store, _find(store, id).key)


@router.put(_RECORDS + "/{id}", openapi_extra=_TAKES_XML | _GIVES_XML | _NEEDS_ETAG)
def replace_record(request: Request, station: str, id: str, force: bool = False) -> HttpResponse:
    """412 if it has changed since; 422 if this would add a problem; 409, unless forced, if it would break a link."""
    with changing(request, station) as (store, by):
        with store.reading():
            desk = exchange.desk_with(store, request.body, _unchanged(request, store, id))
        saved = saving.save(desk, by, saving.Answers(consents=force, is_exclusive=True))
        return _as_stored(store, saved.key, 200)


@router.delete(_RECORDS + "/{id}", response={204: None}, openapi_extra=_NEEDS_ETAG)
def delete_record(request: Request, station: str, id: str, force: bool = False) -> HttpResponse:
    """409, unless forced, if other records point to it."""
    with changing(request, station) as (store, by):
        with store.reading():
            record = _unchanged(request, store, id)
        deleting.delete_record(store, record.key, record.change, by, consents=force)
    return HttpResponse(status=204)


@router.get(_RECORDS + "/{id}/history", response=RevisionPage)
def get_history(request: Request, station: str, id: str, paging: Query[Paging]) -> Any:
    """The newest first. A record that has never been changed has none."""
    with reading(request, station) as store:
        found = history.revisions(store, _find(store, id).key)
        shown = found[paging.offset : paging.offset + paging.limit]
        items = [vars(each) | {"xml": exchange.as_xml(store, history.tree_of(store, each))} for each in shown]
        return paging.page(request, items, found.count())


@router.get(_RECORDS + "/{id}/review", response=Review)
def get_review(request: Request, station: str, id: str) -> Any:
    with reading(request, station) as store:
        return _review(store, _find(store, id).key)


@router.patch(_RECORDS + "/{id}/review", response=Review)
def set_review(request: Request, station: str, id: str, settings: Settings) -> Any:
    with changing(request, station) as (store, by):
        values = {
            name: "" if value is None else str(value) for name, value in settings.model_dump(exclude_unset=True).items()
        }
        workflow.set_workflow(store, key := _find(store, id).key, values, by)
        return _review(store, key)


@router.post(_RECORDS + "/{id}/comments", response=Review)
def add_comment(request: Request, station: str, id: str, comment: NewComment) -> Any:
    with changing(request, station, Role.COMMENTER) as (store, by):
        comments.add_comment(store, key := _find(store, id).key, comment.text, by, thread=comment.thread)
        return _review(store, key)


def _review(store: Store, key: int) -> dict[str, Any]:
    return asdict(reviews(store, [key])[key])


def _find(store: Store, name: str) -> Record:
    if record := listing.record_called(store, name):
        return record
    raise HttpError(404, f"No record has the ID “{name}”.")


def _unchanged(request: Request, store: Store, name: str) -> Record:
    record, given = _find(store, name), request.headers.get("If-Match")
    if not given:
        raise HttpError(428, "Send the ETag that you were given as If-Match, so that nobody’s change is overwritten.")
    # A proxy that compresses marks the tag as weak.
    tags = [each.strip().removeprefix("W/").strip('"') for each in given.split(",")]
    if "*" not in tags and _xml(store, record.key)["ETag"].strip('"') not in tags:
        raise saving.Stale
    return record


def _as_stored(store: Store, key: int, status: int) -> HttpResponse:
    def read() -> HttpResponse:
        with store.reading():
            return (
                _xml(store, key, status) if store.objects(Record).filter(key=key).exists() else HttpResponse(status=204)
            )

    return with_retries(store.engine, read)


def _xml(store: Store, key: int, status: int = 200) -> HttpResponse:
    content = (xml_declaration() + exchange.as_xml(store, read_record(store, key))).encode()
    change = store.objects(Record).values_list("change", flat=True).get(key=key)
    headers = {"ETag": f'"{change}-{hashlib.sha256(content).hexdigest()[:16]}"', "Content-Security-Policy": "sandbox"}
    return HttpResponse(content, status=status, content_type="application/xml", headers=headers)
