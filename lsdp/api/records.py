"""Records: list, read, write and review them."""

import hashlib
from dataclasses import asdict
from datetime import datetime
from typing import Any
from urllib.parse import quote

from django.http import HttpResponse
from ninja import Field, Query, Router, Schema
from ninja.errors import HttpError

from lsdp.api.access import Request, open_for_changing, open_for_reading
from lsdp.api.paging import Page, Paging
from lsdp.drafts import standalone_xml
from lsdp.markup.xml.writer import xml_declaration
from lsdp.query.search import listing
from lsdp.query.search.finding import search_records
from lsdp.records import deleting, saving
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.history import revisions
from lsdp.store.models import Record
from lsdp.store.retrying import with_retries
from lsdp.store.rows.to_trees import read_record
from lsdp.store.sql import TRUE, sql
from lsdp.team import comments, workflow
from lsdp.team.review import Review, reviews

router = Router(tags=["records"])

_RECORDS = "/stations/{station}/records"
_ETAG_DIGITS = 16
# What the OpenAPI description cannot work out from the signatures.
_XML = {"content": {"application/xml": {"schema": {"type": "string"}}}}
_GIVES_XML = {"responses": {200: {"description": "The record, with its ETag.", **_XML}}}
_TAKES_XML = {"requestBody": {"required": True, **_XML}}
_NEEDS_ETAG = {"parameters": [{"name": "If-Match", "in": "header", "required": True, "schema": {"type": "string"}}]}


class Listed(Schema):
    """A record, as a list shows it."""

    id: str = Field(description="Its ID; or, if it has none, a number.")
    headword: str
    gloss: str
    element: str


class RecordPage(Page):
    """A page of records."""

    items: list[Listed]


class Revision(Schema):
    """One version of a record."""

    change: int
    action: str
    created_by: str
    created_at: datetime
    note: str
    xml: str


class RevisionPage(Page):
    """A page of a record's versions."""

    items: list[Revision]


class Settings(Schema):
    """Null clears a field. One that is left out stays."""

    model_config = {"extra": "forbid"}

    status: str | None = None
    quality: int | None = None
    assignee: str | None = None


class NewComment(Schema):
    """A comment to add to a record."""

    text: str
    thread: int | None = Field(None, ge=1, le=10**15, description="To reply.")


@router.get(_RECORDS, response=RecordPage)
def list_records(request: Request, station: str, paging: Query[Paging], q: str = "", element: str = "") -> Any:
    """The best match first; without `q`, in alphabetical order."""
    with open_for_reading(request, station) as store:
        wanted = listing.ListRequest(q, element)
        if wanted.search:
            condition = sql("r.element = {}", element) if element else TRUE
            found = search_records(store, wanted.search, paging.offset, paging.limit, condition)
            records = found.records
            total = found.total
        else:
            records, total = listing.sorted_records(store, wanted, paging.offset, paging.limit)
        return paging.page(request, [listing.record_summary(record) for record in records], total)


@router.post(_RECORDS, openapi_extra=_TAKES_XML)
def create_record(request: Request, station: str) -> HttpResponse:
    """Answers 201 with the record as it was stored. An ID is made where one is needed."""
    with open_for_changing(request, station) as (store, by):
        context = standalone_xml.context_from_xml(store, request.body, None)
        saved = saving.save(context, by)
        response = _stored_response(store, saved.key, 201)
        record = store.objects(Record).get(key=saved.key)
        identifier = listing.record_summary(record)["id"]
        response["Location"] = f"{request.path}/{quote(identifier, safe='')}"
        return response


@router.get(_RECORDS + "/{id}", openapi_extra=_GIVES_XML)
def get_record(request: Request, station: str, id: str) -> HttpResponse:
    with open_for_reading(request, station) as store:
        return _xml_response(store, _find_record(store, id).key)


@router.put(_RECORDS + "/{id}", openapi_extra=_TAKES_XML | _GIVES_XML | _NEEDS_ETAG)
def replace_record(request: Request, station: str, id: str, force: bool = False) -> HttpResponse:
    """412 if it has changed since; 422 if this would add a problem; 409, unless forced, if it would break a link."""
    with open_for_changing(request, station) as (store, by):
        with store.reading():
            record = _find_unchanged(request, store, id)
            context = standalone_xml.context_from_xml(store, request.body, record)
        saved = saving.save(context, by, saving.Answers(consents=force, is_exclusive=True))
        return _stored_response(store, saved.key, 200)


