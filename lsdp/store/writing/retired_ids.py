"""IDs that have gone out of use. No new element is given one, since a link elsewhere may still name it."""

from collections.abc import Iterable, Mapping

from generator.dtd.declarations import Dtd
from lsdp.markup.tree import Element
from lsdp.store.batching import batched
from lsdp.store.database import Change, Store
from lsdp.store.history.revisions import deletions, tree_of
from lsdp.store.models import Document, Identifier, RetiredId, Revision
from lsdp.store.validation.findings import comparable_id
from lsdp.store.writing.conflicts import identifiers

_ROWS_PER_STATEMENT = 500
_REVISIONS_PER_BATCH = 50


def ids_in_records(store: Store, keys: Iterable[int]) -> dict[str, int]:
    """Return the IDs that these records have, as compared, each with the key of its element."""
    return dict(store.objects(Identifier).filter(record__in=keys).values_list("value", "row"))


def ids_in_tree(tree: Element, dtd: Dtd) -> dict[str, int]:
    """Return the IDs in a tree, as compared, each with the key of its element."""
    return {comparable_id(written, dtd): element.key for element, written in identifiers(tree, dtd)}


def retire_ids(store: Store, change_number: int, ids: Mapping[str, int]) -> None:
    """Note that these IDs, each with the key of its element, went out of use."""
    rows = [RetiredId(value=value, row=row, change=change_number) for value, row in ids.items()]
    store.objects(RetiredId).bulk_create(rows, batch_size=_ROWS_PER_STATEMENT)


def retire_document(store: Store, change: Change, document: Document) -> None:
    """Retire all the IDs of a document that is about to be deleted."""
    retired = RetiredId._meta.db_table
    in_use = Identifier._meta.db_table
    columns = f"value, {store.quote('row')}"
    store.select(
        f"INSERT INTO {retired} ({columns}, {store.quote('change')}) "
        f"SELECT {columns}, %s FROM {in_use} WHERE document_id = %s",
        [change.number, document.pk],
    )


def retire_from_history(store: Store) -> None:
    """Fill the table for a station that was stored without it, from the records that it has deleted."""
    dtd = store.model.dtd
    store.objects(RetiredId).all().delete()
    revision_ids = list(deletions(store).values_list("id", flat=True))
    for batch in batched(revision_ids, _REVISIONS_PER_BATCH):
        for deletion in store.objects(Revision).filter(id__in=batch):
            tree = tree_of(store, deletion)
            retire_ids(store, deletion.change, ids_in_tree(tree, dtd))


def ids_ever_used(store: Store, values: Iterable[str]) -> set[str]:
    """Return those of the IDs that are in use, or once were."""
    found: set[str] = set()
    for batch in batched(values):
        found.update(store.objects(Identifier).filter(value__in=batch).values_list("value", flat=True))
        found.update(store.objects(RetiredId).filter(value__in=batch).values_list("value", flat=True))
    return found


def retired_since(store: Store, values: Iterable[str], change_number: int) -> dict[str, int]:
    """Return those of the IDs that went out of use in that change or later, each with its element's key."""
    rows: dict[str, int] = {}
    for batch in batched(values):
        retired = store.objects(RetiredId).filter(value__in=batch, change__gte=change_number)
        for value, row in retired.order_by("id").values_list("value", "row"):
            rows.setdefault(value, row)
    return rows


def successor_ids(store: Store, values: Iterable[str], change_number: int) -> dict[str, Identifier]:
    """Return, for each ID whose element has been given another since that change, the one that it has today."""
    old_values = {row: value for value, row in retired_since(store, values, change_number).items()}
    found: dict[str, Identifier] = {}
    for batch in batched(old_values):
        for identifier in store.objects(Identifier).filter(row__in=batch):
            old_value = old_values[identifier.row]
            if identifier.value != old_value:
                found[old_value] = identifier
    return found
