"""Stations and their models."""

from datetime import datetime
from typing import Any, Literal

from django.http import HttpResponse
from ninja import Query, Router, Schema

from generator.dtd.declarations import ElementType
from lsdp.api.access import Request, open_for_reading
from lsdp.api.paging import Page, Paging
from lsdp.query.model_browser.downloads import schema_text
from lsdp.query.search.listing import record_summary
from lsdp.stations.members import author_in, stations_of
from lsdp.store.database import Store
from lsdp.store.models import ModelVersion, Problem, in_file_order

router = Router(tags=["stations"])


class Station(Schema):
    """A station, with your role in it."""

    name: str
    title: str
    role: str


class Attribute(Schema):
    """An attribute, as the DTD declares it."""

    name: str
    declared: str
    presence: str
    default: str | None
    choices: list[str]


class Element(Schema):
    """An element type, with its table and how often it occurs."""

    name: str
    label: str
    content: str
    attributes: list[Attribute]
    table: str
    count: int


class Version(Schema):
    """One version of a model."""

    number: int
    summary: str
    created_by: str
    created_at: datetime


class Model(Schema):
    """A station's model, and the versions that it has had."""

    syntax: str
    root: str
    records: list[str]
    elements: list[Element]
    versions: list[Version]


class Error(Schema):
    """An error in the stored data."""

    code: str
    message: str
    message_code: str
    parameters: dict[str, Any]
    element: str
    record: str | None


class ErrorPage(Page):
    """A page of errors."""

    items: list[Error]


@router.get("/stations", response=list[Station])
def list_stations(request: Request) -> Any:
    items = []
    for station in stations_of(request.auth):
        author = author_in(station, request.auth)
        role = author.custom_role or author.role.name.lower()
        items.append({"name": station.name, "title": station.title, "role": role})
    return items


@router.get("/stations/{station}/model", response=Model)
def get_model(request: Request, station: str) -> Any:
    with open_for_reading(request, station) as store:
        model = store.model
        return {
            "syntax": model.dtd.syntax,
            "root": model.root,
            "records": list(model.customisation.records),
            "elements": [_describe_element(store, element) for element in model.dtd.elements.values()],
            "versions": list(store.objects(ModelVersion).order_by("number").values(*Version.model_fields)),
        }


@router.get("/stations/{station}/model/{form}")
def download_model(
    request: Request, station: str, form: Literal["dtd", "sql", "migration", "customisation"]
) -> HttpResponse:
    with open_for_reading(request, station) as store:
        return HttpResponse(schema_text(store, form, store.engine.name), content_type="text/plain; charset=utf-8")


@router.get("/stations/{station}/problems", response=ErrorPage)
def list_problems(request: Request, station: str, paging: Query[Paging]) -> Any:
    """The errors in the stored data."""
    with open_for_reading(request, station) as store:
        found = in_file_order(store.objects(Problem))
        shown = found[paging.offset : paging.end]
        items = [_error(problem) for problem in shown]
        return paging.page(request, items, found.count())


def _error(problem: Problem) -> dict[str, Any]:
    return {
        "code": problem.code,
        "message": problem.message,
        "message_code": problem.message_code,
        "parameters": problem.parameters,
        "element": problem.element,
        "record": record_summary(problem.record)["id"] if problem.record else None,
    }


def _describe_element(store: Store, element: ElementType) -> dict[str, Any]:
    table = store.model.schema.elements[element.name].name
    return {
        "name": element.name,
        "label": store.model.label(element.name),
        "content": str(element.model or element.content),
        "attributes": list(element.attributes.values()),
        "table": table,
        "count": store.usage.get(table, 0),
    }
