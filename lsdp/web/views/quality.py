"""The list of problems."""

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render

from lsdp.quality.problems import problem_groups
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Problem, in_file_order
from lsdp.web.access import StationRequest, station_view

_PER_PAGE = 50


@station_view(Role.READER)
def problems(request: StationRequest, store: Store) -> HttpResponse:
    code, found, groups = request.GET.get("code", ""), store.objects(Problem), problem_groups(store)
    page = Paginator(in_file_order(found.filter(code=code) if code else found), _PER_PAGE).get_page(
        request.GET.get("page")
    )
    context = {"groups": groups, "total": sum(group.count for group in groups), "code": code, "page": page}
    return render(request, "quality/problems.html", context)
