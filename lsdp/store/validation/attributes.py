"""Checks an element's attributes against their declarations, and notes its IDs and references."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from customisation.settings import Customisation, ValueSettings
from customisation.values import NotChecked, listed, misfit
from generator.dtd.declarations import Attribute, Declared, Dtd, ElementType, EntityKind, Presence
from generator.dtd.names import NAME, TOKEN, TOKEN_PATTERN, split_tokens
from lsdp.markup.tree import Element
from lsdp.store.validation.codes import Code
from lsdp.store.validation.findings import Findings

NOT_CHECKED = "It could not be checked."
_A_NAME = (NAME, "a name, which begins with a letter and has no spaces")
_A_TOKEN = (TOKEN, "one word of letters, digits, dots or hyphens")
_A_NUMBER = (re.compile("[0-9]+"), "a whole number")
_A_NUMBER_TOKEN = (re.compile(f"(?=[0-9]){TOKEN_PATTERN}"), "one word that begins with a digit")
_FORMS = {
    Declared.NMTOKEN: _A_TOKEN,
    Declared.NMTOKENS: _A_TOKEN,
    Declared.NUMBER: _A_NUMBER,
    Declared.NUMBERS: _A_NUMBER,
    Declared.NUTOKEN: _A_NUMBER_TOKEN,
    Declared.NUTOKENS: _A_NUMBER_TOKEN,
}


@dataclass(frozen=True, slots=True)
class _Plan:
    """What to check in one element with one sequence of attribute names."""

    problems: tuple[tuple[Code, str, str], ...]
    declared: tuple[Attribute, ...]
    constrained: tuple[tuple[str, ValueSettings], ...]
    # Those that may hold `#id`.
    texts: tuple[str, ...]


def quoted(value: str) -> str:
    return f"“{value}”" if len(value) <= 80 else f"“{value[:80]}…”"


def unfit(element: str, attribute: str | None, value: str, settings: ValueSettings) -> tuple[Code, str] | None:
    """The code and the message of a value's problem under its customisation, if it has one."""
    try:
        wanted = misfit(value, settings)
    except NotChecked as refusal:
        code = Code.VALUE_UNCHECKED
        verdict = f"{NOT_CHECKED} {refusal.message}"
    else:
        if wanted is None:
            return None
        code = Code.VALUE_UNFIT
        verdict = f"It must be {wanted}."
    return code, f"{attribute or 'The text'} of <{element}> is {quoted(value)}. {verdict}"


def fragments(value: str) -> list[str]:
    """The IDs in a value that points as TEI does, with `#id`."""
    tokens = split_tokens(value) if value.startswith("#") else []
    return (
        [token[1:] for token in tokens] if all(token[0] == "#" and NAME.fullmatch(token, 1) for token in tokens) else []
    )


class AttributeChecks:
    def __init__(self, dtd: Dtd, customisation: Customisation, findings: Findings) -> None:
        self._dtd = dtd
        self._customisation = customisation
        self._findings = findings
        self._plans: dict[tuple[str, ...], _Plan] = {}

    def check(self, element: Element, declared: ElementType) -> None:
        shape = (element.name, *element.attributes)
        plan = self._plans.get(shape) or self._plans.setdefault(shape, self._plan(element, declared))
        for code, message, name in plan.problems:
            self._findings.problem(code, message, element, attribute=name)
        for attribute in plan.declared:
            self._value(element, attribute, element.attributes[attribute.name])
        for name, settings in plan.constrained:
            if fault := unfit(element.name, name, element.attributes[name], settings):
                self._findings.problem(*fault, element, attribute=name)
        for name in plan.texts:
            if element.attributes[name].startswith("#"):
                for token in fragments(element.attributes[name]):
                    self._findings.link(element, name, token, is_loose=True)

    def _plan(self, element: Element, declared: ElementType) -> _Plan:
        given, tag = element.attributes, f"<{element.name}>"
        problems = [
            (Code.ATTRIBUTE_UNDECLARED, f"{tag} has no attribute {name} in the DTD. Remove it, or declare it.", name)
            for name in given
            if name not in declared.attributes
        ] + [
            (Code.ATTRIBUTE_MISSING, f"{tag} needs the attribute {name}. Add it.", name)
            for name, each in declared.attributes.items()
            if each.presence in (Presence.REQUIRED, Presence.CURRENT) and name not in given
        ]
        present = [declared.attributes[name] for name in given if name in declared.attributes]
        settings = self._customisation.element(element.name)
        return _Plan(
            tuple(problems),
            tuple(each for each in present if each.declared is not Declared.CDATA or each.presence is Presence.FIXED),
            tuple((name, settings.attribute(name)) for name in given if settings.attribute(name).constrains),
            tuple(each.name for each in present if each.declared is Declared.CDATA),
        )

    def _value(self, element: Element, attribute: Attribute, value: str) -> None:
        fold: Callable[[str], str] = self._dtd.fold
        if attribute.declared is Declared.CDATA:
            fold = str
        else:
            tokens = split_tokens(value)
            value = " ".join(tokens)
            if not attribute.choices:
                self._tokens(element, attribute, tokens if attribute.declared.is_list and tokens else [value])
            elif value not in attribute.choices and fold(value) not in map(fold, attribute.choices):
                self._wrong(Code.VALUE_NOT_LISTED, element, attribute.name, listed(attribute.choices))
        if attribute.presence is Presence.FIXED and fold(value) != fold(attribute.default or ""):
            self._wrong(Code.VALUE_NOT_FIXED, element, attribute.name, quoted(attribute.default or ""))

    def _tokens(self, element: Element, attribute: Attribute, tokens: list[str]) -> None:
        declared = attribute.declared
        pattern, form = _A_TOKEN if attribute.is_guid else _FORMS.get(declared, _A_NAME)
        if not all(map(pattern.fullmatch, tokens)):
            form = f"a list of one or more, each {form}" if declared.is_list else form
            self._wrong(Code.VALUE_MALFORMED, element, attribute.name, form)
        for token in filter(None, tokens):
            if declared is Declared.ID:
                self._findings.identifier(element, token)
            elif declared.is_reference:
                self._findings.link(element, attribute.name, token)
            elif declared in (Declared.ENTITY, Declared.ENTITIES):
                entity = self._dtd.entities.get(token)
                if entity is None or entity.kind is not EntityKind.UNPARSED:
                    self._wrong(Code.VALUE_NOT_LISTED, element, attribute.name, "an entity declared with NDATA")

    def _wrong(self, code: Code, element: Element, attribute: str, wanted: str) -> None:
        message = f"{attribute} of <{element.name}> is {quoted(element.attributes[attribute])}. It must be {wanted}."
        self._findings.problem(code, message, element, attribute=attribute)
