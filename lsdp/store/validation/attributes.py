"""Checks an element's attributes against their declarations, and notes its IDs and references."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from customisation import problem_messages
from customisation.messages import Message, shorten, some_of
from customisation.settings import Customisation, ValueSettings
from customisation.values import NotChecked, unmet_requirement
from generator.dtd.declarations import Attribute, Declared, Dtd, ElementType, EntityKind, Presence
from generator.dtd.names import NAME, TOKEN, TOKEN_PATTERN, split_tokens
from lsdp.markup.tree import Element
from lsdp.store.validation.codes import Code
from lsdp.store.validation.findings import Findings


class _TokenForm(NamedTuple):
    """What each token of an attribute must look like, and how a message describes that."""

    pattern: re.Pattern[str]
    description: Message


_NAME_FORM = _TokenForm(NAME, problem_messages.NAME())
_TOKEN_FORM = _TokenForm(TOKEN, problem_messages.TOKEN())
_NUMBER_FORM = _TokenForm(re.compile("[0-9]+"), problem_messages.WHOLE_NUMBER())
_NUMBER_TOKEN_FORM = _TokenForm(re.compile(f"(?=[0-9]){TOKEN_PATTERN}"), problem_messages.NUMBER_TOKEN())
_FORMS = {
    Declared.NMTOKEN: _TOKEN_FORM,
    Declared.NMTOKENS: _TOKEN_FORM,
    Declared.NUMBER: _NUMBER_FORM,
    Declared.NUMBERS: _NUMBER_FORM,
    Declared.NUTOKEN: _NUMBER_TOKEN_FORM,
    Declared.NUTOKENS: _NUMBER_TOKEN_FORM,
}


@dataclass(frozen=True, slots=True)
class _Plan:
    """What to check in one element with one sequence of attribute names."""

    # The problems that the names alone show, each with its attribute.
    problems: tuple[tuple[Code, Message, str], ...]
    # The attributes whose values the DTD restricts.
    declared: tuple[Attribute, ...]
    # Those whose values the customisation restricts.
    constrained: tuple[tuple[str, ValueSettings], ...]
    # Those that may hold `#id`.
    texts: tuple[str, ...]


def quoted(value: str) -> str:
    """A value in quotation marks, cut short if it is long."""
    return f"“{shorten(value)}”"


def customised_value_problem(
    element: str, attribute: str | None, value: str, settings: ValueSettings
) -> tuple[Code, Message] | None:
    """The code and the message of a value's problem under its customisation, if it has one."""
    try:
        wanted = unmet_requirement(value, settings)
    except NotChecked as refusal:
        return Code.VALUE_UNCHECKED, _unchecked_message(element, attribute, value, refusal.reason)
    if wanted is None:
        return None
    return Code.VALUE_UNFIT, _wrong_value_message(element, attribute, value, wanted)


def _unchecked_message(element: str, attribute: str | None, value: str, reason: Message) -> Message:
    value = shorten(value)
    if attribute:
        return problem_messages.ATTRIBUTE_UNCHECKED(attribute=attribute, element=element, value=value, reason=reason)
    return problem_messages.TEXT_UNCHECKED(element=element, value=value, reason=reason)


def _wrong_value_message(element: str, attribute: str | None, value: str, wanted: Message) -> Message:
    value = shorten(value)
    if attribute:
        return problem_messages.ATTRIBUTE_WRONG(attribute=attribute, element=element, value=value, wanted=wanted)
    return problem_messages.TEXT_WRONG(element=element, value=value, wanted=wanted)


def fragment_ids(value: str) -> list[str]:
    """The IDs in a value that points as TEI does, with `#id`."""
    if not value.startswith("#"):
        return []
    tokens = split_tokens(value)
    if not all(token[0] == "#" and NAME.fullmatch(token, 1) for token in tokens):
        return []
    return [token[1:] for token in tokens]


