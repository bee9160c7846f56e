"""Reads and writes the values that a route reaches. A value that stays the same is not touched."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import pairwise

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.paths import Route, Step
from customisation.values import READERS
from generator.dtd.declarations import Dtd, Presence
from lsdp.drafts.children import ChildList
from lsdp.drafts.context import EditContext
from lsdp.drafts.filling import replace_text_keeping_markup
from lsdp.drafts.identifiers import SERIAL_NAMES
from lsdp.drafts.skeletons import new_element
from lsdp.markup.tree import Element
from lsdp.query.guided.tables import VALUE_SEPARATOR
from lsdp.spreadsheets.aligning import Pair, align
from lsdp.text.folding import normalise_text, to_nfc

# A line of descent: an element, after its ancestors in its record.
Line = list[Element]

_MAX_QUOTED_LENGTH = 40
# An element that has only these attributes is still empty.
_CONTENTLESS_ATTRIBUTES = (*SERIAL_NAMES, "xml:id", "xml:lang", "lang")
_WORD_SPACE_OR_SIGN = re.compile(r"\w+|\s+|\W")


def lines_to(line: Line, steps: Sequence[Step]) -> list[Line]:
    """The line of each element that some steps reach from the end of this one."""
    reached = [line]
    for step in steps:
        reached = [[*parent, child] for parent in reached for child in parent[-1].elements() if _suits(child, step)]
    return reached


def value_at(element: Element, attribute: str | None) -> str:
    """An attribute of an element, or with None its text, trimmed."""
    value = element.attributes.get(attribute, "") if attribute else element.text()
    return value.strip()


def values_at(line: Line, route: Route) -> list[str]:
    """The values that a route reaches from the end of a line, less the empty ones."""
    values = [value_at(holder[-1], route.attribute) for holder in lines_to(line, route.steps)]
    return [value for value in values if value]


def put_in_order(parent: Element, children: Sequence[Element]) -> None:
    """Let these children change places among themselves, so that they stand in this order."""
    moved = set(map(id, children))
    ordered = iter(children)
    parent.children = [next(ordered) if id(node) in moved else node for node in parent.children]


class Cells:
    """Compares cells with one record's tree, and writes them into it.

    Most methods take the line of the element that a row is about, and the route from there to a column's values.
    """

    def __init__(self, context: EditContext, dtd: Dtd) -> None:
        """`dtd` has the entities of the record's document."""
        self._context = context
        self._dtd = dtd
        self._filled_keys: set[int] = set()
        # The elements that were emptied, each with what it said.
        self._emptied: list[tuple[Line, str]] = []

    def split(self, line: Line, route: Route, cells: Sequence[str]) -> list[str]:
        """The values in some cells.

        A cell holds several only where there may be several. A stored value that contains the separator stays whole.
        """
        pieces = list(cells)
        if self.repeating_step(line[-1].name, route) is not None:
            alternatives: list[str] = []
            for stored in values_at(line, route):
                if VALUE_SEPARATOR in stored:
                    alternatives += (re.escape(stored), re.escape(normalise_text(stored)))
            alternatives.append(".*?")
            pattern = re.compile(f"({'|'.join(alternatives)})(?:{re.escape(VALUE_SEPARATOR)}|\\Z)", re.DOTALL)
            pieces = [piece for cell in cells for piece in pattern.findall(cell)]
        return [piece.strip() for piece in pieces if piece.strip()]

    def are_unchanged(self, line: Line, route: Route, cells: Sequence[str]) -> bool:
        """Whether the cells say what is there. An export may have tidied spaces, numbers and defaults."""
        given = VALUE_SEPARATOR.join(filter(None, cells))
        stored = values_at(line, route)
        if not given and not stored:
            return True

        end = route.steps[-1].element if route.steps else line[-1].name
        normalise = to_nfc if "\n" in given else normalise_text
        for values in (stored, self._values_with_defaults(line, route, end)):
            if values and normalise(given) == normalise(VALUE_SEPARATOR.join(values)):
                return True

        value_type = self._context.model.customisation.element(end).value(route.attribute).type
        if value_type not in READERS:
            return False
        read, _expected = READERS[value_type]
        typed = [read(value) for value in given.split(VALUE_SEPARATOR)]
        return None not in typed and typed == [read(value) for value in stored]

    def write(self, line: Line, route: Route, cells: Sequence[str]) -> None:
        """Change, add and remove values until they are those of the cells."""
        holders = [holder for holder in lines_to(line, route.steps) if value_at(holder[-1], route.attribute)]
        old_values = [normalise_text(value_at(holder[-1], route.attribute)) for holder in holders]
        new_values = self.split(line, route, cells)
        pairs = list(align(old_values, [normalise_text(value) for value in new_values]))
        self._require_unambiguous_parents(line, route, holders, pairs, new_values)

        previous: Line | None = None
        for pair in pairs:
            if pair.new is None:
                continue
            value = new_values[pair.new]
            if pair.old is None:
                neighbour = previous or (holders[0] if holders else None)
                holder = self._place_for_new_value(line, route, neighbour, is_after=previous is not None)
                self.put(holder[-1], route.attribute, value)
            else:
                holder = holders[pair.old]
                if old_values[pair.old] != normalise_text(value) or "\n" in value:
                    self.put(holder[-1], route.attribute, value)
            previous = holder

        for pair in pairs:
            if pair.old is not None and pair.new is None:
                self._clear(holders[pair.old], route.attribute, len(line))

    def put(self, element: Element, attribute: str | None, value: str) -> None:
        """Set an attribute of an element, or with None its text."""
        self._filled_keys.add(element.key)
        if attribute:
            element.set(attribute, value)
        else:
            replace_text_keeping_markup(
                self._context, self._dtd, element, _restore_line_breaks(value, element.text().strip())
            )

    def require_whole(self, depth: int) -> None:
        """Refuse if the removal of a value has left behind what only went with it. A row is `depth` deep."""
        emptied = self._emptied
        self._emptied = []
        for line, value in emptied:
            if len(line) <= depth + 1 or line[-1].children:
                continue
            is_attached = all(_has_child(parent, child) for parent, child in pairwise(line))
            if is_attached and (rest := normalise_text(line[-2].text())):
                message = _(
                    "Without “%(value)s”, its %(element)s would have only “%(rest)s”. "
                    "Remove that too, or remove the %(element)s in the editor."
                )
                label = self._context.model.label(line[-2].name)
                raise Refusal(
                    message % {"value": value[:_MAX_QUOTED_LENGTH], "element": label, "rest": rest[:_MAX_QUOTED_LENGTH]}
                )

    def add(self, line: Line, step: Step) -> Line:
        """Add a new child where the model allows, or failing that last. Return its line."""
        parent = line[-1]
        child_list = self._child_list(line)
        child = new_element(self._context, step.element, line, offers=False)
        if step.where:
            child.set(*step.where)
        usually_after = self._context.sampled_usage.usually_after(parent.name, step.element)
        index = child_list.best_index(step.element, usually_after)
        if index is None:
            index = len(parent.children)
        parent.children = child_list.with_added([child], index)
        return [*line, child]

    def remove_if_empty(self, line: Line) -> None:
        """Remove an element that says nothing, if the model allows. Its ID and its label are no content."""
        element = line[-1]
        child_list = self._child_list(line[:-1])
        if not _has_child(child_list.parent, element) or self._has_content(element):
            return
        remaining = child_list.without(element)
        if child_list.allows(remaining):
            child_list.parent.children = remaining

    def find_or_add(self, line: Line, steps: Sequence[Step]) -> Line:
        """The first element at the end of the steps, made if need be."""
        for step in steps:
            existing = self._existing(line, step)
            line = existing[0] if existing else self.add(line, step)
        return line

    def repeating_step(self, start: str, route: Route) -> int | None:
        """The index of the step where several values part: the last that repeats in the data, or else that may."""
        last_possible = None
        last_usual = None
        parent = start
        for index, step in enumerate(route.steps):
            if self._dtd.elements[parent].may_repeat(step.element):
                last_possible = index
                if (parent, step.element) in self._context.sampled_usage.repeated and not step.where:
                    last_usual = index
            parent = step.element
        return last_possible if last_usual is None else last_usual

    def _child_list(self, line: Line) -> ChildList:
        return ChildList(line, self._dtd, self._context.around)

    def _values_with_defaults(self, line: Line, route: Route, end: str) -> list[str]:
        """The values as a query shows them, with the DTD's default for a missing one; none if there is no default."""
        declared = self._dtd.elements[end].attributes.get(route.attribute or "")
        if declared is None or not declared.default:
            return []
        return [value_at(holder[-1], route.attribute) or declared.default for holder in lines_to(line, route.steps)]

    def _has_content(self, top: Element) -> bool:
        for element in top.walk():
            label = self._context.model.customisation.element(element.name).label_from
            if any(name != label and name not in _CONTENTLESS_ATTRIBUTES for name in element.attributes):
                return True
        return bool(top.text().strip())

    def _require_unambiguous_parents(
        self, line: Line, route: Route, holders: list[Line], pairs: list[Pair], new_values: list[str]
    ) -> None:
        """Refuse a value that could go in either of two parents.

        A cell does not show where the glosses of one sense end, and those of the next begin.
        """
        depth = len(line) - 1 + (self.repeating_step(line[-1].name, route) or 0)
        parents = [holder[depth] for holder in holders]
        old_seen = 0
        for pair in pairs:
            if pair.old is None:
                # Try the parents of the old values on either side of the new one.
                candidates = parents[max(old_seen - 1, 0) : old_seen + 1]
            else:
                candidates = [parents[index] for index in pair.rivals]
                old_seen += 1
            if pair.new is not None and any(parent is not candidates[0] for parent in candidates):
                message = _(
                    "“%(value)s” could belong to more than one %(element)s. "
                    "Make this change in the editor, or where each %(element)s has a row."
                )
                label = self._context.model.label(candidates[0].name)
                raise Refusal(message % {"value": new_values[pair.new][:_MAX_QUOTED_LENGTH], "element": label})

    def _existing(self, line: Line, step: Step) -> list[Line]:
        """The children that suit a step. If none does, a blank that the model demanded takes the step's label."""
        found = lines_to(line, [step])
        if found or not step.where:
            return found
        for child in line[-1].elements():
            if child.name == step.element and self._is_blank(child):
                child.set(*step.where)
                return [[*line, child]]
        return []

    def _is_blank(self, element: Element) -> bool:
        """Whether an element is new, and nothing was written into it. A new one has a negative key."""
        if element.key >= 0 or element.key in self._filled_keys:
            return False
        return all(map(self._is_blank, element.elements()))

    def _place_for_new_value(self, line: Line, route: Route, neighbour: Line | None, *, is_after: bool) -> Line:
        """The element in which one more value can go: a vacant one, or else a new one next to its neighbour's.

        A second example and a second translation so end up together.
        """
        index = self.repeating_step(line[-1].name, route)
        if index is None:
            return self.find_or_add(line, route.steps)

        parent = neighbour[: len(line) + index] if neighbour else self.find_or_add(line, route.steps[:index])
        inner = Route(route.steps[index + 1 :], route.attribute)
        for existing in self._existing(parent, route.steps[index]):
            if not values_at(existing, inner):
                return self.find_or_add(existing, inner.steps)

        added = self.add(parent, route.steps[index])
        if neighbour:
            _move_next_to(parent[-1], added[-1], neighbour[len(parent)], is_after=is_after)
        return self.find_or_add(added, inner.steps)

    def _clear(self, line: Line, attribute: str | None, depth: int) -> None:
        """Remove a value. What is left empty goes too, as far as the model lets it, up to the row at `depth`."""
        element = line[-1]
        if attribute:
            element.set(attribute, None)
            declared = self._dtd.elements[element.name].attributes.get(attribute)
            has_lost_purpose = declared is not None and declared.presence is Presence.REQUIRED
        else:
            self._emptied.append((line, normalise_text(element.text())))
            element.children = []
            has_lost_purpose = True

        while len(line) > depth and not line[-1].children and (has_lost_purpose or not line[-1].attributes):
            child_list = self._child_list(line[:-1])
            remaining = child_list.without(line[-1])
            is_only_child = len(line) > depth + 1 and len(child_list.parent.elements()) == 1
            if not is_only_child and not child_list.allows(remaining):
                return
            child_list.parent.children = remaining
            line = line[:-1]
            has_lost_purpose = is_only_child


