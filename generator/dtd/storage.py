"""A DTD as JSON values, which is how a station keeps it. Stations in use depend on this shape."""

from collections.abc import Callable
from dataclasses import astuple
from functools import cache
from typing import Any

from generator.dtd.content import Group, Leaf, Particle
from generator.dtd.declarations import (
    Attribute,
    Content,
    Declared,
    Dtd,
    ElementType,
    Entity,
    EntityKind,
    ExternalId,
    Local,
    Presence,
    Syntax,
)


def dtd_to_json(dtd: Dtd) -> dict[str, Any]:
    """The DTD as a station stores it."""
    # Large DTDs give the same few attributes to every element, so each is stored once.
    attribute_numbers: dict[Attribute, int] = {}
    elements = [_element_to_json(element, attribute_numbers) for element in dtd.elements.values()]
    return {
        "syntax": dtd.syntax,
        "folds_case": dtd.folds_case,
        "elements": elements,
        "attributes": [astuple(attribute) for attribute in attribute_numbers],
        "entities": [_entity_to_json(entity) for entity in dtd.entities.values()],
        "notations": [[name, external.public, external.system] for name, external in dtd.notations.items()],
        "short_references": dict(dtd.short_references),
        "switches": dict(dtd.switches),
    }


def dtd_from_json(data: dict[str, Any]) -> Dtd:
    """The reverse of `dtd_to_json`."""
    attributes = [
        Attribute(name, Declared(declared), Presence(presence), default, tuple(choices), *rest)
        for name, declared, presence, default, choices, *rest in data["attributes"]
    ]
    # Large DTDs name the same children again and again, so equal leaves share one object.
    read_leaf = cache(_leaf_from_json)
    elements = {stored["name"]: _element_from_json(stored, attributes, read_leaf) for stored in data["elements"]}
    entities = {
        name: Entity(name, EntityKind(kind), value, ExternalId(*external) if external else None, notation)
        for name, kind, value, external, notation in data["entities"]
    }
    return Dtd(
        syntax=Syntax(data["syntax"]),
        elements=elements,
        entities=entities,
        notations={name: ExternalId(public, system) for name, public, system in data["notations"]},
        folds_case=data["folds_case"],
        short_references={name: tuple(delimiters) for name, delimiters in data["short_references"].items()},
        switches=data["switches"],
    )


def _element_to_json(element: ElementType, numbers: dict[Attribute, int]) -> dict[str, Any]:
    """Attributes that have no number yet are added to `numbers`."""
    stored: dict[str, Any] = {
        "name": element.name,
        "content": element.content,
        "model": _particle_to_json(element.model) if element.model else None,
        "attributes": [numbers.setdefault(attribute, len(numbers)) for attribute in element.attributes.values()],
        "omit": [element.omit_start, element.omit_end],
        "inclusions": element.inclusions,
        "exclusions": element.exclusions,
        "help": element.help,
    }
    if element.base:
        stored["base"] = element.base
    if element.locals:
        stored["locals"] = {name: _local_to_json(local) for name, local in element.locals.items()}
    return stored


def _entity_to_json(entity: Entity) -> list[Any]:
    external = [entity.external.public, entity.external.system] if entity.external else None
    return [entity.name, entity.kind, entity.value, external, entity.notation]


def _local_to_json(local: Local) -> list[Any]:
    return [_particle_to_json(local.model), local.targets, local.help]


def _particle_to_json(particle: Particle) -> Any:
    if isinstance(particle, Leaf):
        return str(particle)
    return [particle.connector, particle.occurs, *map(_particle_to_json, particle.members)]


def _element_from_json(
    stored: dict[str, Any], attributes: list[Attribute], read_leaf: Callable[[str], Leaf]
) -> ElementType:
    omit_start, omit_end = stored["omit"]
    local_children = {
        name: Local(_group_from_json(model, read_leaf), tuple(targets), help_text)
        for name, (model, targets, help_text) in stored.get("locals", {}).items()
    }
    return ElementType(
        name=stored["name"],
        content=Content(stored["content"]),
        model=_group_from_json(stored["model"], read_leaf) if stored["model"] else None,
        attributes={attributes[number].name: attributes[number] for number in stored["attributes"]},
        omit_start=omit_start,
        omit_end=omit_end,
        inclusions=tuple(stored["inclusions"]),
        exclusions=tuple(stored["exclusions"]),
        help=stored["help"],
        base=stored.get("base", ""),
        locals=local_children,
    )


def _group_from_json(stored: list[Any], read_leaf: Callable[[str], Leaf]) -> Group:
    connector, occurs, *members = stored
    particles = [
        read_leaf(member) if isinstance(member, str) else _group_from_json(member, read_leaf) for member in members
    ]
    return Group(connector, tuple(particles), occurs)


def _leaf_from_json(text: str) -> Leaf:
    if text[-1] in "?*+":
        return Leaf(text[:-1], text[-1])
    return Leaf(text)
