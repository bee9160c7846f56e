"""The status, quality level and assignee of records. Every change to them is logged."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from customisation.errors import Refusal
from customisation.values import listed
from lsdp.stations.members import names_in
from lsdp.store.access import Author
from lsdp.store.batching import batched
from lsdp.store.database import Change, Store
from lsdp.store.models import Record, Workflow, WorkflowStep

FIELDS = ("status", "quality", "assignee")
_STATUSES = ("draft", "in review", "approved")


def choices(store: Store, field: str) -> list[str]:
    if field == "assignee":
        return names_in(store.name)
    return list((store.model.customisation.station.statuses or _STATUSES) if field == "status" else "12345")


def checked(store: Store, field: str, value: str) -> str:
    """An empty value clears the field."""
    known = {each.casefold(): each for each in choices(store, field)}
    if value and value not in known.values() and value.casefold() not in known:
        raise Refusal(f"The {field} cannot be “{value}”. Choose {listed(list(known.values()) or ['nobody'])}.")
    return value if value in choices(store, field) else known.get(value.casefold(), "")


def values_of(store: Store, keys: Collection[int], field: str) -> dict[int, str]:
    found = (
        row for batch in batched(keys) for row in store.objects(Workflow).filter(pk__in=batch).values_list("pk", field)
    )
    return dict.fromkeys(keys, "") | {key: str(value or "") for key, value in found}


def set_workflow(store: Store, key: int, values: Mapping[str, str], by: Author) -> None:
    with store.writing(by) as change:
        if not store.objects(Record).filter(key=key).exists():
            raise Refusal("This record has been deleted.")
        changed = [write(store, change, field, {key: checked(store, field, value)}) for field, value in values.items()]
        change.is_trial = not any(changed)


def write(store: Store, change: Change, field: str, values: Mapping[int, str]) -> int:
    """Returns how many records changed. Call inside `Store.writing`."""
    old, by_value = values_of(store, values, field), defaultdict[str, list[int]](list)
    for key in (each for each in values if values[each] != old[each]):
        by_value[values[key]].append(key)
    for value, batch in ((value, batch) for value, keys in by_value.items() for batch in batched(keys)):
        store.objects(Workflow).bulk_create((Workflow(record=key) for key in batch), ignore_conflicts=True)
        store.objects(Workflow).filter(pk__in=batch).update(**{field: value or None})
        common = {"change": change.number, "field": field, "new": value, "created_by": change.by.name}
        store.objects(WorkflowStep).bulk_create(WorkflowStep(record=key, old=old[key], **common) for key in batch)
    return sum(map(len, by_value.values()))


def take_back(store: Store, change: Change, earlier: int) -> int:
    """Undo the steps of a change, where nobody has set the same field since."""
    steps, undone = store.objects(WorkflowStep).filter(change=earlier), 0
    for field in FIELDS:
        made = {key: (old, new) for key, old, new in steps.filter(field=field).values_list("record", "old", "new")}
        now = values_of(store, made, field)
        undone += write(store, change, field, {key: old for key, (old, new) in made.items() if now[key] == new})
    return undone
