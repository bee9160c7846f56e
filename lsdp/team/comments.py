"""Threads of comments, on a record or on one of its fields."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.model import Model
from lsdp.entries.summaries import breadcrumb, short_text
from lsdp.markup.tree import Element
from lsdp.store.access import Author, NotAllowed, Role
from lsdp.store.database import Store
from lsdp.store.models import Comment
from lsdp.store.rows.to_trees import read_trees

_LONGEST_COMMENT = 10_000
_MOST_FIELDS = 300
# How much of its value describes a field.
_VALUE_LENGTH = 40


@dataclass(frozen=True)
class Thread:
    """A comment with its replies."""

    first: Comment
    replies: list[Comment]


def open_threads(store: Store) -> QuerySet[Comment]:
    """The first comment of each thread that is not resolved."""
    return store.objects(Comment).filter(thread=None, resolved_by="")


def threads_of(store: Store, record: int) -> list[Thread]:
    """A record's threads, the open ones first."""
    comments = list(store.objects(Comment).filter(record=record))
    threads = []
    for first in comments:
        if not first.thread_id:
            replies = [reply for reply in comments if reply.thread_id == first.pk]
            threads.append(Thread(first, replies))
    return sorted(threads, key=lambda thread: bool(thread.first.resolved_by))


def fields_in(tree: Element, model: Model) -> dict[str, str]:
    """The fields that a comment can be about: each as `key/attribute`, with its description."""
    return dict(islice(_fields(tree, model), _MOST_FIELDS))


def add_comment(
    store: Store, record: int, text: str, by: Author, *, field: str = "", thread: int | None = None
) -> Comment:
    """Start a thread on a record or one of its fields, or reply to one. A reply opens its thread again."""
    text = text.replace("\r\n", "\n").replace("\0", "").strip()
    if not 0 < len(text) <= _LONGEST_COMMENT:
        raise Refusal(_("Write a comment, of up to %(count)s characters.") % {"count": f"{_LONGEST_COMMENT:,}"})
    with store.writing(by, Role.COMMENTER):
        tree = read_trees(store, [record]).get(record)
        if tree is None:
            raise Refusal(_("This record has been deleted."))
        comment = Comment(record=record, text=text, created_by=by.name)
        if thread:
            comment.thread = _first_comment(store, record, thread)
            store.objects(Comment).filter(pk=thread).update(resolved_by="")
        elif field:
            comment.subject = _describe_field(tree, field, store.model)
            row, _slash, comment.attribute = field.partition("/")
            comment.row = int(row)
        comment.save(using=store.connection.alias)
    return comment


def resolve_thread(store: Store, record: int, thread: int, by: Author, *, is_resolved: bool = True) -> None:
    """Mark a thread as resolved, or as open again."""
    with store.writing(by, Role.COMMENTER):
        if not by.may_edit and _first_comment(store, record, thread).created_by != by.name:
            raise NotAllowed(_("Only an editor, or whoever began it, can resolve a thread."))
        resolved_by = by.name if is_resolved else ""
        store.objects(Comment).filter(pk=thread, record=record).update(resolved_by=resolved_by)


def _first_comment(store: Store, record: int, thread: int) -> Comment:
    if first := store.objects(Comment).filter(pk=thread, record=record, thread=None).first():
        return first
    raise Refusal(_("This record has no such thread."))


def _describe_field(tree: Element, field: str, model: Model) -> str:
    for name, description in _fields(tree, model):
        if name == field:
            return description
    raise Refusal(_("That field is no longer in the record. Choose another."))


def _fields(tree: Element, model: Model) -> Iterator[tuple[str, str]]:
    for path in tree.walk_paths():
        element = path[-1]
        where = breadcrumb(path, model)
        if element is not tree:
            yield f"{element.key}/", f"{where}: {short_text(element, model, _VALUE_LENGTH)}".rstrip(": ")
        for name, value in element.attributes.items():
            yield f"{element.key}/{name}", f"{where} › {model.label(element.name, name)}: {value[:_VALUE_LENGTH]}"
