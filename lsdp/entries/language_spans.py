"""Cuts a text into stretches of one language and style, whether runs wrap them or switches begin them."""

from dataclasses import dataclass, field

from customisation.settings import Style
from generator.model import Model
from lsdp.markup.tree import Element, Node, Reference


@dataclass
class LanguageSpan:
    # The run or switch that says what it is, if any.
    mark: Element | None
    language: str
    nodes: list[Node] = field(default_factory=list)

    @property
    def text(self) -> str:
        return Element("", children=self.nodes).text()


def is_switch(name: str, model: Model) -> bool:
    return model.customisation.element(name).style is Style.SWITCH


def language_of(element: Element, model: Model) -> str:
    """The one that it states."""
    return next((it for name, it in element.attributes.items() if model.states_language(element.name, name)), "")


def stretches(element: Element, model: Model, language: str) -> list[LanguageSpan]:
    """None unless it has a run or a switch among its children. `language` is the one in force round them."""
    styles = [model.customisation.element(each.name).style for each in element.elements()]
    if Style.RUN not in styles and Style.SWITCH not in styles:
        return []
    found, has_text = [LanguageSpan(None, language)], element.has_text
    for child in element.children:
        if isinstance(child, Element) and is_switch(child.name, model):
            found.append(LanguageSpan(child, language_of(child, model) or found[-1].language))
        elif isinstance(child, Element) and model.customisation.element(child.name).style is Style.RUN:
            found += [
                LanguageSpan(child, language_of(child, model) or language, child.children),
                LanguageSpan(None, language),
            ]
        elif isinstance(child, Element) or (has_text and isinstance(child, str | Reference)):
            found[-1].nodes.append(child)
    return [each for each in found if each.nodes]
