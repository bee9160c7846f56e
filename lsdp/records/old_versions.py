"""Fits an old version of a record into today's station, where its IDs may be taken and its targets renamed or gone."""

from collections import Counter
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from django.utils.translation import ngettext

from generator.dtd.declarations import Dtd
from lsdp.drafts.id_maker import IdMaker
from lsdp.drafts.identifiers import id_of, repoint
from lsdp.markup.tree import Element
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Identifier
from lsdp.store.validation.findings import comparable_id
from lsdp.store.validation.references import pointers
from lsdp.store.writing.conflicts import identifiers
from lsdp.store.writing.retired_ids import ids_ever_used, successor_ids

_MOST_NAMED = 5


class NewId(NamedTuple):
    """An ID that was in use elsewhere, and the one that its element was given instead."""

    old: str
    new: str


def ids_in(tree: Element | None, dtd: Dtd) -> Counter[str]:
    """The IDs in a record, as compared, each with how many elements have it."""
    if tree is None:
        return Counter()
    return Counter(comparable_id(written, dtd) for _element, written in identifiers(tree, dtd))


def targets_of(tree: Element | None, dtd: Dtd) -> dict[str, str]:
    """The IDs that a record points to: as compared, each with its spelling."""
    if tree is None:
        return {}
    spellings = (written for element in tree.walk() for _attribute, written in pointers(element, dtd))
    return {comparable_id(written, dtd): written for written in spellings}


def held_elsewhere(store: Store, values: Iterable[str], own_records: Container[int | None]) -> set[str]:
    """Those of the IDs that are in use outside these records."""
    held: set[str] = set()
    for batch in batched(values):
        holders = store.objects(Identifier).filter(value__in=batch).values_list("value", "record_id")
        held.update(value for value, record in holders if record not in own_records)
    return held


def follow_renamed_targets(
    store: Store, tree: Element, as_of: int, except_in: Container[int | None] = (), up_to_date: Container[str] = ()
) -> None:
    """Point the references of a version from the change `as_of` at the IDs that their targets have today.

    Targets in the records `except_in` are not followed, nor are the IDs that are known to be `up_to_date`.
    """
    dtd = store.model.dtd
    own = ids_in(tree, dtd)
    targets = {
        value: written
        for value, written in targets_of(tree, dtd).items()
        if value not in own and value not in up_to_date
    }
    renames = {
        dtd.fold(targets[value]): today.spelling or today.value
        for value, today in successor_ids(store, targets, as_of).items()
        if today.record_id != tree.key and today.record_id not in except_in
    }
    repoint(tree.walk(), renames, dtd)


def free_taken_ids(
    maker: IdMaker, tree: Element, stored: Element | None, taken: set[str], dtd: Dtd, promised: Container[str] = ()
) -> list[NewId]:
    """Give other IDs to the parts whose own would be duplicates. References inside the record follow them.

    `stored` is the record as it is today, if it exists. `taken` holds the IDs that are in use outside it, and
    `promised` those that other records are about to get.
    """
    own = ids_in(tree, dtd)
    clashing = _new_duplicates(tree, stored, taken, dtd)
    old_ids = [id_of(element, dtd) for element in clashing]
    maker.reserve(written for _element, written in identifiers(tree, dtd))

    # A part that still exists keeps the ID that it has today, since that is what others point to.
    current_ids = {element.key: written for element, written in identifiers(stored, dtd)} if stored else {}
    in_use = set(own)
    lacking = []
    for element in clashing:
        today = current_ids.get(element.key)
        attribute = dtd.elements[element.name].id_attribute
        value = comparable_id(today or "", dtd)
        if today and attribute and value not in in_use and value not in promised:
            element.set(attribute.name, today)
            in_use.add(value)
        else:
            lacking.append(element)
    maker.give_new(tree, lacking)

    new_ids = [NewId(old, id_of(element, dtd)) for old, element in zip(old_ids, clashing, strict=True)]
    kept = ids_in(tree, dtd)
    renames = {dtd.fold(old): new for old, new in reversed(new_ids) if comparable_id(old, dtd) not in kept}
    repoint(tree.walk(), renames, dtd)
    return new_ids


def _new_duplicates(tree: Element, stored: Element | None, taken: set[str], dtd: Dtd) -> list[Element]:
    """The elements whose IDs would be new duplicates. Those that the station has already may stay."""
    allowed = ids_in(stored, dtd)
    for value in ids_in(tree, dtd):
        if value not in taken:
            allowed[value] = max(allowed[value], 1)
    # Of two parts with one ID, the one that has it today keeps it.
    held_today = {(element.key, written) for element, written in identifiers(stored, dtd)} if stored else set()
    holders = sorted(identifiers(tree, dtd), key=lambda holder: (holder[0].key, holder[1]) not in held_today)
    clashing = []
    for element, written in holders:
        value = comparable_id(written, dtd)
        allowed[value] -= 1
        if allowed[value] < 0:
            clashing.append(element)
    return clashing


def missing_targets(store: Store, trees: Sequence[Element], stored: Sequence[Element]) -> list[str]:
    """The IDs that the `trees` would point to in vain, less those that the `stored` records already do."""
    dtd = store.model.dtd
    own_records = {tree.key for tree in trees}
    before = _dangling_targets(store, stored, own_records)
    after = _dangling_targets(store, trees, own_records)
    added = {value: written for value, written in after.items() if value not in before}
    # Text such as "#ff0000" looks like a pointer. It is one only if it names something that once existed.
    real = ids_ever_used(store, added)
    for tree in trees:
        real |= _declared_targets(tree, dtd)
    return [written for value, written in added.items() if value in real]


def _dangling_targets(store: Store, trees: Sequence[Element], own_records: Container[int | None]) -> dict[str, str]:
    dtd = store.model.dtd
    own: set[str] = set()
    targets: dict[str, str] = {}
    for tree in trees:
        own.update(ids_in(tree, dtd))
        targets |= targets_of(tree, dtd)
    present = own | held_elsewhere(store, targets, own_records)
    return {value: written for value, written in targets.items() if value not in present}


def _declared_targets(tree: Element, dtd: Dtd) -> set[str]:
    """The IDs in attributes that the DTD declares as references."""
    found = set()
    for element in tree.walk():
        declared = dtd.elements[element.name].attributes if element.name in dtd.elements else {}
        for attribute, written in pointers(element, dtd):
            if attribute in declared and declared[attribute].declared.is_reference:
                found.add(comparable_id(written, dtd))
    return found


def new_ids_notice(new_ids: Sequence[NewId]) -> str:
    """Tells a person which IDs were replaced; empty if none was."""
    if not new_ids:
        return ""
    changes = _join_some([f"“{old}” → “{new}”" for old, new in new_ids])
    return ngettext(
        "An ID was in use elsewhere, so its part has another: %(changes)s.",
        "Some IDs were in use elsewhere, so their parts have others: %(changes)s.",
        len(new_ids),
    ) % {"changes": changes}


def missing_targets_warning(missing: Sequence[str]) -> str:
    """Tells a person which links of an old version would lead nowhere."""
    targets = _join_some([f"“{identifier}”" for identifier in missing])
    return ngettext(
        "This version points to %(targets)s, which is not in the station. That link would lead nowhere.",
        "This version points to %(targets)s, which are not in the station. Those links would lead nowhere.",
        len(missing),
    ) % {"targets": targets}


def _join_some(items: Sequence[str]) -> str:
    shown = ", ".join(items[:_MOST_NAMED])
    return f"{shown}, …" if len(items) > _MOST_NAMED else shown
