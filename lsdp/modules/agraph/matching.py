"""Follows the steps of a path through one tier, for all the anchors of a set at once."""

from collections.abc import Callable, Sequence

from customisation.patterns.running import SHARED_SECONDS, shared_pattern
from lsdp.modules.agraph.language import ID, Step, Test
from lsdp.modules.agraph.reachability import Arc, Tier, members
from lsdp.store.engines.base import TooSlow
from lsdp.text.folding import composed

# From some anchors to those that can be reached.
Move = Callable[[Tier, int], int]


def value_of(arc: Arc, feature: str) -> str | None:
    return arc.id if feature == ID else arc.features.get(feature) if feature else arc.label


def passes(arc: Arc, test: Test) -> bool:
    """A variable asks only that there be a value."""
    value = value_of(arc, test.feature)
    if value is None or test.is_variable:
        return value is not None
    if not test.is_pattern:
        return value == test.value
    try:
        return shared_pattern(test.value).is_found_in(composed(value))
    except TimeoutError:
        raise TooSlow(SHARED_SECONDS) from None


def arcs_for(step: Step, tier: Tier) -> Sequence[Arc]:
    arcs = tier.arcs if step.label is None else tier.by_label.get(step.label, ())
    return [each for each in arcs if all(passes(each, test) for test in step.tests)] if step.tests else arcs


def move_of(step: Step) -> Move:
    once = _once(step)
    if not step.repeats:
        return once
    if step.repeats == "?":
        return lambda tier, anchors: anchors | once(tier, anchors)

    def repeated(tier: Tier, anchors: int) -> int:
        fresh = anchors
        while fresh := once(tier, fresh) & ~anchors:
            anchors |= fresh
        return anchors

    many = repeated if step.tests else _anywhere
    return many if step.repeats == "*" else lambda tier, anchors: many(tier, once(tier, anchors))


def _once(step: Step) -> Move:
    label, tests = step.label, step.tests

    def labelled(tier: Tier, anchors: int) -> int:
        reached = 0
        for arc in tier.by_label.get(label or "", ()):
            if anchors >> arc[1] & 1:
                reached |= 1 << arc[2]
        return reached

    def tested(tier: Tier, anchors: int) -> int:
        arcs = (tier.arcs[at] for anchor in members(anchors) for at in tier.leaving.get(anchor, ()))
        return sum({1 << each.end for each in arcs if all(passes(each, test) for test in tests)})

    return labelled if label is not None and len(tests) == 1 else tested


def _anywhere(tier: Tier, anchors: int) -> int:
    """The K*-array. What has been reached adds nothing more, and is passed over."""
    reach, reached = tier.reach, 0
    while anchors:
        reached |= reach[(anchors & -anchors).bit_length() - 1]
        anchors &= ~reached
    return reached
