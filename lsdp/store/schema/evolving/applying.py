"""Carries out a change of DTD, so that a crash at any moment leaves the station whole.

1. The tables that change are made anew, under temporary names. Nothing knows of them yet.
2. One transaction moves the data and records the new version, with the swap that is still due.
3. The tables are swapped, in one atomic step. If this process dies first, the next to open the station does it.
4. What is left under temporary names is dropped, now or by the next change.
"""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from tempfile import TemporaryFile

from django.conf import settings
from django.db import DatabaseError
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.evolution.reshaping import TEMPORARY_PREFIX, Reshaping, copy_statement
from generator.migration import create_tables
from generator.tables import ASIDES, KEY
from lsdp.markup.tree import Doctype, collector_paused
from lsdp.store.access import Author, Role
from lsdp.store.database import Busy, Change, Store
from lsdp.store.engines import DIALECTS
from lsdp.store.engines.held_locks import are_locks_held
from lsdp.store.history.dtd_changes import DtdChange
from lsdp.store.indexes.sql_views import drop_views
from lsdp.store.models import BulkEdit, Document, OutlineEntry, State, Usage
from lsdp.store.progress import Progress
from lsdp.store.reading.entities import doctype_of
from lsdp.store.rows.extras import ASIDE_KINDS
from lsdp.store.schema.customising import changing_the_model
from lsdp.store.schema.evolving.affected import find_affected_records, needs_reindexing
from lsdp.store.schema.evolving.evolution import Evolution
from lsdp.store.schema.evolving.rewriting import Rewriting
from lsdp.store.schema.regrouping import reindex_records
from lsdp.store.schema.versions import dtd_fields, record_version
from lsdp.store.sql import Sql, sql, sql_in
from lsdp.store.validation.references import check_references
from lsdp.store.writing.loading import prolog_checksum

# If an element gains more fields than this, forms do not put them forward.
_MAX_NOVELTIES = 4


def apply_evolution(
    store: Store, evolution: Evolution, by: Author, follow: Callable[[], None], progress: Progress
) -> None:
    """Carry out a change of DTD, in the four steps above.

    `follow` is called inside the transaction, to bring along whatever else names parts of the model.
    """
    reshaping = evolution.reshaping
    with changing_the_model(store, by):
        with store.reading():
            require_version(store, evolution.before.version)
        try:
            _drop_leftovers(store)
            drop_views(store)
            progress.begin(_("Making the new tables"), len(reshaping.new_tables))
            create_tables(reshaping.interim_model, list(reshaping.new_tables), store.connection, progress.advance)
            with store.writing(by, Role.ADMIN) as change, collector_paused():
                require_version(store, evolution.before.version)
                follow()
                _move_data(store, evolution, change, progress)
            _swap_tables(store)
        finally:
            # Without the lock, the temporary tables may be those of someone else's change.
            if are_locks_held():
                with suppress(DatabaseError):
                    _drop_leftovers(store)


def require_version(store: Store, version: int) -> None:
    """Refuse if the station's model is no longer the version that a plan was made for."""
    if store.state.model_version != version:
        raise Refusal(_("Someone has changed the model since this was planned. Make the plan again."))


def _move_data(store: Store, evolution: Evolution, change: Change, progress: Progress) -> None:
    """The work of step 2, inside its transaction."""
    affected = find_affected_records(store, evolution)
    reshaping = evolution.reshaping
    old_doctypes: dict[str, list[int]] = defaultdict(list)
    for document in evolution.doctypes:
        old_doctypes[doctype_of(store, document)].append(document)
    interim = store.with_model(reshaping.interim_model)
    with TemporaryFile(dir=settings.LSDP_HOME) as scratch:
        rewriting = Rewriting(evolution, affected, change, scratch)
        progress.begin(_("Reading the records that change"), affected.size)
        rewriting.take_out(store, progress.advance)
        progress.begin(_("Copying the other rows"), len(reshaping.retired_tables))
        _copy_other_rows(store, reshaping, progress)
        progress.begin(_("Writing the records that change"), affected.size)
        rewriting.put_back(interim, progress.advance)
    _replace_doctypes(store, evolution)
    if needs_reindexing(evolution):
        progress.begin(_("Listing the records"), sum(interim.usage.values()))
        reindex_records(interim, change, progress.advance)
    progress.begin(_("Checking references"))
    check_references(interim)
    for temporary_name, table in reshaping.new_tables.items():
        _rename_table_references(store, temporary_name, table.name)
    _record_new_version(store, evolution, change, old_doctypes, rewriting.revised)
    _note_swap_due(store, reshaping)
    progress.begin(_("Saving"))


