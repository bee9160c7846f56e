"""A new record from a type: it starts with all that the type's conditions settle."""

from collections.abc import Container, Iterable
from contextlib import suppress

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.values import read_integer
from generator.dtd.declarations import Declared
from generator.model import Model
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import DraftRecord
from lsdp.drafts.filling import is_container, set_text
from lsdp.drafts.references import create_target
from lsdp.drafts.skeletons import new_record
from lsdp.drafts.structure import Structure
from lsdp.markup.tree import Element, Node
from lsdp.query.guided import results
from lsdp.query.guided.paths import COUNT, HERE, Move, Step
from lsdp.query.guided.queries import Condition, Group, Match, Query, Scope, Test, having
from lsdp.query.guided.querystring import read_query
from lsdp.query.guided.saved import element_of, types_of
from lsdp.store.models import SavedQuery
from lsdp.store.rows.to_trees import read_record

_MOST_ADDED = 100
_TESTS_OF_COUNT = (Test.IS, Test.AT_LEAST, Test.BETWEEN, Test.ONE_OF)
_TESTS_OF_VALUE = (Test.IS, Test.ONE_OF, Test.EXACTLY, Test.STARTS)


def shortest_nestings(model: Model, starts: Iterable[str], closed: Container[str] = ()) -> dict[str, list[str]]:
    """For each element, the fewest names that lead down to it from one of `starts`. `closed` ones are not entered."""
    nestings = {name: [name] for name in starts}
    queue = list(nestings)
    for parent in queue:  # It grows as elements are reached.
        if parent in closed:
            continue
        for child in model.dtd.elements[parent].children:
            if child in model.dtd.elements and child not in nestings:
                nestings[child] = [*nestings[parent], child]
                queue.append(child)
    return nestings


def names_down_to(model: Model, element: str) -> list[str]:
    """The fewest names that lead from a record down to an element; empty if it stands in none."""
    return shortest_nestings(model, model.customisation.records).get(element, [])


def start_from_type(context: EditContext, kind: SavedQuery, headword: str = "") -> None:
    """Add a new record to the draft, filled in as far as a type settles."""
    names = names_down_to(context.model, element_of(kind))
    if not names:
        message = _("The members of “%(type)s” stand outside the records, so none can be written here.")
        raise Refusal(message % {"type": kind.name})
    record = new_record(context, names[0], headword)
    context.draft.records.append(DraftRecord(record))
    filler = _TypeFiller(context)
    member_path = filler.find_or_add([record], _steps_down(names[1:]))
    filler.apply_type(member_path, kind.pk)
    context.draft.type = kind.pk


def _steps_down(names: list[str]) -> tuple[Step, ...]:
    return tuple(Step(Move.CHILD, name) for name in names)


