"""Guided queries. One is written as the query string of its page's URL."""

from typing import Any

from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema

from lsdp.api.access import Request, open_for_reading
from lsdp.api.paging import Page, Paging
from lsdp.api.records import Listed
from lsdp.query.guided import grouping, queries, results, tables
from lsdp.query.guided.queries import View
from lsdp.query.guided.querystring import read_query
from lsdp.query.search.listing import record_summary
from lsdp.store.database import Store
from lsdp.store.models import SavedQuery

router = Router(tags=["queries"])


class Saved(Schema):
    """A saved query."""

    id: int
    name: str
    kind: str
    query: str = Field(validation_alias="address")


class Row(Schema):
    """A row of a query's results."""

    record: Listed | None = Field(None, description="In a list: the record of the match, if it stands in one.")
    count: int | None = Field(None, description="In a count or a class: how many matches have these values.")
    cells: list[list[str]] = Field(description="For each column.")


class Results(Page):
    """A page of a query's results, with the headings of its columns."""

    columns: list[str]
    items: list[Row]


@router.get("/stations/{station}/queries", response=list[Saved])
def list_queries(request: Request, station: str) -> Any:
    with open_for_reading(request, station) as store:
        return list(store.objects(SavedQuery).order_by("name"))


@router.get("/stations/{station}/queries/results", response=Results)
def run_query(request: Request, station: str, query: str, paging: Query[Paging]) -> Any:
    """`query` is such as `element=entry&c1=sense&c1.test=missing`, itself URL-encoded."""
    with open_for_reading(request, station) as store:
        return _results(request, store, query, paging)


@router.get("/stations/{station}/queries/{int:id}/results", response=Results)
def run_saved_query(request: Request, station: str, id: int, paging: Query[Paging]) -> Any:
    with open_for_reading(request, station) as store:
        saved = get_object_or_404(store.objects(SavedQuery), pk=id)
        return _results(request, store, saved.address, paging)


def _results(request: Request, store: Store, querystring: str, paging: Paging) -> dict[str, Any]:
    query = read_query(store.model, querystring)
    query.require_complete()
    if query.view is View.LIST or not query.columns:
        rows, total = _match_rows(store, query, paging)
    elif query.view is View.COUNTS:
        rows, total = _count_rows(store, query, paging)
    else:
        rows, total = _class_rows(store, query, paging)
    return paging.page(request, rows, total) | {"columns": tables.headings(store, query)}


def _match_rows(store: Store, query: queries.Query, paging: Paging) -> tuple[list[dict[str, Any]], int]:
    hits, total = results.page(store, query, paging.offset, paging.limit)
    rows = [{"record": record_summary(hit.record) if hit.record else None, "cells": hit.cells} for hit in hits]
    return rows, total


def _count_rows(store: Store, query: queries.Query, paging: Paging) -> tuple[list[dict[str, Any]], int]:
    tallies = grouping.tally(store, query)
    rows = []
    for tally in tallies[paging.offset : paging.end]:
        cells = [[] if value is None else [value] for value in tally.values]
        rows.append({"count": tally.count, "cells": cells})
    return rows, len(tallies)


def _class_rows(store: Store, query: queries.Query, paging: Paging) -> tuple[list[dict[str, Any]], int]:
    classes = grouping.classes(store, query)
    rows = []
    for group in classes[paging.offset : paging.end]:
        cells = [list(values) for values in group.values]
        rows.append({"count": group.size, "cells": cells})
    return rows, len(classes)
