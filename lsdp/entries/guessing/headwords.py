"""Guesses where a record keeps its headword and its gloss."""

from collections import Counter
from itertools import pairwise
from statistics import fmean

from customisation.paths import Route, Step, ValuePath
from customisation.settings import Style
from generator.dtd.declarations import Dtd, ElementType, Presence
from generator.dtd.names import TOKEN
from lsdp.entries.guessing.evidence import Evidence, covering_routes, gather_evidence
from lsdp.entries.guessing.sample import Sample
from lsdp.entries.guessing.styles import guess_style
from lsdp.entries.guessing.vocabulary import (
    HEADWORD,
    LANGUAGE,
    NOT_HEADWORD,
    QUOTING,
    WEAK_HEADWORD,
    has_word_from,
    last_word,
    style_of,
)
from lsdp.entries.paths import follow_route

# A route that scores more is a plausible headword.
_PLAUSIBLE_SCORE = 1.5
_SHORT_VALUE_LENGTH = 30
_MEANING_STYLES = (Style.DEFINITION, Style.TRANSLATION)


def guess_headword(dtd: Dtd, record: str, sample: Sample) -> ValuePath | None:
    """The path to a record's headword: the plausible routes, or else its ID, or else the least bad route."""
    evidence, record_count = gather_evidence(dtd, record, sample)
    scores = {route: _score(route, found) - _shape_penalty(route, dtd) for route, found in evidence.items()}
    ranked = sorted(scores, key=lambda route: -scores[route])

    identifier = dtd.elements[record].id_attribute
    plausible = [route for route in ranked if scores[route] > _PLAUSIBLE_SCORE]
    if identifier and identifier.presence is Presence.REQUIRED:
        plausible = [route for route in plausible if _is_better_than_id(route, record, dtd)]
    if routes := covering_routes(plausible, evidence, record_count):
        return ValuePath(_with_citation_form(routes, plausible))

    if identifier:
        is_used = any(identifier.name in element.attributes for element in sample.of(record))
        if is_used or not record_count:
            return ValuePath((Route((), identifier.name),))
    return ValuePath((ranked[0],)) if ranked else None


def guess_gloss(dtd: Dtd, record: str, sample: Sample, headword: ValuePath | None) -> ValuePath | None:
    """The path to a record's gloss: its definitions or translations, or else what its headword is paired with."""
    evidence, record_count = gather_evidence(dtd, record, sample)
    headword_routes = headword.routes if headword else ()
    meanings = [route for route in evidence if route not in headword_routes and _is_meaning(route, dtd)]
    meanings.sort(key=lambda route: (-len(evidence[route].values), route.attribute is not None, len(route.steps)))
    if routes := covering_routes(meanings, evidence, record_count, min_share=0):
        return ValuePath(routes)

    for route in headword_routes:
        if partner := _other_side_of_pair(route, record, dtd, sample):
            return ValuePath((partner,))
    return None


def _with_citation_form(routes: tuple[Route, ...], plausible: list[Route]) -> tuple[Route, ...]:
    """Where entries have a citation form beside their stem, built the same way, that is what people look up."""
    built_alike = [route for route in plausible if len(route.steps) > 1 and route.steps[1:] == routes[0].steps[1:]]
    citations = [route for route in built_alike if last_word(route.steps[0].element) == "citation"]
    if not citations:
        return routes
    stems = [route for route in built_alike if route not in citations]
    return tuple(dict.fromkeys((*citations, *stems[:1], *routes)))


def _ends_at_pair(route: Route) -> bool:
    """Whether it ends at an element such as <feat att="…" val="…"/>, whose label says more than its attribute."""
    return bool(route.steps and route.steps[-1].where)


def _names_along(route: Route) -> list[str]:
    """The names that say what a route finds, outermost first. There is always one, if only the empty one."""
    names = []
    for step in route.steps:
        names.append(step.element)
        if step.where and step.where[1]:
            names.append(step.where[1])
    if route.attribute and not _ends_at_pair(route):
        names.append(route.attribute)
    return names or [""]


def _score(route: Route, evidence: Evidence) -> float:
    """How much a route looks like a headword: by its names, by how early it comes, and by its values."""
    score = _name_score(route)
    score += 1 / (1 + fmean(evidence.ranks) / 3)

    values = list(evidence.values.values())
    if not values:
        return score + 0.5 if route.attribute is None else score

    # Headwords differ from one another, have few digits, and are short.
    variety = len(set(values)) / len(values)
    letter_share = fmean(_share_of_non_digits(value) for value in values)
    score += 2.5 * variety * letter_share**3
    score -= 1
    if fmean(map(len, values)) < _SHORT_VALUE_LENGTH:
        score += 0.5
    return score