class _TypeFiller:
    """Makes a draft meet the conditions of types. A `path` is an element, after its ancestors in its record."""

    def __init__(self, context: EditContext) -> None:
        self._context = context
        self._structure = Structure(context)
        # Each is taken out when it is applied, so that types which name one another come to an end.
        self._types = {saved.pk: saved for saved in types_of(context.store)}
        # The records that were made for each reference, by the key of its element and the step that follows it.
        self._targets: dict[tuple[int, Step], list[Element]] = {}

    def apply_type(self, path: list[Element], key: int | None) -> None:
        """Apply the conditions of a type to an element, after those of the type's parent."""
        if saved := self._types.pop(key or 0, None):
            self.apply_type(path, saved.parent_id)
            self._apply_group(path, read_query(self._context.model, saved.address).where)

    def find_or_add(self, path: list[Element], steps: tuple[Step, ...], number: int = 0) -> list[Element]:
        """Follow steps, making what is missing. With a `number`, go not to the first such element but a later one."""
        repeatable = [index for index in range(len(steps)) if self._may_repeat(path, steps, index)]
        if number and not repeatable:
            raise Refusal(_("There can be only one."))
        last_repeatable = max(repeatable, default=None)
        for index, step in enumerate(steps):
            path = self._take_step(path, step, number if index == last_repeatable else 0)
            self._keep(path)
        return path

    def _apply_group(self, path: list[Element], group: Group) -> None:
        if group.match is Match.NONE or (group.path.steps and group.scope is Scope.NO):
            return
        parts = group.finished if group.match is Match.ALL else group.finished[:1]
        for part in parts:
            # What cannot be made is left for the writer, and the type's check will ask for it.
            with suppress(Refusal):
                end = self.find_or_add(path, group.path.steps)
                if isinstance(part, Group):
                    self._apply_group(end, part)
                else:
                    self._apply_condition(end, part)

    def _apply_condition(self, path: list[Element], condition: Condition) -> None:
        steps = condition.path.steps
        field = condition.path.field
        test = condition.test
        is_computed = field.startswith("#")
        if test is Test.MISSING and len(steps) == 1 and not field and steps[0].move is Move.CHILD:
            for child in path[-1].elements():
                if child.name == steps[0].element:
                    self._structure.remove([*path, child])
        elif test is Test.TYPE and condition.values[0].isdecimal():
            self.apply_type(self.find_or_add(path, steps), int(condition.values[0]))
        elif field == COUNT and test in _TESTS_OF_COUNT:
            count = read_integer(condition.values[0]) or 0
            for number in range(min(count, _MOST_ADDED)):
                self.find_or_add(path, steps, number)
        elif test is Test.PRESENT and not is_computed:
            element = self.find_or_add(path, steps)[-1]
            self._context.draft.revealed.add(f"{element.key}/{condition.path.attribute or ''}")
        elif test in _TESTS_OF_VALUE and not is_computed:
            self._fill(path, condition)

    def _fill(self, path: list[Element], condition: Condition) -> None:
        dtd = self._context.dtd_of(self._context.draft.records[0])
        values = condition.values[:_MOST_ADDED] if condition.test is Test.EXACTLY else condition.values[:1]
        end_name = condition.path.end(path[-1].name)
        attribute = dtd.elements[end_name].attributes.get(condition.path.attribute or "")
        if attribute and attribute.declared is Declared.ID:
            return
        if attribute and attribute.declared is Declared.IDREFS:
            values = (" ".join(values),)
        for number, value in enumerate(values):
            element = self.find_or_add(path, condition.path.steps, number)[-1]
            if attribute:
                element.set(attribute.name, value)
            elif is_container(self._context, element.name):
                element.children = self._parts_with_text(element.name, value)
            else:
                set_text(self._context, dtd, element, value)

    def _parts_with_text(self, name: str, text: str) -> list[Node]:
        """The text of a container is that of its parts, so these are copied from one that has it."""
        store = self._context.store
        with store.time_limit():
            hits, _total = results.page(store, Query.of(name, having(HERE, text)), 0, 1)
        if hits and hits[0].record:
            for element in read_record(store, hits[0].record.key).walk():
                if element.key == hits[0].row:
                    return self._structure.copy_of(element).children
        return []

    def _take_step(self, path: list[Element], step: Step, number: int) -> list[Element]:
        element = path[-1]
        if step.goes_down:
            return [*path, self._ensure_child(path, step, number)]
        if step.move is Move.BESIDE and len(path) > 1:
            if step.element == element.name:  # It is not its own sibling.
                number += 1
            return self._take_step(path[:-1], Step(Move.CHILD, step.element), number)
        if step.move is Move.FORWARD:
            return [self._ensure_target(element, step, number)]
        if step.move is Move.IN_RECORD:
            names = names_down_to(self._context.model, step.element)
            if names and names[0] == path[0].name:
                return self.find_or_add(path[:1], _steps_down(names[1:]), number)
        above = {Move.PARENT: path[:-1], Move.RECORD: path[:1]}.get(step.move)
        if not above or above[-1].name != step.element:
            raise Refusal(_("That lies in another record."))
        return above

    def _ensure_child(self, path: list[Element], step: Step, number: int) -> Element:
        while True:
            children = [child for child in path[-1].elements() if _matches_step(child, step)]
            if number < len(children):
                return children[number]
            added = self._structure.add(path, step.element)
            added.set(step.attribute, step.value or None)

    def _ensure_target(self, element: Element, step: Step, number: int) -> Element:
        targets = self._targets.setdefault((element.key, step), [])
        while len(targets) <= number:
            targets.append(create_target(self._context, element, step.attribute, step.element, ""))
        return targets[number]

    def _may_repeat(self, path: list[Element], steps: tuple[Step, ...], index: int) -> bool:
        """Whether the step at an index can lead to more than one element."""
        step = steps[index]
        start_name = steps[index - 1].element if index else path[-1].name
        start = self._context.model.dtd.elements[start_name]
        if step.move is Move.FORWARD:
            return start.attributes[step.attribute].declared is Declared.IDREFS
        return step.move is Move.IN_RECORD or (step.goes_down and start.may_repeat(step.element))

    def _keep(self, path: list[Element]) -> None:
        """What the type asks for is not dropped for being blank, and is in view."""
        self._context.draft.blanks.difference_update(element.key for element in path)
        self._context.draft.unfold(path)


def _matches_step(child: Element, step: Step) -> bool:
    if child.name != step.element:
        return False
    return not step.attribute or child.attributes.get(step.attribute) == step.value
