"""The plan for a change of DTD, and carrying it out."""

from collections.abc import Iterator
from dataclasses import dataclass

from customisation.errors import Refusal
from generator.evolution.decisions import Decisions
from lsdp.modelling.evolving import following
from lsdp.modelling.evolving.changes import Line, changes
from lsdp.modelling.evolving.counting import Counts
from lsdp.modelling.evolving.preparing import prepare
from lsdp.modelling.evolving.privacy import exposures
from lsdp.modelling.evolving.questions import Question, questions
from lsdp.records.bulk.undoing import undo
from lsdp.registry import modules
from lsdp.registry.types import Proposal
from lsdp.stations.models import Station
from lsdp.store.access import Author, Role
from lsdp.store.commits import note_commit
from lsdp.store.database import Store
from lsdp.store.engines import DIALECTS
from lsdp.store.history.dtd_changes import standing
from lsdp.store.models import BulkEdit, Record
from lsdp.store.progress import SILENT, Progress
from lsdp.store.schema.evolving.applying import apply_evolution, require_version
from lsdp.store.schema.evolving.dry_run import DryRunReport, forecast
from lsdp.store.schema.evolving.evolution import Evolution
from lsdp.text.plurals import pluralise

_PROBLEMS_SHOWN = 12
_RECORDS_NAMED = 6


@dataclass(frozen=True)
class Breach:
    """One kind of problem that the change would bring."""

    message: str
    count: int
    # The key and title of the first records that would have it.
    records: list[tuple[int, str]]


@dataclass(frozen=True)
class Plan:
    version: int
    summary: str
    changes: list[tuple[str, list[Line]]]
    questions: list[Question]
    # What else follows, in sentences.
    notes: list[str]
    # How much data only the old DTD declares, and whether that is dropped.
    undeclared: int
    drops_data: bool
    rewritten: int
    turned_invalid: int
    mended: int
    problems: int
    breaches: list[Breach]
    sql: str
    is_empty: bool


def plan(store: Store, proposal: Proposal, decisions: Decisions, progress: Progress = SILENT) -> Plan:
    """Changes nothing. Call inside `Store.reading`."""
    progress.begin("Comparing the two DTDs")
    (evolution, faults), counts = prepare(store, proposal, decisions), Counts(store)
    found, lines = forecast(store, evolution, progress), changes(evolution, counts)
    lost = [f"The setting {'.'.join(each.keys[1:])} is given up: {each.cause.partition('. ')[0]}." for each in faults]
    return Plan(
        version=store.model.version,
        summary=proposal.summary,
        changes=list(lines.items()),
        questions=questions(evolution, counts, proposal.renames),
        notes=[
            *_exposed(store, evolution),
            *_losses(found),
            *_remaining(found),
            *_returning(store, evolution),
            *lost,
            *following.stranded(store, evolution),
            *_following(store, evolution),
        ],
        undeclared=_undeclared(evolution, counts),
        drops_data=decisions.drops_data,
        rewritten=found.rewritten,
        turned_invalid=len(found.turned_invalid),
        mended=len(found.mended),
        problems=sum(map(len, found.problems.values())),
        breaches=_breaches(store, found),
        sql=evolution.reshaping.script(DIALECTS[store.engine.name]),
        is_empty=_is_empty(evolution),
    )


def evolve(
    store: Store, proposal: Proposal, decisions: Decisions, version: int, by: Author, progress: Progress = SILENT
) -> None:
    """`version` is that of the model when the change was planned."""
    by.require(Role.ADMIN)
    with store.reading():
        require_version(store, version)
        evolution, _ = prepare(store, proposal, decisions)
        edits = _edits_taken_back(store, evolution)
    if _is_empty(evolution):
        raise Refusal("This is the model that the station already has.")

    def follow() -> None:
        for each in following.followers(store, evolution):
            each.save()

    if any(exposures(evolution)):
        _close_public_pages(store)
    apply_evolution(store, evolution, by, follow, progress)
    modules.catalogue(Station.objects.get(name=store.name), store.model)
    modules.keep_views(store)
    for edit in edits:
        undo(store, edit.pk, by, progress)


