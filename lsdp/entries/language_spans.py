"""Cuts a text into spans of one language and style, whether runs wrap them or switches begin them."""

from dataclasses import dataclass, field

from customisation.settings import Style
from generator.model import Model
from lsdp.markup.tree import Element, Node, Reference


@dataclass
class LanguageSpan:
    """A part of a text that is all in one language and style."""

    # The run or switch that says what it is, if any.
    mark: Element | None
    language: str
    nodes: list[Node] = field(default_factory=list)

    @property
    def text(self) -> str:
        return Element("", children=self.nodes).text()


def is_switch(name: str, model: Model) -> bool:
    """Whether an element changes the language or style of the text that follows it."""
    return model.customisation.element(name).style is Style.SWITCH


def language_of(element: Element, model: Model) -> str:
    """The language that an element states in an attribute; empty if it states none."""
    for name, value in element.attributes.items():
        if model.states_language(element.name, name):
            return value
    return ""


def language_spans(element: Element, model: Model, language: str) -> list[LanguageSpan]:
    """The spans of an element's content; none unless it has a run or a switch among its children.

    `language` is the one in force round them.
    """
    styles = [model.customisation.element(child.name).style for child in element.elements()]
    if Style.RUN not in styles and Style.SWITCH not in styles:
        return []

    has_text = element.has_text
    spans = [LanguageSpan(None, language)]
    for child in element.children:
        if not isinstance(child, Element):
            if has_text and isinstance(child, str | Reference):
                spans[-1].nodes.append(child)
            continue
        style = model.customisation.element(child.name).style
        if style is Style.SWITCH:
            spans.append(LanguageSpan(child, language_of(child, model) or spans[-1].language))
        elif style is Style.RUN:
            spans.append(LanguageSpan(child, language_of(child, model) or language, child.children))
            spans.append(LanguageSpan(None, language))
        else:
            spans[-1].nodes.append(child)
    return [span for span in spans if span.nodes]
