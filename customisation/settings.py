"""The settings that make up a customisation."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, Self

from customisation.paths import ValuePath


class ValueType(StrEnum):
    TEXT = "text"
    INTEGER = "integer"


class Style(StrEnum):
    """The part that an element plays in a typeset entry."""

    PLAIN = "plain"
    FORM = "form"
    PRONUNCIATION = "pronunciation"
    GRAMMAR = "grammar"
    USAGE = "usage"
    SENSE = "sense"
    DEFINITION = "definition"
    TRANSLATION = "translation"
    EXAMPLE = "example"
    ETYMOLOGY = "etymology"
    NOTE = "note"
    REFERENCE = "reference"
    BOLD = "bold"
    ITALIC = "italic"
    SUPERSCRIPT = "superscript"
    SUBSCRIPT = "subscript"
    LANGUAGE = "language"
    HIDDEN = "hidden"


@dataclass(frozen=True)
class AttributeSettings:
    label: str | None = None
    type: ValueType | None = None
    targets: tuple[str, ...] | None = None
    style: Style | None = None
    # The style that the element takes when this attribute has one of these values.
    styles: Mapping[str, Style] = field(default_factory=dict)


@dataclass(frozen=True)
class ElementSettings:
    record: bool | None = None
    headword: ValuePath | None = None
    gloss: ValuePath | None = None
    label: str | None = None
    # An attribute whose value says what the element is, as `att` does in LMF's `feat`.
    label_from: str | None = None
    style: Style | None = None
    attributes: Mapping[str, AttributeSettings] = field(default_factory=dict)

    def attribute(self, name: str) -> AttributeSettings:
        return self.attributes.get(name, _NO_ATTRIBUTE_SETTINGS)


@dataclass(frozen=True)
class StationSettings:
    language: str | None = None
    alphabet: str | None = None


_NO_ATTRIBUTE_SETTINGS = AttributeSettings()
_NO_ELEMENT_SETTINGS = ElementSettings()


@dataclass(frozen=True)
class Customisation:
    """Every setting is optional: `None` says that nobody has chosen."""

    station: StationSettings = StationSettings()
    elements: Mapping[str, ElementSettings] = field(default_factory=dict)

    def element(self, name: str) -> ElementSettings:
        return self.elements.get(name, _NO_ELEMENT_SETTINGS)

    @cached_property
    def records(self) -> tuple[str, ...]:
        return tuple(name for name, settings in self.elements.items() if settings.record)

    def with_element(self, name: str, **changes: Any) -> Self:
        return replace(self, elements={**self.elements, name: replace(self.element(name), **changes)})

    def with_attribute(self, element: str, name: str, **changes: Any) -> Self:
        settings = self.element(element)
        changed = replace(settings.attribute(name), **changes)
        return self.with_element(element, attributes={**settings.attributes, name: changed})

    def over(self, defaults: "Customisation") -> "Customisation":
        """These settings, with `defaults` wherever nobody has chosen."""
        merged: Customisation = _merged(self, defaults)
        return merged


def _merged(chosen: Any, default: Any) -> Any:
    if chosen is None or default is None:
        return default if chosen is None else chosen
    if isinstance(chosen, Mapping):
        return {key: _merged(chosen.get(key), default.get(key)) for key in {**chosen, **default}}
    if isinstance(chosen, Customisation | StationSettings | ElementSettings | AttributeSettings):
        names = (each.name for each in fields(chosen))
        return replace(chosen, **{name: _merged(getattr(chosen, name), getattr(default, name)) for name in names})
    return chosen
