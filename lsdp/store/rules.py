"""What a kind of station demands beyond its DTD. The store asks this on every way in."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from django.conf import settings
from django.utils.module_loading import import_string

from lsdp.formats.tree import Element
from lsdp.store.access import Author

if TYPE_CHECKING:
    from lsdp.store.database import Store


class Fault(NamedTuple):
    element: Element
    message: str
    attribute: str = ""


class Rules:
    """One serves one change."""

    def __init__(self, store: "Store", by: Author) -> None:
        self.store, self.by = store, by

    def admit(self, old: Element | None, new: Element | None) -> None:
        """Refuse a change to a record. `old` is None for one that is added, and `new` for one that is deleted."""

    def propagate(self, old: Element, new: Element) -> None:
        """Carry an edit through to the parts of `new` that depend on it, or refuse it. A load is not an edit."""

    def complete(self, record: Element) -> None:
        """Set its derived attributes."""

    def faults(self, record: Element) -> Iterable[Fault]:
        """As with the DTD, a load keeps these and lists them, and an edit may add none."""
        return ()

    def derived(self, record: Element) -> Mapping[str, Sequence[Any]]:
        """Lists of JSON values, to be kept beside it for quick answers."""
        return {}

    def finish(self) -> None:
        """Refuse the whole change, if it leaves the station as it must not be."""


def rules_of(store: "Store", by: Author) -> Rules | None:
    rules: Rules | None = import_string(settings.LSDP_RULES)(store, by)
    return rules
