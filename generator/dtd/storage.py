"""A DTD as JSON values, which is how a station keeps it. Stations in use depend on this shape."""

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
    # Large DTDs give the same few attributes to every element, so each is stored once.
    numbers: dict[Attribute, int] = {}
    elements = [
        {
            "name": each.name,
            "content": each.content,
            "model": each.model and _particle_to_json(each.model),
            "attributes": [numbers.setdefault(attribute, len(numbers)) for attribute in each.attributes.values()],
            "omit": [each.omit_start, each.omit_end],
            "inclusions": each.inclusions,
            "exclusions": each.exclusions,
            "help": each.help,
        }
        | ({"base": each.base} if each.base else {})
        | ({"locals": {name: _local_to_json(it) for name, it in each.locals.items()}} if each.locals else {})
        for each in dtd.elements.values()
    ]
    return {
        "syntax": dtd.syntax,
        "folds_case": dtd.folds_case,
        "elements": elements,
        "attributes": [astuple(attribute) for attribute in numbers],
        "entities": [
            [e.name, e.kind, e.value, e.external and [e.external.public, e.external.system], e.notation]
            for e in dtd.entities.values()
        ],
        "notations": [[name, external.public, external.system] for name, external in dtd.notations.items()],
        "short_references": dict(dtd.short_references),
        "switches": dict(dtd.switches),
    }


def dtd_from_json(data: dict[str, Any]) -> Dtd:
    attributes = [
        Attribute(name, Declared(declared), Presence(presence), default, tuple(choices), *rest)
        for name, declared, presence, default, choices, *rest in data["attributes"]
    ]
    leaf = cache(lambda text: Leaf(text[:-1], text[-1]) if text[-1] in "?*+" else Leaf(text))

    def group(stored: list[Any]) -> Group:
        connector, occurs, *members = stored
        return Group(connector, tuple(leaf(each) if isinstance(each, str) else group(each) for each in members), occurs)

    elements = {
        each["name"]: ElementType(
            each["name"],
            Content(each["content"]),
            each["model"] and group(each["model"]),
            {attributes[number].name: attributes[number] for number in each["attributes"]},
            omit_start=each["omit"][0],
            omit_end=each["omit"][1],
            inclusions=tuple(each["inclusions"]),
            exclusions=tuple(each["exclusions"]),
            help=each["help"],
            base=each.get("base", ""),
            locals={name: Local(group(it[0]), tuple(it[1]), it[2]) for name, it in each.get("locals", {}).items()},
        )
        for each in data["elements"]
    }
    entities = {
        name: Entity(name, EntityKind(kind), value, external and ExternalId(*external), notation)
        for name, kind, value, external, notation in data["entities"]
    }
    notations = {name: ExternalId(public, system) for name, public, system in data["notations"]}
    short = {name: tuple(delimiters) for name, delimiters in data["short_references"].items()}
    return Dtd(Syntax(data["syntax"]), elements, entities, notations, data["folds_case"], short, data["switches"])


def _local_to_json(local: Local) -> list[Any]:
    return [_particle_to_json(local.model), local.targets, local.help]


def _particle_to_json(particle: Particle) -> Any:
    if isinstance(particle, Leaf):
        return str(particle)
    return [particle.connector, particle.occurs, *map(_particle_to_json, particle.members)]
