"""Salt's constraints on the graph of a document."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from math import inf
from typing import TypeVar

from lsdp.markup.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.elements import LABELS, LAYER, whole_number
from lsdp.modules.salt.graphs import Graph, ends_of, key_of
from lsdp.store.rules import RuleProblem
from lsdp.store.validation.attributes import quoted

_Node = TypeVar("_Node", bound=Hashable)


def graph_faults(graph: Graph) -> Iterator[RuleProblem]:
    yield from _of_keys(graph)
    for kind in elements.ENDS:
        for each in graph.parts[kind]:
            yield from _of_relation(graph, each)
    for each in graph.parts[elements.TIMELINE][1:]:
        yield RuleProblem(each, "A document has only one timeline. Move the relations of this one to the first.")
    for kind in (elements.ORDER, elements.DOMINANCE):
        paths = defaultdict[tuple[str, str], dict[tuple[str, str], Element]](dict)
        for source, target, each in graph.relations(kind):
            paths[each.attributes.get("type", ""), target][each.attributes.get("type", ""), source] = each
        if closing := _in_cycle(paths):
            yield RuleProblem(closing, f"This <{kind}> is part of a cycle with others of its type. Turn or remove one.")
    layers = {key_of(it): dict.fromkeys(it.attributes.get("layers", "").split(), it) for it in graph.parts[LAYER]}
    if closing := _in_cycle(layers):
        yield RuleProblem(
            closing, "This layer lies inside itself, in a cycle. Take it out of one of its layers.", "layers"
        )


def label_faults(record: Element) -> Iterator[RuleProblem]:
    for owner in (each for each in record.walk() if each.children):
        seen = set[tuple[str, str]]()
        for each in (it for it in owner.elements() if it.name in LABELS):
            if (name := (each.attributes.get("namespace", ""), each.attributes.get("name", ""))) in seen:
                yield RuleProblem(each, f"Here are two labels {quoted(name[1])} in one namespace. Rename one.", "name")
            seen.add(name)


def _of_keys(graph: Graph) -> Iterator[RuleProblem]:
    layers = {key_of(each): each for each in reversed(graph.parts[LAYER])}
    for each in graph.element.elements():
        first = (layers if each.name == LAYER else graph.nodes).get(key := key_of(each), each)
        if "key" in each.attributes and (first is not each or key.split() != [key]):
            yield RuleProblem(each, f"The key {quoted(key)} is in use, or is not one word. Give it another.", "key")
        for name in (it for it in each.attributes.get("layers", "").split() if it not in layers):
            yield RuleProblem(each, f"The document has no layer {quoted(name)}. Name one that it has.", "layers")


def _of_relation(graph: Graph, relation: Element) -> Iterator[RuleProblem]:
    for side, key, kinds in zip(("source", "target"), ends_of(relation), elements.ENDS[relation.name], strict=True):
        if key not in graph.nodes:
            message = f"The {side} {quoted(key)} is not in this document, and a relation cannot lead to another."
            yield RuleProblem(relation, f"{message} Name a node that it has.", side)
        elif graph.nodes[key].name not in kinds:
            wanted = " or ".join(f"<{each}>" for each in kinds)
            yield RuleProblem(relation, f"The {side} of <{relation.name}> must be {wanted}. Name one that is.", side)
    target = graph.nodes.get(ends_of(relation)[1], Element(""))
    if "start" in relation.attributes and "end" in relation.attributes:
        points = whole_number(target, "points")
        last = len(graph.texts[key_of(target)]) if target.name == elements.TEXT else inf if points is None else points
        if not 0 <= _number(relation, "start") <= _number(relation, "end") <= last:
            span = f"{relation.attributes['start']} to {relation.attributes['end']}"
            bounds = "from 0 on" if last == inf else f"between 0 and {last}"
            yield RuleProblem(relation, f"The range {quoted(span)} must run forwards, {bounds}. Correct it.", "end")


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