class AttributeChecks:
    """Checks attributes, with a cached plan for each combination of element and attribute names."""

    def __init__(self, dtd: Dtd, customisation: Customisation, findings: Findings) -> None:
        self._dtd = dtd
        self._customisation = customisation
        self._findings = findings
        self._plans: dict[tuple[str, ...], _Plan] = {}

    def check(self, element: Element, declared: ElementType) -> None:
        """Add the problems, IDs and links of an element's attributes to the findings."""
        shape = (element.name, *element.attributes)
        plan = self._plans.get(shape)
        if plan is None:
            plan = self._plans[shape] = self._make_plan(element, declared)
        for code, message, name in plan.problems:
            self._findings.problem(code, message, element, attribute=name)
        for attribute in plan.declared:
            self._check_value(element, attribute, element.attributes[attribute.name])
        for name, settings in plan.constrained:
            if problem := customised_value_problem(element.name, name, element.attributes[name], settings):
                self._findings.problem(*problem, element, attribute=name)
        for name in plan.texts:
            if element.attributes[name].startswith("#"):
                for token in fragment_ids(element.attributes[name]):
                    self._findings.link(element, name, token, is_loose=True)

    def _make_plan(self, element: Element, declared: ElementType) -> _Plan:
        settings = self._customisation.element(element.name)
        problems = []
        restricted = []
        constrained = []
        texts = []
        for name in element.attributes:
            if settings.attribute(name).constrains:
                constrained.append((name, settings.attribute(name)))
            attribute = declared.attributes.get(name)
            if attribute is None:
                message = problem_messages.ATTRIBUTE_UNDECLARED(element=element.name, attribute=name)
                problems.append((Code.ATTRIBUTE_UNDECLARED, message, name))
                continue
            if attribute.declared is not Declared.CDATA or attribute.presence is Presence.FIXED:
                restricted.append(attribute)
            if attribute.declared is Declared.CDATA:
                texts.append(attribute.name)
        for name, attribute in declared.attributes.items():
            if attribute.presence in (Presence.REQUIRED, Presence.CURRENT) and name not in element.attributes:
                message = problem_messages.ATTRIBUTE_MISSING(element=element.name, attribute=name)
                problems.append((Code.ATTRIBUTE_MISSING, message, name))
        return _Plan(tuple(problems), tuple(restricted), tuple(constrained), tuple(texts))

    def _check_value(self, element: Element, attribute: Attribute, value: str) -> None:
        fold: Callable[[str], str] = self._dtd.fold
        if attribute.declared is Declared.CDATA:
            fold = str
        else:
            tokens = split_tokens(value)
            value = " ".join(tokens)
            if not attribute.choices:
                self._check_tokens(element, attribute, tokens if attribute.declared.is_list and tokens else [value])
            elif value not in attribute.choices and fold(value) not in map(fold, attribute.choices):
                wanted = problem_messages.ONE_OF(choices=some_of(attribute.choices))
                self._report(Code.VALUE_NOT_LISTED, element, attribute.name, wanted)
        if attribute.presence is Presence.FIXED and fold(value) != fold(attribute.default or ""):
            wanted = problem_messages.EXACTLY(value=shorten(attribute.default or ""))
            self._report(Code.VALUE_NOT_FIXED, element, attribute.name, wanted)

    def _check_tokens(self, element: Element, attribute: Attribute, tokens: list[str]) -> None:
        declared = attribute.declared
        pattern, wanted = _TOKEN_FORM if attribute.is_guid else _FORMS.get(declared, _NAME_FORM)
        if not all(map(pattern.fullmatch, tokens)):
            if declared.is_list:
                wanted = problem_messages.LIST_OF(wanted=wanted)
            self._report(Code.VALUE_MALFORMED, element, attribute.name, wanted)
        for token in filter(None, tokens):
            if declared is Declared.ID:
                self._findings.identifier(element, token)
            elif declared.is_reference:
                self._findings.link(element, attribute.name, token)
            elif declared in (Declared.ENTITY, Declared.ENTITIES):
                entity = self._dtd.entities.get(token)
                if entity is None or entity.kind is not EntityKind.UNPARSED:
                    self._report(Code.VALUE_NOT_LISTED, element, attribute.name, problem_messages.UNPARSED_ENTITY())

    def _report(self, code: Code, element: Element, attribute: str, wanted: Message) -> None:
        message = _wrong_value_message(element.name, attribute, element.attributes[attribute], wanted)
        self._findings.problem(code, message, element, attribute=attribute)
