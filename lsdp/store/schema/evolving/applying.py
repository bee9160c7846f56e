"""Carries out a change of DTD, so that a crash at any moment leaves the station whole.

1. The tables that change are made anew, under passing names. Nothing knows of them yet.
2. One transaction moves the data and records the new version, with the swap that is still due.
3. The tables are swapped, in one atomic step. If this process dies first, the next to open the station does it.
4. What is left under passing names is dropped, now or by the next change.
"""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from tempfile import TemporaryFile

from django.conf import settings
from django.db import DatabaseError

from customisation.errors import Refusal
from generator.evolution.reshaping import PASSING, Reshaping, copy_statement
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
from lsdp.store.schema.evolving.affected import reach_of, relists
from lsdp.store.schema.evolving.evolution import Evolution
from lsdp.store.schema.evolving.rewriting import Rewriting
from lsdp.store.schema.regrouping import relist
from lsdp.store.schema.versions import declarations, record_version
from lsdp.store.sql import Sql, among, sql
from lsdp.store.validation.references import check_references
from lsdp.store.writing.loading import prolog_checksum

_MOST_NOVELTIES = 4


def apply_evolution(
    store: Store, evolution: Evolution, by: Author, follow: Callable[[], None], progress: Progress
) -> None:
    """`follow` is called inside the transaction, to bring along whatever else names parts of the model."""
    reshaping = evolution.reshaping
    with changing_the_model(store, by):
        with store.reading():
            require_version(store, evolution.before.version)
        try:
            _drop_leftovers(store)
            drop_views(store)
            progress.begin("Making the new tables", len(reshaping.made))
            create_tables(reshaping.interim, list(reshaping.made), store.connection, progress.advance)
            with store.writing(by, Role.ADMIN) as change, collector_paused():
                require_version(store, evolution.before.version)
                follow()
                _move(store, evolution, change, progress)
            _swap(store)
        finally:
            # Without the lock, the passing tables may be those of someone else's change.
            if are_locks_held():
                with suppress(DatabaseError):
                    _drop_leftovers(store)


def require_version(store: Store, version: int) -> None:
    if store.state.model_version != version:
        raise Refusal("Someone has changed the model since this was planned. Make the plan again.")


def _move(store: Store, evolution: Evolution, change: Change, progress: Progress) -> None:
    reach, reshaping = reach_of(store, evolution), evolution.reshaping
    doctypes: dict[str, list[int]] = defaultdict(list)
    for document in evolution.doctypes:
        doctypes[doctype_of(store, document)].append(document)
    interim = store.under(reshaping.interim)
    with TemporaryFile(dir=settings.LSDP_HOME) as scratch:
        rewriting = Rewriting(evolution, reach, change, scratch)
        progress.begin("Reading the records that change", reach.size)
        rewriting.take_out(store, progress.advance)
        progress.begin("Copying the other rows", len(reshaping.retired))
        _copy(store, reshaping, progress)
        progress.begin("Writing the records that change", reach.size)
        rewriting.put_back(interim, progress.advance)
    _replace_doctypes(store, evolution)
    if relists(evolution):
        progress.begin("Listing the records", sum(interim.usage.values()))
        relist(interim, change, progress.advance)
    progress.begin("Checking references")
    check_references(interim)
    for passing, table in reshaping.made.items():
        _relabel(store, passing, table.name)
    passage = DtdChange(evolution.forward, evolution.back, doctypes, _novelties(evolution), evolution.returns_to)
    if rewriting.revised:
        summary = f"What version {evolution.after.version} of the model dropped or merged"
        store.objects(BulkEdit).create(
            change=change.number, summary=summary, records=rewriting.revised, created_by=change.by.name
        )
        passage = replace(passage, edit=change.number)
    fields = declarations(evolution.after, evolution.sources)
    record_version(store, change, evolution.after, evolution.summary, passage=passage.to_text(), **fields)
    if reshaping.made or reshaping.retired:
        made = {passing: table.name for passing, table in reshaping.made.items()}
        retired = {f"{PASSING}old_{number}": table.name for number, table in enumerate(reshaping.retired)}
        store.objects(State).update(swap={"made": made, "retired": retired})
    progress.begin("Saving")


def _copy(store: Store, reshaping: Reshaping, progress: Progress) -> None:
    for source, target, columns in reshaping.copies():
        if source.name in store.usage:
            store.run(Sql(copy_statement(source, target, columns, DIALECTS[store.engine.name])))
            _relabel(store, source.name, target.name)
        progress.advance()
    emptied = store.objects(Usage).filter(table__in=[each.name for each in reshaping.retired])
    if left := emptied.filter(rows__gt=0).first():
        raise AssertionError(f"The rows of {left.table} have no place in the new tables.")
    emptied.delete()


def _relabel(store: Store, old: str, new: str) -> None:
    if store.objects(Usage).filter(table=old).update(table=new):
        store.objects(OutlineEntry).filter(table=old).update(table=new)


def _replace_doctypes(store: Store, evolution: Evolution) -> None:
    documents = Document.all.using(store.connection.alias)
    for key, doctype in evolution.doctypes.items():
        tops = store.objects(OutlineEntry).filter(document=key, depth=0).values_list("key", flat=True)
        update = f"UPDATE {ASIDES.name} SET text = {{}} WHERE kind = {{}} AND {{}}"
        store.run(sql(update, doctype, ASIDE_KINDS[Doctype], among(Sql(KEY.name), tops)))
        documents.filter(pk=key).update(prolog_checksum=prolog_checksum(documents.get(pk=key).syntax, doctype))


def _novelties(evolution: Evolution) -> dict[str, list[str]]:
    forward, found = evolution.forward, dict[str, list[str]]()
    for was in evolution.before.dtd.elements.values():
        if now := evolution.after.dtd.elements.get(forward.element(was.name)):
            had = {
                *map(forward.element, was.children),
                *(f"@{forward.attribute(was.name, it)}" for it in was.attributes),
            }
            gained = [each for each in (*now.children, *(f"@{it}" for it in now.attributes)) if each not in had]
            found |= {now.name: gained} if 0 < len(gained) <= _MOST_NOVELTIES else {}
    return found


def _swap(store: Store) -> None:
    """The change is committed, so this must not give up."""
    while store.state.swap:
        with suppress(Busy):
            store.finish_table_swap()


def _drop_leftovers(store: Store) -> None:
    store.refresh()
    names = [] if store.state.swap else store.connection.introspection.table_names()
    for name in (each for each in names if each.startswith(PASSING)):
        store.run(Sql(f"DROP TABLE {store.quote(name)}"))
