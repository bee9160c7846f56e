"""Paths from an element to another, or to a value: down, up, along references and back."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Self

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from customisation.errors import Refusal
from customisation.settings import ValueType
from generator.dtd.declarations import Declared
from generator.evolution.transition import Transition
from generator.model import Model

# The fields that are computed, and are neither an attribute nor a text.
COUNT = "#count"
HEADWORD = "#headword"
EDITOR = "#editor"
EDITED = "#edited"
LAST_EDITOR = "#last-editor"
COMMENT = "#comment"
QUALITY = "#quality"
# Of an element that has kinds: which of them it is.
KIND = "#kind"

# The computed fields that can be set, too, with their labels.
WORKFLOW = {
    "#status": gettext_lazy("its status"),
    QUALITY: gettext_lazy("its quality level"),
    "#assignee": gettext_lazy("its assignee"),
}
# The computed fields that only a record has, with their labels.
RECORD_FIELDS = {
    HEADWORD: gettext_lazy("listed as"),
    EDITOR: gettext_lazy("changed by"),
    EDITED: gettext_lazy("changed on"),
    LAST_EDITOR: gettext_lazy("last changed by"),
    **WORKFLOW,
    COMMENT: gettext_lazy("an open comment"),
}

# A step may join three tables, and MariaDB joins 61.
MAX_STEPS = 12


class Move(StrEnum):
    """The direction of a step. Each value is the template by which such a step is written."""

    CHILD = "{element}"
    # A child such as LMF's feat, picked by the attribute that says what it is.
    NAMED_CHILD = "{element}[{attribute}={value}]"
    PARENT = "^{element}"
    # Another child of its parent, whatever that is.
    BESIDE = "={element}"
    RECORD = "^^{element}"
    IN_RECORD = "~{element}"
    FORWARD = "{attribute}>{element}"
    BACK = "{element}<{attribute}"


def _step_pattern(move: Move) -> re.Pattern[str]:
    """The pattern that parses what a move's template writes."""
    name = r"[^\s\[\]=<>^~@#]+"
    template = re.sub(r"[][^]", r"\\\g<0>", move)
    return re.compile(
        template.format(element=f"(?P<element>{name})", attribute=f"(?P<attribute>{name})", value="(?P<value>.*)")
    )


_STEP_PATTERNS = {move: _step_pattern(move) for move in Move}


class PathType(StrEnum):
    """What a path ends at: an element, or a value of some type."""

    ELEMENT = "element"
    TEXT = "text"
    COUNT = "count"
    INTEGER = "integer"
    DECIMAL = "decimal"
    BOOLEAN = "boolean"
    DATE = "date"


_COMPUTED_FIELD_TYPES = {COUNT: PathType.COUNT, EDITED: PathType.DATE, QUALITY: PathType.INTEGER}


@dataclass(frozen=True)
class Step:
    """One move of a path, and the element that it arrives at."""

    move: Move
    element: str
    attribute: str = ""
    value: str = ""

    def __str__(self) -> str:
        return self.move.format(element=self.element, attribute=self.attribute, value=self.value)

    @property
    def goes_down(self) -> bool:
        return self.move in (Move.CHILD, Move.NAMED_CHILD)


