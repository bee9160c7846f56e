"""Turns a proposal, with the admin's decisions, into an evolution that the store can try or carry out."""

from dataclasses import replace

from customisation.errors import Refusal
from customisation.inheritance import resolve
from customisation.settings import Customisation, ElementSettings
from customisation.toml import BadSetting
from generator.dtd.declarations import Dtd
from generator.evolution.decisions import Decisions, path_of, transition_of
from generator.evolution.following import fitted, renamed
from generator.evolution.transition import Transition, in_turn
from generator.mapping import map_schema
from generator.model import Model
from lsdp.entries.guessing.first_guess import with_headwords
from lsdp.entries.guessing.records import guess_records
from lsdp.entries.guessing.styles import guess_styles
from lsdp.modelling.customising import sample_in
from lsdp.modelling.evolving.doctypes import new_doctypes
from lsdp.modelling.evolving.privacy import withheld_again
from lsdp.registry import modules
from lsdp.registry.types import Proposal
from lsdp.store.database import Store
from lsdp.store.history.converting import convert_tree
from lsdp.store.history.dtd_changes import standing
from lsdp.store.models import Problem
from lsdp.store.schema.evolving.evolution import Evolution
from lsdp.store.schema.versions import dtd_sources
from lsdp.store.validation.codes import Code


def prepare(store: Store, proposal: Proposal, decisions: Decisions) -> tuple[Evolution, list[BadSetting]]:
    """With the settings of the customisation that cannot be kept."""
    before, dtd = store.model, proposal.dtd
    if modules.model_page(before) and not (proposal.defaults or proposal.returns_to):
        raise Refusal("This station’s DTD is generated from another model. Change that model, and the DTD follows.")
    if proposal.returns_to:
        earlier, faults = store.model_at(proposal.returns_to), list[BadSetting]()
        forward = in_turn(each.back for each in reversed(standing(store, proposal.returns_to)))
        back = in_turn(each.forward for each in standing(store, proposal.returns_to))
        root, chosen = earlier.root, earlier.chosen
    else:
        decided = replace(decisions, renames={**decisions.renames, **proposal.renames})
        forward = transition_of(decided, before.dtd, dtd, undeclared := undeclared_paths(store))
        back = forward.reversed(before.dtd)
        root = name if (name := forward.element(before.root)) in dtd.elements else dtd.likely_root()
        chosen, faults = fitted(modules.followed(before, renamed(before.chosen, forward, before.dtd), forward), dtd)
        chosen = withheld_again(store, chosen, dtd, forward, undeclared)
        if proposal.defaults:
            chosen = _with_defaults(chosen, proposal.defaults, set(map(forward.element, before.dtd.elements)))
        else:
            chosen = _completed(store, chosen, dtd, root, forward)
    after = Model(dtd, root, chosen, map_schema(dtd, chosen), before.version + 1)
    after = modules.fitted_to(before, after)
    doctypes = new_doctypes(store, proposal, forward)
    details = (proposal.sources, proposal.summary, doctypes, decisions.drops_data, proposal.returns_to)
    is_redescribed = bool(modules.model_page(before)) and proposal.sources != dtd_sources(store)
    return Evolution(before, after, forward, back, *details, is_redescribed), faults


def undeclared_paths(store: Store) -> frozenset[str]:
    found = store.objects(Problem).filter(code__in=[Code.ELEMENT_UNDECLARED, Code.ATTRIBUTE_UNDECLARED])
    return frozenset(path_of(*each) for each in found.values_list("element", "attribute").distinct())


def _with_defaults(chosen: Customisation, defaults: Customisation, known: set[str]) -> Customisation:
    """For the new elements; and for the others, the paths that they lack, and the records if none is left."""
    has_records, settings = resolve(chosen).records, dict(defaults.elements)
    for name in known.intersection(settings):
        own = settings[name]
        record = None if has_records else own.record
        settings[name] = ElementSettings(
            record=record, headword=own.headword, gloss=own.gloss, id_pattern=own.id_pattern
        )
    return chosen.over(Customisation(elements=settings))


def _completed(store: Store, chosen: Customisation, dtd: Dtd, root: str, forward: Transition) -> Customisation:
    """With guesses for the new elements, and for records and headwords if the old ones are gone."""
    known = set(map(forward.element, store.model.dtd.elements))
    records = resolve(chosen).records
    if known >= dtd.elements.keys() and records and all(resolve(chosen).element(it).headword for it in records):
        return chosen
    sample = sample_in(store)
    for each in sample.roots:
        convert_tree(each, forward)
    # A record element that was replaced, and not renamed, leaves a gap for the guess to fill.
    if len(records) < len(store.model.records):
        for name in (each for each in guess_records(dtd, root, sample) if each not in known or not records):
            chosen = chosen.with_element(name, record=True)
    chosen = with_headwords(chosen, dtd, sample)
    styles = guess_styles(dtd, resolve(chosen), sample).elements
    return chosen.over(Customisation(elements={name: each for name, each in styles.items() if name not in known}))
