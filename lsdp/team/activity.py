"""What has been going on in a station, what waits for one person, and who has a record open."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Count, Q, QuerySet
from django.utils import timezone

from lsdp.stations.models import Presence, Station
from lsdp.store.database import Store
from lsdp.store.models import BulkEdit, Comment, Document, ModelVersion, Record, Revision, Workflow, WorkflowStep
from lsdp.team.comments import open_threads
from lsdp.text.plurals import pluralise

# The editor's page reports every 20 seconds.
_STILL_THERE = timedelta(seconds=50)


@dataclass(frozen=True)
class Event:
    at: datetime
    by: str
    # What they did, up to the name of the record if there is one.
    verb: str
    record: int | None = None
    # The view of the record that tells more.
    view: str = "record"
    title: str = ""
    detail: str = ""


def feed(store: Store, most: int, before: datetime | None = None, by: str = "") -> list[Event]:
    """The newest first. A bulk edit is one event, however many records it changed."""

    def recent(found: QuerySet[Any], at: str = "created_at", who: str = "created_by") -> QuerySet[Any]:
        wanted = {f"{at}__lt": before, who: by}
        return found.filter(**{name: value for name, value in wanted.items() if value}).order_by("-pk")[:most]

    in_bulk = Q(change__in=store.objects(BulkEdit).values("change"))
    revisions = store.objects(Revision).exclude(
        in_bulk | Q(action=Revision.Action.LOADED) | Q(note__startswith="Undid")
    )
    steps, comments = list(recent(store.objects(WorkflowStep).exclude(in_bulk))), list(recent(store.objects(Comment)))
    titles = {
        key: it.title for key, it in store.objects(Record).in_bulk([it.record for it in (*steps, *comments)]).items()
    }

    def of_review(each: WorkflowStep | Comment, verb: str, detail: str) -> Event:
        title = titles.get(each.record, "a deleted record")
        return Event(each.created_at, each.created_by, verb, each.record, "record-review", title, detail)

    events = [
        *(
            Event(it.created_at, it.created_by, it.action, it.record, "record-history", it.title, it.note)
            for it in recent(revisions.defer("tree"))
        ),
        *(of_review(it, f"{'set' if it.new else 'cleared'} the {it.field} of", it.new) for it in steps),
        *(of_review(it, "replied on" if it.thread_id else "commented on", it.text) for it in comments),
        *(
            Event(
                it.created_at,
                it.created_by,
                f"changed {pluralise(it.records, 'record')}",
                detail=it.summary + f" (undone by {it.undone_by})" * bool(it.undone_by),
            )
            for it in recent(store.objects(BulkEdit))
        ),
        *(
            Event(it.loaded_at, it.loaded_by, "added the document", detail=it.name)
            for it in recent(store.objects(Document), "loaded_at", "loaded_by")
        ),
        *(
            Event(it.created_at, it.created_by, f"made version {it.number} of the model", detail=it.summary)
            for it in recent(store.objects(ModelVersion).only("summary", "created_at", "created_by"))
        ),
    ]
    return sorted(events, key=lambda each: each.at, reverse=True)[:most]


def assigned_to(store: Store, name: str) -> QuerySet[Record]:
    keys = store.objects(Workflow).filter(assignee=name).values("record")
    return store.objects(Record).filter(key__in=keys).order_by("sort_key", "key")


def statuses_of(store: Store, name: str) -> list[tuple[str | None, int]]:
    """How many of someone's records have each status."""
    own = store.objects(Workflow).filter(assignee=name, record__in=store.objects(Record).values("key"))
    return list(own.values_list("status").annotate(Count("record")).order_by("status"))


def threads_for(store: Store, name: str, most: int) -> list[tuple[Comment, Record]]:
    """The last word of each open thread that is on someone's record, or that they took part in, or that names them."""
    comments = store.objects(Comment)
    theirs = comments.filter(Q(created_by=name) | Q(text__contains=f"@{name}"))
    is_concerned = (
        Q(pk__in=theirs.values("pk"))
        | Q(pk__in=theirs.values("thread"))
        | Q(record__in=assigned_to(store, name).values("key"))
    )
    firsts = list(open_threads(store).filter(is_concerned).order_by("-pk")[:most])
    last = {each.pk: each for each in firsts} | {
        each.thread_id or 0: each for each in comments.filter(thread__in=firsts)
    }
    records = store.objects(Record).in_bulk([each.record for each in firsts])
    return [(it, records[it.record]) for it in sorted(last.values(), key=lambda it: -it.pk) if it.record in records]


def others_at(station: Station, record: int, user: User) -> list[str]:
    """Note that someone has a record open, and say who else has."""
    now, here = timezone.now(), Presence.objects.filter(station=station, record=record)
    if not here.filter(user=user).update(seen_at=now):
        Presence.objects.filter(user=user, seen_at__lt=now - _STILL_THERE).delete()
        Presence.objects.create(station=station, record=record, user=user, seen_at=now)
    others = here.filter(seen_at__gte=now - _STILL_THERE).exclude(user=user)
    return sorted(set(others.values_list("user__username", flat=True)))
