"""A record's review, and the pages about the team's work."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.dateparse import parse_datetime
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.query.guided.paths import Path
from lsdp.query.guided.queries import Query, having
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Record, Workflow, WorkflowStep
from lsdp.store.rows.to_trees import read_record
from lsdp.team import activity, comments, workflow
from lsdp.team.review import reviews
from lsdp.web.access import StationRequest, station_view
from lsdp.web.paging import PER_PAGE

_SHOWN = 12


def of_record(request: StationRequest, store: Store, record: Record) -> dict[str, Any]:
    review = reviews(store, [record.key])[record.key]
    now = {field: str(getattr(review, field) or "") for field in workflow.FIELDS}
    return {
        "review": review,
        "settings": [(it, now[it], dict.fromkeys(["", *workflow.choices(store, it), now[it]])) for it in now],
        "threads": comments.threads_of(store, record.key),
        "fields": comments.fields_in(read_record(store, record.key), store.model),
        "steps": store.objects(WorkflowStep).filter(record=record.key).order_by("-pk")[:_SHOWN],
    }


@require_POST
@station_view(Role.COMMENTER)
def review(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Only the settings that differ from what the page showed are written."""
    record, posted, by = get_object_or_404(store.objects(Record), key=key), request.POST, request.author
    thread = int(posted["thread"]) if posted.get("thread", "").isdecimal() else None
    context: dict[str, Any] = {"record": record, "station": request.station}
    try:
        if thread and "resolve" in posted:
            if posted.get("text", "").strip():
                comments.add_comment(store, key, posted["text"], by, thread=thread)
            comments.resolve(store, key, thread, by, is_resolved=bool(posted["resolve"]))
        elif "text" in posted:
            comments.add_comment(store, key, posted["text"], by, field=posted.get("field", ""), thread=thread)
        else:
            changed = (each for each in workflow.FIELDS if each in posted and posted[each] != posted.get(f"was-{each}"))
            workflow.set_workflow(store, key, {each: posted[each] for each in changed}, by)
    except Refusal as refusal:
        context |= {"refusal": refusal, "typed": posted.get("text", ""), "replying": thread}
    if not request.htmx and "refusal" not in context:
        return redirect("record-review", request.station.name, key)
    template = "team/review.html" if request.htmx else "team/review_page.html"
    return render(request, template, context | of_record(request, store, record))


@require_POST
@station_view(Role.EDITOR)
def presence(request: StationRequest, store: Store, key: int) -> HttpResponse:
    return render(request, "team/presence.html", {"others": activity.others_at(request.station, key, request.user)})


@station_view(Role.READER)
def my_work(request: StationRequest, store: Store) -> HttpResponse:
    name = request.author.name
    page = Paginator(activity.assigned_to(store, name), PER_PAGE).get_page(request.GET.get("page"))
    states = store.objects(Workflow).in_bulk([each.key for each in page])
    kind = page[0].element if page else store.model.customisation.records[0]
    mine = Query.of(kind, having(Path(field="#assignee"), name))
    context = {
        "page": page,
        "records": [(each, states[each.key]) for each in page],
        "mine": mine,
        "statuses": activity.statuses_of(store, name),
        "threads": activity.threads_for(store, name, PER_PAGE),
        "events": activity.feed(store, _SHOWN, by=name),
    }
    return render(request, "team/my_work.html", context)


@station_view(Role.READER)
def recent(request: StationRequest, store: Store) -> HttpResponse:
    try:
        before = parse_datetime(request.GET.get("before", ""))
    except ValueError:
        before = None
    events = activity.feed(store, PER_PAGE, before, request.GET.get("by", ""))
    earlier = events[-1].at.isoformat() if len(events) == PER_PAGE else None
    return render(request, "team/recent.html", {"events": events, "earlier": earlier})
