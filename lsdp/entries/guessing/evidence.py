"""The routes that lead to values inside a record element, and what the sample shows of each."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from customisation.paths import Route, Step
from generator.dtd.declarations import Attribute, Content, Declared, Dtd, ElementType
from lsdp.entries.guessing.sample import Sample
from lsdp.entries.guessing.vocabulary import LABELLING, speaks_of
from lsdp.markup.tree import Element

_DEEPEST = 4
_MOST_ROUTES = 3
_MOST_DECLARED_ROUTES = 3_000


@dataclass
class Evidence:
    """The first value that a route finds in each record, and how early among the record's values it comes."""

    values: dict[int, str] = field(default_factory=dict)
    ranks: list[int] = field(default_factory=list)


def pair_attribute(declared: ElementType) -> Attribute | None:
    """In an element such as <feat att="…" val="…"/>, the attribute that says what the other one means."""
    attributes = [each for each in declared.attributes.values() if not each.name.startswith(("xml", "dcr:"))]
    if declared.content is not Content.EMPTY or len(attributes) != 2:
        return None
    if not any(speaks_of(each.name, frozenset({"val", "value"})) for each in attributes):
        return None
    return next((each for each in attributes if speaks_of(each.name, LABELLING | {"name", "key"})), None)


def covering(
    routes: list[Route], evidence: dict[Route, Evidence], count: int, least: float = 0.25
) -> tuple[Route, ...]:
    """The best route that is often filled, then the next best for the records that it leaves without a value."""
    start = next((at for at, route in enumerate(routes) if len(evidence[route].values) >= least * count), len(routes))
    chosen: list[Route] = []
    covered: set[int] = set()
    for route in routes[start:]:
        if len(chosen) < _MOST_ROUTES and (not chosen or evidence[route].values.keys() - covered):
            chosen.append(route)
            covered |= evidence[route].values.keys()
    return tuple(chosen)


def gather_evidence(dtd: Dtd, record: str, sample: Sample) -> tuple[dict[Route, Evidence], int]:
    evidence: dict[Route, Evidence] = defaultdict(Evidence)
    records = sample.of(record)
    for number, element in enumerate(records):
        for rank, (route, value) in enumerate(_values(element, (), dtd)):
            if number not in evidence[route].values:
                evidence[route].values[number] = value
                evidence[route].ranks.append(rank)
    if not records:
        for rank, route in enumerate(_declared_routes(dtd, record)):
            evidence[route].ranks.append(rank // 3)
    return evidence, len(records)


def _is_wordy(attribute: Attribute | None) -> bool:
    return bool(
        attribute
        and attribute.declared in (Declared.CDATA, Declared.NMTOKEN, Declared.NAME)
        and not attribute.name.startswith(("xml", "xsi:"))
    )


def _values(element: Element, steps: tuple[Step, ...], dtd: Dtd) -> Iterator[tuple[Route, str]]:
    declared = dtd.elements[element.name]
    has_text = element.has_text
    if has_text:
        yield Route(steps), " ".join(element.text().split()) or " "
    for name, value in element.attributes.items():
        is_label = steps and steps[-1].where and steps[-1].where[0] == name
        if value.strip() and _is_wordy(declared.attributes.get(name)) and not is_label:
            yield Route(steps, name), value
    if len(steps) < _DEEPEST and not (has_text and steps):
        for child in element.elements()[:100]:
            if child.name in dtd.elements and (not declared.model or child.name in declared.children):
                yield from _values(child, (*steps, _step(child, dtd)), dtd)


def _step(child: Element, dtd: Dtd) -> Step:
    label = pair_attribute(dtd.elements[child.name])
    value = child.attributes.get(label.name, "") if label else ""
    return Step(child.name, (label.name, value) if label and value and '"' not in value else None)


def _declared_routes(dtd: Dtd, record: str) -> Iterator[Route]:
    """With no data, the routes that the DTD allows, nearest first."""
    queue: list[tuple[str, tuple[Step, ...]]] = [(record, ())]
    for name, steps in queue:
        declared = dtd.elements[name]
        if declared.holds_text and (steps or not declared.children):
            yield Route(steps)
        if not pair_attribute(declared):
            yield from (Route(steps, each.name) for each in declared.attributes.values() if _is_wordy(each))
        if len(steps) < 3 and len(queue) < _MOST_DECLARED_ROUTES:
            queue += [(child, (*steps, Step(child))) for child in declared.children if child in dtd.elements]
