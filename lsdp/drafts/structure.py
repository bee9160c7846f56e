"""The changes of structure that the editor offers. None of them makes a valid record invalid."""

from dataclasses import dataclass

from customisation.errors import Refusal
from generator.dtd.completion import Children
from generator.dtd.declarations import Content, Declared, Presence
from lsdp.drafts.children import ChildList
from lsdp.drafts.context import EditContext
from lsdp.drafts.identifiers import SERIAL_NAMES
from lsdp.drafts.skeletons import skeleton
from lsdp.files import limits
from lsdp.markup.tree import Element, Node

_MOST_DESTINATIONS = 40


@dataclass(frozen=True)
class Destination:
    path: list[Element]
    # What the element becomes there: a subsense that moves up becomes a sense.
    name: str
    index: int


class Structure:
    def __init__(self, desk: EditContext) -> None:
        self._desk = desk
        self._dtd = desk.model.dtd

    def family(self, path: list[Element]) -> ChildList:
        return ChildList(path, self._dtd, self._desk.around)

    def additions(self, family: ChildList, at: int | None = None) -> list[str]:
        """What may be added at an index, or anywhere; what this station uses comes first."""
        parent, sampled_usage = family.parent.name, self._desk.sampled_usage
        names = (name for name in family.candidates() if self._desk.shows(parent, name))
        allowed = [it for it in names if (family.best_index(it) is not None if at is None else family.addition(it, at))]
        return sorted(allowed, key=lambda name: (not sampled_usage.share(parent, name), not sampled_usage.seen[name]))

    def add(self, path: list[Element], name: str, at: int | None = None) -> Element:
        family = self.family(path)
        if name in family.candidates() and at is None:
            at = family.best_index(name, self._desk.sampled_usage.usually_after(family.parent.name, name))
        names = family.addition(name, at) if name in family.candidates() and at is not None else None
        if names is None or at is None or len(path) > limits.DEPTH // 2:
            raise Refusal(f"There is no room for {self._desk.model.label(name)} here.")
        added = [skeleton(self._desk, each, path) for each in names]
        family.parent.children = family.with_added(added, at)
        return added[0]

    def remove(self, path: list[Element]) -> None:
        family = self.family(path[:-1])
        self._become(family, family.without(path[-1]), f"{self._desk.model.label(path[-1].name)} is required here.")

    def shift(self, path: list[Element], step: int) -> None:
        family = self.family(path[:-1])
        self._become(family, family.with_swapped(path[-1], step), "The model fixes the order here.")

    def may_duplicate(self, family: ChildList, child: Element) -> bool:
        return child.name in family.candidates() and family.addition(child.name, family.index(child) + 1) == [
            child.name
        ]

    def duplicate(self, path: list[Element]) -> Element:
        family, copy = self.family(path[:-1]), self.copy_of(path[-1])
        self._become(family, family.with_added([copy], family.index(path[-1]) + 1), "There may be only one of these.")
        return copy

    def split(self, path: list[Element], start: int, end: int) -> Element:
        """Make a stretch of an element's text into another of its kind, between what is left. Returns that one."""
        family, element, text = self.family(path[:-1]), path[-1], path[-1].own_text()
        if not (text[start:end].strip() and all(isinstance(each, str) for each in element.children)):
            raise Refusal("Choose the words first.")
        pieces = [each for each in (text[:start], text[start:end], text[end:]) if each]
        made = [element, *(self.copy_of(element) for _ in pieces[1:])]
        self._become(family, family.with_added(made[1:], family.index(element) + 1), "There may be only one of these.")
        for each, piece in zip(made, pieces, strict=True):
            each.children = [piece]
        chosen = made[bool(text[:start])]
        styled = self._desk.model.customisation.element(element.name).attributes
        self._desk.draft.revealed.update(f"{chosen.key}/{name}" for name, each in styled.items() if each.label)
        return chosen

    def copy_of(self, element: Element) -> Element:
        """With new keys, and without the IDs, which are made afresh at the save."""
        copy = element.copy()
        for each in copy.walk():
            each.key, declared = self._desk.draft.new_key(), self._dtd.elements.get(each.name)
            for attribute in declared.attributes.values() if declared else ():
                if attribute.declared is Declared.ID or (
                    attribute.name in SERIAL_NAMES and attribute.declared is Declared.CDATA
                ):
                    each.set(attribute.name, None)
        return copy

    def replacements(self, path: list[Element]) -> list[str]:
        """The elements that could take its place without losing anything that it holds."""
        family, element = self.family(path[:-1]), path[-1]
        if element.name in self._dtd.locals_of(family.parent.name):
            return []
        names = (name for name in family.candidates() if name != element.name and self._desk.shows(path[-2].name, name))
        fitting = (name for name in names if is_blank(self._desk, element) or self._could_be(element, name, path[:-1]))
        found = [name for name in fitting if family.bears_replacing(element, [Element(name)])]
        return sorted(found, key=lambda name: not self._desk.sampled_usage.seen[name])

    def replace(self, path: list[Element], name: str) -> Element:
        if name not in self.replacements(path):
            raise Refusal(f"This cannot become {self._desk.model.label(name)}.")
        element, family = path[-1], self.family(path[:-1])
        if self._could_be(element, name, path[:-1]):
            element.name = name
        else:
            family.parent.children[family.index(element)] = element = skeleton(self._desk, name, path[:-1])
        return element

    def destinations(self, path: list[Element]) -> list[Destination]:
        """The other parents in its record that would take it."""
        element, home = path[-1], self.family(path[:-1])
        if not home.bears_replacing(element, []):
            return []
        found = []
        for other in path[0].lines(avoiding=element):
            family, is_promotion = self.family(other), len(path) > 2 and other[-1] is path[-3]
            for name in dict.fromkeys((element.name, *([path[-2].name] if is_promotion else []))):
                if other[-1] is not path[-2] and name in family.candidates() and self._could_be(element, name, other):
                    places = (family.index(path[-2]) + 1 if is_promotion else None, family.best_index(name))
                    at = next((at for at in places if at is not None and family.addition(name, at) == [name]), None)
                    found += [] if at is None else [Destination(other, name, at)]
            if len(found) >= _MOST_DESTINATIONS:
                break
        return found

    def move(self, path: list[Element], parent: int, name: str) -> None:
        goal = next((it for it in self.destinations(path) if (it.path[-1].key, it.name) == (parent, name)), None)
        if goal is None:
            raise Refusal("It cannot move there.")
        element, home, family = path[-1], self.family(path[:-1]), self.family(goal.path)
        home.parent.children = home.without(element)
        element.name = name
        family.parent.children = family.with_added([element], goal.index)

    def _become(self, family: ChildList, nodes: list[Node] | None, otherwise: str) -> None:
        if nodes is None or not family.bears(nodes):
            raise Refusal(otherwise[0].upper() + otherwise[1:])
        family.parent.children = nodes

    def _could_be(self, element: Element, name: str, above: list[Element]) -> bool:
        """Whether its attributes and content would suit an element of this name, under these ancestors."""
        family = self.family([*above, Element(name, element.attributes, element.children)])
        if any(each.name in family.exceptions.exclusions for each in element.walk() if each is not element):
            return False
        if name == element.name:
            return True
        now, then = self._dtd.elements.get(element.name), self._dtd.elements[name]
        for attribute, value in element.attributes.items():
            old, new = now and now.attributes.get(attribute), then.attributes.get(attribute)
            if new is None or (old and old.declared is not new.declared) or value not in (new.choices or [value]):
                return False
            if new.presence is Presence.FIXED and value != new.default:
                return False
        if then.start is None:
            return then.content is Content.ANY or not element.children
        return Children(then.start, family.names(element.children)).is_valid


def is_blank(desk: EditContext, element: Element) -> bool:
    """Whether it is new, and nobody has put anything into it."""
    return element.key in desk.draft.blanks and all(_holds_nothing(desk, each) for each in element.walk())


def _holds_nothing(desk: EditContext, element: Element) -> bool:
    label = desk.model.customisation.element(element.name).label_from
    is_bare = all(isinstance(it, Element) or (isinstance(it, str) and not it.strip()) for it in element.children)
    typed = {
        name
        for name, value in element.attributes.items()
        if value not in desk.sampled_usage.starting_values(element.name, name)
    }
    # An EMPTY element that was added by hand means something just by being there.
    return is_bare and element.key in desk.draft.blanks and typed <= {label}


def prune(desk: EditContext, path: list[Element]) -> None:
    """Drop the blanks that the model does not demand."""
    if not desk.draft.blanks:
        return
    for child in reversed(path[-1].elements()):
        if is_blank(desk, child):
            family = ChildList(path, desk.model.dtd, desk.around)
            if family.bears_replacing(child, []):
                family.parent.children = family.without(child)
                continue
        prune(desk, [*path, child])
