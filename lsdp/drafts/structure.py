"""The changes of structure that the editor offers. None of them makes a valid record invalid."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.dtd.completion import Children
from generator.dtd.declarations import Attribute, Content, Declared, Presence
from lsdp.drafts.children import ChildList
from lsdp.drafts.context import EditContext
from lsdp.drafts.identifiers import SERIAL_NAMES
from lsdp.drafts.skeletons import new_element
from lsdp.files import limits
from lsdp.markup.tree import Element, Node

_MOST_DESTINATIONS = 40


@dataclass(frozen=True)
class Destination:
    """A place to which an element can move: its new parent, after that one's ancestors, and its index there."""

    path: list[Element]
    # What the element becomes there: a subsense that moves up becomes a sense.
    name: str
    index: int


class Structure:
    """Adds, removes and moves the elements of a draft. A `path` is an element, after its ancestors in its record."""

    def __init__(self, context: EditContext) -> None:
        self._context = context
        self._dtd = context.model.dtd

    def child_list(self, path: list[Element]) -> ChildList:
        """The children of an element."""
        return ChildList(path, self._dtd, self._context.around)

    def additions(self, child_list: ChildList, index: int | None = None) -> list[str]:
        """What may be added at an index, or anywhere; what this station uses comes first."""
        parent = child_list.parent.name
        usage = self._context.sampled_usage
        names = [name for name in child_list.candidates() if self._context.shows(parent, name)]
        if index is None:
            allowed = [name for name in names if child_list.best_index(name) is not None]
        else:
            allowed = [name for name in names if child_list.addition(name, index)]
        return sorted(allowed, key=lambda name: (not usage.share(parent, name), not usage.seen[name]))

    def add(self, path: list[Element], name: str, index: int | None = None) -> Element:
        """Add a new child, with any siblings that it requires, at an index or where it fits best. Returns the child."""
        parent = path[-1]
        child_list = self.child_list(path)
        names = None
        if name in child_list.candidates():
            if index is None:
                index = child_list.best_index(name, self._context.sampled_usage.usually_after(parent.name, name))
            if index is not None:
                names = child_list.addition(name, index)
        if names is None or index is None or len(path) > limits.DEPTH // 2:
            raise Refusal(_("There is no room for %(element)s here.") % {"element": self._context.model.label(name)})
        added = [new_element(self._context, added_name, path) for added_name in names]
        parent.children = child_list.with_added(added, index)
        return added[0]

    def remove(self, path: list[Element]) -> None:
        """Remove an element, unless it is required."""
        element = path[-1]
        siblings = self.child_list(path[:-1])
        refusal = _("%(element)s is required here.") % {"element": self._context.model.label(element.name)}
        self._set_children(siblings, siblings.without(element), refusal)

    def shift(self, path: list[Element], step: int) -> None:
        """Swap an element with the one before (-1) or after (1) it."""
        siblings = self.child_list(path[:-1])
        self._set_children(siblings, siblings.with_swapped(path[-1], step), _("The model fixes the order here."))

    def may_duplicate(self, child_list: ChildList, child: Element) -> bool:
        """Whether a copy could follow the child, with nothing else added."""
        if child.name not in child_list.candidates():
            return False
        return child_list.addition(child.name, child_list.index(child) + 1) == [child.name]

    def duplicate(self, path: list[Element]) -> Element:
        """Put a copy after an element, and return the copy."""
        copy = self.copy_of(path[-1])
        self._add_after(path, [copy])
        return copy

    def split(self, path: list[Element], start: int, end: int) -> Element:
        """Make a span of an element's text into another of its kind, between what is left. Returns that one."""
        element = path[-1]
        text = element.own_text()
        is_plain_text = all(isinstance(child, str) for child in element.children)
        if not text[start:end].strip() or not is_plain_text:
            raise Refusal(_("Choose the words first."))
        pieces = [piece for piece in (text[:start], text[start:end], text[end:]) if piece]
        copies = [self.copy_of(element) for _piece in pieces[1:]]
        self._add_after(path, copies)
        for holder, piece in zip([element, *copies], pieces, strict=True):
            holder.children = [piece]
        chosen = copies[0] if text[:start] else element
        reveal_labelled_attributes(self._context, chosen)
        return chosen

    def copy_of(self, element: Element) -> Element:
        """A copy with new keys, and without the IDs, which are made afresh at the save."""
        copy = element.copy()
        for part in copy.walk():
            part.key = self._context.draft.new_key()
            if declared := self._dtd.elements.get(part.name):
                for attribute in filter(_identifies_its_element, declared.attributes.values()):
                    part.set(attribute.name, None)
        return copy

    def replacements(self, path: list[Element]) -> list[str]:
        """The elements that could take an element's place without losing anything that it holds."""
        element = path[-1]
        siblings = self.child_list(path[:-1])
        parent = siblings.parent.name
        if element.name in self._dtd.locals_of(parent):
            return []
        has_nothing_to_lose = is_blank(self._context, element)
        found = []
        for name in siblings.candidates():
            if name == element.name or not self._context.shows(parent, name):
                continue
            fits = has_nothing_to_lose or self._could_be(element, name, path[:-1])
            if fits and siblings.allows_replacing(element, [Element(name)]):
                found.append(name)
        return sorted(found, key=lambda name: not self._context.sampled_usage.seen[name])

    def replace(self, path: list[Element], name: str) -> Element:
        """Rename an element or, if it is blank and would not fit, put a new one in its place. Returns the result."""
        if name not in self.replacements(path):
            raise Refusal(_("This cannot become %(element)s.") % {"element": self._context.model.label(name)})
        element = path[-1]
        if self._could_be(element, name, path[:-1]):
            element.name = name
            return element
        siblings = self.child_list(path[:-1])
        replacement = new_element(self._context, name, path[:-1])
        siblings.parent.children[siblings.index(element)] = replacement
        return replacement

    def destinations(self, path: list[Element]) -> list[Destination]:
        """The other parents in its record that would take an element."""
        element = path[-1]
        if not self.child_list(path[:-1]).allows_replacing(element, []):
            return []
        found: list[Destination] = []
        for new_parent_path in path[0].walk_paths(avoiding=element):
            if new_parent_path[-1] is not path[-2]:
                found += self._destinations_in(new_parent_path, path)
            if len(found) >= _MOST_DESTINATIONS:
                break
        return found

    def _destinations_in(self, new_parent_path: list[Element], path: list[Element]) -> list[Destination]:
        element = path[-1]
        old_parent = path[-2]
        child_list = self.child_list(new_parent_path)
        # An element that moves up one level may become what its parent is, and is best put just after that.
        is_promotion = len(path) > 2 and new_parent_path[-1] is path[-3]
        names = [element.name]
        if is_promotion and old_parent.name != element.name:
            names.append(old_parent.name)
        found = []
        for name in names:
            if name not in child_list.candidates() or not self._could_be(element, name, new_parent_path):
                continue
            after_old_parent = child_list.index(old_parent) + 1 if is_promotion else None
            for index in (after_old_parent, child_list.best_index(name)):
                if index is not None and child_list.addition(name, index) == [name]:
                    found.append(Destination(new_parent_path, name, index))
                    break
        return found

    def move(self, path: list[Element], parent: int, name: str) -> None:
        """Move an element into the one with the key `parent`, where it is called `name`."""
        for destination in self.destinations(path):
            if destination.path[-1].key == parent and destination.name == name:
                break
        else:
            raise Refusal(_("It cannot move there."))
        element = path[-1]
        old_siblings = self.child_list(path[:-1])
        new_siblings = self.child_list(destination.path)
        old_siblings.parent.children = old_siblings.without(element)
        element.name = name
        new_siblings.parent.children = new_siblings.with_added([element], destination.index)

    def _add_after(self, path: list[Element], copies: list[Element]) -> None:
        siblings = self.child_list(path[:-1])
        nodes = siblings.with_added(copies, siblings.index(path[-1]) + 1)
        self._set_children(siblings, nodes, _("There may be only one of these."))

    def _set_children(self, child_list: ChildList, nodes: list[Node] | None, refusal: str) -> None:
        if nodes is None or not child_list.allows(nodes):
            raise Refusal(refusal[0].upper() + refusal[1:])
        child_list.parent.children = nodes

    def _could_be(self, element: Element, name: str, above: list[Element]) -> bool:
        """Whether its attributes and content would suit an element of this name, under these ancestors."""
        child_list = self.child_list([*above, Element(name, element.attributes, element.children)])
        excluded = child_list.exceptions.exclusions
        if any(part.name in excluded for part in element.walk() if part is not element):
            return False
        if name == element.name:
            return True
        old_type = self._dtd.elements.get(element.name)
        new_type = self._dtd.elements[name]
        for attribute, value in element.attributes.items():
            old_declaration = old_type.attributes.get(attribute) if old_type else None
            if not _value_carries_over(value, old_declaration, new_type.attributes.get(attribute)):
                return False
        if new_type.start is None:
            return new_type.content is Content.ANY or not element.children
        return Children(new_type.start, child_list.names(element.children)).is_valid


