"""What happens to data on its way from one model to the next. Stations in use depend on its JSON."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, TypeVar

from generator.dtd.declarations import Dtd

T = TypeVar("T")
# An element and one of its attributes.
Field = tuple[str, str]
# In a value to fill in, this stands for a number that no other element has.
SERIAL = "{n}"


@dataclass(frozen=True)
class Transition:
    """Everything is keyed by its old names, except `fills`, which may be of attributes that had none."""

    elements: Mapping[str, str] = field(default_factory=dict)
    attributes: Mapping[Field, str] = field(default_factory=dict)
    values: Mapping[Field, Mapping[str, str]] = field(default_factory=dict)
    # The value for an attribute where it is absent.
    fills: Mapping[Field, str] = field(default_factory=dict)
    # The reverse: an attribute is removed where it has this value.
    clears: Mapping[Field, str] = field(default_factory=dict)
    # For each entity that is defined anew, its old text and its new.
    entities: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    # By parent and child, the elements that are renamed only there.
    children: Mapping[tuple[str, str], str] = field(default_factory=dict)

    def element(self, name: str) -> str:
        return self.elements.get(name, name)

    def child(self, parent: str, name: str) -> str:
        return self.children.get((parent, name)) or self.element(name)

    def attribute(self, element: str, name: str) -> str:
        return self.attributes.get((element, name), name)

    def field(self, element: str, name: str) -> Field:
        return self.element(element), self.attribute(element, name)

    def value(self, element: str, name: str, value: str) -> str:
        return self.values.get((element, name), {}).get(value, value)

    def then(self, later: "Transition") -> "Transition":
        """Both, as one."""
        touched = (*later.attributes, *later.values, *later.clears)
        fields = dict.fromkeys(
            (*self.attributes, *self.values, *(it for each in touched for it in self._sources(each)))
        )
        between = {each: self.field(*each) for each in fields}
        values = {
            each: _changes(
                (old, later.value(*between[each], self.value(*each, old)))
                for old in (*self.values.get(each, ()), *later.values.get(between[each], ()))
            )
            for each in fields
        }
        fills = {
            later.field(*each): later.value(*each, value)
            for each, value in self.fills.items()
            if later.clears.get(each) != value
        }
        entities = {
            name: ((self.entities.get(name) or later.entities[name])[0], new)
            for name, (_, new) in {**self.entities, **later.entities}.items()
        }
        placed = [*self.children, *(it for each in later.children for it in self._child_sources(*each))]
        return Transition(
            _changes((name, later.element(self.element(name))) for name in (*self.elements, *later.elements)),
            {each: name for each in fields if (name := later.attribute(*between[each])) != each[1]},
            {each: mapping for each, mapping in values.items() if mapping},
            {**later.fills, **fills},
            {each: later.clears[between[each]] for each in fields if between[each] in later.clears} | dict(self.clears),
            entities,
            {(parent, name): later.child(self.element(parent), self.child(parent, name)) for parent, name in placed},
        )

    def reversed(self, before: Dtd) -> "Transition":
        """The way back. Where two names or values became one, there is none."""
        declared = [(name, attribute) for name, each in before.elements.items() for attribute in each.attributes]
        elements = _inverse({name: self.element(name) for name in before.elements})
        fields = _inverse({each: self.field(*each) for each in declared})
        values = {}
        for new, (element, name) in fields.items():
            attribute = before.elements[element].attributes[name]
            known = attribute.choices or [attribute.default or ""] * (attribute.presence == "FIXED")
            if mapping := _changes(_inverse({it: self.value(element, name, it) for it in known}).items()):
                values[new] = mapping
        return Transition(
            _changes(elements.items()),
            {new: old[1] for new, old in fields.items() if new[1] != old[1]},
            values,
            clears={each: value for each, value in self.fills.items() if each not in fields},
            entities={name: (new, old) for name, (old, new) in self.entities.items()},
            children={(self.element(parent), new): old for (parent, old), new in self.children.items()},
        )

    def to_json(self) -> dict[str, Any]:
        keyed = {"attributes": self.attributes, "values": self.values, "fills": self.fills, "clears": self.clears}
        keyed |= {"children": self.children} if self.children else {}
        listed = {name: [[*key, value] for key, value in each.items()] for name, each in keyed.items()}
        return {"elements": self.elements, "entities": self.entities, **listed}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Transition":
        attributes, values, fills, clears, children = (
            {(element, name): value for element, name, value in data.get(part, ())}
            for part in ("attributes", "values", "fills", "clears", "children")
        )
        entities = {name: (old, new) for name, (old, new) in data.get("entities", {}).items()}
        return cls(data.get("elements", {}), attributes, values, fills, clears, entities, children)

    def _child_sources(self, parent: str, name: str) -> Iterator[tuple[str, str]]:
        pairs = ((outer, inner) for outer in (parent, *self.elements) for inner in (name, *self.elements))
        return (each for each in pairs if (self.element(each[0]), self.child(*each)) == (parent, name))

    def _sources(self, target: Field) -> Iterator[Field]:
        """The fields that become this one."""
        elements = [target[0], *self.elements]
        candidates = [*((element, target[1]) for element in elements), *self.attributes]
        return (each for each in candidates if self.field(*each) == target)


def in_turn(transitions: Iterable[Transition]) -> Transition:
    return reduce(Transition.then, transitions, Transition())


def _changes(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    return {old: new for old, new in pairs if old != new}


def _inverse(mapping: Mapping[T, T]) -> dict[T, T]:
    sources: dict[T, list[T]] = {}
    for old, new in mapping.items():
        sources.setdefault(new, []).append(old)
    return {new: found[0] for new, found in sources.items() if len(found) == 1}