def _close_public_pages(store: Store) -> None:
    """They stay closed even if the change of model then fails, so this counts as a change."""
    if Station.objects.filter(name=store.name, is_public=True).update(is_public=False):
        note_commit()


def _is_empty(evolution: Evolution) -> bool:
    before, after, forward = evolution.before, evolution.after, evolution.forward
    is_same = (before.dtd, before.chosen, before.schema) == (after.dtd, after.chosen, after.schema)
    return is_same and not any(forward.to_json().values()) and not evolution.is_redescribed


def _edits_taken_back(store: Store, evolution: Evolution) -> list[BulkEdit]:
    later = standing(store, evolution.returns_to) if evolution.returns_to else []
    edits = store.objects(BulkEdit).filter(pk__in=[each.edit for each in later if each.edit], undone_by="")
    return list(edits.order_by("-pk"))


def _undeclared(evolution: Evolution, counts: Counts) -> int:
    elements = evolution.before.dtd.elements
    gone = [(name, each) for name in elements for each in elements[name].attributes if evolution.removes(name, each)]
    attributes = sum(counts.attributes(*each) for each in gone if each not in evolution.forward.clears)
    dtd = evolution.before.dtd
    local = [(name, it) for name in elements for it in dtd.locals_of(name) if evolution.removes_from(name, it)]
    attributes += sum(counts.inside(*each) for each in local if not evolution.removes(each[1]))
    return attributes + sum(counts.elements(name) for name in elements if evolution.removes(name))


def _exposed(store: Store, evolution: Evolution) -> Iterator[str]:
    if exposed := "; ".join(exposures(evolution)):
        yield f"No longer left out of print and the public pages: {exposed}."
        if Station.objects.filter(name=store.name, is_public=True).exists():
            yield "So the public pages will be closed. Check what is private, and open them again under Publish."


def _remaining(found: DryRunReport) -> Iterator[str]:
    if found.still_invalid:
        remedy = " If the DTD is too strict for the data, extend the model to fit afterwards."
        yield f"{pluralise(found.still_invalid, 'record')} would still have problems.{remedy * found.is_too_strict}"


def _losses(found: DryRunReport) -> Iterator[str]:
    if found.dropped:
        yield f"{pluralise(found.dropped, 'record')} will be deleted. Going back restores what is deleted."
    if found.diminished:
        yield f"{pluralise(found.diminished, 'record')} will lose data or distinctions. Going back restores them."
    if found.lost_outside:
        subject = pluralise(found.lost_outside, "element")
        yield f"Outside the records, where there is no history, {subject} will lose data for good. Make a dump first."


def _returning(store: Store, evolution: Evolution) -> list[str]:
    if not evolution.returns_to:
        return []
    restored = sum(each.records for each in _edits_taken_back(store, evolution))
    notes = [f"The customisation goes back to that of version {evolution.returns_to}. What people wrote since stays."]
    return notes + [f"What was dropped or merged in {pluralise(restored, 'record')} comes back."] * bool(restored)


def _following(store: Store, evolution: Evolution) -> list[str]:
    names = [f"“{each.name}”" for each in following.followers(store, evolution)]
    notes = [f"These follow the change: {', '.join(names)}."] if names else []
    for doctype in list(dict.fromkeys(evolution.doctypes.values()))[:3]:
        opening, bracket, _ = doctype.partition("[")
        notes.append(f"Dumps will begin with {opening}{'[…]>' * bool(bracket)}.")
    return notes


def _breaches(store: Store, found: DryRunReport) -> list[Breach]:
    commonest = sorted(found.problems.items(), key=lambda each: -len(each[1]))[:_PROBLEMS_SHOWN]
    named = {message: list(dict.fromkeys(filter(None, keys)))[:_RECORDS_NAMED] for message, keys in commonest}
    records = store.objects(Record).in_bulk([key for keys in named.values() for key in keys])
    return [
        Breach(message, len(keys), [(key, records[key].title) for key in named[message] if key in records])
        for message, keys in commonest
    ]
