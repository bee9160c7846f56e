"""What an admin may want to decide before a change of DTD. Nothing here is assumed: each has only a suggestion."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum

from django.utils.translation import gettext as _

from generator.dtd.declarations import Attribute, Declared, Dtd, ElementType, Presence
from generator.evolution.decisions import counterpart, path_of
from generator.evolution.resemblance import likely_attributes, likely_elements, likely_value
from generator.evolution.transition import SERIAL
from lsdp.modelling.evolving.counting import Counts
from lsdp.store.schema.evolving.evolution import Evolution

_MAX_VALUES_ASKED = 30


class Topic(StrEnum):
    """What a question asks for: a new name, a value to replace another, or a value to fill in."""

    RENAME = "rename"
    VALUE = "value"
    FILL = "fill"


@dataclass(frozen=True)
class Question:
    """A decision about one element or attribute, with the answer so far."""

    topic: str
    path: str
    text: str
    # How much of the data it is about.
    count: int
    # Empty if any text will do.
    choices: list[str]
    answer: str
    suggestion: str
    # For Topic.VALUE, the value that it is about.
    value: str = ""


def questions_for(evolution: Evolution, counts: Counts, settled: Mapping[str, str]) -> list[Question]:
    """The questions that a change of DTD raises. `settled` are the renames that need no asking."""
    if evolution.returns_to:
        return []
    questions = []
    for question in (*_element_renames(evolution, counts), *_attribute_renames(evolution, counts)):
        matters = question.count or question.suggestion or question.answer
        if matters and question.path not in settled:
            questions.append(question)

    elements_in_use = [element for element in evolution.before.dtd.elements.values() if counts.elements(element.name)]
    for element in elements_in_use:
        for attribute in element.attributes.values():
            questions.extend(_value_replacements(evolution, counts, element.name, attribute))
    for element in elements_in_use:
        questions.extend(_fills(evolution, counts, element))
    return questions


def _element_renames(evolution: Evolution, counts: Counts) -> Iterator[Question]:
    old_dtd = evolution.before.dtd
    new_dtd = evolution.after.dtd
    removed = [name for name in old_dtd.elements if not new_dtd.find(name)]
    added = [name for name in new_dtd.elements if not old_dtd.find(name)]
    if not added:
        return

    likely = likely_elements(old_dtd, new_dtd, removed, added)
    for name in removed:
        yield Question(
            Topic.RENAME,
            path=name,
            text=_("Is <%(element)s> renamed?") % {"element": name},
            count=counts.elements(name),
            choices=added,
            answer=evolution.forward.elements.get(name, ""),
            suggestion=likely.get(name, ""),
        )


def _attribute_renames(evolution: Evolution, counts: Counts) -> Iterator[Question]:
    forward = evolution.forward
    new_dtd = evolution.after.dtd
    for old in evolution.before.dtd.elements.values():
        new = new_dtd.elements.get(forward.element(old.name))
        if new is None:
            continue
        removed = _attributes_missing_from(new, old, new_dtd)
        added = _attributes_missing_from(old, new, new_dtd)
        if not added:
            continue

        likely = likely_attributes(old, new, removed, added)
        for name in removed:
            count = counts.attributes(old.name, name)
            yield Question(
                Topic.RENAME,
                path=path_of(old.name, name),
                text=_("Is %(attribute)s of <%(element)s> renamed?") % {"attribute": name, "element": old.name},
                count=count,
                choices=added,
                answer=forward.attributes.get((old.name, name), ""),
                suggestion=likely.get(name, "") if count else "",
            )


def _attributes_missing_from(element: ElementType, other: ElementType, dtd: Dtd) -> list[str]:
    """The attributes that the other has, and this element has not."""
    own = set(map(dtd.fold, element.attributes))
    return [name for name in other.attributes if dtd.fold(name) not in own]


def _value_replacements(evolution: Evolution, counts: Counts, element: str, old: Attribute) -> Iterator[Question]:
    """A question for each common value that an attribute's new list does not have."""
    new_dtd = evolution.after.dtd
    new = counterpart(new_dtd, evolution.forward, element, old.name)
    if new is None or not new.choices:
        return
    if old.choices and set(old.choices) <= set(new.choices):
        return

    allowed = set(map(new_dtd.fold, new.choices))
    answers = evolution.forward.values.get((element, old.name), {})
    candidates = [choice for choice in new.choices if choice not in old.choices] or new.choices
    uses = counts.values(element, old.name).most_common()
    unlisted = [(value, count) for value, count in uses if new_dtd.fold(value) not in allowed]
    for value, count in unlisted[:_MAX_VALUES_ASKED]:
        text = _("What does “%(value)s” become in %(attribute)s of <%(element)s>?")
        yield Question(
            Topic.VALUE,
            path=path_of(element, old.name),
            text=text % {"value": value, "attribute": old.name, "element": element},
            count=count,
            choices=list(new.choices),
            answer=answers.get(value, ""),
            suggestion=likely_value(value, candidates) or "",
            value=value,
        )


def _fills(evolution: Evolution, counts: Counts, old_element: ElementType) -> Iterator[Question]:
    """A question for each attribute that some of an element lack, and can no longer go without."""
    forward = evolution.forward
    name = forward.element(old_element.name)
    new_element = evolution.after.dtd.elements.get(name)
    if new_element is None:
        return

    old_by_new_name = {forward.attribute(old_element.name, old.name): old for old in old_element.attributes.values()}
    for new in new_element.attributes.values():
        old = old_by_new_name.get(new.name)
        if not _needs_filling(old, new):
            continue
        lacking = counts.elements(old_element.name) - counts.attributes(old_element.name, (old or new).name)
        if not lacking:
            continue
        text = _("What goes into %(attribute)s where <%(element)s> has none?")
        yield Question(
            Topic.FILL,
            path=path_of(name, new.name),
            text=text % {"attribute": new.name, "element": name},
            count=lacking,
            choices=list(new.choices),
            answer=forward.fills.get((name, new.name), ""),
            suggestion=_suggested_fill(name, old, new),
        )


def _needs_filling(old: Attribute | None, new: Attribute) -> bool:
    """Whether an attribute becomes required, or loses the default that its absence stood for."""
    was_required = old is not None and old.presence is Presence.REQUIRED
    if new.presence is Presence.REQUIRED and not was_required:
        return True
    loses_default = old is not None and old.default not in (None, new.default)
    return loses_default and new.presence is not Presence.FIXED


def _suggested_fill(element: str, old: Attribute | None, new: Attribute) -> str:
    """A pattern of serial numbers for an ID; or else the old default, if that is still allowed."""
    if new.declared is Declared.ID:
        local_name = element.rpartition(":")[2]
        value = f"{local_name}-{SERIAL}"
    elif old and old.default:
        value = old.default
    else:
        return ""
    return value if value in new.choices or not new.choices else ""
