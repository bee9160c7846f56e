"""Reads and writes the values that a route reaches. A value that stays the same is not touched."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import pairwise

from customisation.errors import Refusal
from customisation.paths import Route, Step
from customisation.values import READERS
from generator.dtd.declarations import Dtd, Presence
from lsdp.drafts.children import ChildList
from lsdp.drafts.context import EditContext
from lsdp.drafts.filling import retext
from lsdp.drafts.identifiers import SERIAL_NAMES
from lsdp.drafts.skeletons import skeleton
from lsdp.markup.tree import Element
from lsdp.query.guided.tables import JOINT
from lsdp.spreadsheets.aligning import Pair, aligned
from lsdp.text.folding import composed, plain

# An element, after its ancestors in its record.
Line = list[Element]


def lines_to(line: Line, steps: Sequence[Step]) -> list[Line]:
    reached = [line]
    for step in steps:
        reached = [[*each, child] for each in reached for child in each[-1].elements() if _suits(child, step)]
    return reached


def value_at(element: Element, attribute: str | None) -> str:
    return (element.attributes.get(attribute, "") if attribute else element.text()).strip()


def values_at(line: Line, route: Route) -> list[str]:
    return [value for each in lines_to(line, route.steps) if (value := value_at(each[-1], route.attribute))]


def put_in_order(parent: Element, children: Sequence[Element]) -> None:
    """These children change places among themselves."""
    moved, ordered = set(map(id, children)), iter(children)
    parent.children = [next(ordered) if id(each) in moved else each for each in parent.children]


class Cells:
    def __init__(self, desk: EditContext, dtd: Dtd) -> None:
        """`dtd` has the entities of the record's document."""
        self._desk, self._dtd = desk, dtd
        self._filled: set[int] = set()
        # The elements that were emptied, each with what it said.
        self._hollow: list[tuple[Line, str]] = []

    def split(self, line: Line, route: Route, cells: Sequence[str]) -> list[str]:
        """A cell holds several values only where there may be several. One that is there already stays whole."""
        whole = [re.escape(it) for each in values_at(line, route) if JOINT in each for it in (each, plain(each))]
        value = re.compile(f"({'|'.join([*whole, '.*?'])})(?:{re.escape(JOINT)}|\\Z)", re.DOTALL)
        may_repeat = self.fork(line[-1].name, route) is not None
        pieces = (it for cell in cells for it in (value.findall(cell) if may_repeat else [cell]))
        return [each.strip() for each in pieces if each.strip()]

    def says(self, line: Line, route: Route, cells: Sequence[str]) -> bool:
        """Whether the cells say what is there. An export may have tidied spaces, numbers and defaults."""
        end = route.steps[-1].element if route.steps else line[-1].name
        declared = self._dtd.elements[end].attributes.get(route.attribute or "")
        holders = [each[-1] for each in lines_to(line, route.steps)]
        given, stored = JOINT.join(filter(None, cells)), values_at(line, route)
        defaults = [
            value_at(it, route.attribute) or declared.default for it in holders if declared and declared.default
        ]
        form = composed if "\n" in given else plain
        if any(form(given) == form(JOINT.join(each)) for each in filter(None, (stored, defaults))) or not (
            given or stored
        ):
            return True
        kind = self._desk.model.customisation.element(end).value(route.attribute).type
        read = (
            [[READERS[kind][0](it) for it in each] for each in (given.split(JOINT), stored)] if kind in READERS else []
        )
        return bool(read) and None not in read[0] and read[0] == read[1]

    def write(self, line: Line, route: Route, cells: Sequence[str]) -> None:
        holders = [each for each in lines_to(line, route.steps) if value_at(each[-1], route.attribute)]
        old, new = [plain(value_at(each[-1], route.attribute)) for each in holders], self.split(line, route, cells)
        pairs, last = list(aligned(old, list(map(plain, new)))), None
        self._require_one_home(line, route, holders, pairs, new)
        for was, now, _ in pairs:
            if now is None:
                continue
            if was is None:
                neighbour = last or next((holders[it.old] for it in pairs if it.old is not None), None)
                last = self._vacancy(line, route, neighbour, is_after=last is not None)
            else:
                last = holders[was]
            if was is None or old[was] != plain(new[now]) or "\n" in new[now]:
                self.put(last[-1], route.attribute, new[now])
        for holder in (holders[it.old] for it in pairs if it.old is not None and it.new is None):
            self._clear(holder, route.attribute, len(line))

    def _require_one_home(
        self, line: Line, route: Route, holders: list[Line], pairs: list[Pair], new: list[str]
    ) -> None:
        """A cell does not show where the glosses of one sense end, and those of the next begin."""
        depth = len(line) - 1 + (self.fork(line[-1].name, route) or 0)
        homes, passed = [each[depth] for each in holders], 0
        for was, now, rivals in pairs:
            around = homes[max(passed - 1, 0) : passed + 1] if was is None else [homes[at] for at in rivals]
            if now is not None and any(each is not around[0] for each in around):
                label = self._desk.model.label(around[0].name)
                message = f"“{new[now][:40]}” could belong to more than one {label}."
                raise Refusal(f"{message} Make this change in the editor, or where each {label} has a row.")
            passed += was is not None

    def require_whole(self, depth: int) -> None:
        """Refuse if the removal of a value has left behind what only went with it. A row is `depth` deep."""
        hollow, self._hollow = self._hollow, []
        for line, value in (each for each in hollow if len(each[0]) > depth + 1):
            is_there = all(any(it is child for it in parent.children) for parent, child in pairwise(line))
            if is_there and not line[-1].children and (rest := plain(line[-2].text())):
                label = self._desk.model.label(line[-2].name)
                message = f"Without “{value[:40]}”, its {label} would have only “{rest[:40]}”."
                raise Refusal(f"{message} Remove that too, or remove the {label} in the editor.")

    def add(self, line: Line, step: Step) -> Line:
        """A new child, where the model allows; failing that, last."""
        desk, family = self._desk, ChildList(line, self._dtd, self._desk.around)
        child = skeleton(desk, step.element, line, offers=False)
        if step.where:
            child.set(*step.where)
        at = family.best_index(step.element, desk.sampled_usage.usually_after(line[-1].name, step.element))
        line[-1].children = family.with_added([child], len(line[-1].children) if at is None else at)
        return [*line, child]

    def remove_if_empty(self, line: Line) -> None:
        """Its ID and its label are no content."""
        desk, family = self._desk, ChildList(line[:-1], self._dtd, self._desk.around)
        marks = (*SERIAL_NAMES, "xml:id", "xml:lang", "lang")
        has_values = any(
            name not in (*marks, desk.model.customisation.element(each.name).label_from)
            for each in line[-1].walk()
            for name in each.attributes
        )
        is_there = any(each is line[-1] for each in family.parent.children)
        if is_there and not (has_values or line[-1].text().strip()) and family.bears(nodes := family.without(line[-1])):
            family.parent.children = nodes

    def reach(self, line: Line, steps: Sequence[Step]) -> Line:
        """The first element at the end of the steps, made if need be."""
        for step in steps:
            line = found[0] if (found := self._existing(line, step)) else self.add(line, step)
        return line

    def _existing(self, line: Line, step: Step) -> list[Line]:
        """A blank that the model demanded takes whichever label is asked for."""
        found = lines_to(line, [step])
        blanks = (it for it in line[-1].elements() if it.name == step.element and self._is_untouched(it))
        if not found and step.where and (blank := next(blanks, None)):
            blank.set(*step.where)
            return [[*line, blank]]
        return found

    def _is_untouched(self, element: Element) -> bool:
        return element.key < 0 and element.key not in self._filled and all(map(self._is_untouched, element.elements()))

    def _vacancy(self, line: Line, route: Route, neighbour: Line | None, *, is_after: bool) -> Line:
        """Where one more value can go: a second example and a second translation so end up together."""
        fork = self.fork(line[-1].name, route)
        if fork is None:
            return self.reach(line, route.steps)
        parent = neighbour[: len(line) + fork] if neighbour else self.reach(line, route.steps[:fork])
        inner = Route(route.steps[fork + 1 :], route.attribute)
        if vacant := [each for each in self._existing(parent, route.steps[fork]) if not values_at(each, inner)]:
            return self.reach(vacant[0], inner.steps)
        added = self.add(parent, route.steps[fork])
        if neighbour:
            twins = [each for each in parent[-1].elements() if each.name == added[-1].name and each is not added[-1]]
            twins.insert(list(map(id, twins)).index(id(neighbour[len(parent)])) + is_after, added[-1])
            put_in_order(parent[-1], twins)
        return self.reach(added, inner.steps)

    def fork(self, start: str, route: Route) -> int | None:
        """The step at which several values part: the last that repeats in this station, or else that may."""
        owners = [start, *(step.element for step in route.steps)]
        steps = [(at, (owners[at], step.element)) for at, step in enumerate(route.steps)]
        possible = [(at, pair) for at, pair in steps if self._dtd.elements[pair[0]].may_repeat(pair[1])]
        usual = [
            (at, pair)
            for at, pair in possible
            if pair in self._desk.sampled_usage.repeated and not route.steps[at].where
        ]
        return (usual or possible)[-1][0] if possible else None

    def put(self, element: Element, attribute: str | None, value: str) -> None:
        self._filled.add(element.key)
        if attribute:
            element.set(attribute, value)
        else:
            retext(self._desk, self._dtd, element, _with_breaks(value, element.text().strip()))

    def _clear(self, line: Line, attribute: str | None, depth: int) -> None:
        """What is left empty goes too, as far as the model lets it."""
        element = line[-1]
        declared = self._dtd.elements[element.name].attributes.get(attribute or "")
        if attribute:
            element.set(attribute, None)
        else:
            self._hollow.append((line, plain(element.text())))
            element.children = []
        is_void = not attribute or bool(declared and declared.presence is Presence.REQUIRED)
        while len(line) > depth and not line[-1].children and (is_void or not line[-1].attributes):
            family = ChildList(line[:-1], self._dtd, self._desk.around)
            is_alone = len(line) > depth + 1 and len(family.parent.elements()) == 1
            if not (is_alone or family.bears(family.without(line[-1]))):
                return
            family.parent.children, line, is_void = family.without(line[-1]), line[:-1], is_alone


def _with_breaks(value: str, former: str) -> str:
    """A cell that was shown on one line keeps the line breaks of the text that it was made from."""
    if "\n" in value or "\n" not in former:
        return value
    old, new = (re.findall(r"\w+|\s+|\W", each) for each in (former, value))
    matcher = SequenceMatcher(None, [each.strip() or " " for each in old], new, autojunk=False)
    return "".join("".join(old[a:b] if kind == "equal" else new[c:d]) for kind, a, b, c, d in matcher.get_opcodes())


def _suits(child: Element, step: Step) -> bool:
    return child.name == step.element and (not step.where or child.attributes.get(step.where[0]) == step.where[1])
