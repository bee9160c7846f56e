"""Salt's constraints on the graph of a document."""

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


def graph_faults(graph: Graph) -> Iterator[RuleProblem]:
    yield from _of_keys(graph)
    for kind in elements.ENDS:
        for each in graph.parts[kind]:
            yield from _of_relation(graph, each)
    for each in graph.parts[elements.TIMELINE][1:]:
        yield RuleProblem(each, messages.SECOND_TIMELINE())
    for kind in (elements.ORDER, elements.DOMINANCE):
        paths = defaultdict[tuple[str, str], dict[tuple[str, str], Element]](dict)
        for source, target, each in graph.relations(kind):
            paths[each.attributes.get("type", ""), target][each.attributes.get("type", ""), source] = each
        if closing := _in_cycle(paths):
            yield RuleProblem(closing, messages.RELATION_CYCLE(element=kind))
    layers = {key_of(it): dict.fromkeys(it.attributes.get("layers", "").split(), it) for it in graph.parts[LAYER]}
    if closing := _in_cycle(layers):
        yield RuleProblem(closing, messages.LAYER_CYCLE(), "layers")


def label_faults(record: Element) -> Iterator[RuleProblem]:
    for owner in (each for each in record.walk() if each.children):
        seen = set[tuple[str, str]]()
        for each in (it for it in owner.elements() if it.name in LABELS):
            if (name := (each.attributes.get("namespace", ""), each.attributes.get("name", ""))) in seen:
                yield RuleProblem(each, messages.LABEL_REPEATED(value=shorten(name[1])), "name")
            seen.add(name)


def _of_keys(graph: Graph) -> Iterator[RuleProblem]:
    layers = {key_of(each): each for each in reversed(graph.parts[LAYER])}
    for each in graph.element.elements():
        first = (layers if each.name == LAYER else graph.nodes).get(key := key_of(each), each)
        if "key" in each.attributes and (first is not each or key.split() != [key]):
            yield RuleProblem(each, messages.BAD_KEY(value=shorten(key)), "key")
        for name in (it for it in each.attributes.get("layers", "").split() if it not in layers):
            yield RuleProblem(each, messages.NO_SUCH_LAYER(value=shorten(name)), "layers")


def _of_relation(graph: Graph, relation: Element) -> Iterator[RuleProblem]:
    for side, key, kinds in zip(("source", "target"), ends_of(relation), elements.ENDS[relation.name], strict=True):
        if key not in graph.nodes:
            yield RuleProblem(relation, messages.NO_SUCH_NODE(attribute=side, value=shorten(key)), side)
        elif graph.nodes[key].name not in kinds:
            message = messages.WRONG_NODE(attribute=side, element=relation.name, elements=any_of(kinds))
            yield RuleProblem(relation, message, side)
    target = graph.nodes.get(ends_of(relation)[1], Element(""))
    if "start" in relation.attributes and "end" in relation.attributes:
        points = whole_number(target, "points")
        last = len(graph.texts[key_of(target)]) if target.name == elements.TEXT else inf if points is None else points
        if not 0 <= _number(relation, "start") <= _number(relation, "end") <= last:
            span = f"{relation.attributes['start']} to {relation.attributes['end']}"
            if last == inf:
                message = messages.RANGE_BACKWARDS(value=shorten(span))
            else:
                message = messages.RANGE_OUT_OF_BOUNDS(value=shorten(span), last=last)
            yield RuleProblem(relation, message, "end")


def _number(element: Element, attribute: str) -> float:
    try:
        return float(element.attributes[attribute])
    except ValueError:
        return -1


def _in_cycle(earlier: Mapping[_Node, Mapping[_Node, Element]]) -> Element | None:
    try:
        TopologicalSorter(earlier).prepare()
    except CycleError as error:
        return earlier[error.args[1][1]][error.args[1][0]]
    return None
