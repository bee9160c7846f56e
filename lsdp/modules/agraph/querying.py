"""Answers path queries. All the paths of a query lie in one graph.

A set of anchors is an integer, with a bit for each.
"""

from collections.abc import Iterable, Iterator, Sequence
from time import monotonic
from typing import Any

from django.utils.translation import gettext as _

from customisation.toml import suggestion
from lsdp.modules.agraph.corpus import ANYWHERE, FIRST, LAST, Corpus, Domain, IndexedGraph, Match, corpus_of
from lsdp.modules.agraph.matching import Move, compile_step, matching_arcs, passes, value_of
from lsdp.modules.agraph.query_parser import ID, BadQuery, Path, Query, Relation, Step, parse
from lsdp.modules.agraph.reachability import Arc, Tier, anchor_numbers
from lsdp.modules.fixed import require_kind
from lsdp.store.database import Store
from lsdp.store.engines.base import TooSlow

ANY_SET = "db"
_SECONDS_IN_A_DAY = 86_400
_WILDCARD = Step((), "*")

# What a variable for an annotation is bound to.
_ArcInTier = tuple[Arc, Tier]
# By variable: the number of an anchor, a value, or an annotation with its tier.
Bindings = dict[str, Any]


def run_query(store: Store, text: str, seconds: float = _SECONDS_IN_A_DAY) -> tuple[Query, list[Match]]:
    """Parse a query and find its matches, within a time limit. Each combination of values comes once for its graph."""
    require_kind(store, "agraph", _("a station of annotation graphs"))
    query = parse(text)
    corpus = corpus_of(store)
    if corpus.graphs:
        for path in query.paths:
            _check_names(path, corpus, text)
    try:
        if _is_decomposition(query):
            return query, _search_domains(query, corpus)
        return query, _Search(query, seconds).run(corpus)
    except TimeoutError:
        raise TooSlow(seconds) from None


def _check_names(path: Path, corpus: Corpus, text: str) -> None:
    """Refuse a set or a type that the station does not have."""
    agsets = [ANY_SET, *corpus.agsets]
    if path.agset not in agsets:
        message = _("There is no set %(name)s. %(suggestion)s")
        values = {"name": path.agset, "suggestion": suggestion(path.agset, agsets)}
        raise BadQuery(message % values, text, path.position)
    for kind in (path.type, path.domain):
        if kind and kind not in corpus.types:
            message = _("No annotation has the type %(name)s. %(suggestion)s")
            values = {"name": kind, "suggestion": suggestion(kind, corpus.types)}
            raise BadQuery(message % values, text, text.index(kind, path.position))


def _is_decomposition(query: Query) -> bool:
    """Whether a query asks for one arc, by what a path of another type between its anchors is like.

    Such as: SELECT I WHERE X.[id:I].Y <- db/wrd AND X.[:hv].[]*.Y <- db/phn
    """
    if len(query.paths) != 2 or query.relations or any(path.agset != ANY_SET for path in query.paths):
        return False
    outer, inner = query.paths
    if outer.type == inner.type or outer.domain or inner.domain not in ("", outer.type) or not inner.labels:
        return False
    if len(outer.parts) != 3:
        return False
    start, step, end = outer.parts
    if not isinstance(step, Step) or step.repeats or start == end:
        return False
    has_same_ends = inner.variables == [start, end] == [inner.parts[0], inner.parts[-1]]
    binds_only_id = [test.feature for test in step.tests if test.is_variable] == [ID]
    return has_same_ends and binds_only_id and step.variables == list(query.selected)


