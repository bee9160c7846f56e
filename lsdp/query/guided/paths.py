"""Ways from an element to another, or to a value: down, up, along references and back."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Self

from customisation.errors import Refusal
from customisation.settings import ValueType
from generator.dtd.declarations import Declared
from generator.evolution.transition import Transition
from generator.model import Model

COUNT, HEADWORD, EDITOR, EDITED = "#count", "#headword", "#editor", "#edited"
# Of an element that has kinds: which of them it is.
KIND = "#kind"
LAST_EDITOR, COMMENT = "#last-editor", "#comment"
# These can be set, too.
WORKFLOW = {"#status": "its status", "#quality": "its quality level", "#assignee": "its assignee"}
OF_RECORDS = {HEADWORD: "listed as", EDITOR: "changed by", EDITED: "changed on", LAST_EDITOR: "last changed by"}
OF_RECORDS |= WORKFLOW | {COMMENT: "an open comment"}
# A step may join three tables, and MariaDB joins 61.
MOST_STEPS = 12


class Move(StrEnum):
    """Each value is how the step is written."""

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


_NAME = r"[^\s\[\]=<>^~@#]+"
_PARTS = {"element": f"(?P<element>{_NAME})", "attribute": f"(?P<attribute>{_NAME})", "value": "(?P<value>.*)"}
_FORMS = {move: re.compile(re.sub(r"[][^]", r"\\\g<0>", move).format(**_PARTS)) for move in Move}


class Holds(StrEnum):
    """What a path ends at."""

    ELEMENT = "element"
    TEXT = "text"
    COUNT = "count"
    INTEGER = "integer"
    DECIMAL = "decimal"
    BOOLEAN = "boolean"
    DATE = "date"


@dataclass(frozen=True)
class Step:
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
    steps: tuple[Step, ...] = ()
    # `@attribute`, COUNT or one of OF_RECORDS. Empty for the element, or its text.
    field: str = ""

    @classmethod
    def down(cls, *names: str, field: str = "") -> Self:
        return cls(tuple(Step(Move.CHILD, name) for name in names), field)

    @property
    def words(self) -> list[str]:
        return [*map(str, self.steps), *filter(None, [self.field])]

    @property
    def attribute(self) -> str | None:
        return self.field[1:] if self.field.startswith("@") else None

    def end(self, start: str) -> str:
        return self.steps[-1].element if self.steps else start

    def renamed(self, start: str, transition: Transition) -> "Path":
        steps = []
        for step in self.steps:
            owner = start if step.move is Move.FORWARD else step.element
            attribute, value = (
                transition.attribute(owner, step.attribute),
                transition.value(owner, step.attribute, step.value),
            )
            steps.append(
                Step(step.move, transition.child(start if step.goes_down else "", step.element), attribute, value)
            )
            start = step.element
        return Path(tuple(steps), f"@{transition.attribute(start, self.attribute)}" if self.attribute else self.field)

    def holds(self, model: Model, start: str) -> Holds:
        if self.field.startswith("#"):
            return {COUNT: Holds.COUNT, EDITED: Holds.DATE, "#quality": Holds.INTEGER}.get(self.field, Holds.TEXT)
        declared = model.dtd.elements[self.end(start)]
        if not self.attribute and not declared.holds_text:
            return Holds.ELEMENT
        kind = model.customisation.element(declared.name).value(self.attribute).type
        if kind is None and self.attribute and declared.attributes[self.attribute].declared is Declared.NUMBER:
            return Holds.INTEGER
        return Holds.TEXT if kind in (None, ValueType.IMAGE, ValueType.AUDIO) else Holds(str(kind))


HERE = Path()


def read_path(model: Model, start: str, words: Iterable[str], *, lenient: bool = False) -> Path:
    """With `lenient`, the path ends before the first word that does not fit."""
    path = Path()
    for word in filter(None, words):
        if longer := _extended(model, start, path, word):
            path = longer
        elif lenient:
            break
        else:
            raise Refusal(f"The model has no “{word}” from <{path.end(start)}>. Choose that part of the query again.")
    return path


def children(model: Model, element: str) -> list[str]:
    """All that may stand in it."""
    dtd = model.dtd
    declared = dtd.elements[element]
    if declared.model is None:
        return list(dtd.elements) if declared.content == "ANY" else []
    return [name for name in dict.fromkeys((*declared.children, *sorted(dtd.included))) if name in dtd.elements]


def parents(model: Model, element: str) -> list[str]:
    dtd = model.dtd
    named, floats = dtd.parents[element], element in dtd.included
    return [
        name for name, each in dtd.elements.items() if name in named or each.content == "ANY" or (floats and each.model)
    ]


def _extended(model: Model, start: str, path: Path, word: str) -> Path | None:
    here = path.end(start)
    if path.field:
        return None
    if word.startswith(("@", "#")):
        is_attribute = word[0] == "@" and word[1:] in model.dtd.elements[here].attributes
        fits = is_attribute or (word == COUNT and path.steps) or (word in OF_RECORDS and here in model.records)
        return Path(path.steps, word) if fits or (word == KIND and model.dtd.kinds(here)[1:]) else None
    steps = (Step(move, **match.groupdict()) for move, form in _FORMS.items() if (match := form.fullmatch(word)))
    step = next(steps, None)
    return Path((*path.steps, step)) if step and len(path.steps) < MOST_STEPS and _may_take(model, here, step) else None


def _may_take(model: Model, here: str, step: Step) -> bool:
    elements = model.dtd.elements
    if step.element not in elements:
        return False
    match step.move:
        case Move.CHILD:
            return step.element in children(model, here)
        case Move.NAMED_CHILD:
            return step.element in children(model, here) and step.attribute in elements[step.element].attributes
        case Move.PARENT:
            return here in children(model, step.element)
        case Move.RECORD:
            return step.element in model.records
        case Move.FORWARD:
            return step.attribute in elements[here].attributes
        case Move.BACK:
            return step.attribute in elements[step.element].attributes
    return True
