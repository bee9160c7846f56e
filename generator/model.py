"""A model: a DTD, its customisation, and the tables that they map to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from customisation.settings import Customisation, Style
from generator.dtd.declarations import Dtd
from generator.fitting import in_force
from generator.tables import Schema


@dataclass(frozen=True, eq=False)
class Model:
    dtd: Dtd
    root: str
    # As people wrote it; `customisation` is what it comes to.
    chosen: Customisation
    schema: Schema
    version: int = 1

    @cached_property
    def customisation(self) -> Customisation:
        return in_force(self.chosen, self.dtd)

    @cached_property
    def records(self) -> frozenset[str]:
        return frozenset(self.customisation.records)

    def label(self, element: str, attribute: str | None = None) -> str:
        settings = self.customisation.element(element)
        return (settings.attribute(attribute) if attribute else settings).label or humanise(attribute or element)

    def states_language(self, element: str, attribute: str) -> bool:
        style = self.customisation.element(element).attribute(attribute).style
        return attribute == "xml:lang" or style is Style.LANGUAGE

    def targets(self, names: Sequence[str], attribute: str) -> tuple[str, ...]:
        """What a reference may point to; none if anything. `names` lead down to its element."""
        holder = self.dtd.within(names[-3], names[-2]) if len(names) > 2 else None
        return (holder and holder.targets) or self.customisation.element(names[-1]).attribute(attribute).targets or ()

    def help(self, element: str, attribute: str | None = None, parent: str = "") -> str:
        settings, declared = self.customisation.element(element), self.dtd.within(parent, element)
        if attribute is None:
            return settings.help or (declared.help if declared else "")
        own = declared.attributes.get(attribute) if declared else None
        return settings.attribute(attribute).help or (own.help if own else "")


def humanise(name: str) -> str:
    """A name such as partOfSpeech or stroke_count, as words. One such as SemU or B is left as it is."""
    words = re.split(r"(?<=[a-z])(?=[A-Z][a-z])|[_ ]+", name.rpartition(":")[2])
    return " ".join(word.lower() if len(words) > 1 and word.istitle() else word for word in words).strip() or name
