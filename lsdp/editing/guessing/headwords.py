"""Guesses where a record keeps its headword and its gloss."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import fmean

from customisation.paths import Route, Step, ValuePath
from customisation.settings import Style
from generator.dtd.declarations import Attribute, Content, Declared, Dtd, ElementType
from generator.dtd.names import SPACE
from lsdp.editing.guessing.sample import Sample
from lsdp.editing.guessing.vocabulary import HEADWORD, LABELLING, NOT_HEADWORD, WEAK_HEADWORD, speaks_of, style_of
from lsdp.formats.tree import Element, Reference

_DEEPEST = 4
_MOST_ROUTES = 3
_MOST_DECLARED_ROUTES = 3_000
_FAIR = 1.5
_MEANINGS = (Style.DEFINITION, Style.TRANSLATION)


@dataclass
class _Evidence:
    """The first value that a route finds in each record, and how early among the record's values it comes."""

    values: dict[int, str] = field(default_factory=dict)
    ranks: list[int] = field(default_factory=list)


def guess_headword(dtd: Dtd, record: str, sample: Sample) -> ValuePath | None:
    evidence, count = _gather(dtd, record, sample)
    scores = {route: _headword_score(route, found) for route, found in evidence.items()}
    fair = [route for route in sorted(scores, key=lambda route: -scores[route]) if scores[route] > _FAIR]
    if routes := _covering(fair, evidence, count):
        return ValuePath(routes)
    identifier = dtd.elements[record].id_attribute
    if identifier:
        return ValuePath((Route((), identifier.name),))
    return ValuePath((max(scores, key=lambda route: scores[route]),)) if scores else None


def guess_gloss(dtd: Dtd, record: str, sample: Sample, headword: ValuePath | None) -> ValuePath | None:
    evidence, count = _gather(dtd, record, sample)
    taken = headword.routes if headword else ()
    meanings = [route for route in evidence if route not in taken and _is_meaning(route)]
    meanings.sort(key=lambda route: (-len(evidence[route].values), route.attribute is not None, len(route.steps)))
    # In a list of pairs, such as a translation memory, the other side is the gloss.
    partners = [route for route in evidence for own in taken if route not in taken and _is_partner(route, own, dtd)]
    routes = _covering(meanings, evidence, count, least=0) or tuple(partners[:1])
    return ValuePath(routes) if routes else None


def pair_attribute(declared: ElementType) -> Attribute | None:
    """In an element such as <feat att="…" val="…"/>, the attribute that says what the other one means."""
    attributes = [each for each in declared.attributes.values() if not each.name.startswith(("xml", "dcr:"))]
    if declared.content is not Content.EMPTY or len(attributes) != 2:
        return None
    if not any(speaks_of(each.name, frozenset({"val", "value"})) for each in attributes):
        return None
    return next((each for each in attributes if speaks_of(each.name, LABELLING | {"name", "key"})), None)


def _covering(
    routes: list[Route], evidence: dict[Route, _Evidence], count: int, least: float = 0.25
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


def _names(route: Route) -> list[str]:
    names = [name for step in route.steps for name in (step.element, step.where and step.where[1]) if name]
    is_paired = bool(route.steps and route.steps[-1].where)
    return [*names, route.attribute] if route.attribute and not is_paired else names


def _headword_score(route: Route, found: _Evidence) -> float:
    names = _names(route) or [""]
    score = 2.0 * speaks_of(names[-1], HEADWORD) + 0.7 * speaks_of(names[-1], WEAK_HEADWORD)
    score += 0.8 * any(speaks_of(name, HEADWORD) for name in names[:-1])
    score -= 2.0 * speaks_of(names[-1], NOT_HEADWORD)
    score -= 2.5 * any(style_of(name) not in (None, Style.FORM) for name in names)
    score -= 0.15 * len(route.steps) + (0.5 if route.attribute else 0)
    score += 1 / (1 + fmean(found.ranks) / 3)
    if not (values := list(found.values.values())):
        return score + 0.5 * (route.attribute is None)
    variety = len(set(values)) / len(values)
    letters = fmean(sum(not each.isdigit() for each in value) / len(value) for value in values)
    return score + 2.5 * variety * letters**3 - 1 + 0.5 * (fmean(map(len, values)) < 30)


def _is_meaning(route: Route) -> bool:
    styles = [style for name in _names(route) if (style := style_of(name))]
    if route.attribute and not (route.steps and route.steps[-1].where):
        return style_of(route.attribute) in _MEANINGS
    if route.attribute and speaks_of(_names(route)[-1], NOT_HEADWORD):
        return False
    inner = [style for style in styles if style not in (Style.SENSE, Style.FORM)]
    # A sense that holds its own text is a meaning; so is a quotation straight inside one.
    return all(style in _MEANINGS for style in inner) and bool(inner or (styles and styles[-1] is Style.SENSE))


def _is_partner(route: Route, own: Route, dtd: Dtd) -> bool:
    if route.attribute or own.attribute or len(own.steps) < 2 or route.steps[:-1] != own.steps[:-1]:
        return False
    return len(dtd.elements[own.steps[-2].element].children) == 2 and route.steps != own.steps


def _gather(dtd: Dtd, record: str, sample: Sample) -> tuple[dict[Route, _Evidence], int]:
    evidence: dict[Route, _Evidence] = defaultdict(_Evidence)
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
    own = (
        each if isinstance(each, str) else each.text for each in element.children if isinstance(each, str | Reference)
    )
    has_text = any(text.strip(SPACE) for text in own)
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