def _name_score(route: Route) -> float:
    names = _names_along(route)
    *outer_names, last_name = names
    score = 0.0
    if has_word_from(last_name, HEADWORD):
        score += 2.0
    if has_word_from(last_name, WEAK_HEADWORD):
        score += 0.7
    if any(has_word_from(name, HEADWORD) for name in outer_names):
        score += 0.8
    if has_word_from(last_name, NOT_HEADWORD):
        score -= 2.0
    if any(style_of(name) not in (None, Style.FORM) for name in names):
        score -= 2.5

    # A headword is seldom deep in its record, and seldom in an attribute.
    penalty = 0.15 * len(route.steps)
    if route.attribute is not None:
        penalty += 0.5 if has_word_from(last_name, HEADWORD | WEAK_HEADWORD) else 1.5
    return score - penalty


def _share_of_non_digits(value: str) -> float:
    return sum(not character.isdigit() for character in value) / len(value)


def _shape_penalty(route: Route, dtd: Dtd) -> float:
    """The second half of a pair is a translation, and an element that can nest is more a group than a word."""
    if route.attribute or len(route.steps) < 2:
        return 0
    holder = dtd.elements[route.steps[-2].element]
    last = dtd.elements[route.steps[-1].element]
    penalty = 0
    if last.name in _paired_children(holder)[1:]:
        penalty += 1
    if last.name in last.children:
        penalty += 1
    return penalty


def _paired_children(declared: ElementType) -> list[str]:
    """The children of an element that is a sequence of just two required ones; none for any other element."""
    if declared.model is None or declared.model.connector != ",":
        return []
    members = [str(member) for member in declared.model.members]
    return members if len(members) == 2 and members == list(declared.children) else []


def _is_better_than_id(route: Route, record: str, dtd: Dtd) -> bool:
    """Whether a value names the record better than the ID that it is sure to have."""
    last_name = _names_along(route)[-1]
    if route.attribute is None or has_word_from(last_name, HEADWORD):
        return True
    elements = [record, *(step.element for step in route.steps)]
    is_one_of_many = any(dtd.elements[parent].may_repeat(child) for parent, child in pairwise(elements))
    return has_word_from(last_name, WEAK_HEADWORD) and not is_one_of_many


def _is_meaning(route: Route, dtd: Dtd) -> bool:
    """Whether a route ends at a definition, a translation or a sense, and passes through nothing of another style."""
    if route.attribute and not _ends_at_pair(route):
        return style_of(route.attribute) in _MEANING_STYLES

    names = [step.element for step in route.steps if not step.where]
    names += [step.where[1] for step in route.steps if step.where]
    # An element such as <quote> or <text> only wraps the words of the one round it.
    while names and has_word_from(names[-1], QUOTING) and style_of(names[-1]) in (None, Style.FORM):
        names.pop()
    if not names:
        return False

    styles = [guess_style(dtd.elements[name], dtd) if name in dtd.elements else style_of(name) for name in names]
    allowed = (*_MEANING_STYLES, Style.SENSE)
    return styles[-1] in allowed and all(style is None or style in allowed for style in styles)


def _other_side_of_pair(route: Route, record: str, dtd: Dtd, sample: Sample) -> Route | None:
    """In a list of pairs, the other side: the second of two required children, or the same in another language."""
    if route.attribute or len(route.steps) < 2:
        return None
    *outer, holder, last = route.steps
    declared = dtd.elements[holder.element]
    for name in _paired_children(declared):
        if name != last.element and name in dtd.elements:
            return Route((*outer, holder, Step(name)))

    languages: Counter[tuple[str, str]] = Counter()
    for element in sample.of(record):
        holders = follow_route(Route((*outer, holder)), element)
        if len(holders) < 2:
            continue
        for name, value in holders[1].attributes.items():
            if name in declared.attributes and has_word_from(name, LANGUAGE) and TOKEN.fullmatch(value):
                languages[name, value] += 1
    if not languages:
        return None
    commonest = max(languages, key=languages.__getitem__)
    return Route((*outer, Step(holder.element, commonest), last))
