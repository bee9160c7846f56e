"""Makes IDs for new elements, and carries a change of ID to the references."""

import re
import unicodedata
from collections.abc import Container, Iterable, Mapping
from itertools import count
from uuid import uuid4

from generator.dtd.declarations import Dtd, Presence, Syntax
from generator.dtd.names import NAME, TOKEN, split_tokens
from lsdp.editing.records.desk import Desk
from lsdp.formats.tree import Element
from lsdp.store.findings import comparable
from lsdp.store.headwords import first_value
from lsdp.store.models import Identifier
from lsdp.store.references import pointers

# Such an attribute names its own element even where the DTD does not make it an ID, as in LIFT. A copy goes without.
SERIAL_NAMES = ("id", "guid", "uuid")
_USUAL = 0.5
_TRIED_AT_ONCE = 50


def id_of(element: Element, dtd: Dtd) -> str:
    declared = dtd.elements.get(element.name)
    return element.attributes.get(declared.id_attribute.name, "").strip() if declared and declared.id_attribute else ""


def give_ids(desk: Desk, trees: list[Element], taken: set[str] | None = None) -> None:
    """Give an ID to each new element that needs one, or that usually has one here. `taken` gathers the IDs."""
    taken = set() if taken is None else taken
    taken |= {desk.model.dtd.fold(id_of(each, desk.model.dtd)) for tree in trees for each in tree.walk()}
    for tree in trees:
        headword = first_value(desk.model.customisation.element(tree.name).headword, tree, desk.model.dtd)
        waiting = [(tree, "")]
        while waiting:
            element, parent = waiting.pop()
            if element.key < 0 and not id_of(element, desk.model.dtd) and _wants_id(desk, element.name):
                give_id(desk, element, headword, parent, taken)
            waiting += ((child, id_of(element, desk.model.dtd) or parent) for child in reversed(element.elements()))


def give_id(desk: Desk, element: Element, headword: str, parent: str, taken: set[str]) -> str:
    """Set the first ID of the element's pattern that is neither `taken` nor in the station."""
    dtd, store = desk.model.dtd, desk.store
    attribute = dtd.elements[element.name].id_attribute
    assert attribute
    if attribute.is_guid:
        element.set(attribute.name, str(uuid4()))
        return element.attributes[attribute.name]
    words = {"headword": _slug(headword, dtd), "parent": parent, "element": _slug(element.name, dtd)}
    usual = "{parent}.{n}" if parent else "{headword}" if words["headword"] else "{element}-{n}"
    pattern = desk.model.customisation.element(element.name).id_pattern or usual
    is_serial = "{headword}" not in pattern and "{parent}" not in pattern
    first = store.usage.get(desk.model.schema.elements[element.name].name, 0) + 1 if is_serial else 1

    def spelled(number: int) -> str:
        text = (pattern if "{n}" in pattern or number == first else pattern + "-{n}").format(n=number, **words)
        is_name = NAME.fullmatch(text) and (dtd.syntax is Syntax.XML or text[0].isalpha())
        return text if is_name else f"id-{text}"

    for start in count(first, _TRIED_AT_ONCE):
        tried = {comparable(it, dtd): it for it in map(spelled, range(start, start + _TRIED_AT_ONCE))}
        used = taken.union(store.objects(Identifier).filter(value__in=tried).values_list("value", flat=True))
        if free := next((it for value, it in tried.items() if value not in used), ""):
            break
    element.set(attribute.name, free)
    taken.add(dtd.fold(free))
    return free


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


def _wants_id(desk: Desk, name: str) -> bool:
    attribute = desk.model.dtd.elements[name].id_attribute if name in desk.model.dtd.elements else None
    if attribute is None:
        return False
    is_usual = desk.habits.share(name, f"@{attribute.name}") >= _USUAL
    is_first = name in desk.model.records and not desk.habits.seen[name]
    has_pattern = bool(desk.model.customisation.element(name).id_pattern)
    return attribute.presence is Presence.REQUIRED or is_usual or is_first or has_pattern or attribute.is_guid


def _slug(text: str, dtd: Dtd) -> str:
    if dtd.syntax is Syntax.SGML:  # Its reference syntax has only ASCII names.
        text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().replace("_", " ")
    return "-".join(TOKEN.findall(text.replace(":", " ")))[:60]
