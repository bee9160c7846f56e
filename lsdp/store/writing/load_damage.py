"""Keeps a load from breaking what the station already has. The problems of the file itself are only reported."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from django.db.models import Count, Exists, OuterRef, Q
from django.utils.translation import gettext as _

from customisation.audience import for_audience
from customisation.errors import Place, Refusal
from lsdp.store.batching import batched
from lsdp.store.database import Change, Store
from lsdp.store.models import Identifier, Link, Problem, RetiredId
from lsdp.store.validation.codes import Code


class WouldBreak(Refusal):
    """A load would repeat an ID of the station, or remove something that the station points to."""

    def __init__(self, message: str, place: Place | None = None) -> None:
        remedy = for_audience(
            command="Or load with --force, and mend it afterwards.",
            browser=_("Or load anyway, and mend it afterwards."),
        )
        super().__init__(f"{message} {remedy}", place)


@contextmanager
def refusing_damage(store: Store, change: Change, *, allows_duplicates: bool) -> Iterator[None]:
    """Raise WouldBreak after the block, if its load has repeated an ID or removed the target of a link.

    The load must leave the references checked. Only its outcome is judged, since IDs may move between records.
    """
    duplicates = _count_duplicates(store)
    had_data = bool(store.usage)
    yield
    if not had_data:
        return
    loaded = Q(document__change=change.number) | Q(record__change=change.number)
    if not allows_duplicates:
        new_duplicates = _count_duplicates(store) - duplicates
        _refuse_duplicates(store, list(new_duplicates), loaded)
    _refuse_broken_links(store, change, loaded)


def _count_duplicates(store: Store) -> Counter[str]:
    """Count how often each ID is repeated."""
    problems = store.objects(Problem).filter(code=Code.ID_DUPLICATE)
    return Counter(dict(problems.values_list("value").annotate(count=Count("id"))))


def _refuse_duplicates(store: Store, values: list[str], loaded: Q) -> None:
    for batch in batched(values):
        holders = store.objects(Identifier).filter(value__in=batch)
        for holder in holders.exclude(loaded):
            rivals = holders.filter(loaded, value=holder.value)
            # The files of one lexicon repeat the IDs of their frames, and that is no problem.
            rival = rivals.first() if holder.record else rivals.filter(record__isnull=False).first()
            if rival is None:
                continue
            message = _(
                "The station already has the ID “%(id)s”, in “%(holder)s”, so it would have it twice. "
                "Change one of them first."
            )
            name = holder.record.title if holder.record else holder.document.name
            raise WouldBreak(message % {"id": holder.spelling or holder.value, "holder": name}, rival.place)


def _refuse_broken_links(store: Store, change: Change, loaded: Q) -> None:
    """Refuse if the change removed an ID that an untouched record names, by an IDREF or by a `#id` pointer."""
    retired = store.objects(RetiredId).filter(change=change.number)
    still_in_use = store.objects(Identifier).filter(value=OuterRef("value"))
    removed = list(retired.filter(~Exists(still_in_use)).values_list("value", flat=True))
    for batch in batched(removed):
        if link := store.objects(Link).filter(value__in=batch).exclude(loaded).first():
            message = _("This load would remove “%(id)s”, and “%(referrer)s” points to it. Change that link first.")
            name = link.record.title if link.record else link.document.name
            raise WouldBreak(message % {"id": link.spelling or link.value, "referrer": name})
