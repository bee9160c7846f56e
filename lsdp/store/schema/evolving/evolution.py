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
        return Reshaping(self.before, self.after, self.forward)

    def removes(self, element: str, attribute: str | None = None) -> bool:
        """Whether only the old DTD declares it."""
        was, now = self.before.dtd.elements.get(element), self.after.dtd.elements.get(self.forward.element(element))
        if was is None or attribute is None:
            return was is not None and now is None
        return bool(
            now and attribute in was.attributes and self.forward.attribute(element, attribute) not in now.attributes
        )

    def removes_from(self, parent: str, name: str) -> bool:
        """Whether only the old DTD declares an element, or only there the parent declares it for itself."""
        if name in self.before.dtd.locals_of(parent):
            return self.forward.child(parent, name) not in self.after.dtd.locals_of(self.forward.element(parent))
        return self.removes(name)

    def dtd_in(self, store: Store, document: int) -> Dtd:
        """The new DTD, with the entities that a document will have."""
        return with_doctype(self.after, self.doctypes.get(document) or doctype_of(store, document))
