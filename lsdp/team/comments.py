"""Threads of comments, on a record or on one of its fields."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.db.models import QuerySet

from customisation.errors import Refusal
from generator.model import Model
from lsdp.entries.summaries import breadcrumb, short_text
from lsdp.markup.tree import Element
from lsdp.store.access import Author, NotAllowed, Role
from lsdp.store.database import Store
from lsdp.store.models import Comment
from lsdp.store.rows.to_trees import read_trees

_LONGEST = 10_000
_MOST_FIELDS = 300


@dataclass(frozen=True)
class Thread:
    first: Comment
    replies: list[Comment]


def open_threads(store: Store) -> QuerySet[Comment]:
    return store.objects(Comment).filter(thread=None, resolved_by="")


def threads_of(store: Store, record: int) -> list[Thread]:
    """The open ones first."""
    found = list(store.objects(Comment).filter(record=record))
    firsts = sorted((each for each in found if not each.thread_id), key=lambda each: bool(each.resolved_by))
    return [Thread(first, [each for each in found if each.thread_id == first.pk]) for first in firsts]


def fields_in(tree: Element, model: Model) -> dict[str, str]:
    """What a comment can be about: each as `key/attribute`, with its words."""
    return dict(field for field, _ in zip(_fields((tree,), model), range(_MOST_FIELDS), strict=False))


def add_comment(
    store: Store, record: int, text: str, by: Author, *, field: str = "", thread: int | None = None
) -> Comment:
    """A reply opens its thread again."""
    text = text.replace("\r\n", "\n").replace("\0", "").strip()
    if not 0 < len(text) <= _LONGEST:
        raise Refusal(f"Write a comment, of up to {_LONGEST:,} characters.")
    with store.writing(by, Role.COMMENTER):
        if not (tree := read_trees(store, [record]).get(record)):
            raise Refusal("This record has been deleted.")
        comment = Comment(record=record, text=text, created_by=by.name)
        if thread:
            comment.thread = _first(store, record, thread)
            store.objects(Comment).filter(pk=thread).update(resolved_by="")
        elif field:
            subject = next((words for name, words in _fields((tree,), store.model) if name == field), None)
            if subject is None:
                raise Refusal("That field is no longer in the record. Choose another.")
            row, _, comment.attribute = field.partition("/")
            comment.row, comment.subject = int(row), subject
        comment.save(using=store.connection.alias)
    return comment


def resolve(store: Store, record: int, thread: int, by: Author, *, is_resolved: bool = True) -> None:
    with store.writing(by, Role.COMMENTER):
        if not by.may_edit and _first(store, record, thread).created_by != by.name:
            raise NotAllowed("Only an editor, or whoever began it, can resolve a thread.")
        store.objects(Comment).filter(pk=thread, record=record).update(resolved_by=by.name if is_resolved else "")


def _first(store: Store, record: int, thread: int) -> Comment:
    if first := store.objects(Comment).filter(pk=thread, record=record, thread=None).first():
        return first
    raise Refusal("This record has no such thread.")


def _fields(path: tuple[Element, ...], model: Model) -> Iterator[tuple[str, str]]:
    element, where = path[-1], breadcrumb(path, model)
    if len(path) > 1:
        yield f"{element.key}/", f"{where}: {short_text(element, model, 40)}".rstrip(": ")
    for name, value in element.attributes.items():
        yield f"{element.key}/{name}", f"{where} › {model.label(element.name, name)}: {value[:40]}"
    for child in element.elements():
        yield from _fields((*path, child), model)
