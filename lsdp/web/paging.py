"""A page of results that were fetched by themselves, for the partial that Django's own pages use."""

from django.core.paginator import Page, Paginator
from django.http import HttpRequest

from lsdp.web.parameters import number_in

PER_PAGE = 50


def start_in(request: HttpRequest) -> int:
    """How many results come before the page that was asked for."""
    return (min(number_in(request, "page") or 1, 10**9) - 1) * PER_PAGE


def page_of(request: HttpRequest, total: int) -> "Page[int]":
    return Paginator(range(total), PER_PAGE).get_page(start_in(request) // PER_PAGE + 1)
