"""The routes that lead to values inside a record element, and what the sample shows of each."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from customisation.paths import Route, Step
from generator.dtd.declarations import Attribute, Content, Declared, Dtd, ElementType
from lsdp.entries.guessing.sample import Sample
from lsdp.entries.guessing.vocabulary import PAIR_NAME, PAIR_VALUE, has_word_from
from lsdp.markup.tree import Element

_MAX_DEPTH = 4
_MAX_CHILDREN_READ = 100
_MAX_CHOSEN_ROUTES = 3
_MAX_DECLARED_DEPTH = 3
_MAX_DECLARED_ROUTES = 3_000
# A DTD allows more routes than a record has values, so this many of them share each rank.
_DECLARED_ROUTES_PER_RANK = 3


@dataclass
class Evidence:
    """The first value that a route finds in each record, and how early among the record's values it comes."""

    # By the number of the record in the sample.
    values: dict[int, str] = field(default_factory=dict)
    ranks: list[int] = field(default_factory=list)


def pair_attribute(declared: ElementType) -> Attribute | None:
    """In an element such as <feat att="…" val="…"/>, the attribute that says what the other one means."""
    attributes = [
        attribute for attribute in declared.attributes.values() if not attribute.name.startswith(("xml", "dcr:"))
    ]
    if declared.content is not Content.EMPTY or len(attributes) != 2:
        return None
    if not any(has_word_from(attribute.name, PAIR_VALUE) for attribute in attributes):
        return None
    return next((attribute for attribute in attributes if has_word_from(attribute.name, PAIR_NAME)), None)


def covering_routes(
    routes: list[Route], evidence: dict[Route, Evidence], record_count: int, min_share: float = 0.25
) -> tuple[Route, ...]:
    """The best route that is often filled, then the next best for the records that it leaves without a value."""
    chosen: list[Route] = []
    covered: set[int] = set()
    for route in routes:
        records = evidence[route].values.keys()
        is_useful = bool(records - covered) if chosen else len(records) >= min_share * record_count
        if is_useful:
            chosen.append(route)
            covered.update(records)
        if len(chosen) == _MAX_CHOSEN_ROUTES:
            break
    return tuple(chosen)


def gather_evidence(dtd: Dtd, record: str, sample: Sample) -> tuple[dict[Route, Evidence], int]:
    """The evidence for each route of a record element, and how many records it comes from."""
    evidence: dict[Route, Evidence] = defaultdict(Evidence)
    records = sample.of(record)
    for number, element in enumerate(records):
        for rank, (route, value) in enumerate(_values_by_route(element, (), dtd)):
            if number not in evidence[route].values:
                evidence[route].values[number] = value
                evidence[route].ranks.append(rank)
    if not records:
        for index, route in enumerate(_declared_routes(dtd, record)):
            evidence[route].ranks.append(index // _DECLARED_ROUTES_PER_RANK)
    return evidence, len(records)


def _may_hold_words(attribute: Attribute | None) -> bool:
    if attribute is None or attribute.name.startswith(("xml", "xsi:")):
        return False
    return attribute.declared in (Declared.CDATA, Declared.NMTOKEN, Declared.NAME)


def _values_by_route(element: Element, steps: tuple[Step, ...], dtd: Dtd) -> Iterator[tuple[Route, str]]:
    """Each value in an element that `steps` lead to, in the order of the document."""
    declared = dtd.elements[element.name]
    has_text = element.has_text
    if has_text:
        yield Route(steps), " ".join(element.text().split()) or " "

    label_name = steps[-1].where[0] if steps and steps[-1].where else None
    for name, value in element.attributes.items():
        if name != label_name and value.strip() and _may_hold_words(declared.attributes.get(name)):
            yield Route(steps, name), value

    if len(steps) >= _MAX_DEPTH or (has_text and steps):
        return
    for child in element.elements()[:_MAX_CHILDREN_READ]:
        if child.name in dtd.elements and (not declared.model or child.name in declared.children):
            yield from _values_by_route(child, (*steps, _step_to(child, dtd)), dtd)


def _step_to(child: Element, dtd: Dtd) -> Step:
    if label := pair_attribute(dtd.elements[child.name]):
        value = child.attributes.get(label.name, "")
        if value and '"' not in value:
            return Step(child.name, (label.name, value))
    return Step(child.name)


def _declared_routes(dtd: Dtd, record: str) -> Iterator[Route]:
    """With no data, the routes that the DTD allows, nearest first."""
    # The queue grows as it is read, and keeps what was read, which its limit counts.
    queue: list[tuple[str, tuple[Step, ...]]] = [(record, ())]
    for name, steps in queue:
        declared = dtd.elements[name]
        if declared.holds_text and (steps or not declared.children):
            yield Route(steps)
        if not pair_attribute(declared):
            for attribute in declared.attributes.values():
                if _may_hold_words(attribute):
                    yield Route(steps, attribute.name)
        if len(steps) < _MAX_DECLARED_DEPTH and len(queue) < _MAX_DECLARED_ROUTES:
            queue += [(child, (*steps, Step(child))) for child in declared.children if child in dtd.elements]
