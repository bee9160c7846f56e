"""The plan for a change of DTD, and carrying it out."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from customisation.errors import Refusal
from customisation.toml import BadSetting
from generator.evolution.decisions import Decisions
from lsdp.modelling.evolving.changes import Line, describe_changes
from lsdp.modelling.evolving.counting import Counts
from lsdp.modelling.evolving.dependents import describe_broken_dependents, updated_dependents
from lsdp.modelling.evolving.preparing import prepare_evolution
from lsdp.modelling.evolving.privacy import exposed_fields
from lsdp.modelling.evolving.questions import Question, questions_for
from lsdp.records.bulk.undoing import undo
from lsdp.registry import modules
from lsdp.registry.types import Proposal
from lsdp.stations.models import Station
from lsdp.store.access import Author, Role
from lsdp.store.commits import note_commit
from lsdp.store.database import Store
from lsdp.store.engines import DIALECTS
from lsdp.store.history.dtd_changes import dtd_changes_in_effect
from lsdp.store.models import BulkEdit, Record
from lsdp.store.progress import SILENT, Progress
from lsdp.store.schema.evolving.applying import apply_evolution, require_version
from lsdp.store.schema.evolving.dry_run import DryRunReport, dry_run_evolution
from lsdp.store.schema.evolving.evolution import Evolution

_PROBLEMS_SHOWN = 12
_RECORDS_NAMED = 6
_DOCTYPES_SHOWN = 3


@dataclass(frozen=True)
class ExpectedProblem:
    """One kind of problem that the change would bring."""

    message: str
    count: int
    # The key and title of the first records that would have it.
    records: list[tuple[int, str]]


@dataclass(frozen=True)
class Plan:
    """What a change of DTD would do, for an admin to approve. A job stores it, so its fields keep their names."""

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
    breaches: list[ExpectedProblem]
    sql: str
    is_empty: bool


def make_plan(store: Store, proposal: Proposal, decisions: Decisions, progress: Progress = SILENT) -> Plan:
    """Work out what a proposal would do, and change nothing. Call inside `Store.reading`."""
    progress.begin(_("Comparing the two DTDs"))
    evolution, lost_settings = prepare_evolution(store, proposal, decisions)
    counts = Counts(store)
    report = dry_run_evolution(store, evolution, progress)
    return Plan(
        version=store.model.version,
        summary=proposal.summary,
        changes=list(describe_changes(evolution, counts).items()),
        questions=questions_for(evolution, counts, proposal.renames),
        notes=[
            *_privacy_notes(store, evolution),
            *_loss_notes(report),
            *_remaining_problem_notes(report),
            *_going_back_notes(store, evolution),
            *map(_lost_setting_note, lost_settings),
            *describe_broken_dependents(store, evolution),
            *_dependent_notes(store, evolution),
            *_doctype_notes(evolution),
        ],
        undeclared=_count_undeclared(evolution, counts),
        drops_data=decisions.drops_data,
        rewritten=report.rewritten,
        turned_invalid=len(report.turned_invalid),
        mended=len(report.mended),
        problems=sum(map(len, report.problems.values())),
        breaches=_expected_problems(store, report),
        sql=evolution.reshaping.script(DIALECTS[store.engine.name]),
        is_empty=_changes_nothing(evolution),
    )


def evolve(
    store: Store, proposal: Proposal, decisions: Decisions, version: int, by: Author, progress: Progress = SILENT
) -> None:
    """Change the station's DTD. `version` is that of the model when the change was planned."""
    by.require(Role.ADMIN)
    with store.reading():
        require_version(store, version)
        evolution, _lost_settings = prepare_evolution(store, proposal, decisions)
        edits = _edits_to_undo(store, evolution)
    if _changes_nothing(evolution):
        raise Refusal(_("This is the model that the station already has."))

    def save_dependents() -> None:
        for dependent in updated_dependents(store, evolution):
            dependent.save()

    if any(exposed_fields(evolution)):
        _close_public_pages(store)
    apply_evolution(store, evolution, by, save_dependents, progress)
    modules.update_catalogue(Station.objects.get(name=store.name), store.model)
    modules.refresh_views(store)
    for edit in edits:
        undo(store, edit.pk, by, progress)


def _close_public_pages(store: Store) -> None:
    """They stay closed even if the change of model then fails, so this counts as a change."""
    if Station.objects.filter(name=store.name, is_public=True).update(is_public=False):
        note_commit()


def _changes_nothing(evolution: Evolution) -> bool:
    before = evolution.before
    after = evolution.after
    if before.dtd != after.dtd or before.chosen != after.chosen or before.schema != after.schema:
        return False
    converts_data = any(evolution.forward.to_json().values())
    return not converts_data and not evolution.is_redescribed


