"""A correspondence as the elements of the bilingual layer."""

from dataclasses import dataclass

from customisation.values import read_integer
from lsdp.markup.tree import Element, Node
from lsdp.modules.mile.conditions import Condition, Method, Object, Takes
from lsdp.modules.mile.correspondence import Mile
from lsdp.modules.mile.descriptions import Feature, Side
from lsdp.modules.mile.halves import Half

ROOT, ENTRY, NOTE = "Mile", "MileEntry", "Note"
SIDES = {Side.SOURCE: "Source", Side.TARGET: "Target"}
# The attributes that hold IDs of a lexicon.
POINTERS = ("word", "semu", "synu")
METHODS = {each.element: each for each in Method}


@dataclass(frozen=True)
class Names:
    """What an entry says of one side. It needs no lexicon to be read."""

    spelling: str
    wording: str
    word: str
    semu: str
    synu: str


def names_in(entry: Element, side: Side) -> Names:
    given = _child(entry, SIDES[side]).attributes
    return Names(*(given.get(each, "").strip() for each in ("spelling", "wording", *POINTERS)))


def note_in(entry: Element) -> str:
    return _child(entry, NOTE).text()


def conditions_in(entry: Element) -> list[Condition]:
    holders = ((Side.SOURCE, entry), *((side, _child(entry, name)) for side, name in SIDES.items()))
    found = (condition_of(each, side) for side, holder in holders for each in holder.elements() if each.name in METHODS)
    return list(dict.fromkeys(found))


def condition_of(element: Element, side: Side) -> Condition:
    given = element.attributes.get
    number, to = (-1 if (found := read_integer(given(each, "0"))) is None else found for each in ("number", "to"))
    feature = Feature(given("feature", ""), given("value", "")) if given("feature") else None
    texts = {each: given(each, "") for each in ("syntagma", "word", "spelling", "function")}
    return Condition(
        METHODS[element.name], side, number, to, feature=feature, is_optional=given("optional") == "yes", **texts
    )


def element_of(condition: Condition) -> Element:
    method, feature = condition.method, condition.feature or Feature("", "")
    attributes = {
        "number": "" if method.applies_to in (Object.UNIT, Object.HEAD) else str(condition.number),
        "to": str(condition.to) if method.is_link else "",
        "function": condition.function,
        "syntagma": condition.syntagma,
        "optional": ("yes" if condition.is_optional else "no")
        if method.takes in (Takes.STATUS, Takes.POSITION)
        else "",
        "feature": feature.name,
        "value": feature.value,
        "word": condition.word,
        "spelling": condition.spelling,
    }
    return Element(method.element, {name: value for name, value in attributes.items() if value})


def entry_of(mile: Mile, stored: Element | None) -> Element:
    """What stays the same keeps its key, and what MILE does not know of, such as a comment, stays."""
    entry = stored.copy() if stored else Element(ENTRY)
    source, target = (_side(_child(entry, SIDES[side]), mile.half(side), mile.conditions) for side in Side)
    note = _child(entry, NOTE)
    note.children = note.children if note.text() == mile.note else [mile.note]
    links = _merged(entry, Side.SOURCE, [each for each in mile.conditions if each.method.is_link])
    others = [it for it in links if all(it is not each for each in (source, target, note))]
    entry.children = [source, target, *others, *([note] if mile.note else [])]
    return entry


def _side(element: Element, half: Half, conditions: list[Condition]) -> Element:
    names = Names(
        half.word.spelling, half.wording, half.word.id, half.unit.id, half.description.id if half.description else ""
    )
    for name, value in vars(names).items():
        element.set(name, value or None)
    element.children = _merged(
        element, half.side, [it for it in conditions if it.side is half.side and not it.method.is_link]
    )
    return element


def _merged(holder: Element, side: Side, wanted: list[Condition]) -> list[Node]:
    had = {condition_of(each, side): each for each in holder.elements() if each.name in METHODS}
    rest = (
        it
        for it in holder.children
        if not (it.name in METHODS if isinstance(it, Element) else isinstance(it, str) and it.isspace())
    )
    return [*(had.get(each) or element_of(each) for each in wanted), *rest]


def _child(entry: Element, name: str) -> Element:
    return next((each for each in entry.elements() if each.name == name), Element(name))
