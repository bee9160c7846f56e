"""What a bulk edit does to one element that its query found."""

from dataclasses import dataclass
from functools import cached_property

from django.db.models import TextChoices

from customisation.errors import Refusal
from generator.dtd.declarations import Declared, Dtd
from generator.model import Model
from lsdp.drafts.context import EditContext
from lsdp.drafts.filling import is_container, set_text
from lsdp.drafts.pasting import as_text
from lsdp.drafts.structure import Structure, prune
from lsdp.markup.tree import Element
from lsdp.query.guided.paths import WORKFLOW, Holds, Move, Path, Step, read_path
from lsdp.query.guided.queries import Condition, Query, Test
from lsdp.query.guided.querystring import Parameters
from lsdp.query.guided.wording import path_words
from lsdp.records.bulk.replacing import Replacement
from lsdp.text.folding import plain

# An element, after its ancestors in its record.
Line = list[Element]


class Verb(TextChoices):
    REPLACE = "replace", "Find and replace in"
    SET = "set", "Set"
    CLEAR = "clear", "Clear"
    ADD = "add", "Add"
    DELETE = "delete", "Delete"


@dataclass(frozen=True)
class Operation:
    verb: Verb
    # Down from each match.
    path: Path
    value: str = ""
    find: str = ""
    is_regex: bool = False

    def check(self, model: Model, element: str) -> None:
        path, end = self.path, model.dtd.elements[self.path.end(element)]
        if self.workflow_field:
            if self.verb not in (Verb.SET, Verb.CLEAR) or (self.verb is Verb.SET and not self.value):
                raise Refusal(f"The {self.workflow_field} can be set to a value, or cleared.")
            return
        if path.field.startswith("#") or not all(step.goes_down for step in path.steps):
            raise Refusal("A bulk edit changes what is inside each match. To change something else, query for that.")
        if path.attribute and end.attributes[path.attribute].declared is Declared.ID:
            raise Refusal("IDs are changed one at a time, in the editor, so that what points to them can follow.")
        if self.verb is Verb.ADD and not path.steps:
            raise Refusal("Choose the element to add.")
        if self.verb in (Verb.SET, Verb.CLEAR) and path.holds(model, element) is Holds.ELEMENT:
            raise Refusal(f"{model.label(end.name)} has no text of its own. Choose one of its fields.")
        if self.verb is Verb.SET and not self.value:
            raise Refusal("Give the value to set.")
        if self.verb is Verb.REPLACE and not self.find:
            raise Refusal("Give the text to find.")
        if self.verb is Verb.REPLACE:
            self._replacement.in_text("")

    def summary(self, model: Model, element: str) -> str:
        where = path_words(model, element, self.path)
        return {
            Verb.REPLACE: f"Replace “{self.find}” with “{self.value}” in {where}",
            Verb.SET: f"Set {where} to “{self.value}”",
            Verb.ADD: f"Add {where}" + (f" “{self.value}”" if self.value else ""),
        }.get(self.verb, f"{self.verb.label} {where}")

    def narrowed(self, model: Model, query: Query) -> Query:
        """Without the matches that the database can tell it would not change."""
        sought, declared = self.find.strip(), model.dtd.elements[self.path.end(query.element)]
        is_list = self.path.attribute and declared.attributes[self.path.attribute].declared is Declared.IDREFS
        is_plain = self.verb is Verb.REPLACE and not self.is_regex and sought[:1].isalnum() and len(sought) < 100
        if is_plain and not is_list and self.path.holds(model, query.element) is Holds.TEXT:
            return query.narrowed(Condition(self.path, Test.CONTAINS, (sought,), is_exact=True))
        return query

    @property
    def workflow_field(self) -> str | None:
        return self.path.field[1:] if self.path.field in WORKFLOW and not self.path.steps else None

    @property
    def deletes_matches(self) -> bool:
        return self.verb is Verb.DELETE and not self.path.words

    def apply(self, desk: EditContext, dtd: Dtd, lines: list[Line]) -> None:
        """To all the matches in one record. Where they lie in one another, nothing is done twice."""
        steps, attribute = self.path.steps, self.path.attribute
        if self.verb is Verb.ADD:
            holders = _distinct([each for line in lines for each in _reached(desk, line, steps[:-1], creates=True)])
            ends = [_added(desk, line, steps[-1]) for line in holders]
        else:
            ends = _distinct(
                [it for line in lines for it in _reached(desk, line, steps, creates=self.verb is Verb.SET)]
            )
        chosen = {id(line[-1]) for line in ends}
        outermost = [line for line in ends if not any(id(each) in chosen for each in line[:-1])]
        for line in ends if attribute or self.verb in (Verb.ADD, Verb.SET) else outermost:
            if attribute:
                self._attribute(line[-1], attribute)
            elif self.verb is Verb.DELETE:
                Structure(desk).remove(line)
            elif self.verb is Verb.REPLACE:
                self._replacement.in_element(desk, dtd, line[-1])
            elif self.verb is not Verb.ADD or self.value:
                self._text(desk, dtd, line[-1])
        prune(desk, lines[0][:1])

    def _attribute(self, element: Element, name: str) -> None:
        had = element.attributes.get(name)
        if self.verb is Verb.REPLACE:
            value = had and self._replacement.in_text(had)
        else:
            value = self.value or had if self.verb in (Verb.SET, Verb.ADD) else None
        if value != had:
            element.set(name, value)

    def _text(self, desk: EditContext, dtd: Dtd, element: Element) -> None:
        value = "" if self.verb is Verb.CLEAR else self.value
        if element.key > 0 and element.elements():
            raise Refusal(f"{desk.model.label(element.name)} has parts inside it, which would be lost.")
        if value and is_container(desk, element.name):
            raise Refusal(
                f"In this station {desk.model.label(element.name)} holds parts, and no text. Choose one of its parts."
            )
        if element.own_text() != value:
            set_text(desk, dtd, element, value)

    @cached_property
    def _replacement(self) -> Replacement:
        return Replacement(self.find, self.value, is_regex=self.is_regex)


def read_operation(model: Model, element: str, given: Parameters, *, lenient: bool = False) -> Operation:
    verb, value, find, is_regex = ((given.get(name) or [""])[0] for name in ("verb", "value", "find", "regex"))
    value = as_text(value, is_one_line=True)
    path = read_path(model, element, given.get("path", ()), lenient=lenient)
    return Operation(Verb(verb) if verb in Verb.values else Verb.REPLACE, path, value, find, bool(is_regex))


def _reached(desk: EditContext, line: Line, steps: tuple[Step, ...], *, creates: bool) -> list[Line]:
    lines = [line]
    for step in steps:
        found = [[*above, child] for above in lines for child in above[-1].elements() if _suits(desk, child, step)]
        having = {id(each[-2]) for each in found}
        lines = found + [_added(desk, above, step) for above in lines if creates and id(above[-1]) not in having]
    return lines


def _suits(desk: EditContext, child: Element, step: Step) -> bool:
    if child.name != step.element or step.move is Move.CHILD:
        return child.name == step.element
    default = desk.model.dtd.elements[child.name].attributes[step.attribute].default
    return plain(child.attributes.get(step.attribute, default or "")) == step.value


def _added(desk: EditContext, line: Line, step: Step) -> Line:
    child = Structure(desk).add(line, step.element)
    desk.draft.blanks.discard(child.key)
    if step.attribute:
        child.set(step.attribute, step.value)
    return [*line, child]


def _distinct(lines: list[Line]) -> list[Line]:
    return list({id(line[-1]): line for line in lines}.values())