def _edits_to_undo(store: Store, evolution: Evolution) -> list[BulkEdit]:
    """In going back: the bulk edits by which the later changes dropped or merged data, the latest first."""
    if not evolution.returns_to:
        return []
    keys = [dtd_change.edit for dtd_change in dtd_changes_in_effect(store, evolution.returns_to) if dtd_change.edit]
    return list(store.objects(BulkEdit).filter(pk__in=keys, undone_by="").order_by("-pk"))


def _count_undeclared(evolution: Evolution, counts: Counts) -> int:
    """How many elements and attributes in the data the new DTD no longer declares."""
    dtd = evolution.before.dtd
    total = 0
    for name, element in dtd.elements.items():
        if evolution.removes(name):
            total += counts.elements(name)
        for attribute in element.attributes:
            if evolution.removes(name, attribute) and (name, attribute) not in evolution.forward.clears:
                total += counts.attributes(name, attribute)
        for child in dtd.locals_of(name):
            if evolution.removes_from(name, child) and not evolution.removes(child):
                total += counts.inside(name, child)
    return total


def _privacy_notes(store: Store, evolution: Evolution) -> Iterator[str]:
    exposed = "; ".join(exposed_fields(evolution))
    if not exposed:
        return
    yield _("No longer left out of print and the public pages: %(fields)s.") % {"fields": exposed}
    if Station.objects.filter(name=store.name, is_public=True).exists():
        yield _("So the public pages will be closed. Check what is private, and open them again under Publish.")


def _loss_notes(report: DryRunReport) -> Iterator[str]:
    if report.dropped:
        message = ngettext(
            "%(count)s record will be deleted. Going back restores what is deleted.",
            "%(count)s records will be deleted. Going back restores what is deleted.",
            report.dropped,
        )
        yield message % {"count": f"{report.dropped:,}"}
    if report.diminished:
        message = ngettext(
            "%(count)s record will lose data or distinctions. Going back restores them.",
            "%(count)s records will lose data or distinctions. Going back restores them.",
            report.diminished,
        )
        yield message % {"count": f"{report.diminished:,}"}
    if report.lost_outside:
        message = ngettext(
            "Outside the records, where there is no history, %(count)s element will lose data for good. "
            "Make a dump first.",
            "Outside the records, where there is no history, %(count)s elements will lose data for good. "
            "Make a dump first.",
            report.lost_outside,
        )
        yield message % {"count": f"{report.lost_outside:,}"}


def _remaining_problem_notes(report: DryRunReport) -> Iterator[str]:
    if not report.still_invalid:
        return
    message = ngettext(
        "%(count)s record would still have problems.",
        "%(count)s records would still have problems.",
        report.still_invalid,
    )
    sentences = [message % {"count": f"{report.still_invalid:,}"}]
    if report.is_too_strict:
        sentences.append(_("If the DTD is too strict for the data, extend the model to fit afterwards."))
    yield " ".join(sentences)


def _going_back_notes(store: Store, evolution: Evolution) -> Iterator[str]:
    if not evolution.returns_to:
        return
    message = _("The customisation goes back to that of version %(version)s. What people wrote since stays.")
    yield message % {"version": evolution.returns_to}
    if restored := sum(edit.records for edit in _edits_to_undo(store, evolution)):
        message = ngettext(
            "What was dropped or merged in %(count)s record comes back.",
            "What was dropped or merged in %(count)s records comes back.",
            restored,
        )
        yield message % {"count": f"{restored:,}"}


def _lost_setting_note(problem: BadSetting) -> str:
    setting = ".".join(problem.keys[1:])
    first_sentence = problem.cause.partition(". ")[0]
    return _("The setting %(setting)s is given up: %(cause)s.") % {"setting": setting, "cause": first_sentence}


def _dependent_notes(store: Store, evolution: Evolution) -> Iterator[str]:
    if names := [f"“{dependent.name}”" for dependent in updated_dependents(store, evolution)]:
        yield _("These follow the change: %(names)s.") % {"names": ", ".join(names)}


def _doctype_notes(evolution: Evolution) -> Iterator[str]:
    doctypes = list(dict.fromkeys(evolution.doctypes.values()))
    for doctype in doctypes[:_DOCTYPES_SHOWN]:
        opening, bracket, _subset = doctype.partition("[")
        abridged = f"{opening}[…]>" if bracket else opening
        yield _("Dumps will begin with %(doctype)s.") % {"doctype": abridged}


def _expected_problems(store: Store, report: DryRunReport) -> list[ExpectedProblem]:
    """The commonest kinds of problem in a dry run."""
    messages = sorted(report.problems, key=lambda message: -len(report.problems[message]))[:_PROBLEMS_SHOWN]
    first_keys = {}
    for message in messages:
        distinct_keys = dict.fromkeys(filter(None, report.problems[message]))
        first_keys[message] = list(distinct_keys)[:_RECORDS_NAMED]
    records = store.objects(Record).in_bulk([key for keys in first_keys.values() for key in keys])

    problems = []
    for message, keys in first_keys.items():
        named = [(key, records[key].title) for key in keys if key in records]
        problems.append(ExpectedProblem(message, len(report.problems[message]), named))
    return problems
