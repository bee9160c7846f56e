"""A model: a DTD, its customisation, and the tables that they map to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from customisation.settings import Customisation, Style
from generator.dtd.declarations import Dtd
from generator.fitting import effective_customisation
from generator.tables import Schema


@dataclass(frozen=True, eq=False)
class Model:
    """One version of a station's model."""

    dtd: Dtd
    root: str
    # As people wrote it; `customisation` is what it comes to.
    chosen: Customisation
    schema: Schema
    version: int = 1

    @cached_property
    def customisation(self) -> Customisation:
        """The customisation in force, with inheritance and groups resolved."""
        return effective_customisation(self.chosen, self.dtd)

    @cached_property
    def records(self) -> frozenset[str]:
        """The names of the elements that are records."""
        return frozenset(self.customisation.records)

    def label(self, element: str, attribute: str | None = None) -> str:
        """What people see an element or an attribute called."""
        settings = self.customisation.element(element)
        if attribute:
            return settings.attribute(attribute).label or humanise(attribute)
        return settings.label or humanise(element)

    def states_language(self, element: str, attribute: str) -> bool:
        """Whether the attribute gives the language of its element."""
        style = self.customisation.element(element).attribute(attribute).style
        return attribute == "xml:lang" or style is Style.LANGUAGE

    def targets(self, names: Sequence[str], attribute: str) -> tuple[str, ...]:
        """The elements that a reference may point to; empty if any will do. `names` lead down to its element."""
        if len(names) > 2:
            parent = self.dtd.within(names[-3], names[-2])
            if parent and parent.targets:
                return parent.targets
        return self.customisation.element(names[-1]).attribute(attribute).targets or ()

    def help(self, element: str, attribute: str | None = None, parent: str = "") -> str:
        """The help text from the customisation, or else from the DTD's comments."""
        settings = self.customisation.element(element)
        declared = self.dtd.within(parent, element)
        if attribute is None:
            return settings.help or (declared.help if declared else "")
        declared_attribute = declared.attributes.get(attribute) if declared else None
        return settings.attribute(attribute).help or (declared_attribute.help if declared_attribute else "")


def humanise(name: str) -> str:
    """A name such as partOfSpeech or stroke_count, as words. One such as SemU or B is left as it is."""
    local_name = name.rpartition(":")[2]
    words = re.split(r"(?<=[a-z])(?=[A-Z][a-z])|[_ ]+", local_name)
    if len(words) > 1:
        words = [word.lower() if word.istitle() else word for word in words]
    return " ".join(words).strip() or name