def _record_new_version(
    store: Store, evolution: Evolution, change: Change, old_doctypes: dict[str, list[int]], revised: int
) -> None:
    """`revised` records have lost something. Their revisions become a bulk edit, by which that can be undone."""
    dtd_change = DtdChange(evolution.forward, evolution.back, old_doctypes, _novelties(evolution), evolution.returns_to)
    if revised:
        summary = f"What version {evolution.after.version} of the model dropped or merged"
        store.objects(BulkEdit).create(
            change=change.number, summary=summary, records=revised, created_by=change.by.name
        )
        dtd_change = replace(dtd_change, edit=change.number)
    fields = dtd_fields(evolution.after, evolution.sources)
    record_version(store, change, evolution.after, evolution.summary, passage=dtd_change.to_text(), **fields)


def _note_swap_due(store: Store, reshaping: Reshaping) -> None:
    """Leave the note that `Store.finish_table_swap` acts on."""
    if not reshaping.new_tables and not reshaping.retired_tables:
        return
    made = {temporary_name: table.name for temporary_name, table in reshaping.new_tables.items()}
    retired = {f"{TEMPORARY_PREFIX}old_{number}": table.name for number, table in enumerate(reshaping.retired_tables)}
    store.objects(State).update(swap={"made": made, "retired": retired})


def _copy_other_rows(store: Store, reshaping: Reshaping, progress: Progress) -> None:
    """Copy the rows that were not taken out from each retired table into its successor."""
    for source, target, columns in reshaping.copies():
        if source.name in store.usage:
            store.run(Sql(copy_statement(source, target, columns, DIALECTS[store.engine.name])))
            _rename_table_references(store, source.name, target.name)
        progress.advance()
    emptied = store.objects(Usage).filter(table__in=[table.name for table in reshaping.retired_tables])
    if left := emptied.filter(rows__gt=0).first():
        raise AssertionError(f"The rows of {left.table} have no place in the new tables.")
    emptied.delete()


def _rename_table_references(store: Store, old: str, new: str) -> None:
    """Make the row counts and the outline name another table."""
    if store.objects(Usage).filter(table=old).update(table=new):
        store.objects(OutlineEntry).filter(table=old).update(table=new)


def _replace_doctypes(store: Store, evolution: Evolution) -> None:
    documents = Document.all.using(store.connection.alias)
    for key, doctype in evolution.doctypes.items():
        top_level_keys = store.objects(OutlineEntry).filter(document=key, depth=0).values_list("key", flat=True)
        update = f"UPDATE {ASIDES.name} SET text = {{}} WHERE kind = {{}} AND {{}}"
        store.run(sql(update, doctype, ASIDE_KINDS[Doctype], sql_in(Sql(KEY.name), top_level_keys)))
        documents.filter(pk=key).update(prolog_checksum=prolog_checksum(documents.get(pk=key).syntax, doctype))


def _novelties(evolution: Evolution) -> dict[str, list[str]]:
    """Return, for each element that gains a few children or attributes, their names as fields."""
    forward = evolution.forward
    novelties: dict[str, list[str]] = {}
    for old in evolution.before.dtd.elements.values():
        new = evolution.after.dtd.elements.get(forward.element(old.name))
        if new is None:
            continue
        old_fields = {forward.element(child) for child in old.children}
        old_fields |= {f"@{forward.attribute(old.name, attribute)}" for attribute in old.attributes}
        new_fields = [*new.children, *(f"@{attribute}" for attribute in new.attributes)]
        gained = [field for field in new_fields if field not in old_fields]
        if 0 < len(gained) <= _MAX_NOVELTIES:
            novelties[new.name] = gained
    return novelties


def _swap_tables(store: Store) -> None:
    """Put the new tables in place. The change is committed, so this waits for as long as readers take."""
    while store.state.swap:
        with suppress(Busy):
            store.finish_table_swap()


def _drop_leftovers(store: Store) -> None:
    """Drop the tables that have temporary names, unless a swap that is due still needs them."""
    store.refresh()
    if store.state.swap:
        return
    for name in store.connection.introspection.table_names():
        if name.startswith(TEMPORARY_PREFIX):
            store.run(Sql(f"DROP TABLE {store.quote(name)}"))
