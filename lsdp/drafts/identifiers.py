"""Reads the IDs of elements, and carries a change of ID to the references."""

import re
from collections.abc import Container, Iterable, Mapping

from generator.dtd.declarations import Dtd
from generator.dtd.names import split_tokens
from lsdp.markup.tree import Element
from lsdp.store.validation.references import pointers

# Such an attribute names its own element even where the DTD does not make it an ID, as in LIFT. A copy goes without.
SERIAL_NAMES = ("id", "guid", "uuid")


def id_of(element: Element, dtd: Dtd) -> str:
    declared = dtd.elements.get(element.name)
    return element.attributes.get(declared.id_attribute.name, "").strip() if declared and declared.id_attribute else ""


def repoint(
    elements: Iterable[Element], renames: Mapping[str, str], dtd: Dtd, only: Container[str] | None = None
) -> None:
    """Point references at new IDs. `renames` is keyed by the old ones, folded; `only` names attributes."""
    for element in elements:
        for attribute in {name for name, written in pointers(element, dtd) if dtd.fold(written) in renames}:
            if only is not None and attribute not in only:
                continue
            split = (re.fullmatch("(#?)(.*)", token) for token in split_tokens(element.attributes[attribute]))
            element.set(attribute, " ".join(it[1] + renames.get(dtd.fold(it[2]), it[2]) for it in split if it))