@dataclass(frozen=True)
class Path:
    """Some steps from an element, and then perhaps a field of the element that they arrive at."""

    steps: tuple[Step, ...] = ()
    # `@attribute`, COUNT, KIND or one of RECORD_FIELDS. Empty for the element, or its text.
    field: str = ""

    @classmethod
    def down(cls, *names: str, field: str = "") -> Self:
        """The path through these children, each inside the last."""
        return cls(tuple(Step(Move.CHILD, name) for name in names), field)

    @property
    def words(self) -> list[str]:
        """The path as it is written in a querystring."""
        words = [str(step) for step in self.steps]
        if self.field:
            words.append(self.field)
        return words

    @property
    def attribute(self) -> str | None:
        return self.field[1:] if self.field.startswith("@") else None

    @property
    def only_goes_down(self) -> bool:
        return all(step.goes_down for step in self.steps)

    def end(self, start: str) -> str:
        """The element that the path arrives at."""
        return self.steps[-1].element if self.steps else start

    def renamed(self, start: str, transition: Transition) -> "Path":
        """The same path in the names that hold after a change of DTD."""
        steps = []
        current = start
        for step in self.steps:
            owner = current if step.move is Move.FORWARD else step.element
            attribute = transition.attribute(owner, step.attribute)
            value = transition.value(owner, step.attribute, step.value)
            element = transition.child(current if step.goes_down else "", step.element)
            steps.append(Step(step.move, element, attribute, value))
            current = step.element

        if self.attribute:
            return Path(tuple(steps), f"@{transition.attribute(current, self.attribute)}")
        return Path(tuple(steps), self.field)

    def holds(self, model: Model, start: str) -> PathType:
        """What the path ends at."""
        if self.field.startswith("#"):
            return _COMPUTED_FIELD_TYPES.get(self.field, PathType.TEXT)

        declared = model.dtd.elements[self.end(start)]
        attribute = self.attribute
        if not attribute and not declared.holds_text:
            return PathType.ELEMENT

        value_type = model.customisation.element(declared.name).value(attribute).type
        if value_type is None and attribute and declared.attributes[attribute].declared is Declared.NUMBER:
            return PathType.INTEGER
        if value_type in (None, ValueType.IMAGE, ValueType.AUDIO):
            return PathType.TEXT
        return PathType(str(value_type))


HERE = Path()


def read_path(model: Model, start: str, words: Iterable[str], *, lenient: bool = False) -> Path:
    """Parse the words of a path. With `lenient`, the path ends before the first word that does not fit."""
    path = Path()
    for word in filter(None, words):
        if longer := _extend(model, start, path, word):
            path = longer
        elif lenient:
            break
        else:
            message = _("The model has no “%(word)s” from <%(element)s>. Choose that part of the query again.")
            raise Refusal(message % {"word": word, "element": path.end(start)})
    return path


def allowed_children(model: Model, element: str) -> list[str]:
    """All the elements that may stand in this one."""
    dtd = model.dtd
    declared = dtd.elements[element]
    if declared.model is None:
        return list(dtd.elements) if declared.content == "ANY" else []
    names = dict.fromkeys((*declared.children, *sorted(dtd.included)))
    return [name for name in names if name in dtd.elements]


def allowed_parents(model: Model, element: str) -> list[str]:
    """All the elements that this one may stand in."""
    dtd = model.dtd
    declared_parents = dtd.parents[element]
    is_inclusion = element in dtd.included
    return [
        name
        for name, declared in dtd.elements.items()
        if name in declared_parents or declared.content == "ANY" or (is_inclusion and declared.model)
    ]


def _extend(model: Model, start: str, path: Path, word: str) -> Path | None:
    """The path with one more word; None if the word does not fit there."""
    if path.field:
        return None
    element = path.end(start)
    if word.startswith(("@", "#")):
        return Path(path.steps, word) if _may_end_with(model, element, path, word) else None

    step = _parse_step(word)
    if step is None or len(path.steps) >= MAX_STEPS or not _may_take(model, element, step):
        return None
    return Path((*path.steps, step))


def _parse_step(word: str) -> Step | None:
    for move, pattern in _STEP_PATTERNS.items():
        if match := pattern.fullmatch(word):
            return Step(move, **match.groupdict())
    return None


def _may_end_with(model: Model, element: str, path: Path, field: str) -> bool:
    if field.startswith("@"):
        return field[1:] in model.dtd.elements[element].attributes
    if field == COUNT:
        return bool(path.steps)
    if field == KIND:
        return len(model.dtd.kinds(element)) > 1
    return field in RECORD_FIELDS and element in model.records


def _may_take(model: Model, element: str, step: Step) -> bool:
    elements = model.dtd.elements
    if step.element not in elements:
        return False
    match step.move:
        case Move.CHILD:
            return step.element in allowed_children(model, element)
        case Move.NAMED_CHILD:
            is_child = step.element in allowed_children(model, element)
            return is_child and step.attribute in elements[step.element].attributes
        case Move.PARENT:
            return element in allowed_children(model, step.element)
        case Move.RECORD:
            return step.element in model.records
        case Move.FORWARD:
            return step.attribute in elements[element].attributes
        case Move.BACK:
            return step.attribute in elements[step.element].attributes
    return True
