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

_EVENTS_SHOWN = 12


def review_context(store: Store, record: Record) -> dict[str, Any]:
    """The template context of a record's Review tab."""
    review = reviews(store, [record.key])[record.key]
    settings = []
    for field in workflow.FIELDS:
        value = str(getattr(review, field) or "")
        # The present value stays in the menu even if it is no longer a choice.
        choices = dict.fromkeys(["", *workflow.choices(store, field), value])
        settings.append((field, value, choices))
    return {
        "review": review,
        "settings": settings,
        "threads": comments.threads_of(store, record.key),
        "fields": comments.fields_in(read_record(store, record.key), store.model),
        "steps": store.objects(WorkflowStep).filter(record=record.key).order_by("-pk")[:_EVENTS_SHOWN],
    }


@require_POST
@station_view(Role.COMMENTER)
def review(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Comment on a record, resolve a thread, or change its place in the workflow."""
    record = get_object_or_404(store.objects(Record), key=key)
    thread = int(request.POST["thread"]) if request.POST.get("thread", "").isdecimal() else None
    context: dict[str, Any] = {"record": record, "station": request.station}
    try:
        _write_review(request, store, key, thread)
    except Refusal as refusal:
        context |= {"refusal": refusal, "typed": request.POST.get("text", ""), "replying": thread}
    else:
        if not request.htmx:
            return redirect("record-review", request.station.name, key)
    template = "team/review.html" if request.htmx else "team/review_page.html"
    return render(request, template, context | review_context(store, record))


@require_POST
@station_view(Role.EDITOR)
def presence(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Note that the user has a record open, and show who else has."""
    return render(request, "team/presence.html", {"others": activity.note_presence(request.station, key, request.user)})


@station_view(Role.READER)
def my_work(request: StationRequest, store: Store) -> HttpResponse:
    """List the user's assigned records, threads and latest changes."""
    name = request.author.name
    page = Paginator(activity.assigned_to(store, name), PER_PAGE).get_page(request.GET.get("page"))
    states = store.objects(Workflow).in_bulk([record.key for record in page])
    kind = page[0].element if page else store.model.customisation.records[0]
    context = {
        "page": page,
        "records": [(record, states[record.key]) for record in page],
        "mine": Query.of(kind, having(Path(field="#assignee"), name)),
        "statuses": activity.statuses_of(store, name),
        "threads": activity.threads_for(store, name, PER_PAGE),
        "events": activity.recent_events(store, _EVENTS_SHOWN, by=name),
    }
    return render(request, "team/my_work.html", context)


@station_view(Role.READER)
def recent(request: StationRequest, store: Store) -> HttpResponse:
    """List what the team has done, the latest first."""
    try:
        before = parse_datetime(request.GET.get("before", ""))
    except ValueError:
        before = None
    events = activity.recent_events(store, PER_PAGE, before, request.GET.get("by", ""))
    earlier = events[-1].at.isoformat() if len(events) == PER_PAGE else None
    return render(request, "team/recent.html", {"events": events, "earlier": earlier})


def _write_review(request: StationRequest, store: Store, key: int, thread: int | None) -> None:
    data = request.POST
    author = request.author
    if thread and "resolve" in data:
        if data.get("text", "").strip():
            comments.add_comment(store, key, data["text"], author, thread=thread)
        comments.resolve_thread(store, key, thread, author, is_resolved=bool(data["resolve"]))
    elif "text" in data:
        comments.add_comment(store, key, data["text"], author, field=data.get("field", ""), thread=thread)
    else:
        # Only the settings that differ from what the page showed are written.
        changed = [field for field in workflow.FIELDS if field in data and data[field] != data.get(f"was-{field}")]
        workflow.set_workflow(store, key, {field: data[field] for field in changed}, author)
