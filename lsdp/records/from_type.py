"""A new record from a type: it starts with all that the type's conditions settle."""

from contextlib import suppress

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

# An element, after its ancestors in its record.
Line = list[Element]
_MOST_ADDED = 100


def line_to(model: Model, element: str) -> list[str]:
    """The shortest line from a record down to an element; empty if it stands in none."""
    lines = {name: [name] for name in model.customisation.records}
    for current in (queue := list(lines)):
        for child in model.dtd.elements[current].children:
            if child in model.dtd.elements and child not in lines:
                lines[child] = [*lines[current], child]
                queue.append(child)
    return lines.get(element, [])


def start_from_type(desk: EditContext, kind: SavedQuery, headword: str = "") -> None:
    names = line_to(desk.model, element_of(kind))
    if not names:
        raise Refusal(f"The members of “{kind.name}” stand outside the records, so none can be written here.")
    desk.draft.records.append(DraftRecord(record := new_record(desk, names[0], headword)))
    template = _Template(desk)
    line = template.reach([record], tuple(Step(Move.CHILD, name) for name in names[1:]))
    template.inherit(line, kind.pk)
    desk.draft.type = kind.pk


class _Template:
    def __init__(self, desk: EditContext) -> None:
        self._desk, self._structure = desk, Structure(desk)
        self._types = {each.pk: each for each in types_of(desk.store)}
        self._targets: dict[tuple[int, Step], list[Element]] = {}

    def inherit(self, line: Line, key: int | None) -> None:
        if kind := self._types.pop(key or 0, None):
            self.inherit(line, kind.parent_id)
            self._group(line, read_query(self._desk.model, kind.address).where)

    def reach(self, line: Line, steps: tuple[Step, ...], number: int = 0) -> Line:
        """The end of a path, made as far as need be. With a `number`, it is not the first such but a later one."""
        fork = max((at for at, step in enumerate(steps) if self._repeats(line, steps, at)), default=-1)
        if number and fork < 0:
            raise Refusal("There can be only one.")
        for at, step in enumerate(steps):
            line = self._step(line, step, number if at == fork else 0)
            self._keep(line)
        return line

    def _group(self, line: Line, group: Group) -> None:
        if group.match is Match.NONE or (group.path.steps and group.scope is Scope.NO):
            return
        for part in group.finished[: None if group.match is Match.ALL else 1]:
            # What cannot be made is left for the writer, and the type's check will ask for it.
            with suppress(Refusal):
                end = self.reach(line, group.path.steps)
                self._group(end, part) if isinstance(part, Group) else self._condition(end, part)

    def _condition(self, line: Line, condition: Condition) -> None:
        path, test, values = condition.path, condition.test, condition.values
        if test is Test.MISSING and len(path.steps) == 1 and not path.field and path.steps[0].move is Move.CHILD:
            for child in (each for each in line[-1].elements() if each.name == path.steps[0].element):
                self._structure.remove([*line, child])
        elif test is Test.TYPE and values[0].isdecimal():
            self.inherit(self.reach(line, path.steps), int(values[0]))
        elif path.field == COUNT and test in (Test.IS, Test.AT_LEAST, Test.BETWEEN, Test.ONE_OF):
            for number in range(min(read_integer(values[0]) or 0, _MOST_ADDED)):
                self.reach(line, path.steps, number)
        elif test is Test.PRESENT and not path.field.startswith("#"):
            self._desk.draft.revealed.add(f"{self.reach(line, path.steps)[-1].key}/{path.attribute or ''}")
        elif test in (Test.IS, Test.ONE_OF, Test.EXACTLY, Test.STARTS) and not path.field.startswith("#"):
            self._fill(line, condition)

    def _fill(self, line: Line, condition: Condition) -> None:
        path, dtd = condition.path, self._desk.dtd_of(self._desk.draft.records[0])
        values = condition.values[: _MOST_ADDED if condition.test is Test.EXACTLY else 1]
        declared = dtd.elements[path.end(line[-1].name)].attributes.get(path.attribute or "")
        if declared and declared.declared is Declared.ID:
            return
        for number, value in enumerate(
            [" ".join(values)] if declared and declared.declared is Declared.IDREFS else values
        ):
            end = self.reach(line, path.steps, number)[-1]
            if declared:
                end.set(declared.name, value)
            elif is_container(self._desk, end.name):
                end.children = self._parts_saying(end.name, value)
            else:
                set_text(self._desk, dtd, end, value)

    def _parts_saying(self, element: str, text: str) -> list[Node]:
        """The text of a container is that of its parts, so these are copied from one that has it."""
        store = self._desk.store
        with store.time_limit():
            hits, _ = results.page(store, Query.of(element, having(HERE, text)), 0, 1)
        found = (
            it for hit in hits if hit.record for it in read_record(store, hit.record.key).walk() if it.key == hit.row
        )
        return next((self._structure.copy_of(each).children for each in found), [])

    def _step(self, line: Line, step: Step, number: int) -> Line:
        here = line[-1]
        if step.goes_down:
            while len(found := [it for it in here.elements() if self._suits(it, step)]) <= number:
                self._structure.add(line, step.element).set(step.attribute, step.value or None)
            return [*line, found[number]]
        if step.move is Move.BESIDE and len(line) > 1:
            return self._step(line[:-1], Step(Move.CHILD, step.element), number + (step.element == here.name))
        if step.move is Move.FORWARD:
            targets = self._targets.setdefault((here.key, step), [])
            while len(targets) <= number:
                targets.append(create_target(self._desk, here, step.attribute, step.element, ""))
            return [targets[number]]
        if step.move is Move.IN_RECORD and (names := line_to(self._desk.model, step.element))[:1] == [line[0].name]:
            return self.reach(line[:1], tuple(Step(Move.CHILD, name) for name in names[1:]), number)
        above = {Move.PARENT: line[:-1], Move.RECORD: line[:1]}.get(step.move)
        if not above or above[-1].name != step.element:
            raise Refusal("That lies in another record.")
        return above

    def _suits(self, child: Element, step: Step) -> bool:
        return child.name == step.element and (not step.attribute or child.attributes.get(step.attribute) == step.value)

    def _repeats(self, line: Line, steps: tuple[Step, ...], at: int) -> bool:
        step, above = steps[at], self._desk.model.dtd.elements[steps[at - 1].element if at else line[-1].name]
        if step.move is Move.FORWARD:
            return above.attributes[step.attribute].declared is Declared.IDREFS
        return step.move is Move.IN_RECORD or (step.goes_down and above.may_repeat(step.element))

    def _keep(self, line: Line) -> None:
        """What the type asks for is not dropped for being blank, and is in view."""
        self._desk.draft.blanks.difference_update(each.key for each in line)
        self._desk.draft.folds |= {each.key: True for each in line}
