"""Answers path queries. All the paths of a query lie in one graph."""

from collections.abc import Iterable, Iterator, Sequence
from time import monotonic
from typing import Any

from customisation.toml import suggestion
from lsdp.modules.agraph.corpus import ANYWHERE, FIRST, LAST, Corpus, Domain, Indexed, Match, corpus_of
from lsdp.modules.agraph.language import ID, BadQuery, Path, Query, Relation, Step, parse
from lsdp.modules.agraph.matching import Move, arcs_for, move_of, passes, value_of
from lsdp.modules.agraph.reachability import Arc, Tier, members
from lsdp.modules.fixed import require_kind
from lsdp.store.database import Store
from lsdp.store.engines.base import TooSlow

ANY_SET = "db"
_A_DAY = 86_400
# By variable: the number of an anchor, a value, or an annotation with its tier.
Bindings = dict[str, Any]


def run_query(store: Store, text: str, seconds: float = _A_DAY) -> tuple[Query, list[Match]]:
    """Each combination of values comes once for its graph."""
    require_kind(store, "agraph", "a station of annotation graphs")
    query, corpus = parse(text), corpus_of(store)
    for path in query.paths if corpus.graphs else ():
        if path.agset not in (ANY_SET, *corpus.agsets):
            raise BadQuery(
                f"There is no set {path.agset}. {suggestion(path.agset, [ANY_SET, *corpus.agsets])}", text, path.at
            )
        if odd := next((each for each in (path.type, path.domain) if each and each not in corpus.types), None):
            raise BadQuery(
                f"No annotation has the type {odd}. {suggestion(odd, corpus.types)}", text, text.index(odd, path.at)
            )
    try:
        return query, _by_domain(query, corpus) if _is_decomposition(query) else _Search(query, seconds).all(corpus)
    except TimeoutError:
        raise TooSlow(seconds) from None


def _is_decomposition(query: Query) -> bool:
    """Whether it asks for one arc, by what a path of another type between its anchors is like."""
    if len(query.paths) != 2 or query.relations or any(each.agset != ANY_SET for each in query.paths):
        return False
    outer, inner = query.paths
    ends, step = (outer.parts[0], outer.parts[-1]), outer.steps[0]
    is_one_arc = len(outer.parts) == 3 and outer.parts[1] is step and not step.repeats and not outer.domain
    is_between = inner.variables == list(ends) == [inner.parts[0], inner.parts[-1]] and ends[0] != ends[1]
    is_plain = [each.feature for each in step.tests if each.is_variable] == [ID] and step.variables == [*query.selected]
    return (
        is_one_arc
        and is_between
        and bool(inner.labels)
        and is_plain
        and outer.type != inner.type
        and inner.domain in ("", outer.type)
    )


def _by_domain(query: Query, corpus: Corpus) -> list[Match]:
    """Only the arcs whose domains have all the labels are tried. If there is one label, that may settle it."""
    outer, inner = query.paths
    (domains, having), steps = corpus.enclosing(outer.type, inner.type), inner.steps
    places = {len(steps) - 1: LAST, 0: FIRST}
    wanted = set.intersection(*(having.get((places.get(at, ANYWHERE), it), set()) for at, it in inner.labels.items()))
    found = [domains[at] for at in sorted(wanted)]
    if not _is_one_label(steps):
        moves = list(map(move_of, steps))
        found = [each for each in found if _leads_across(each, moves)]
    if tests := [each for each in outer.steps[0].tests if not each.is_variable]:
        found = [each for each in found if all(passes(each.arc, it) for it in tests)]
    return [each.match for each in found]


def _is_one_label(steps: Sequence[Step]) -> bool:
    """With a wildcard before it, after it, or both."""
    return len(steps) > 1 and [len(each.tests) for each in steps if each != Step((), "*")] == [1]


def _leads_across(domain: Domain, moves: Sequence[Move]) -> bool:
    anchors = 1 << domain.arc.start
    for move in moves:
        anchors = move(domain.tier, anchors)
    return bool(anchors >> domain.arc.end & 1)


