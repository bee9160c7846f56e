"""Reads the graph of one SaltXML document. What is broken in it is kept as it is written, for the checks to list."""

import re
from collections.abc import Sequence

from lsdp.markup.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.elements import Keys, whole_number
from lsdp.modules.salt.graphs import key_of
from lsdp.modules.salt.saltxml import TYPE
from lsdp.modules.salt.saltxml_labels import labelled, local_type
from lsdp.text.tokenising import utf16_offsets

# The guide's names for them, and those of Salt 2.
_ALIASES = {
    **dict.fromkeys(["SMedialDS", "SAudioDataSource"], elements.MEDIUM),
    **dict.fromkeys(["SMedialRelation", "SAudioDSRelation"], elements.MEDIAL),
}
_POSITION = re.compile(r"(?:#?/[^#]*)?/@(\w+)\.([0-9]{1,9})")


def position(reference: str, among: Sequence[object]) -> int | None:
    """None for a reference to nothing, or into another file."""
    found = _POSITION.fullmatch(reference.strip())
    return int(found[2]) if found and int(found[2]) < len(among) else None


def end_of(edge: Element, side: str) -> str:
    """A reference into another file may be a child."""
    inner = elements.child(edge, side)
    return edge.attributes.get(side, inner.attributes.get("href", "") if inner else "")


def read_graph(given: Element, document: str) -> Element:
    graph, keys = labelled(elements.GRAPH, given), Keys()
    graph.set("name", graph.attributes["name"] or None)
    listed = {name: [it for it in given.elements() if it.name == name] for name in ("nodes", "edges", "layers")}
    nodes = [_part(each, elements.NODES, "SNode") for each in listed["nodes"]]
    edges = [_part(each, tuple(elements.ENDS), "SRelation") for each in listed["edges"]]
    layers = _layers(listed["layers"])
    for each in (*nodes, *layers):
        _give_key(each, document, keys)
    for edge, written in zip(edges, listed["edges"], strict=True):
        for side in ("source", "target"):
            at = position(reference := end_of(written, side), nodes)
            edge.attributes[side] = reference if at is None else key_of(nodes[at])
        if edge.attributes.get("id") == f"{document}#{edge.attributes['name']}":
            del edge.attributes["id"]
    _join_layers(listed, {"nodes": nodes, "edges": edges, "layers": layers})
    for each in (it for it in nodes if "text" in it.attributes):
        each.children[:0] = elements.text("", content := each.attributes.pop("text")).children
        _count_characters(
            each,
            content,
            [it for it in edges if it.name == elements.TEXTUAL and it.attributes["target"] == key_of(each)],
        )
    graph.children += [*nodes, *edges, *layers]
    return graph


def _part(given: Element, kinds: Sequence[str], other: str) -> Element:
    kind = _ALIASES.get(local_type(given), local_type(given))
    made = labelled(kind if kind in kinds else other, given)
    made.set("class", given.attributes.get(TYPE) if made.name == other else None)
    return made


def _layers(listed: list[Element]) -> list[Element]:
    """One that is written inside another joins the list, with a reference to that."""
    for at, each in enumerate(listed):
        for inner in (it for it in each.elements() if it.name in ("layers", "subLayers")):
            inner.attributes["superLayer"] = f"//@layers.{at}"
            listed.append(inner)
    return [labelled(elements.LAYER, each) for each in listed]


def _give_key(part: Element, document: str, keys: Keys) -> None:
    name, identifier = part.attributes["name"], part.attributes.get("id", "")
    key = keys.claim(identifier.partition("#")[2] or name or part.name)
    part.attributes["key"] = key
    part.set("name", None if name == key else name)
    part.set("id", None if identifier in ("", f"{document}#{key}") else identifier)


def _join_layers(listed: dict[str, list[Element]], made: dict[str, list[Element]]) -> None:
    """Membership may be written on either side."""

    def join(part: Element, key: str) -> None:
        part.attributes["layers"] = " ".join(dict.fromkeys([*part.attributes.get("layers", "").split(), key]))

    for name, parts in made.items():
        for part, given in zip(parts, listed[name], strict=True):
            for reference in given.attributes.get("superLayer" if name == "layers" else "layers", "").split():
                at = position(reference, made["layers"])
                join(part, reference if at is None else key_of(made["layers"][at]))
        for layer, given in zip(made["layers"], listed["layers"], strict=True):
            references = given.attributes.get("subLayers" if name == "layers" else name, "").split()
            for at in (position(each, parts) for each in references):
                if at is not None:
                    join(parts[at], key_of(layer))


def _count_characters(text: Element, content: str, relations: list[Element]) -> None:
    """Java counts two for a character beyond U+FFFF, and other writers one. The reading that cuts better wins."""
    if isinstance(offsets := utf16_offsets(content), range):
        return
    written = [(whole_number(each, "start") or 0, whole_number(each, "end") or 0) for each in relations]

    def converted(unit: int) -> int | None:
        return characters.get(unit, None if 0 <= unit <= offsets[-1] else unit)

    def is_awkward(start: int | None, end: int | None) -> bool:
        return start is None or end is None or end > len(content) or content[start:end] != content[start:end].strip()

    characters = {unit: at for at, unit in enumerate(offsets)}
    as_java = [(converted(start), converted(end)) for start, end in written]
    if any(None in each for each in as_java) or sum(is_awkward(*it) for it in written) < sum(
        is_awkward(*it) for it in as_java
    ):
        text.attributes["unit"] = "characters"
        return
    for each, pair in zip(relations, as_java, strict=True):
        each.attributes |= {
            side: str(at) for side, at in zip(("start", "end"), pair, strict=True) if whole_number(each, side)
        }
