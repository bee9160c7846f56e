"""Sees to it that a change of DTD shows the public nothing that was kept from it."""

from collections.abc import Collection, Iterator

from customisation.inheritance import resolve
from customisation.settings import Customisation
from customisation.toml import read_customisation
from customisation.withholding import PrivateField, withheld_by
from generator.dtd.declarations import Dtd
from generator.evolution.decisions import path_of
from generator.evolution.transition import Transition
from lsdp.query.publishing import in_words
from lsdp.store.database import Store
from lsdp.store.models import ModelVersion
from lsdp.store.schema.evolving.evolution import Evolution


def withheld_again(
    store: Store, chosen: Customisation, dtd: Dtd, forward: Transition, undeclared: Collection[str]
) -> Customisation:
    """Data that has been undeclared for a while, and is declared again, is as private as it ever was."""
    texts = store.objects(ModelVersion).values_list("customisation", flat=True) if undeclared else ()
    for each in dict.fromkeys(it for text in texts for it in withheld_by(resolve(read_customisation(text)))):
        was_undeclared = each.element in undeclared or path_of(each.element, each.attribute) in undeclared
        if was_undeclared and _is_declared(moved := _moved(each, forward), dtd):
            chosen = moved.applied_to(chosen)
    return chosen


def exposures(evolution: Evolution) -> Iterator[str]:
    """What is withheld today, and would not be. What the DTD does not declare is never shown."""
    after = evolution.after
    kept = set(withheld_by(after.customisation))
    for each in withheld_by(evolution.before.customisation):
        moved = _moved(each, evolution.forward)
        is_shown = _is_declared(moved if each.value is None else PrivateField(moved.element), after.dtd)
        if is_shown and moved not in kept and PrivateField(moved.element) not in kept:
            yield in_words(evolution.before, each)


def _moved(each: PrivateField, forward: Transition) -> PrivateField:
    value = each.value and forward.value(each.element, each.attribute, each.value)
    return PrivateField(*forward.field(each.element, each.attribute), value)


def _is_declared(each: PrivateField, dtd: Dtd) -> bool:
    return each.element in dtd.elements and each.attribute in ("", *dtd.elements[each.element].attributes)
