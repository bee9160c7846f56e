"""The settings that make up a customisation."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, Self, TypeVar

from customisation.paths import ValuePath

T = TypeVar("T")


class ValueType(StrEnum):
    """The type that a customisation may give to an attribute or a text."""

    TEXT = "text"
    INTEGER = "integer"
    DECIMAL = "decimal"
    BOOLEAN = "boolean"
    DATE = "date"
    IMAGE = "image"
    AUDIO = "audio"


class Style(StrEnum):
    """The part that an element plays in a typeset entry."""

    FIELD = "field"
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
    # One stretch of its parent's text; and an empty element from which the text goes on in another language or style.
    RUN = "run"
    SWITCH = "switch"
    HIDDEN = "hidden"


class Numbering(StrEnum):
    """How repeated elements, such as senses, are numbered in a typeset entry."""

    ARABIC = "1"
    SMALL_LETTERS = "a"
    CAPITALS = "A"
    SMALL_ROMAN = "i"
    ROMAN = "I"
    NONE = "none"


@dataclass(frozen=True)
class ValueSettings:
    """What an attribute, or an element's text, may hold."""

    type: ValueType | None = None
    pattern: str | None = None
    min_length: int | None = None
    max_length: int | None = None
    # Each value with its label, which may be empty.
    vocabulary: Mapping[str, str] | None = None
    # Whether values outside the vocabulary are allowed too.
    open: bool | None = None

    @property
    def rules(self) -> "ValueSettings":
        """Only the settings that decide whether a value fits."""
        return ValueSettings(**{setting.name: getattr(self, setting.name) for setting in fields(ValueSettings)})

    @cached_property
    def constrains(self) -> bool:
        """Whether there is any value that would not fit."""
        is_typed = self.type not in (None, ValueType.TEXT, ValueType.IMAGE, ValueType.AUDIO)
        has_closed_vocabulary = self.vocabulary and not self.open
        return bool(is_typed or self.pattern or self.min_length or self.max_length or has_closed_vocabulary)


@dataclass(frozen=True)
class AttributeSettings(ValueSettings):
    """The settings of one attribute of one element."""

    label: str | None = None
    help: str | None = None
    private: bool | None = None
    targets: tuple[str, ...] | None = None
    # Whether its column has an index, for a text that is looked up by its whole value.
    indexed: bool | None = None
    # Whether the station works it out, so that forms leave it out.
    derived: bool | None = None
    style: Style | None = None
    # The style that the element takes when this attribute has one of these values.
    styles: Mapping[str, Style] = field(default_factory=dict)


@dataclass(frozen=True)
class ElementSettings:
    """The settings of one element, with those of its text and its attributes."""

    inherits: str | None = None
    record: bool | None = None
    headword: ValuePath | None = None
    gloss: ValuePath | None = None
    label: str | None = None
    # The name of its table, if that is not to be the usual one. It counts when the table is made.
    table: str | None = None
    # An attribute whose value says what the element is, as `att` does in LMF's `feat`.
    label_from: str | None = None
    help: str | None = None
    # Whether only members see it: it is left out of the public pages, and of print.
    private: bool | None = None
    # Whether it is only the value of its parent, and so goes without a label.
    bare: bool | None = None
    language: str | None = None
    id_pattern: str | None = None
    style: Style | None = None
    numbering: Numbering | None = None
    before: str | None = None
    after: str | None = None
    separator: str | None = None
    text: ValueSettings = ValueSettings()
    attributes: Mapping[str, AttributeSettings] = field(default_factory=dict)

    def attribute(self, name: str) -> AttributeSettings:
        return self.attributes.get(name, _NO_ATTRIBUTE_SETTINGS)

    def value(self, attribute: str | None) -> ValueSettings:
        """The settings of an attribute, or with None those of the text."""
        return self.text if attribute is None else self.attribute(attribute)


@dataclass(frozen=True)
class StationSettings:
    """The settings that hold for a whole station."""

    language: str | None = None
    alphabet: str | None = None
    palette: str | None = None
    # The record element that the list opens with.
    main: str | None = None
    # The codes of the warnings that are switched off.
    unchecked: tuple[str, ...] | None = None
    # The stages that a record goes through.
    statuses: tuple[str, ...] | None = None


_NO_ATTRIBUTE_SETTINGS = AttributeSettings()
_NO_ELEMENT_SETTINGS = ElementSettings()


@dataclass(frozen=True)
class Customisation:
    """All that is said of a station beyond its DTD. Every setting is optional: `None` says that nobody has chosen."""

    station: StationSettings = StationSettings()
    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    elements: Mapping[str, ElementSettings] = field(default_factory=dict)
    # A table for each module, which only that module reads.
    modules: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def element(self, name: str) -> ElementSettings:
        return self.elements.get(name, _NO_ELEMENT_SETTINGS)

    @cached_property
    def records(self) -> tuple[str, ...]:
        """The names of the elements that are records."""
        return tuple(name for name, settings in self.elements.items() if settings.record)

    def with_element(self, name: str, **changes: Any) -> Self:
        """A copy with some settings of an element changed."""
        return replace(self, elements={**self.elements, name: replace(self.element(name), **changes)})

    def with_attribute(self, element: str, name: str, **changes: Any) -> Self:
        """A copy with some settings of an attribute changed."""
        settings = self.element(element)
        changed = replace(settings.attribute(name), **changes)
        return self.with_element(element, attributes={**settings.attributes, name: changed})

    def with_value(self, element: str, attribute: str | None, **changes: Any) -> Self:
        """A copy with some settings of an attribute changed, or with None those of the text."""
        if attribute is None:
            return self.with_element(element, text=replace(self.element(element).text, **changes))
        return self.with_attribute(element, attribute, **changes)

    def over(self, defaults: "Customisation") -> "Customisation":
        """These settings, with `defaults` wherever nobody has chosen. An element that inherits gets no defaults."""
        elements = {name: settings for name, settings in defaults.elements.items() if not self.element(name).inherits}
        return merge_settings(self, replace(defaults, elements=elements))


SETTINGS = (Customisation, StationSettings, ElementSettings, ValueSettings)


def merge_settings(chosen: T, default: T) -> T:
    """`chosen`, with `default` wherever it is None, all the way down."""
    if chosen is None:
        return default
    if default is None:
        return chosen
    result: Any = chosen
    if isinstance(chosen, Mapping) and isinstance(default, Mapping):
        result = {key: merge_settings(chosen.get(key), default.get(key)) for key in {**chosen, **default}}
    elif isinstance(chosen, SETTINGS):
        values = {}
        for setting in fields(chosen):
            values[setting.name] = merge_settings(getattr(chosen, setting.name), getattr(default, setting.name))
        # A vocabulary is chosen as a whole.
        if isinstance(chosen, ValueSettings) and chosen.vocabulary is not None:
            values["vocabulary"] = chosen.vocabulary
        result = replace(chosen, **values)
    return result  # type: ignore[no-any-return]
