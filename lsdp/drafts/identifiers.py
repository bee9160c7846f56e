"""Reads the IDs of elements, and carries a change of ID to the references."""

from collections.abc import Container, Iterable, Mapping

from generator.dtd.declarations import Dtd
from generator.dtd.names import split_tokens
from lsdp.markup.tree import Element
from lsdp.store.validation.references import pointers

# Such an attribute names its own element even where the DTD does not make it an ID, as in LIFT. A copy goes without.
SERIAL_NAMES = ("id", "guid", "uuid")


def id_of(element: Element, dtd: Dtd) -> str:
    """An element's ID; empty if it has none."""
    declared = dtd.elements.get(element.name)
    if declared is None or declared.id_attribute is None:
        return ""
    return element.attributes.get(declared.id_attribute.name, "").strip()


def repoint(
    elements: Iterable[Element], renames: Mapping[str, str], dtd: Dtd, only: Container[str] | None = None
) -> None:
    """Point references at new IDs. `renames` is keyed by the old ones, folded; `only` names attributes."""
    for element in elements:
        affected = {name for name, written in pointers(element, dtd) if dtd.fold(written) in renames}
        for attribute in affected:
            if only is None or attribute in only:
                tokens = split_tokens(element.attributes[attribute])
                element.set(attribute, " ".join(_rename_token(token, renames, dtd) for token in tokens))


def _rename_token(token: str, renames: Mapping[str, str], dtd: Dtd) -> str:
    prefix = "#" if token.startswith("#") else ""
    identifier = token.removeprefix("#")
    return prefix + renames.get(dtd.fold(identifier), identifier)
