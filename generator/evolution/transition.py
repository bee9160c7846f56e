"""What happens to data on its way from one model to the next. Stations in use depend on its JSON."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, TypeVar

from generator.dtd.declarations import Attribute, Dtd, Presence

T = TypeVar("T")
# An element and one of its attributes.
Field = tuple[str, str]
# In a value to fill in, this stands for a number that no other element has.
SERIAL = "{n}"


@dataclass(frozen=True)
class Transition:
    """The renames and changes of value that take data from one model to another.

    Everything is keyed by its old names, except `fills`, which may be of attributes that had none.
    """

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
        """The new name of an element."""
        return self.elements.get(name, name)

    def child(self, parent: str, name: str) -> str:
        """The new name of an element inside this parent."""
        return self.children.get((parent, name)) or self.element(name)

    def attribute(self, element: str, name: str) -> str:
        """The new name of an attribute."""
        return self.attributes.get((element, name), name)

    def field(self, element: str, name: str) -> Field:
        """The new names of an element and its attribute."""
        return self.element(element), self.attribute(element, name)

    def value(self, element: str, name: str, value: str) -> str:
        """What a value of this attribute becomes."""
        return self.values.get((element, name), {}).get(value, value)

    def then(self, later: "Transition") -> "Transition":
        """One transition that does this and then `later`."""
        element_names = (*self.elements, *later.elements)
        elements = _changes((name, later.element(self.element(name))) for name in element_names)

        attributes = {}
        values = {}
        clears = {}
        for source in self._fields_touched_with(later):
            between = self.field(*source)
            new_name = later.attribute(*between)
            if new_name != source[1]:
                attributes[source] = new_name
            old_values = (*self.values.get(source, ()), *later.values.get(between, ()))
            if changes := _changes((old, later.value(*between, self.value(*source, old))) for old in old_values):
                values[source] = changes
            if between in later.clears:
                clears[source] = later.clears[between]
        clears.update(self.clears)

        fills = self._fills_with(later)
        entities = self._entities_with(later)
        children = self._children_with(later)
        return Transition(elements, attributes, values, fills, clears, entities, children)

    def reversed(self, before: Dtd) -> "Transition":
        """The transition back to the DTD `before`. Where two names or values became one, there is no way back."""
        old_elements = _inverse({name: self.element(name) for name in before.elements})
        new_fields = {}
        for element, declaration in before.elements.items():
            for name in declaration.attributes:
                new_fields[element, name] = self.field(element, name)
        old_fields = _inverse(new_fields)

        values = {}
        for new_field, (element, name) in old_fields.items():
            known = _declared_values(before.elements[element].attributes[name])
            old_values = _inverse({value: self.value(element, name, value) for value in known})
            if changes := _changes(old_values.items()):
                values[new_field] = changes
        return Transition(
            elements=_changes(old_elements.items()),
            attributes={new: old[1] for new, old in old_fields.items() if new[1] != old[1]},
            values=values,
            clears={filled: value for filled, value in self.fills.items() if filled not in old_fields},
            entities={name: (new, old) for name, (old, new) in self.entities.items()},
            children={(self.element(parent), new): old for (parent, old), new in self.children.items()},
        )

    def to_json(self) -> dict[str, Any]:
        """The transition as a station stores it."""
        data = {
            "elements": self.elements,
            "entities": self.entities,
            "attributes": _to_triples(self.attributes),
            "values": _to_triples(self.values),
            "fills": _to_triples(self.fills),
            "clears": _to_triples(self.clears),
        }
        if self.children:
            data["children"] = _to_triples(self.children)
        return data

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Transition":
        """The reverse of `to_json`."""
        return cls(
            elements=data.get("elements", {}),
            attributes=_from_triples(data.get("attributes", ())),
            values=_from_triples(data.get("values", ())),
            fills=_from_triples(data.get("fills", ())),
            clears=_from_triples(data.get("clears", ())),
            entities={name: (old, new) for name, (old, new) in data.get("entities", {}).items()},
            children=_from_triples(data.get("children", ())),
        )

    def _fields_touched_with(self, later: "Transition") -> list[Field]:
        """The fields that either transition changes, under their first names."""
        fields = [*self.attributes, *self.values]
        for target in (*later.attributes, *later.values, *later.clears):
            fields.extend(self._sources(target))
        return list(dict.fromkeys(fields))

    def _fills_with(self, later: "Transition") -> dict[Field, str]:
        fills = dict(later.fills)
        for filled, value in self.fills.items():
            if later.clears.get(filled) != value:
                fills[later.field(*filled)] = later.value(*filled, value)
        return fills

    def _entities_with(self, later: "Transition") -> dict[str, tuple[str, str]]:
        entities = dict(self.entities)
        for name, (old_text, new_text) in later.entities.items():
            first_text = self.entities[name][0] if name in self.entities else old_text
            entities[name] = (first_text, new_text)
        return entities

    def _children_with(self, later: "Transition") -> dict[tuple[str, str], str]:
        pairs = list(self.children)
        for parent, name in later.children:
            pairs.extend(self._child_sources(parent, name))
        return {(parent, name): later.child(self.element(parent), self.child(parent, name)) for parent, name in pairs}

    def _child_sources(self, parent: str, name: str) -> Iterator[tuple[str, str]]:
        """The pairs of parent and child that become this one."""
        for old_parent in (parent, *self.elements):
            for old_name in (name, *self.elements):
                if self.element(old_parent) == parent and self.child(old_parent, old_name) == name:
                    yield old_parent, old_name

    def _sources(self, target: Field) -> list[Field]:
        """The fields that become this one."""
        element, attribute = target
        candidates = [(old_element, attribute) for old_element in (element, *self.elements)]
        candidates.extend(self.attributes)
        return [candidate for candidate in candidates if self.field(*candidate) == target]


def compose_transitions(transitions: Iterable[Transition]) -> Transition:
    """One transition that does all of these, in order."""
    return reduce(Transition.then, transitions, Transition())


def _declared_values(attribute: Attribute) -> tuple[str, ...]:
    if attribute.choices:
        return attribute.choices
    if attribute.presence == Presence.FIXED:
        return (attribute.default or "",)
    return ()


def _to_triples(mapping: Mapping[Field, Any]) -> list[list[Any]]:
    """A mapping keyed by pairs, as lists: the keys of JSON can only be strings."""
    return [[element, name, value] for (element, name), value in mapping.items()]


def _from_triples(triples: Iterable[list[Any]]) -> dict[Field, Any]:
    return {(element, name): value for element, name, value in triples}


def _changes(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    return {old: new for old, new in pairs if old != new}


def _inverse(mapping: Mapping[T, T]) -> dict[T, T]:
    """The mapping reversed, without the values that several keys lead to."""
    sources: dict[T, list[T]] = {}
    for old, new in mapping.items():
        sources.setdefault(new, []).append(old)
    return {new: found[0] for new, found in sources.items() if len(found) == 1}
