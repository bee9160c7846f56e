"""What has been going on in a station, what waits for one person, and who has a record open."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Count, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from lsdp.stations.models import Presence, Station
from lsdp.store.database import Store
from lsdp.store.models import BulkEdit, Comment, Document, ModelVersion, Record, Revision, Workflow, WorkflowStep
from lsdp.team.comments import open_threads
from lsdp.team.workflow import field_label

# The editor's page reports every 20 seconds.
_STILL_THERE = timedelta(seconds=50)


@dataclass(frozen=True)
class Event:
    """One thing that someone did."""

    at: datetime
    by: str
    # What they did, up to the name of the record if there is one.
    verb: str
    record: int | None = None
    # The view of the record that tells more.
    view: str = "record"
    title: str = ""
    detail: str = ""


def recent_events(store: Store, most: int, before: datetime | None = None, by: str = "") -> list[Event]:
    """The latest events, newest first. A bulk edit is one event, however many records it changed."""
    reader = _EventReader(store, most, before, by)
    events = [*reader.edits(), *reader.reviews(), *reader.bulk_edits(), *reader.loads(), *reader.model_versions()]
    events.sort(key=lambda event: event.at, reverse=True)
    return events[:most]


class _EventReader:
    """Reads the latest events of each kind: at most so many, from before a time, and by one person if one is named."""

    def __init__(self, store: Store, most: int, before: datetime | None, by: str) -> None:
        self._store = store
        self._most = most
        self._before = before
        self._by = by
        self._in_bulk_edit = Q(change__in=store.objects(BulkEdit).values("change"))

    def edits(self) -> Iterator[Event]:
        unlisted = self._in_bulk_edit | Q(action=Revision.Action.LOADED) | Q(note__startswith="Undid")
        verbs: dict[str, str] = {
            Revision.Action.CREATED: _("created"),
            Revision.Action.EDITED: _("edited"),
            Revision.Action.DELETED: _("deleted"),
            Revision.Action.RESTORED: _("restored"),
        }
        for revision in self._latest(self._store.objects(Revision).exclude(unlisted).defer("tree")):
            yield Event(
                at=revision.created_at,
                by=revision.created_by,
                verb=verbs.get(revision.action, revision.action),
                record=revision.record,
                view="record-history",
                title=revision.title,
                detail=revision.note,
            )

    def reviews(self) -> Iterator[Event]:
        steps = list(self._latest(self._store.objects(WorkflowStep).exclude(self._in_bulk_edit)))
        comments = list(self._latest(self._store.objects(Comment)))
        records = self._store.objects(Record).in_bulk([item.record for item in (*steps, *comments)])

        def event(item: WorkflowStep | Comment, verb: str, detail: str) -> Event:
            title = records[item.record].title if item.record in records else _("a deleted record")
            return Event(item.created_at, item.created_by, verb, item.record, "record-review", title, detail)

        for step in steps:
            verb = _("set the %(field)s of") if step.new else _("cleared the %(field)s of")
            yield event(step, verb % {"field": field_label(step.field)}, step.new)
        for comment in comments:
            yield event(comment, _("replied on") if comment.thread_id else _("commented on"), comment.text)

    def bulk_edits(self) -> Iterator[Event]:
        for edit in self._latest(self._store.objects(BulkEdit)):
            verb = ngettext("changed %(count)s record", "changed %(count)s records", edit.records)
            detail = edit.summary
            if edit.undone_by:
                detail = _("%(summary)s (undone by %(name)s)") % {"summary": edit.summary, "name": edit.undone_by}
            yield Event(edit.created_at, edit.created_by, verb % {"count": f"{edit.records:,}"}, detail=detail)

    def loads(self) -> Iterator[Event]:
        for document in self._latest(self._store.objects(Document), "loaded_at", "loaded_by"):
            yield Event(document.loaded_at, document.loaded_by, _("added the document"), detail=document.name)

    def model_versions(self) -> Iterator[Event]:
        for version in self._latest(self._store.objects(ModelVersion).only("summary", "created_at", "created_by")):
            verb = _("made version %(number)s of the model") % {"number": version.number}
            yield Event(version.created_at, version.created_by, verb, detail=version.summary)

    def _latest(
        self, rows: QuerySet[Any], time_field: str = "created_at", author_field: str = "created_by"
    ) -> QuerySet[Any]:
        if self._before:
            rows = rows.filter(**{f"{time_field}__lt": self._before})
        if self._by:
            rows = rows.filter(**{author_field: self._by})
        return rows.order_by("-pk")[: self._most]


def assigned_to(store: Store, name: str) -> QuerySet[Record]:
    """The records that are assigned to someone, in the order of the list."""
    keys = store.objects(Workflow).filter(assignee=name).values("record")
    return store.objects(Record).filter(key__in=keys).order_by("sort_key", "key")


def statuses_of(store: Store, name: str) -> list[tuple[str | None, int]]:
    """How many of someone's records have each status."""
    own = store.objects(Workflow).filter(assignee=name, record__in=store.objects(Record).values("key"))
    return list(own.values_list("status").annotate(Count("record")).order_by("status"))


def threads_for(store: Store, name: str, most: int) -> list[tuple[Comment, Record]]:
    """The last comment of each open thread that is on someone's record, that they took part in, or that names them."""
    comments = store.objects(Comment)
    theirs = comments.filter(Q(created_by=name) | Q(text__contains=f"@{name}"))
    is_concerned = (
        Q(pk__in=theirs.values("pk"))
        | Q(pk__in=theirs.values("thread"))
        | Q(record__in=assigned_to(store, name).values("key"))
    )
    firsts = list(open_threads(store).filter(is_concerned).order_by("-pk")[:most])
    last_by_thread = {first.pk: first for first in firsts}
    for reply in comments.filter(thread__in=firsts):
        last_by_thread[reply.thread_id or 0] = reply
    newest_first = sorted(last_by_thread.values(), key=lambda comment: -comment.pk)
    records = store.objects(Record).in_bulk([first.record for first in firsts])
    return [(comment, records[comment.record]) for comment in newest_first if comment.record in records]


def note_presence(station: Station, record: int, user: User) -> list[str]:
    """Note that someone has a record open, and return the names of the others who have."""
    now = timezone.now()
    cutoff = now - _STILL_THERE
    present = Presence.objects.filter(station=station, record=record)
    if not present.filter(user=user).update(seen_at=now):
        Presence.objects.filter(user=user, seen_at__lt=cutoff).delete()
        Presence.objects.create(station=station, record=record, user=user, seen_at=now)
    others = present.filter(seen_at__gte=cutoff).exclude(user=user)
    return sorted(set(others.values_list("user__username", flat=True)))