class _Search:
    def __init__(self, query: Query, seconds: float) -> None:
        self._query, self._deadline = query, monotonic() + seconds
        self._moves = {step: move_of(step) for path in query.paths for step in path.steps}
        self._paths = _joined_in_turn(query.paths)

    def all(self, corpus: Corpus) -> list[Match]:
        paths, found = self._query.paths, list[Match]()
        labels = [(each.type, label) for each in paths for label in each.labels.values()]
        wanted = set(range(len(corpus.graphs))).intersection(*(corpus.having(kind).get(it, ()) for kind, it in labels))
        for graph in (corpus.graphs[at] for at in sorted(wanted)):
            if all(each.agset in (ANY_SET, graph.agset) for each in paths):
                matches = (self._match(graph, each) for each in self._solutions(graph, self._paths, {}))
                found += {each.values: each for each in matches}.values()
        return found

    def _check_time(self) -> None:
        if monotonic() > self._deadline:
            raise TimeoutError

    def _match(self, graph: Indexed, bound: Bindings) -> Match:
        values = [bound[name] for name in self._query.selected]
        texts = (graph.anchors[it] if isinstance(it, int) else it if isinstance(it, str) else it[0].id for it in values)
        return Match(graph, tuple(texts), next((each[0] for each in values if isinstance(each, tuple)), None))

    def _solutions(self, graph: Indexed, paths: Sequence[Path], bound: Bindings) -> Iterator[Bindings]:
        self._check_time()
        ready = (each for each in self._query.relations if each.first in bound and each.second in bound)
        if not all(_holds(graph, each, bound) for each in ready):
            return
        if not paths:
            yield bound
            return
        path = paths[0]
        tier = graph.tiers.get(path.type) or Tier([], len(graph.anchors), None, {})
        for allowed in _domains(graph, tier, path.domain):
            for wider in self._along(tier, path.parts, allowed, allowed, bound):
                yield from self._solutions(graph, paths[1:], wider)

    def _along(
        self, tier: Tier, parts: Sequence[str | Step], anchors: int, allowed: int, bound: Bindings
    ) -> Iterator[Bindings]:
        """`anchors` are those at which the path may have arrived. It branches only where it binds a variable."""
        self._check_time()
        for at, part in enumerate(parts, 1):
            if isinstance(part, str) and part not in bound:
                for anchor in members(anchors):
                    yield from self._along(tier, parts[at:], 1 << anchor, allowed, bound | {part: anchor})
                return
            if isinstance(part, Step) and part.variables:
                for arc in _leaving(tier, part, anchors):
                    if wider := _binding(arc, tier, part, bound):
                        yield from self._along(tier, parts[at:], 1 << arc.end & allowed, allowed, wider)
                return
            anchors = (
                anchors & 1 << bound[part] if isinstance(part, str) else self._moves[part](tier, anchors) & allowed
            )
            if not anchors:
                return
        yield from [bound] * bool(anchors)


def _joined_in_turn(paths: Sequence[Path]) -> list[Path]:
    """Each next shares a variable with those before it, if any does. Those with a wildcard wait."""
    ordered, known = list[Path](), set[str]()
    for _ in paths:
        waiting = (each for each in paths if not any(each is it for it in ordered))
        ordered.append(min(waiting, key=lambda it: (known.isdisjoint(it.variables), any(s.repeats for s in it.steps))))
        known.update(ordered[-1].variables)
    return ordered


def _leaving(tier: Tier, step: Step, anchors: int) -> Iterable[Arc]:
    if anchors & (anchors - 1):
        return (each for each in arcs_for(step, tier) if anchors >> each.start & 1)
    arcs = (tier.arcs[at] for at in tier.leaving.get(anchors.bit_length() - 1, ()))
    return (each for each in arcs if all(passes(each, test) for test in step.tests))


def _binding(arc: Arc, tier: Tier, step: Step, bound: Bindings) -> Bindings | None:
    wider = dict(bound)
    for test in (each for each in step.tests if each.is_variable):
        value = (arc, tier) if test.feature == ID else value_of(arc, test.feature)
        if wider.setdefault(test.value, value) != value:
            return None
    return wider


def _domains(graph: Indexed, tier: Tier, kind: str) -> Iterable[int]:
    """The sets of anchors that a path may keep to."""
    if not kind:
        return [(1 << len(graph.anchors)) - 1]
    arcs = graph.tiers[kind].arcs if kind in graph.tiers else []
    inside = tier.domains.get(kind) or [tier.between(each.start, each.end) for each in arcs]
    return {sum({1 << it for at in each for it in tier.arcs[at][1:3]}) for each in inside if each}


def _holds(graph: Indexed, relation: Relation, bound: Bindings) -> bool:
    first, second = bound[relation.first], bound[relation.second]
    if first == second:
        return False
    if relation.name != "OVERLAPS":
        return _contains(graph, *((first, second) if relation.name == "CONTAINS" else (second, first)))
    (a, b), (c, d) = ((graph.times[arc.start], graph.times[arc.end]) for arc, _ in (first, second))
    return max(a, c) < min(b, d) or _contains(graph, first, second) or _contains(graph, second, first)


def _contains(graph: Indexed, outer: tuple[Arc, Tier], inner: tuple[Arc, Tier]) -> bool:
    """By time; or by structure, if the inner one lies on a path of its type between the outer one's anchors."""
    (big, _), (small, tier), times = outer, inner, graph.times
    is_on_path = tier.reach[big.start] >> small.start & 1 and tier.reach[small.end] >> big.end & 1
    return bool(is_on_path) or times[big.start] <= times[small.start] <= times[small.end] <= times[big.end]
