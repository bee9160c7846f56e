"""What an admin may want to decide before a change of DTD. Nothing here is assumed: each has only a suggestion."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum

from generator.dtd.declarations import Declared, Presence
from generator.evolution.decisions import counterpart, path_of
from generator.evolution.resemblance import likely_attributes, likely_elements, likely_value
from generator.evolution.transition import SERIAL
from lsdp.modelling.evolving.counting import Counts
from lsdp.store.schema.evolving.evolution import Evolution

_MOST_VALUES = 30


class Topic(StrEnum):
    RENAME = "rename"
    VALUE = "value"
    FILL = "fill"


@dataclass(frozen=True)
class Question:
    topic: str
    path: str
    text: str
    count: int
    # Empty if any text will do.
    choices: list[str]
    answer: str
    suggestion: str
    # For Topic.VALUE, the value that it is about.
    value: str = ""


def questions(evolution: Evolution, counts: Counts, settled: Mapping[str, str]) -> list[Question]:
    """`settled` are the renames that need no asking."""
    if evolution.returns_to:
        return []
    asked = (*_elements(evolution, counts), *_attributes(evolution, counts))
    renames = [each for each in asked if each.path not in settled and (each.count or each.suggestion or each.answer)]
    return [*renames, *_values(evolution, counts), *_fills(evolution, counts)]


def _elements(evolution: Evolution, counts: Counts) -> Iterator[Question]:
    old, new = evolution.before.dtd, evolution.after.dtd
    gone, come = [it for it in old.elements if not new.find(it)], [it for it in new.elements if not old.find(it)]
    likely = likely_elements(old, new, gone, come)
    for name in gone if come else ():
        answer, text = evolution.forward.elements.get(name, ""), f"Is <{name}> renamed?"
        yield Question(Topic.RENAME, name, text, counts.elements(name), come, answer, likely.get(name, ""))


def _attributes(evolution: Evolution, counts: Counts) -> Iterator[Question]:
    forward, fold = evolution.forward, evolution.after.dtd.fold
    for was in evolution.before.dtd.elements.values():
        if now := evolution.after.dtd.elements.get(forward.element(was.name)):
            gone, come = (
                [name for name in one.attributes if fold(name) not in map(fold, other.attributes)]
                for one, other in ((was, now), (now, was))
            )
            likely = likely_attributes(was, now, gone, come)
            for name in gone if come else ():
                text, count = f"Is {name} of <{was.name}> renamed?", counts.attributes(was.name, name)
                answer, suggestion = forward.attributes.get((was.name, name), ""), likely.get(name, "") * bool(count)
                yield Question(Topic.RENAME, path_of(was.name, name), text, count, come, answer, suggestion)


def _values(evolution: Evolution, counts: Counts) -> Iterator[Question]:
    forward, new = evolution.forward, evolution.after.dtd
    for element in (each for each in evolution.before.dtd.elements.values() if counts.elements(each.name)):
        for was in element.attributes.values():
            now = counterpart(new, forward, element.name, was.name)
            if now is None or not now.choices or (was.choices and set(was.choices) <= set(now.choices)):
                continue
            allowed, answers = set(map(new.fold, now.choices)), forward.values.get((element.name, was.name), {})
            fresh = [each for each in now.choices if each not in was.choices] or now.choices
            misfits = [
                it for it in counts.values(element.name, was.name).most_common() if new.fold(it[0]) not in allowed
            ]
            for value, count in misfits[:_MOST_VALUES]:
                text, path = (
                    f"What does “{value}” become in {was.name} of <{element.name}>?",
                    path_of(element.name, was.name),
                )
                answer, suggestion = answers.get(value, ""), likely_value(value, fresh) or ""
                yield Question(Topic.VALUE, path, text, count, list(now.choices), answer, suggestion, value)


def _fills(evolution: Evolution, counts: Counts) -> Iterator[Question]:
    forward = evolution.forward
    for was in evolution.before.dtd.elements.values():
        now = evolution.after.dtd.elements.get(forward.element(was.name))
        earlier = {forward.attribute(was.name, name): each for name, each in was.attributes.items()}
        for each in now.attributes.values() if now and counts.elements(was.name) else ():
            had, field = earlier.get(each.name), (forward.element(was.name), each.name)
            is_demanded = each.presence is Presence.REQUIRED and not (had and had.presence is Presence.REQUIRED)
            if not (
                is_demanded or (had and had.default not in (None, each.default) and each.presence is not Presence.FIXED)
            ):
                continue
            if lacking := counts.elements(was.name) - counts.attributes(was.name, had.name if had else each.name):
                usual = (
                    f"{field[0].rpartition(':')[2]}-{SERIAL}" if each.declared is Declared.ID else had and had.default
                )
                suggestion = usual if usual and (usual in each.choices or not each.choices) else ""
                text = f"What goes into {each.name} where <{field[0]}> has none?"
                yield Question(
                    Topic.FILL,
                    path_of(*field),
                    text,
                    lacking,
                    list(each.choices),
                    forward.fills.get(field, ""),
                    suggestion,
                )
