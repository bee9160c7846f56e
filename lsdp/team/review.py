"""The management data of records, gathered for a page, the API or a dump."""

import json
from collections.abc import Collection, Iterable, Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from django.db.models import Max

from lsdp.markup.tree import Element, Instruction, Node, Part
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Comment, Record, Revision, Workflow
from lsdp.team.comments import open_threads


@dataclass(frozen=True)
class Remark:
    id: int
    # That of the first comment of its thread.
    thread: int
    about: str
    text: str
    by: str
    at: str
    resolved_by: str


@dataclass
class Review:
    status: str | None = None
    quality: int | None = None
    assignee: str | None = None
    last_editor: str | None = None
    comments: list[Remark] = field(default_factory=list)


def reviews(store: Store, keys: Collection[int]) -> dict[int, Review]:
    """For up to a few hundred records."""
    found = {key: Review() for key in keys}
    for each in store.objects(Workflow).filter(pk__in=keys):
        found[each.record] = Review(each.status, each.quality, each.assignee)
    edits = store.objects(Revision).filter(record__in=keys).exclude(action=Revision.Action.LOADED)
    latest = list(edits.values("record").annotate(last=Max("id")).values_list("last", flat=True))
    for key, name in store.objects(Revision).filter(id__in=latest).values_list("record", "created_by"):
        found[key].last_editor = name
    for it in store.objects(Comment).filter(record__in=keys):
        at = it.created_at.isoformat(timespec="seconds")
        found[it.record].comments.append(
            Remark(it.pk, it.thread_id or it.pk, it.subject, it.text, it.created_by, at, it.resolved_by)
        )
    return found


def review_summary(store: Store, record: Record) -> dict[str, Any]:
    """What every view of a record shows."""
    return {
        "workflow": store.objects(Workflow).filter(pk=record.key).first(),
        "open_threads": open_threads(store).filter(record=record.key).count(),
    }


def with_reviews(store: Store, parts: Iterable[Part]) -> Iterator[Part]:
    """A processing instruction before each record that has such data, so that the document stays valid."""

    def annotated(node: Node, found: dict[int, Review]) -> list[Node]:
        if isinstance(node, Element) and node.key in found:
            given = {name: value for name, value in asdict(found[node.key]).items() if value}
            text = json.dumps(given, ensure_ascii=False).replace(">", "\\u003e")
            return [Instruction(f"lsdp-management {text}"), node] if given else [node]
        if isinstance(node, Element):
            node.children = [each for child in node.children for each in annotated(child, found)]
        return [node]

    for batch in batched(parts, 200):
        keys = [
            it.key
            for part in batch
            if isinstance(part, Element)
            for it in part.walk()
            if it.name in store.model.records
        ]
        found = {key: each for some in batched(keys) for key, each in reviews(store, some).items()}
        for part in batch:
            yield from annotated(part, found) if isinstance(part, Element) else [part]
