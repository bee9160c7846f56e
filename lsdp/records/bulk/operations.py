"""What a bulk edit does to one element that its query found."""

from dataclasses import dataclass
from functools import cached_property

from django.db.models import TextChoices
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from customisation.errors import Refusal
from generator.dtd.declarations import Declared, Dtd
from generator.model import Model
from lsdp.drafts.context import EditContext
from lsdp.drafts.filling import is_container, set_text
from lsdp.drafts.pasting import clean_pasted_text
from lsdp.drafts.structure import Structure, prune_blanks
from lsdp.markup.tree import Element
from lsdp.query.guided.paths import WORKFLOW, Move, Path, PathType, Step, read_path
from lsdp.query.guided.queries import Condition, Query, Test
from lsdp.query.guided.querystring import Parameters
from lsdp.query.guided.wording import path_words
from lsdp.records.bulk.replacing import Replacement
from lsdp.team.workflow import field_label
from lsdp.text.folding import normalise_text

# An element, after its ancestors in its record.
_ElementPath = list[Element]
# A longer text to find is not worth handing to the database.
_LONGEST_NARROWING_TEXT = 99


class Verb(TextChoices):
    """The kinds of bulk edit."""

    REPLACE = "replace", gettext_lazy("Find and replace in")
    SET = "set", gettext_lazy("Set")
    CLEAR = "clear", gettext_lazy("Clear")
    ADD = "add", gettext_lazy("Add")
    DELETE = "delete", gettext_lazy("Delete")


@dataclass(frozen=True)
class Operation:
    """A verb, with the field that it changes and the values that it needs."""

    verb: Verb
    # Down from each match.
    path: Path
    value: str = ""
    find: str = ""
    is_regex: bool = False

    def check(self, model: Model, element: str) -> None:
        """Refuse an operation that is incomplete, or makes no sense on matches of this element."""
        path = self.path
        end = model.dtd.elements[path.end(element)]
        if self.workflow_field:
            if self.verb not in (Verb.SET, Verb.CLEAR) or (self.verb is Verb.SET and not self.value):
                message = _("The %(field)s can be set to a value, or cleared.")
                raise Refusal(message % {"field": field_label(self.workflow_field)})
            return
        if path.field.startswith("#") or not all(step.goes_down for step in path.steps):
            raise Refusal(_("A bulk edit changes what is inside each match. To change something else, query for that."))
        if path.attribute and end.attributes[path.attribute].declared is Declared.ID:
            raise Refusal(_("IDs are changed one at a time, in the editor, so that what points to them can follow."))
        if self.verb is Verb.ADD and not path.steps:
            raise Refusal(_("Choose the element to add."))
        if self.verb in (Verb.SET, Verb.CLEAR) and path.holds(model, element) is PathType.ELEMENT:
            message = _("%(element)s has no text of its own. Choose one of its fields.")
            raise Refusal(message % {"element": model.label(end.name)})
        if self.verb is Verb.SET and not self.value:
            raise Refusal(_("Give the value to set."))
        if self.verb is Verb.REPLACE:
            if not self.find:
                raise Refusal(_("Give the text to find."))
            self._replacement.in_text("")  # This refuses a bad pattern.

    def summary(self, model: Model, element: str) -> str:
        """The operation in one line."""
        if self.verb is Verb.REPLACE:
            summary = _("Replace “%(find)s” with “%(value)s” in %(field)s")
        elif self.verb is Verb.SET:
            summary = _("Set %(field)s to “%(value)s”")
        elif self.verb is Verb.ADD:
            summary = _("Add %(field)s “%(value)s”") if self.value else _("Add %(field)s")
        elif self.verb is Verb.CLEAR:
            summary = _("Clear %(field)s")
        else:
            summary = _("Delete %(field)s")
        return summary % {"field": path_words(model, element, self.path), "find": self.find, "value": self.value}

    def narrowed(self, model: Model, query: Query) -> Query:
        """The query less the matches that the database can tell would not change."""
        if self.verb is not Verb.REPLACE or self.is_regex:
            return query
        sought = self.find.strip()
        if not sought[:1].isalnum() or len(sought) > _LONGEST_NARROWING_TEXT:
            return query
        end = model.dtd.elements[self.path.end(query.element)]
        is_list = self.path.attribute and end.attributes[self.path.attribute].declared is Declared.IDREFS
        if is_list or self.path.holds(model, query.element) is not PathType.TEXT:
            return query
        return query.narrowed(Condition(self.path, Test.CONTAINS, (sought,), is_exact=True))

    @property
    def workflow_field(self) -> str | None:
        """The status, quality or assignee, if that is what changes and not the record."""
        if self.path.field in WORKFLOW and not self.path.steps:
            return self.path.field[1:]
        return None

    @property
    def deletes_matches(self) -> bool:
        """Whether it deletes the matches themselves, and not something inside them."""
        return self.verb is Verb.DELETE and not self.path.words

    def apply(self, context: EditContext, dtd: Dtd, matches: list[_ElementPath]) -> None:
        """Change all the matches in one record. Where they lie in one another, nothing is done twice."""
        attribute = self.path.attribute
        targets = self._targets(context, matches)
        if not attribute and self.verb not in (Verb.ADD, Verb.SET):
            targets = _outermost(targets)
        for path in targets:
            element = path[-1]
            if attribute:
                self._change_attribute(element, attribute)
            elif self.verb is Verb.DELETE:
                Structure(context).remove(path)
            elif self.verb is Verb.REPLACE:
                self._replacement.in_element(context, dtd, element)
            elif self.verb is not Verb.ADD or self.value:
                self._change_text(context, dtd, element)
        record = matches[0][0]
        prune_blanks(context, [record])

    def _targets(self, context: EditContext, matches: list[_ElementPath]) -> list[_ElementPath]:
        """The elements to change. Add makes new ones, and Set makes those that are missing."""
        steps = self.path.steps
        if self.verb is Verb.ADD:
            parents = _follow_steps(context, matches, steps[:-1], creates=True)
            return [_add_child(context, parent, steps[-1]) for parent in parents]
        return _follow_steps(context, matches, steps, creates=self.verb is Verb.SET)

    def _change_attribute(self, element: Element, name: str) -> None:
        old = element.attributes.get(name)
        if self.verb is Verb.REPLACE:
            new = self._replacement.in_text(old) if old else old
        elif self.verb in (Verb.SET, Verb.ADD):
            new = self.value or old
        else:
            new = None
        if new != old:
            element.set(name, new)

    def _change_text(self, context: EditContext, dtd: Dtd, element: Element) -> None:
        value = "" if self.verb is Verb.CLEAR else self.value
        if element.key > 0 and element.elements():
            message = _("%(element)s has parts inside it, which would be lost.")
            raise Refusal(message % {"element": context.model.label(element.name)})
        if value and is_container(context, element.name):
            message = _("In this station %(element)s holds parts, and no text. Choose one of its parts.")
            raise Refusal(message % {"element": context.model.label(element.name)})
        if element.own_text() != value:
            set_text(context, dtd, element, value)

    @cached_property
    def _replacement(self) -> Replacement:
        return Replacement(self.find, self.value, is_regex=self.is_regex)