def _search_domains(query: Query, corpus: Corpus) -> list[Match]:
    """Answer a decomposition from the index of domains.

    Only the arcs whose domains have all the labels are tried. If there is one label, that may settle it.
    """
    outer, inner = query.paths
    index = corpus.domain_index(outer.type, inner.type)
    steps = inner.steps
    positions = {len(steps) - 1: LAST, 0: FIRST}
    having_each_label = [
        index.by_label.get((positions.get(number, ANYWHERE), label), set()) for number, label in inner.labels.items()
    ]
    all_domains = index.domains
    domains = [all_domains[number] for number in sorted(set.intersection(*having_each_label))]
    if not _is_one_label(steps):
        moves = [compile_step(step) for step in steps]
        domains = [domain for domain in domains if _leads_across(domain, moves)]
    if tests := [test for test in outer.steps[0].tests if not test.is_variable]:
        domains = [domain for domain in domains if all(passes(domain.arc, test) for test in tests)]
    return [domain.match for domain in domains]


def _is_one_label(steps: Sequence[Step]) -> bool:
    """Whether a path is just one label, with a wildcard before it, after it, or both."""
    others = [step for step in steps if step != _WILDCARD]
    return len(steps) > 1 and len(others) == 1 and len(others[0].tests) == 1


def _leads_across(domain: Domain, moves: Sequence[Move]) -> bool:
    anchors = 1 << domain.arc.start
    for move in moves:
        anchors = move(domain.tier, anchors)
    return bool(anchors >> domain.arc.end & 1)


class _Search:
    """A backtracking search, which can answer any query."""

    def __init__(self, query: Query, seconds: float) -> None:
        self._query = query
        self._deadline = monotonic() + seconds
        self._moves = {step: compile_step(step) for path in query.paths for step in path.steps}
        self._paths = _join_order(query.paths)

    def run(self, corpus: Corpus) -> list[Match]:
        matches: list[Match] = []
        for graph in self._candidates(corpus):
            by_values = {}
            for bound in self._solutions(graph, self._paths, {}):
                match = self._match(graph, bound)
                by_values[match.values] = match
            matches.extend(by_values.values())
        return matches

    def _candidates(self, corpus: Corpus) -> Iterator[IndexedGraph]:
        """The graphs that are in the right set, and have every label that the query needs."""
        paths = self._query.paths
        numbers = set(range(len(corpus.graphs)))
        for path in paths:
            for label in path.labels.values():
                numbers.intersection_update(corpus.graphs_by_label(path.type).get(label, ()))
        for number in sorted(numbers):
            graph = corpus.graphs[number]
            if all(path.agset in (ANY_SET, graph.agset) for path in paths):
                yield graph

    def _check_time(self) -> None:
        if monotonic() > self._deadline:
            raise TimeoutError

    def _match(self, graph: IndexedGraph, bound: Bindings) -> Match:
        texts = []
        first_arc = None
        for name in self._query.selected:
            value = bound[name]
            if isinstance(value, int):
                texts.append(graph.anchors[value])
            elif isinstance(value, str):
                texts.append(value)
            else:
                arc, _tier = value
                texts.append(arc.id)
                if first_arc is None:
                    first_arc = arc
        return Match(graph, tuple(texts), first_arc)

    def _solutions(self, graph: IndexedGraph, paths: Sequence[Path], bound: Bindings) -> Iterator[Bindings]:
        """Every way to extend the bindings so that the remaining paths, and all the relations, hold."""
        self._check_time()
        for relation in self._query.relations:
            if relation.first in bound and relation.second in bound and not _holds(graph, relation, bound):
                return
        if not paths:
            yield bound
            return
        path = paths[0]
        tier = graph.tiers.get(path.type) or Tier([], len(graph.anchors), None, {})
        for allowed in _allowed_anchors(graph, tier, path.domain):
            for extended in self._follow(tier, path.parts, allowed, allowed, bound):
                yield from self._solutions(graph, paths[1:], extended)

    def _follow(
        self, tier: Tier, parts: Sequence[str | Step], anchors: int, allowed: int, bound: Bindings
    ) -> Iterator[Bindings]:
        """Every way to follow the rest of a path. It branches only where it binds a variable.

        `anchors` are those at which the path may have arrived, and `allowed` those that it must keep to.
        """
        self._check_time()
        for done, part in enumerate(parts, 1):
            if isinstance(part, str):
                if part not in bound:
                    for anchor in anchor_numbers(anchors):
                        yield from self._follow(tier, parts[done:], 1 << anchor, allowed, bound | {part: anchor})
                    return
                anchors &= 1 << bound[part]
            elif part.variables:
                for arc in _arcs_from(tier, part, anchors):
                    if extended := _bind(arc, tier, part, bound):
                        yield from self._follow(tier, parts[done:], (1 << arc.end) & allowed, allowed, extended)
                return
            else:
                anchors = self._moves[part](tier, anchors) & allowed
            if not anchors:
                return
        if anchors:
            yield bound