def _has_child(parent: Element, child: Element) -> bool:
    return any(node is child for node in parent.children)


def _move_next_to(parent: Element, child: Element, neighbour: Element, *, is_after: bool) -> None:
    siblings = [other for other in parent.elements() if other.name == child.name and other is not child]
    index = [id(sibling) for sibling in siblings].index(id(neighbour))
    siblings.insert(index + 1 if is_after else index, child)
    put_in_order(parent, siblings)


def _restore_line_breaks(value: str, former: str) -> str:
    """A cell that was shown on one line keeps the line breaks of the text that it was made from."""
    if "\n" in value or "\n" not in former:
        return value
    old_tokens = _WORD_SPACE_OR_SIGN.findall(former)
    new_tokens = _WORD_SPACE_OR_SIGN.findall(value)
    on_one_line = [token.strip() or " " for token in old_tokens]
    matcher = SequenceMatcher(None, on_one_line, new_tokens, autojunk=False)
    tokens = []
    for tag, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        tokens += old_tokens[old_start:old_end] if tag == "equal" else new_tokens[new_start:new_end]
    return "".join(tokens)


def _suits(child: Element, step: Step) -> bool:
    if child.name != step.element:
        return False
    if not step.where:
        return True
    attribute, value = step.where
    return child.attributes.get(attribute) == value
