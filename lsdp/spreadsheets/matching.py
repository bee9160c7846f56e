"""Finds the stored record that each group of a sheet's rows is about."""

from collections.abc import Iterator

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from generator.dtd.names import NAME
from generator.tables import IDENTIFIER_LENGTH
from lsdp.spreadsheets.columns import KEY, RECORD, Columns
from lsdp.spreadsheets.grouping import RowGroup
from lsdp.store.database import Store
from lsdp.store.models import Identifier, Record, Spelling
from lsdp.store.validation.findings import comparable_id
from lsdp.store.writing.conflicts import Conflict, OnConflict
from lsdp.text.folding import fold, to_nfc

_MAX_KEY_DIGITS = 18


def match_records(
    store: Store,
    columns: Columns,
    groups: list[RowGroup],
    on_conflict: OnConflict,
    change: int | None,
    exported_keys: set[int],
) -> Iterator[tuple[RowGroup, Record | None]]:
    """Each group with its record, if it has one: by its key, or else its ID, or else its headword.

    Records that `change` has written are not matched again. Those of `exported_keys` have rows of their own, so no
    others are taken for theirs by headword.
    """
    dtd = store.model.dtd
    records = store.objects(Record).exclude(change=change or -1)
    has_record_column = columns.index(RECORD) is not None
    by_key = records.in_bulk([group.key.record for group in groups if group.key])
    by_id = _records_by_id(store, records, groups)
    by_headword = _records_by_headword(store, records.filter(element=columns.element), groups, exported_keys)
    # A sheet that has a key column, and no key of this station, has numbers that mean nothing here.
    has_own_numbers = has_record_column and columns.index(KEY) is None
    by_number = _records_by_number(records, groups) if has_own_numbers else {}

    claimed_keys: set[int] = set()
    for group in groups:
        if group.key:
            record = by_key.get(group.key.record)
        else:
            record = by_id.get(dtd.fold(group.identifier)) or by_number.get(group.identifier)

        is_update = group.key is not None or (record is not None and has_record_column)
        if not is_update:
            if record is None and not NAME.fullmatch(group.identifier):
                record = by_headword.get(group.headword)
            if record and on_conflict is OnConflict.FAIL:
                message = _(
                    "The station already has “%(headword)s”. "
                    "To replace is to write the rows over its senses, in their order."
                )
                raise Conflict(message % {"headword": record.title}, group.rows[0].place)
            if record and (on_conflict is OnConflict.KEEP or record.key in claimed_keys):
                record = None

        if record:
            claimed_keys.add(record.key)
        yield group, record


def _records_by_id(store: Store, records: QuerySet[Record], groups: list[RowGroup]) -> dict[str, Record]:
    dtd = store.model.dtd
    identifiers = [comparable_id(group.identifier, dtd) for group in groups if group.identifier]
    keys = list(store.objects(Identifier).filter(value__in=identifiers).values_list("record_id", flat=True))
    return {dtd.fold(record.identifier): record for record in records.filter(key__in=keys) if record.identifier}


def _records_by_number(records: QuerySet[Record], groups: list[RowGroup]) -> dict[str, Record]:
    """The records that have no ID, and so were exported under their keys."""
    identifiers = [group.identifier for group in groups]
    keys = [int(text) for text in identifiers if text.isdecimal() and len(text) <= _MAX_KEY_DIGITS]
    return {str(key): record for key, record in records.in_bulk(keys).items() if not record.identifier}


def _records_by_headword(
    store: Store, records: QuerySet[Record], groups: list[RowGroup], excluded_keys: set[int]
) -> dict[str, Record]:
    """The earliest record of each headword."""
    folded = [fold(group.headword)[:IDENTIFIER_LENGTH] for group in groups if group.headword and not group.key]
    spellings = store.objects(Spelling).filter(folded__in=folded, is_first=True)
    latest_first = records.filter(key__in=list(spellings.values_list("record_id", flat=True))).order_by("-key")
    return {to_nfc(record.headword): record for record in latest_first if record.key not in excluded_keys}
