"""Guided queries. One is written as the part after `?` in the address of its page."""

from typing import Any

from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema

from lsdp.api.access import Request, reading
from lsdp.api.paging import Page, Paging
from lsdp.api.records import Listed
from lsdp.query.guided import grouping, results, tables
from lsdp.query.guided.queries import View
from lsdp.query.guided.querystring import read_query
from lsdp.query.search.listing import described
from lsdp.store.database import Store
from lsdp.store.models import SavedQuery

router = Router(tags=["queries"])


class Saved(Schema):
    id: int
    name: str
    kind: str
    query: str = Field(validation_alias="address")


class Row(Schema):
    record: Listed | None = Field(None, description="In a list: the record of the match, if it stands in one.")
    count: int | None = Field(None, description="In a count or a class: how many matches have these values.")
    cells: list[list[str]] = Field(description="For each column.")


class Results(Page):
    columns: list[str]
    items: list[Row]


@router.get("/stations/{station}/queries", response=list[Saved])
def list_queries(request: Request, station: str) -> Any:
    with reading(request, station) as store:
        return list(store.objects(SavedQuery).order_by("name"))


@router.get("/stations/{station}/queries/results", response=Results)
def run_query(request: Request, station: str, query: str, paging: Query[Paging]) -> Any:
    """`query` is such as `element=entry&c1=sense&c1.test=missing`, itself URL-encoded."""
    with reading(request, station) as store:
        return _results(request, store, query, paging)


@router.get("/stations/{station}/queries/{int:id}/results", response=Results)
def run_saved_query(request: Request, station: str, id: int, paging: Query[Paging]) -> Any:
    with reading(request, station) as store:
        return _results(request, store, get_object_or_404(store.objects(SavedQuery), pk=id).address, paging)


def _results(request: Request, store: Store, address: str, paging: Paging) -> dict[str, Any]:
    query, shown = read_query(store.model, address), slice(paging.offset, paging.offset + paging.limit)
    query.require_complete()
    items: list[dict[str, Any]]
    if query.view is View.LIST or not query.columns:
        hits, total = results.page(store, query, paging.offset, paging.limit)
        items = [{"record": each.record and described(each.record), "cells": each.cells} for each in hits]
    elif query.view is View.COUNTS:
        total = len(tallies := grouping.tally(store, query))
        items = [
            {"count": each.count, "cells": [[] if it is None else [it] for it in each.values]}
            for each in tallies[shown]
        ]
    else:
        total = len(classes := grouping.classes(store, query))
        items = [{"count": each.size, "cells": list(map(list, each.values))} for each in classes[shown]]
    return paging.page(request, items, total) | {"columns": tables.headings(store, query)}
