"""One change of DTD, fully decided."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from generator.dtd.declarations import Dtd
from generator.evolution.reshaping import Reshaping
from generator.evolution.transition import Transition
from generator.model import Model
from lsdp.store.database import Store
from lsdp.store.reading.entities import doctype_of, with_doctype


@dataclass(frozen=True)
class Evolution:
    """A change of DTD: the two models, and how the data is converted from each to the other."""

    before: Model
    after: Model
    forward: Transition
    back: Transition
    sources: Mapping[str, str]
    summary: str
    # The new DOCTYPE of each document that gets another.
    doctypes: Mapping[int, str] = field(default_factory=dict)
    # Whether what only the old DTD declares is removed. Otherwise it stays, undeclared.
    drops_data: bool = False
    returns_to: int | None = None
    # Whether the model that the DTD is generated from changes, though perhaps in nothing that the DTD shows.
    is_redescribed: bool = False

    @cached_property
    def reshaping(self) -> Reshaping:
        """Which tables are made anew, and which are retired."""
        return Reshaping(self.before, self.after, self.forward)

    def removes(self, element: str, attribute: str | None = None) -> bool:
        """Return whether only the old DTD declares an element, or an attribute of an element that stays."""
        old = self.before.dtd.elements.get(element)
        if old is None:
            return False
        new = self.after.dtd.elements.get(self.forward.element(element))
        if attribute is None:
            return new is None
        if new is None or attribute not in old.attributes:
            return False
        return self.forward.attribute(element, attribute) not in new.attributes

    def removes_from(self, parent: str, name: str) -> bool:
        """Whether only the old DTD declares an element, or only there the parent declares it for itself."""
        if name in self.before.dtd.locals_of(parent):
            return self.forward.child(parent, name) not in self.after.dtd.locals_of(self.forward.element(parent))
        return self.removes(name)

    def dtd_in(self, store: Store, document: int) -> Dtd:
        """Return the new DTD, with the entities that a document will have."""
        return with_doctype(self.after, self.doctypes.get(document) or doctype_of(store, document))
