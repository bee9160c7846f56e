"""Follows the steps of a path through one tier, for a whole set of anchors at once.

A set of anchors is an integer with a bit for each. This is the inner loop of a query, so it works on the bits directly.
"""

from collections.abc import Callable, Sequence

from customisation.patterns.running import SHARED_SECONDS, shared_pattern
from lsdp.modules.agraph.query_parser import ID, Step, Test
from lsdp.modules.agraph.reachability import Arc, Tier, anchor_numbers
from lsdp.store.engines.base import TooSlow
from lsdp.text.folding import to_nfc

# From a set of anchors to the set that can be reached.
Move = Callable[[Tier, int], int]


def value_of(arc: Arc, feature: str) -> str | None:
    """The value of a feature, if the arc has it. The empty name stands for the label."""
    if feature == ID:
        return arc.id
    return arc.features.get(feature) if feature else arc.label


def passes(arc: Arc, test: Test) -> bool:
    """Whether an arc passes a test. A variable asks only that there be a value."""
    value = value_of(arc, test.feature)
    if value is None:
        return False
    if test.is_variable:
        return True
    if not test.is_pattern:
        return value == test.value
    try:
        return shared_pattern(test.value).is_found_in(to_nfc(value))
    except TimeoutError:
        raise TooSlow(SHARED_SECONDS) from None


def matching_arcs(step: Step, tier: Tier) -> Sequence[Arc]:
    """The arcs of a tier that pass all the tests of a step."""
    if not step.tests:
        return tier.arcs
    label = step.label
    candidates = tier.arcs if label is None else tier.by_label.get(label, ())
    return [arc for arc in candidates if all(passes(arc, test) for test in step.tests)]


def compile_step(step: Step) -> Move:
    """The function that takes a step from a set of anchors."""
    once = _single_move(step)

    def at_most_once(tier: Tier, anchors: int) -> int:
        return anchors | once(tier, anchors)

    def until_nothing_is_new(tier: Tier, anchors: int) -> int:
        fresh = anchors
        while fresh := once(tier, fresh) & ~anchors:
            anchors |= fresh
        return anchors

    any_number = until_nothing_is_new if step.tests else _all_reachable

    def at_least_once(tier: Tier, anchors: int) -> int:
        return any_number(tier, once(tier, anchors))

    moves: dict[str, Move] = {"": once, "?": at_most_once, "*": any_number, "+": at_least_once}
    return moves[step.repeats]


def _single_move(step: Step) -> Move:
    """The move along just one arc that passes the step's tests."""
    label = step.label
    tests = step.tests

    def by_label(tier: Tier, anchors: int) -> int:
        reached = 0
        for arc in tier.by_label.get(label or "", ()):
            if anchors >> arc.start & 1:
                reached |= 1 << arc.end
        return reached

    def by_tests(tier: Tier, anchors: int) -> int:
        reached = 0
        for anchor in anchor_numbers(anchors):
            for number in tier.leaving.get(anchor, ()):
                arc = tier.arcs[number]
                if all(passes(arc, test) for test in tests):
                    reached |= 1 << arc.end
        return reached

    return by_label if label is not None and len(tests) == 1 else by_tests


def _all_reachable(tier: Tier, anchors: int) -> int:
    """The move for `[]*`, read from the K*-array. An anchor that has been reached adds nothing, and is passed over."""
    reach = tier.reach
    reached = 0
    while anchors:
        lowest = (anchors & -anchors).bit_length() - 1
        reached |= reach[lowest]
        anchors &= ~reached
    return reached