def read_operation(model: Model, element: str, given: Parameters, *, lenient: bool = False) -> Operation:
    """The operation that the parameters of a form describe."""

    def first(name: str) -> str:
        values = given.get(name)
        return values[0] if values else ""

    verb = first("verb")
    return Operation(
        verb=Verb(verb) if verb in Verb.values else Verb.REPLACE,
        path=read_path(model, element, given.get("path", ()), lenient=lenient),
        value=clean_pasted_text(first("value"), is_one_line=True),
        find=first("find"),
        is_regex=bool(first("regex")),
    )


def _follow_steps(
    context: EditContext, starts: list[_ElementPath], steps: tuple[Step, ...], *, creates: bool
) -> list[_ElementPath]:
    """The elements to which steps lead from any of the starts, each once."""
    reached = {}
    for start in starts:
        paths = [start]
        for step in steps:
            paths = _follow_step(context, paths, step, creates=creates)
        for path in paths:
            reached[id(path[-1])] = path
    return list(reached.values())


def _follow_step(context: EditContext, parents: list[_ElementPath], step: Step, *, creates: bool) -> list[_ElementPath]:
    found = []
    childless = []
    for parent in parents:
        children = [child for child in parent[-1].elements() if _matches_step(context, child, step)]
        found += [[*parent, child] for child in children]
        if not children:
            childless.append(parent)
    if creates:
        found += [_add_child(context, parent, step) for parent in childless]
    return found


def _matches_step(context: EditContext, child: Element, step: Step) -> bool:
    if child.name != step.element:
        return False
    if step.move is Move.CHILD:
        return True
    default = context.model.dtd.elements[child.name].attributes[step.attribute].default
    return normalise_text(child.attributes.get(step.attribute, default or "")) == step.value


def _add_child(context: EditContext, parent: _ElementPath, step: Step) -> _ElementPath:
    child = Structure(context).add(parent, step.element)
    context.draft.blanks.discard(child.key)
    if step.attribute:
        child.set(step.attribute, step.value)
    return [*parent, child]


def _outermost(paths: list[_ElementPath]) -> list[_ElementPath]:
    """Those of the elements that lie in none of the others."""
    chosen = {id(path[-1]) for path in paths}
    return [path for path in paths if chosen.isdisjoint(map(id, path[:-1]))]