def _join_order(paths: Sequence[Path]) -> list[Path]:
    """Order the paths so that each shares a variable with those before it, if any does. Those with a wildcard wait."""
    known: set[str] = set()

    def cost(path: Path) -> tuple[bool, bool]:
        return known.isdisjoint(path.variables), any(step.repeats for step in path.steps)

    waiting = list(paths)
    ordered = []
    while waiting:
        cheapest = min(waiting, key=cost)
        waiting.remove(cheapest)
        ordered.append(cheapest)
        known.update(cheapest.variables)
    return ordered


def _arcs_from(tier: Tier, step: Step, anchors: int) -> Iterable[Arc]:
    """The arcs that start at one of the anchors, and pass the step's tests."""
    has_several = anchors & (anchors - 1)
    if has_several:
        return (arc for arc in matching_arcs(step, tier) if anchors >> arc.start & 1)
    arcs = (tier.arcs[number] for number in tier.leaving.get(anchors.bit_length() - 1, ()))
    return (arc for arc in arcs if all(passes(arc, test) for test in step.tests))


def _bind(arc: Arc, tier: Tier, step: Step, bound: Bindings) -> Bindings | None:
    """The bindings with the step's variables added. None if one already has another value."""
    extended = dict(bound)
    for test in step.tests:
        if test.is_variable:
            value = (arc, tier) if test.feature == ID else value_of(arc, test.feature)
            if extended.setdefault(test.value, value) != value:
                return None
    return extended


def _allowed_anchors(graph: IndexedGraph, tier: Tier, domain_type: str) -> Iterable[int]:
    """The sets of anchors that a path may keep to: one for each arc of its domain's type, or else one of them all."""
    if not domain_type:
        return [(1 << len(graph.anchors)) - 1]
    domains = tier.domains.get(domain_type)
    if not domains:
        outer_arcs = graph.tiers[domain_type].arcs if domain_type in graph.tiers else []
        domains = [tier.between(arc.start, arc.end) for arc in outer_arcs]
    anchor_sets = set()
    for numbers in domains:
        anchors = 0
        for number in numbers:
            arc = tier.arcs[number]
            anchors |= (1 << arc.start) | (1 << arc.end)
        if anchors:
            anchor_sets.add(anchors)
    return anchor_sets


def _holds(graph: IndexedGraph, relation: Relation, bound: Bindings) -> bool:
    first = bound[relation.first]
    second = bound[relation.second]
    if first == second:
        return False
    if relation.name == "CONTAINS":
        return _contains(graph, first, second)
    if relation.name == "WITHIN":
        return _contains(graph, second, first)
    times = graph.times
    later_start = max(times[first[0].start], times[second[0].start])
    earlier_end = min(times[first[0].end], times[second[0].end])
    return later_start < earlier_end or _contains(graph, first, second) or _contains(graph, second, first)


def _contains(graph: IndexedGraph, container: _ArcInTier, contained: _ArcInTier) -> bool:
    """By time; or by structure, if the inner one lies on a path of its type between the outer one's anchors."""
    outer, _outer_tier = container
    inner, tier = contained
    if tier.reach[outer.start] >> inner.start & 1 and tier.reach[inner.end] >> outer.end & 1:
        return True
    times = graph.times
    return times[outer.start] <= times[inner.start] <= times[inner.end] <= times[outer.end]
