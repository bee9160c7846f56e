"""Keeps a load from breaking what the station already has. The problems of the file itself are only reported."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from django.db.models import Count, Q
from django.utils.translation import gettext as _

from customisation.audience import for_audience
from customisation.errors import Place, Refusal
from lsdp.store.batching import batched
from lsdp.store.database import Change, Store
from lsdp.store.models import Identifier, Problem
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
    duplicates = _problems_by_id(store, Code.ID_DUPLICATE)
    dangling = _problems_by_id(store, Code.REFERENCE_DANGLING)
    had_data = bool(store.usage)
    yield
    if not had_data:
        return
    loaded = Q(document__change=change.number) | Q(record__change=change.number)
    if not allows_duplicates:
        new_duplicates = _problems_by_id(store, Code.ID_DUPLICATE) - duplicates
        _refuse_duplicates(store, list(new_duplicates), loaded)
    now_dangling = _problems_by_id(store, Code.REFERENCE_DANGLING)
    _refuse_dangling(store, [value for value in now_dangling if value not in dangling], loaded)


def _problems_by_id(store: Store, code: Code) -> Counter[str]:
    """Count the problems of one kind about each ID."""
    problems = store.objects(Problem).filter(code=code)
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


def _refuse_dangling(store: Store, values: list[str], loaded: Q) -> None:
    for batch in batched(values):
        problems = store.objects(Problem).filter(code=Code.REFERENCE_DANGLING, value__in=batch)
        if problem := problems.exclude(loaded).first():
            message = _("This load would remove “%(id)s”, and “%(referrer)s” points to it. Change that link first.")
            name = problem.record.title if problem.record else problem.document.name
            raise WouldBreak(message % {"id": problem.value, "referrer": name})
