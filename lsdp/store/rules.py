"""What a kind of station demands beyond its DTD. The store asks this on every way in."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from customisation.messages import Message
from lsdp.markup.tree import Element


class RuleProblem(NamedTuple):
    """A breach of a module's rules, in one element or its attribute."""

    element: Element
    message: Message
    attribute: str = ""


class Rules:
    """A module's own checks on the records that are written. Each change gets a new instance."""

    def admit(self, old: Element | None, new: Element | None) -> None:
        """Refuse a change to a record. `old` is None for one that is added, and `new` for one that is deleted."""

    def propagate(self, old: Element, new: Element) -> None:
        """Carry an edit through to the parts of `new` that depend on it, or refuse it. A load is not an edit."""

    def complete(self, record: Element) -> None:
        """Set a record's derived attributes, just before it is stored."""

    def find_problems(self, record: Element) -> Iterable[RuleProblem]:
        """Return a record's problems. As with the DTD, a load keeps and lists them, and an edit may add none."""
        return ()

    def derived(self, record: Element) -> Mapping[str, Sequence[Any]]:
        """Return named lists of JSON values, to be kept beside the record for quick answers."""
        return {}

    def finish(self) -> None:
        """Refuse the whole change, if it leaves the station as it must not be."""