@router.delete(_RECORDS + "/{id}", response={204: None}, openapi_extra=_NEEDS_ETAG)
def delete_record(request: Request, station: str, id: str, force: bool = False) -> HttpResponse:
    """409, unless forced, if other records point to it."""
    with open_for_changing(request, station) as (store, by):
        with store.reading():
            record = _find_unchanged(request, store, id)
        deleting.delete_record(store, record.key, record.change, by, consents=force)
    return HttpResponse(status=204)


@router.get(_RECORDS + "/{id}/history", response=RevisionPage)
def get_history(request: Request, station: str, id: str, paging: Query[Paging]) -> Any:
    """The newest first. A record that has never been changed has none."""
    with open_for_reading(request, station) as store:
        history = revisions.revisions_of(store, _find_record(store, id).key)
        items = []
        for revision in history[paging.offset : paging.end]:
            xml = standalone_xml.as_xml(store, revisions.tree_of(store, revision))
            items.append(vars(revision) | {"xml": xml})
        return paging.page(request, items, history.count())


@router.get(_RECORDS + "/{id}/review", response=Review)
def get_review(request: Request, station: str, id: str) -> Any:
    with open_for_reading(request, station) as store:
        return _review(store, _find_record(store, id).key)


@router.patch(_RECORDS + "/{id}/review", response=Review)
def set_review(request: Request, station: str, id: str, settings: Settings) -> Any:
    with open_for_changing(request, station) as (store, by):
        given = settings.model_dump(exclude_unset=True)
        values = {name: "" if value is None else str(value) for name, value in given.items()}
        key = _find_record(store, id).key
        workflow.set_workflow(store, key, values, by)
        return _review(store, key)


@router.post(_RECORDS + "/{id}/comments", response=Review)
def add_comment(request: Request, station: str, id: str, comment: NewComment) -> Any:
    with open_for_changing(request, station, Role.COMMENTER) as (store, by):
        key = _find_record(store, id).key
        comments.add_comment(store, key, comment.text, by, thread=comment.thread)
        return _review(store, key)


def _review(store: Store, key: int) -> dict[str, Any]:
    return asdict(reviews(store, [key])[key])


def _find_record(store: Store, name: str) -> Record:
    if record := listing.record_by_id(store, name):
        return record
    raise HttpError(404, f"No record has the ID “{name}”.")


def _find_unchanged(request: Request, store: Store, name: str) -> Record:
    """Find a record, which must still have the ETag that the request names."""
    record = _find_record(store, name)
    header = request.headers.get("If-Match")
    if not header:
        raise HttpError(428, "Send the ETag that you were given as If-Match, so that nobody’s change is overwritten.")
    # A proxy that compresses marks the tag as weak.
    tags = [tag.strip().removeprefix("W/").strip('"') for tag in header.split(",")]
    if "*" in tags:
        return record
    current_tag = _xml_response(store, record.key)["ETag"].strip('"')
    if current_tag not in tags:
        raise saving.Stale
    return record


def _stored_response(store: Store, key: int, status: int) -> HttpResponse:
    """The record as it is after a save. If it has been deleted since, a response with no content."""

    def read() -> HttpResponse:
        with store.reading():
            if not store.objects(Record).filter(key=key).exists():
                return HttpResponse(status=204)
            return _xml_response(store, key, status)

    return with_retries(store.engine, read)


def _xml_response(store: Store, key: int, status: int = 200) -> HttpResponse:
    xml = standalone_xml.as_xml(store, read_record(store, key))
    content = (xml_declaration() + xml).encode()
    change = store.objects(Record).values_list("change", flat=True).get(key=key)
    digest = hashlib.sha256(content).hexdigest()[:_ETAG_DIGITS]
    headers = {"ETag": f'"{change}-{digest}"', "Content-Security-Policy": "sandbox"}
    return HttpResponse(content, status=status, content_type="application/xml", headers=headers)
