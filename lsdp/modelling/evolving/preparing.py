"""Turns a proposal, with the admin's decisions, into an evolution that the store can try or carry out."""

from dataclasses import replace
from typing import NamedTuple

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.inheritance import resolve_inheritance
from customisation.settings import Customisation, ElementSettings
from customisation.toml import BadSetting
from generator.dtd.declarations import Dtd
from generator.evolution.customising import prune_customisation, rename_in_customisation
from generator.evolution.decisions import Decisions, path_of, transition_of
from generator.evolution.transition import Transition, compose_transitions
from generator.mapping import map_schema
from generator.model import Model
from lsdp.entries.guessing.first_guess import with_headwords
from lsdp.entries.guessing.records import guess_records
from lsdp.entries.guessing.styles import guess_styles
from lsdp.modelling.customising import sample_station
from lsdp.modelling.evolving.doctypes import new_doctypes
from lsdp.modelling.evolving.privacy import with_former_privacy
from lsdp.registry import modules
from lsdp.registry.types import Proposal
from lsdp.store.database import Store
from lsdp.store.history.converting import convert_tree
from lsdp.store.history.dtd_changes import dtd_changes_in_effect
from lsdp.store.models import Problem
from lsdp.store.schema.evolving.evolution import Evolution
from lsdp.store.schema.versions import dtd_sources
from lsdp.store.validation.codes import Code


class _Destination(NamedTuple):
    """What goes with the new DTD, and how the data gets there and back."""

    root: str
    chosen: Customisation
    forward: Transition
    back: Transition
    lost_settings: list[BadSetting]


def prepare_evolution(store: Store, proposal: Proposal, decisions: Decisions) -> tuple[Evolution, list[BadSetting]]:
    """The evolution that a proposal asks for, and the settings of the customisation that cannot be kept."""
    before = store.model
    is_generated = bool(modules.model_page(before))
    if is_generated and not (proposal.defaults or proposal.returns_to):
        raise Refusal(_("This station’s DTD is generated from another model. Change that model, and the DTD follows."))

    if proposal.returns_to:
        destination = _earlier_version(store, proposal.returns_to)
    else:
        destination = _new_version(store, proposal, decisions)
    schema = map_schema(proposal.dtd, destination.chosen)
    after = Model(proposal.dtd, destination.root, destination.chosen, schema, before.version + 1)
    after = modules.fit_model(before, after)

    doctypes = new_doctypes(store, proposal, destination.forward)
    is_redescribed = is_generated and proposal.sources != dtd_sources(store)
    evolution = Evolution(
        before,
        after,
        destination.forward,
        destination.back,
        proposal.sources,
        proposal.summary,
        doctypes,
        decisions.drops_data,
        proposal.returns_to,
        is_redescribed,
    )
    return evolution, destination.lost_settings


def _earlier_version(store: Store, version: int) -> _Destination:
    model = store.model_at(version)
    dtd_changes = dtd_changes_in_effect(store, version)
    forward = compose_transitions(dtd_change.back for dtd_change in reversed(dtd_changes))
    back = compose_transitions(dtd_change.forward for dtd_change in dtd_changes)
    return _Destination(model.root, model.chosen, forward, back, lost_settings=[])


def _new_version(store: Store, proposal: Proposal, decisions: Decisions) -> _Destination:
    before = store.model
    dtd = proposal.dtd
    undeclared = _undeclared_paths(store)
    decisions = replace(decisions, renames={**decisions.renames, **proposal.renames})
    forward = transition_of(decisions, before.dtd, dtd, undeclared)
    back = forward.reversed(before.dtd)

    root = forward.element(before.root)
    if root not in dtd.elements:
        root = dtd.likely_root()

    chosen = rename_in_customisation(before.chosen, forward, before.dtd)
    chosen = modules.follow_transition(before, chosen, forward)
    chosen, lost_settings = prune_customisation(chosen, dtd)
    chosen = with_former_privacy(store, chosen, dtd, forward, undeclared)
    if proposal.defaults:
        chosen = _with_defaults(chosen, proposal.defaults, _known_elements(store, forward))
    else:
        chosen = _with_guesses(store, chosen, dtd, root, forward)
    return _Destination(root, chosen, forward, back, lost_settings)


def _undeclared_paths(store: Store) -> frozenset[str]:
    problems = store.objects(Problem).filter(code__in=[Code.ELEMENT_UNDECLARED, Code.ATTRIBUTE_UNDECLARED])
    fields = problems.values_list("element", "attribute").distinct()
    return frozenset(path_of(element, attribute) for element, attribute in fields)


def _known_elements(store: Store, forward: Transition) -> set[str]:
    """Today's elements, by their new names."""
    return set(map(forward.element, store.model.dtd.elements))


def _with_defaults(chosen: Customisation, defaults: Customisation, known: set[str]) -> Customisation:
    """Add a module's defaults: all for new elements; for the others only paths, and records if none is left."""
    has_records = bool(resolve_inheritance(chosen).records)
    elements = dict(defaults.elements)
    for name in known.intersection(elements):
        default = elements[name]
        elements[name] = ElementSettings(
            record=None if has_records else default.record,
            headword=default.headword,
            gloss=default.gloss,
            id_pattern=default.id_pattern,
        )
    return chosen.over(Customisation(elements=elements))


def _with_guesses(store: Store, chosen: Customisation, dtd: Dtd, root: str, forward: Transition) -> Customisation:
    """Add guesses for the new elements, and for records and headwords if the old ones are gone."""
    known = _known_elements(store, forward)
    resolved = resolve_inheritance(chosen)
    records = resolved.records
    has_headwords = bool(records) and all(resolved.element(name).headword for name in records)
    if has_headwords and known.issuperset(dtd.elements):
        return chosen

    sample = sample_station(store)
    for tree in sample.roots:
        convert_tree(tree, forward)
    # A record element that was replaced, and not renamed, leaves a gap for the guess to fill.
    if len(records) < len(store.model.records):
        for name in guess_records(dtd, root, sample):
            if name not in known or not records:
                chosen = chosen.with_element(name, record=True)

    chosen = with_headwords(chosen, dtd, sample)
    guessed = guess_styles(dtd, resolve_inheritance(chosen), sample)
    new_elements = {name: settings for name, settings in guessed.elements.items() if name not in known}
    return chosen.over(Customisation(elements=new_elements))
