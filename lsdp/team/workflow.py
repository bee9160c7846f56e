"""The status, quality level and assignee of records. Every change to them is logged."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.values import join_with_or
from lsdp.stations.members import member_names
from lsdp.store.access import Author
from lsdp.store.batching import batched
from lsdp.store.database import Change, Store
from lsdp.store.models import Record, Workflow, WorkflowStep

FIELDS = ("status", "quality", "assignee")
_DEFAULT_STATUSES = ("draft", "in review", "approved")
_QUALITY_LEVELS = ("1", "2", "3", "4", "5")


def field_label(field: str) -> str:
    """The name of a workflow field, as it stands in a sentence."""
    labels = {"status": _("status"), "quality": _("quality"), "assignee": _("assignee")}
    return labels.get(field, field)


def choices(store: Store, field: str) -> list[str]:
    """The values that a workflow field may be given."""
    if field == "assignee":
        return member_names(store.name)
    if field == "status":
        return list(store.model.customisation.station.statuses or _DEFAULT_STATUSES)
    return list(_QUALITY_LEVELS)


def clean_value(store: Store, field: str, value: str) -> str:
    """The choice that a value names, in whatever case. An empty value, which clears the field, stays empty."""
    allowed = choices(store, field)
    if not value or value in allowed:
        return value
    by_folded = {choice.casefold(): choice for choice in allowed}
    if value.casefold() in by_folded:
        return by_folded[value.casefold()]
    options = join_with_or(list(by_folded.values())) if by_folded else _("nobody")
    message = _("The %(field)s cannot be “%(value)s”. Choose %(choices)s.")
    raise Refusal(message % {"field": field_label(field), "value": value, "choices": options})


def values_of(store: Store, keys: Collection[int], field: str) -> dict[int, str]:
    """The value of a workflow field for each of these records; empty where it has none."""
    values = dict.fromkeys(keys, "")
    for batch in batched(keys):
        for key, value in store.objects(Workflow).filter(pk__in=batch).values_list("pk", field):
            values[key] = str(value or "")
    return values


def set_workflow(store: Store, key: int, values: Mapping[str, str], by: Author) -> None:
    """Set workflow fields of one record, as one change."""
    with store.writing(by) as change:
        if not store.objects(Record).filter(key=key).exists():
            raise Refusal(_("This record has been deleted."))
        changed = 0
        for field, value in values.items():
            changed += write_field(store, change, field, {key: clean_value(store, field, value)})
        change.is_trial = not changed


def write_field(store: Store, change: Change, field: str, values: Mapping[int, str]) -> int:
    """Set one field of many records, and log it. Returns how many changed. Call inside `Store.writing`."""
    old = values_of(store, values, field)
    keys_by_value: defaultdict[str, list[int]] = defaultdict(list)
    for key, value in values.items():
        if value != old[key]:
            keys_by_value[value].append(key)
    for value, keys in keys_by_value.items():
        common = {"change": change.number, "field": field, "new": value, "created_by": change.by.name}
        for batch in batched(keys):
            store.objects(Workflow).bulk_create((Workflow(record=key) for key in batch), ignore_conflicts=True)
            store.objects(Workflow).filter(pk__in=batch).update(**{field: value or None})
            store.objects(WorkflowStep).bulk_create(WorkflowStep(record=key, old=old[key], **common) for key in batch)
    return sum(len(keys) for keys in keys_by_value.values())


def undo_steps(store: Store, change: Change, earlier: int) -> int:
    """Undo the steps of the change `earlier`, where nobody has set the same field since. Returns how many."""
    undone = 0
    for field in FIELDS:
        steps = store.objects(WorkflowStep).filter(change=earlier, field=field)
        old_and_new = {key: (old, new) for key, old, new in steps.values_list("record", "old", "new")}
        current = values_of(store, old_and_new, field)
        old_values = {key: old for key, (old, new) in old_and_new.items() if current[key] == new}
        undone += write_field(store, change, field, old_values)
    return undone
