"""Pagination for results that a view fetches by offset, and not through Django's `Paginator`."""

from django.core.paginator import Page, Paginator
from django.http import HttpRequest

from lsdp.web.parameters import number_parameter

PER_PAGE = 50
_MAX_PAGE = 10**9


def page_offset(request: HttpRequest) -> int:
    """How many results come before the page that was asked for."""
    return (_page_number(request) - 1) * PER_PAGE


def page_of(request: HttpRequest, total: int) -> "Page[int]":
    """A stand-in for the page that was asked for, from which the usual partial draws its links."""
    return Paginator(range(total), PER_PAGE).get_page(_page_number(request))


def _page_number(request: HttpRequest) -> int:
    return min(number_parameter(request, "page") or 1, _MAX_PAGE)