def _identifies_its_element(attribute: Attribute) -> bool:
    is_serial = attribute.name in SERIAL_NAMES and attribute.declared is Declared.CDATA
    return is_serial or attribute.declared is Declared.ID


def _value_carries_over(value: str, old: Attribute | None, new: Attribute | None) -> bool:
    """Whether a value is valid, and of the same type, under another declaration."""
    if new is None or (old and old.declared is not new.declared):
        return False
    if new.choices and value not in new.choices:
        return False
    return new.presence is not Presence.FIXED or value == new.default


def reveal_labelled_attributes(context: EditContext, element: Element) -> None:
    """Show those attributes of an element that the customisation gives a label."""
    for name, settings in context.model.customisation.element(element.name).attributes.items():
        if settings.label:
            context.draft.revealed.add(f"{element.key}/{name}")


def is_blank(context: EditContext, element: Element) -> bool:
    """Whether an element is new, and nobody has put anything into it."""
    return element.key in context.draft.blanks and all(_holds_nothing(context, part) for part in element.walk())


def _holds_nothing(context: EditContext, element: Element) -> bool:
    # An EMPTY element that was added by hand means something just by being there, so it is not among the blanks.
    if element.key not in context.draft.blanks:
        return False
    for child in element.children:
        is_white_space = isinstance(child, str) and not child.strip()
        if not is_white_space and not isinstance(child, Element):
            return False
    label_from = context.model.customisation.element(element.name).label_from
    for name, value in element.attributes.items():
        if name != label_from and value not in context.sampled_usage.starting_values(element.name, name):
            return False
    return True


def prune_blanks(context: EditContext, path: list[Element]) -> None:
    """Drop the blanks inside an element that the model does not demand."""
    if not context.draft.blanks:
        return
    for child in reversed(path[-1].elements()):
        if is_blank(context, child):
            child_list = ChildList(path, context.model.dtd, context.around)
            if child_list.allows_replacing(child, []):
                child_list.parent.children = child_list.without(child)
                continue
        prune_blanks(context, [*path, child])
