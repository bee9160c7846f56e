"""Guesses where a record keeps its headword and its gloss."""

from collections import Counter
from itertools import islice, pairwise
from statistics import fmean

from customisation.paths import Route, Step, ValuePath
from customisation.settings import Style
from generator.dtd.declarations import Dtd, ElementType, Presence
from generator.dtd.names import TOKEN
from lsdp.entries.guessing.evidence import Evidence, covering, gather_evidence
from lsdp.entries.guessing.sample import Sample
from lsdp.entries.guessing.styles import guess_style
from lsdp.entries.guessing.vocabulary import (
    HEADWORD,
    LANGUAGE,
    NOT_HEADWORD,
    QUOTING,
    WEAK_HEADWORD,
    head_word,
    speaks_of,
    style_of,
)
from lsdp.entries.paths import follow

_FAIR = 1.5
_MEANINGS = (Style.DEFINITION, Style.TRANSLATION)


def guess_headword(dtd: Dtd, record: str, sample: Sample) -> ValuePath | None:
    evidence, count = gather_evidence(dtd, record, sample)
    scores = {route: _score(route, found) - _shape_penalty(route, dtd) for route, found in evidence.items()}
    ranked = sorted(scores, key=lambda route: -scores[route])
    identifier = dtd.elements[record].id_attribute
    fair = [route for route in ranked if scores[route] > _FAIR]
    if identifier and identifier.presence is Presence.REQUIRED:
        fair = [route for route in fair if _is_better_than_id(route, record, dtd)]
    if routes := covering(fair, evidence, count):
        return ValuePath(_with_citation_form(routes, fair))
    if identifier and (not count or any(identifier.name in each.attributes for each in sample.of(record))):
        return ValuePath((Route((), identifier.name),))
    return ValuePath((ranked[0],)) if ranked else None


def guess_gloss(dtd: Dtd, record: str, sample: Sample, headword: ValuePath | None) -> ValuePath | None:
    evidence, count = gather_evidence(dtd, record, sample)
    taken = headword.routes if headword else ()
    meanings = [route for route in evidence if route not in taken and _is_meaning(route, dtd)]
    meanings.sort(key=lambda route: (-len(evidence[route].values), route.attribute is not None, len(route.steps)))
    partners = (partner for route in taken if (partner := _partner(route, record, dtd, sample)))
    routes = covering(meanings, evidence, count, least=0) or tuple(islice(partners, 1))
    return ValuePath(routes) if routes else None


def _with_citation_form(routes: tuple[Route, ...], fair: list[Route]) -> tuple[Route, ...]:
    """Where entries have a citation form beside their stem, built the same way, that is what people look up."""
    twins = [each for each in fair if len(each.steps) > 1 and each.steps[1:] == routes[0].steps[1:]]
    cited = [each for each in twins if head_word(each.steps[0].element) == "citation"]
    stems = [each for each in twins if each not in cited][:1]
    return tuple(dict.fromkeys((*cited, *stems, *routes))) if cited else routes


def _names(route: Route) -> list[str]:
    names = [name for step in route.steps for name in (step.element, step.where and step.where[1]) if name]
    is_paired = bool(route.steps and route.steps[-1].where)
    return [*names, route.attribute] if route.attribute and not is_paired else names


def _score(route: Route, found: Evidence) -> float:
    names = _names(route) or [""]
    score = 2.0 * speaks_of(names[-1], HEADWORD) + 0.7 * speaks_of(names[-1], WEAK_HEADWORD)
    score += 0.8 * any(speaks_of(name, HEADWORD) for name in names[:-1])
    score -= 2.0 * speaks_of(names[-1], NOT_HEADWORD)
    score -= 2.5 * any(style_of(name) not in (None, Style.FORM) for name in names)
    is_hinted = speaks_of(names[-1], HEADWORD | WEAK_HEADWORD)
    score -= 0.15 * len(route.steps) + (0 if route.attribute is None else 0.5 if is_hinted else 1.5)
    score += 1 / (1 + fmean(found.ranks) / 3)
    if not (values := list(found.values.values())):
        return score + 0.5 * (route.attribute is None)
    variety = len(set(values)) / len(values)
    letters = fmean(sum(not each.isdigit() for each in value) / len(value) for value in values)
    return score + 2.5 * variety * letters**3 - 1 + 0.5 * (fmean(map(len, values)) < 30)


def _shape_penalty(route: Route, dtd: Dtd) -> float:
    """The second half of a pair is a translation, and an element that can nest is more a group than a word."""
    if route.attribute or len(route.steps) < 2:
        return 0
    holder, last = (dtd.elements[step.element] for step in route.steps[-2:])
    return float(last.name in _pair(holder)[1:]) + float(last.name in last.children)


def _pair(declared: ElementType) -> list[str]:
    """The children of an element that is a sequence of just two required ones."""
    is_sequence = declared.model is not None and declared.model.connector == ","
    members = [str(member) for member in declared.model.members] if declared.model and is_sequence else []
    return members if len(members) == 2 and members == list(declared.children) else []


def _is_better_than_id(route: Route, record: str, dtd: Dtd) -> bool:
    """Whether a value names the record better than the ID that it is sure to have."""
    names = _names(route) or [""]
    if route.attribute is None or speaks_of(names[-1], HEADWORD):
        return True
    parents = [record, *(step.element for step in route.steps)]
    is_one_of_many = any(dtd.elements[parent].may_repeat(child) for parent, child in pairwise(parents))
    return speaks_of(names[-1], WEAK_HEADWORD) and not is_one_of_many


def _is_meaning(route: Route, dtd: Dtd) -> bool:
    if route.attribute and not (route.steps and route.steps[-1].where):
        return style_of(route.attribute) in _MEANINGS
    names = [step.element for step in route.steps if not step.where] + [
        step.where[1] for step in route.steps if step.where
    ]
    while names and speaks_of(names[-1], QUOTING) and style_of(names[-1]) in (None, Style.FORM):
        names.pop()
    styles = [guess_style(dtd.elements[name], dtd) if name in dtd.elements else style_of(name) for name in names]
    allowed = (*_MEANINGS, Style.SENSE)
    return bool(styles) and styles[-1] in allowed and all(style in (*allowed, None) for style in styles)


def _partner(route: Route, record: str, dtd: Dtd, sample: Sample) -> Route | None:
    """In a list of pairs, the other side: the second of two required children, or the same in another language."""
    if route.attribute or len(route.steps) < 2:
        return None
    *outer, holder, last = route.steps
    declared = dtd.elements[holder.element]
    if others := [name for name in _pair(declared) if name != last.element and name in dtd.elements]:
        return Route((*outer, holder, Step(others[0])))
    seconds = [found[1] for each in sample.of(record) if len(found := follow(Route((*outer, holder)), each)) > 1]
    marks = (mark for each in seconds for mark in each.attributes.items() if mark[0] in declared.attributes)
    languages = Counter(mark for mark in marks if speaks_of(mark[0], LANGUAGE) and TOKEN.fullmatch(mark[1]))
    return Route((*outer, Step(holder.element, languages.most_common(1)[0][0]), last)) if languages else None
