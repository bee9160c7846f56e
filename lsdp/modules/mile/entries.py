"""Converts between a correspondence and its <MileEntry> element in the bilingual layer."""

from dataclasses import dataclass

from customisation.values import read_integer
from lsdp.markup.tree import Element, Node
from lsdp.modules.mile.conditions import Condition, Method, Takes, conditions_on_side
from lsdp.modules.mile.correspondence import Mile
from lsdp.modules.mile.descriptions import Feature, Side
from lsdp.store.database import Store

ROOT = "Mile"
ENTRY = "MileEntry"
NOTE = "Note"
SIDES = {Side.SOURCE: "Source", Side.TARGET: "Target"}
# The attributes that hold IDs of a lexicon.
POINTERS = ("word", "semu", "synu")
METHODS = {method.element: method for method in Method}
# Stands for a number that cannot be parsed. No position or argument has it, so the entry is reported.
_BAD_NUMBER = -1


@dataclass(frozen=True)
class Names:
    """The attributes of one side of an entry. They can be read without the lexicon."""

    spelling: str
    wording: str
    # The IDs of the word, its sense and its frame.
    word: str
    semu: str
    synu: str


def side_table(store: Store, side: Side) -> str:
    """The quoted name of the table of <Source> or <Target>."""
    return store.quote(store.model.schema.elements[SIDES[side]].name)


def read_names(entry: Element, side: Side) -> Names:
    attributes = _child_or_new(entry, SIDES[side]).attributes
    values = [attributes.get(name, "").strip() for name in ("spelling", "wording", *POINTERS)]
    return Names(*values)


def read_note(entry: Element) -> str:
    return _child_or_new(entry, NOTE).text()


def read_conditions(entry: Element) -> list[Condition]:
    """The links of an entry, then the conditions of each side, without repeats."""
    conditions = _conditions_with_elements(entry, Side.SOURCE)
    for side, name in SIDES.items():
        conditions |= _conditions_with_elements(_child_or_new(entry, name), side)
    return list(conditions)


def read_condition(element: Element, side: Side) -> Condition:
    attributes = element.attributes
    feature = None
    if attributes.get("feature"):
        feature = Feature(attributes["feature"], attributes.get("value", ""))
    return Condition(
        METHODS[element.name],
        side,
        number=_read_number(element, "number"),
        to=_read_number(element, "to"),
        syntagma=attributes.get("syntagma", ""),
        feature=feature,
        word=attributes.get("word", ""),
        spelling=attributes.get("spelling", ""),
        is_optional=attributes.get("optional") == "yes",
        function=attributes.get("function", ""),
    )


def build_condition(condition: Condition) -> Element:
    """The element for a condition, with only the attributes that its method uses."""
    method = condition.method
    feature = condition.feature or Feature("", "")
    optional = ""
    if method.takes in (Takes.STATUS, Takes.POSITION):
        optional = "yes" if condition.is_optional else "no"
    attributes = {
        "number": "" if method.is_on_word else str(condition.number),
        "to": str(condition.to) if method.is_link else "",
        "function": condition.function,
        "syntagma": condition.syntagma,
        "optional": optional,
        "feature": feature.name,
        "value": feature.value,
        "word": condition.word,
        "spelling": condition.spelling,
    }
    return Element(method.element, {name: value for name, value in attributes.items() if value})


def build_entry(mile: Mile, stored: Element | None) -> Element:
    """The element for a correspondence, laid over a copy of the stored one.

    What stays the same keeps its key, and what MILE does not know of, such as a comment, stays.
    """
    entry = stored.copy() if stored else Element(ENTRY)
    source = _build_side(entry, Side.SOURCE, mile)
    target = _build_side(entry, Side.TARGET, mile)
    note = _child_or_new(entry, NOTE)
    if note.text() != mile.note:
        note.children = [mile.note]

    links = [condition for condition in mile.conditions if condition.method.is_link]
    children: list[Node] = [source, target]
    for child in _children_with_conditions(entry, Side.SOURCE, links):
        if child is not source and child is not target and child is not note:
            children.append(child)
    if mile.note:
        children.append(note)
    entry.children = children
    return entry


def _build_side(entry: Element, side: Side, mile: Mile) -> Element:
    element = _child_or_new(entry, SIDES[side])
    half = mile.half(side)
    description_id = half.description.id if half.description else ""
    names = Names(half.word.spelling, half.wording, half.word.id, half.unit.id, description_id)
    for name, value in vars(names).items():
        element.set(name, value or None)
    element.children = _children_with_conditions(element, half.side, conditions_on_side(mile.conditions, half.side))
    return element


def _children_with_conditions(parent: Element, side: Side, conditions: list[Condition]) -> list[Node]:
    """New children for an element: these conditions, then all that it had besides conditions and white space."""
    existing = _conditions_with_elements(parent, side)
    children: list[Node] = [existing.get(condition) or build_condition(condition) for condition in conditions]
    for child in parent.children:
        is_condition = isinstance(child, Element) and child.name in METHODS
        is_space = isinstance(child, str) and child.isspace()
        if not is_condition and not is_space:
            children.append(child)
    return children


def _conditions_with_elements(parent: Element, side: Side) -> dict[Condition, Element]:
    return {read_condition(child, side): child for child in parent.elements() if child.name in METHODS}


def _read_number(element: Element, attribute: str) -> int:
    number = read_integer(element.attributes.get(attribute, "0"))
    return _BAD_NUMBER if number is None else number


def _child_or_new(entry: Element, name: str) -> Element:
    return next((child for child in entry.elements() if child.name == name), Element(name))
