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

_PARTS_PER_BATCH = 200


@dataclass(frozen=True)
class Remark:
    """A comment, as the API and a dump give it."""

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
    """The management data of one record."""

    status: str | None = None
    quality: int | None = None
    assignee: str | None = None
    last_editor: str | None = None
    comments: list[Remark] = field(default_factory=list)


def reviews(store: Store, keys: Collection[int]) -> dict[int, Review]:
    """The management data of up to a few hundred records, by their keys."""
    found = {key: Review() for key in keys}
    for workflow in store.objects(Workflow).filter(pk__in=keys):
        found[workflow.record] = Review(workflow.status, workflow.quality, workflow.assignee)
    edits = store.objects(Revision).filter(record__in=keys).exclude(action=Revision.Action.LOADED)
    latest = list(edits.values("record").annotate(last=Max("id")).values_list("last", flat=True))
    for key, name in store.objects(Revision).filter(id__in=latest).values_list("record", "created_by"):
        found[key].last_editor = name
    for comment in store.objects(Comment).filter(record__in=keys):
        found[comment.record].comments.append(_as_remark(comment))
    return found


def _as_remark(comment: Comment) -> Remark:
    return Remark(
        id=comment.pk,
        thread=comment.thread_id or comment.pk,
        about=comment.subject,
        text=comment.text,
        by=comment.created_by,
        at=comment.created_at.isoformat(timespec="seconds"),
        resolved_by=comment.resolved_by,
    )


def review_summary(store: Store, record: Record) -> dict[str, Any]:
    """The template context for the management data that every view of a record shows."""
    return {
        "workflow": store.objects(Workflow).filter(pk=record.key).first(),
        "open_threads": open_threads(store).filter(record=record.key).count(),
    }


def with_reviews(store: Store, parts: Iterable[Part]) -> Iterator[Part]:
    """The parts of a dump, with each record's management data before it.

    That is written as a processing instruction, so that the document stays valid.
    """
    for batch in batched(parts, _PARTS_PER_BATCH):
        found: dict[int, Review] = {}
        for keys in batched(_record_keys(store, batch)):
            found |= reviews(store, keys)
        for part in batch:
            if isinstance(part, Element):
                yield from _annotate(part, found)
            else:
                yield part


def _record_keys(store: Store, parts: Iterable[Part]) -> list[int]:
    keys = []
    for part in parts:
        if isinstance(part, Element):
            keys += [element.key for element in part.walk() if element.name in store.model.records]
    return keys


def _annotate(node: Node, found: dict[int, Review]) -> list[Node]:
    """The node after its instruction, if it is a record. The records inside another element get theirs in place."""
    if not isinstance(node, Element):
        return [node]
    if node.key not in found:
        children: list[Node] = []
        for child in node.children:
            children += _annotate(child, found)
        node.children = children
        return [node]
    given = {name: value for name, value in asdict(found[node.key]).items() if value}
    if not given:
        return [node]
    # In SGML a > would end the instruction.
    text = json.dumps(given, ensure_ascii=False).replace(">", "\\u003e")
    return [Instruction(f"lsdp-management {text}"), node]
