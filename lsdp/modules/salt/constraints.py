"""Checks Salt's constraints on the graph of a document."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from math import inf
from typing import TypeVar

from customisation.messages import any_of, shorten
from lsdp.markup.tree import Element
from lsdp.modules.salt import elements, messages
from lsdp.modules.salt.elements import LABELS, LAYER, whole_number
from lsdp.modules.salt.graphs import Graph, ends_of, key_of
from lsdp.store.rules import RuleProblem

_Node = TypeVar("_Node", bound=Hashable)


def graph_problems(graph: Graph) -> Iterator[RuleProblem]:
    """The problems in a graph's keys, relations, timelines and layers."""
    yield from _key_problems(graph)
    for kind in elements.ENDS:
        for relation in graph.parts[kind]:
            yield from _relation_problems(graph, relation)
    for timeline in graph.parts[elements.TIMELINE][1:]:
        yield RuleProblem(timeline, messages.SECOND_TIMELINE())
    for kind in (elements.ORDER, elements.DOMINANCE):
        if in_cycle := _relation_in_cycle(graph, kind):
            yield RuleProblem(in_cycle, messages.RELATION_CYCLE(element=kind))
    if in_cycle := _layer_in_cycle(graph):
        yield RuleProblem(in_cycle, messages.LAYER_CYCLE(), "layers")


def label_problems(record: Element) -> Iterator[RuleProblem]:
    """A problem for each label that has the namespace and name of an earlier one on the same element."""
    for owner in record.walk():
        if not owner.children:
            continue
        seen: set[tuple[str, str]] = set()
        for label in owner.elements():
            if label.name not in LABELS:
                continue
            namespace = label.attributes.get("namespace", "")
            name = label.attributes.get("name", "")
            if (namespace, name) in seen:
                yield RuleProblem(label, messages.LABEL_REPEATED(value=shorten(name)), "name")
            seen.add((namespace, name))


def _key_problems(graph: Graph) -> Iterator[RuleProblem]:
    """Nodes and layers have keys of their own, so one of each may share a key."""
    layers: dict[str, Element] = {}
    for layer in graph.parts[LAYER]:
        layers.setdefault(key_of(layer), layer)
    for part in graph.element.elements():
        if "key" in part.attributes:
            key = part.attributes["key"]
            by_key = layers if part.name == LAYER else graph.nodes
            is_taken = by_key.get(key, part) is not part
            if is_taken or key.split() != [key]:
                yield RuleProblem(part, messages.BAD_KEY(value=shorten(key)), "key")
        for name in part.attributes.get("layers", "").split():
            if name not in layers:
                yield RuleProblem(part, messages.NO_SUCH_LAYER(value=shorten(name)), "layers")


def _relation_problems(graph: Graph, relation: Element) -> Iterator[RuleProblem]:
    ends = ends_of(relation)
    for side, key, kinds in zip(("source", "target"), ends, elements.ENDS[relation.name], strict=True):
        if key not in graph.nodes:
            yield RuleProblem(relation, messages.NO_SUCH_NODE(attribute=side, value=shorten(key)), side)
        elif graph.nodes[key].name not in kinds:
            message = messages.WRONG_NODE(attribute=side, element=relation.name, elements=any_of(kinds))
            yield RuleProblem(relation, message, side)

    if "start" not in relation.attributes or "end" not in relation.attributes:
        return
    last = _length_of(graph, ends[1])
    if 0 <= _offset(relation, "start") <= _offset(relation, "end") <= last:
        return
    written = shorten(f"{relation.attributes['start']} to {relation.attributes['end']}")
    if last == inf:
        message = messages.RANGE_BACKWARDS(value=written)
    else:
        message = messages.RANGE_OUT_OF_BOUNDS(value=written, last=last)
    yield RuleProblem(relation, message, "end")


def _length_of(graph: Graph, key: str) -> float:
    """The number of characters in a text, or of points in a timeline. Anything else has no end."""
    node = graph.nodes.get(key)
    if node is None:
        return inf
    if node.name == elements.TEXT:
        return len(graph.texts[key])
    points = whole_number(node, "points")
    return inf if points is None else points


def _offset(relation: Element, attribute: str) -> float:
    """What is no number counts as out of range."""
    try:
        return float(relation.attributes[attribute])
    except ValueError:
        return -1


def _relation_in_cycle(graph: Graph, kind: str) -> Element | None:
    """Only relations of one type make a cycle."""
    predecessors: dict[tuple[str, str], dict[tuple[str, str], Element]] = defaultdict(dict)
    for source, target, relation in graph.relations(kind):
        relation_type = relation.attributes.get("type", "")
        predecessors[relation_type, target][relation_type, source] = relation
    return _edge_in_cycle(predecessors)


def _layer_in_cycle(graph: Graph) -> Element | None:
    predecessors = {}
    for layer in graph.parts[LAYER]:
        outer_layers = layer.attributes.get("layers", "").split()
        predecessors[key_of(layer)] = dict.fromkeys(outer_layers, layer)
    return _edge_in_cycle(predecessors)


def _edge_in_cycle(predecessors: Mapping[_Node, Mapping[_Node, Element]]) -> Element | None:
    """An element that is part of a cycle, if there is one. Each node has those before it, with what links them."""
    try:
        TopologicalSorter(predecessors).prepare()
    except CycleError as error:
        cycle = error.args[1]
        return predecessors[cycle[1]][cycle[0]]
    return None
