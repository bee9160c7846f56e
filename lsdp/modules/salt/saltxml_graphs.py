"""Reads the graph of one SaltXML document. What is broken in it is kept as it is written, for the checks to list."""

import re
from collections.abc import Collection, Sequence

from lsdp.markup.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.elements import Keys, children_named, whole_number
from lsdp.modules.salt.graphs import key_of
from lsdp.modules.salt.saltxml import TYPE, layer_attributes
from lsdp.modules.salt.saltxml_labels import local_type, read_labelled
from lsdp.text.tokenising import utf16_offsets

# The guide's names for them, and those of Salt 2.
_ALIASES = {
    "SMedialDS": elements.MEDIUM,
    "SAudioDataSource": elements.MEDIUM,
    "SMedialRelation": elements.MEDIAL,
    "SAudioDSRelation": elements.MEDIAL,
}
# Such as //@nodes.3.
_REFERENCE = re.compile(r"(?:#?/[^#]*)?/@\w+\.(?P<index>[0-9]{1,9})")


def referenced_index(reference: str, among: Sequence[object]) -> int | None:
    """The index that a reference points to. None for a reference to nothing, or into another file."""
    match = _REFERENCE.fullmatch(reference.strip())
    if match is None:
        return None
    index = int(match["index"])
    return index if index < len(among) else None


def end_reference(edge: Element, side: str) -> str:
    """The reference to an edge's source or target. One into another file may be a child, and not an attribute."""
    if side in edge.attributes:
        return edge.attributes[side]
    inner = elements.child(edge, side)
    return inner.attributes.get("href", "") if inner else ""


def read_graph(xml: Element, document_id: str) -> Element:
    """Convert an SDocumentGraph of SaltXML to a station's. References by position become keys."""
    graph = read_labelled(elements.GRAPH, xml)
    graph.set("name", graph.attributes["name"] or None)
    xml_parts = {
        "nodes": children_named(xml, "nodes"),
        "edges": children_named(xml, "edges"),
        "layers": _flatten_layers(children_named(xml, "layers")),
    }
    nodes = [_read_part(node, elements.NODES, "SNode") for node in xml_parts["nodes"]]
    edges = [_read_part(edge, elements.ENDS, "SRelation") for edge in xml_parts["edges"]]
    layers = [read_labelled(elements.LAYER, layer) for layer in xml_parts["layers"]]

    keys = Keys()
    for part in (*nodes, *layers):
        _give_key(part, document_id, keys)
    for edge, xml_edge in zip(edges, xml_parts["edges"], strict=True):
        for side in ("source", "target"):
            edge.attributes[side] = _key_for(end_reference(xml_edge, side), nodes)
        if edge.attributes.get("id") == f"{document_id}#{edge.attributes['name']}":
            del edge.attributes["id"]
    _read_layer_membership(xml_parts, {"nodes": nodes, "edges": edges, "layers": layers})
    for node in nodes:
        if "text" in node.attributes:
            _finish_text(node, edges)
    graph.children.extend([*nodes, *edges, *layers])
    return graph


def _read_part(xml: Element, known_kinds: Collection[str], fallback: str) -> Element:
    """A node or an edge. One of an unknown class becomes the `fallback`, and keeps the name of its class."""
    written = local_type(xml)
    kind = _ALIASES.get(written, written)
    part = read_labelled(kind if kind in known_kinds else fallback, xml)
    if part.name == fallback:
        part.set("class", xml.attributes.get(TYPE))
    return part


def _flatten_layers(outermost: list[Element]) -> list[Element]:
    """A layer that is written inside another joins the list, with a reference to that."""
    layers = list(outermost)
    for index, layer in enumerate(layers):
        for inner in layer.elements():
            if inner.name in ("layers", "subLayers"):
                inner.attributes["superLayer"] = f"//@layers.{index}"
                layers.append(inner)
    return layers


def _give_key(part: Element, document_id: str, keys: Keys) -> None:
    """The name and the id are kept only if the key does not give them."""
    name = part.attributes["name"]
    identifier = part.attributes.get("id", "")
    key = keys.claim(identifier.partition("#")[2] or name or part.name)
    part.attributes["key"] = key
    part.set("name", None if name == key else name)
    part.set("id", None if identifier in ("", f"{document_id}#{key}") else identifier)


def _key_for(reference: str, parts: list[Element]) -> str:
    """The key of the part that a reference points to, or else the reference as it is."""
    index = referenced_index(reference, parts)
    return reference if index is None else key_of(parts[index])


def _read_layer_membership(xml_parts: dict[str, list[Element]], parts: dict[str, list[Element]]) -> None:
    """Give each part the keys of its layers. Membership may be written on either side."""
    layers = parts["layers"]
    for tag, members in parts.items():
        on_member, on_layer = layer_attributes(tag)
        for member, xml_member in zip(members, xml_parts[tag], strict=True):
            for reference in xml_member.attributes.get(on_member, "").split():
                _add_to_layer(member, _key_for(reference, layers))
        for layer, xml_layer in zip(layers, xml_parts["layers"], strict=True):
            for reference in xml_layer.attributes.get(on_layer, "").split():
                if (index := referenced_index(reference, members)) is not None:
                    _add_to_layer(members[index], key_of(layer))


def _add_to_layer(part: Element, layer_key: str) -> None:
    keys = [*part.attributes.get("layers", "").split(), layer_key]
    part.attributes["layers"] = " ".join(dict.fromkeys(keys))


def _finish_text(text: Element, edges: list[Element]) -> None:
    """Move the content of a text into its SDATA, and make its tokens count in characters."""
    content = text.attributes.pop("text")
    text.children[:0] = elements.text("", content).children
    key = key_of(text)
    relations = [edge for edge in edges if edge.name == elements.TEXTUAL and edge.attributes["target"] == key]
    _count_in_characters(text, content, relations)


def _count_in_characters(text: Element, content: str, relations: list[Element]) -> None:
    """Convert Java's UTF-16 offsets to characters, unless they fit the words better as other writers count."""
    offsets = utf16_offsets(content)
    if isinstance(offsets, range):
        return  # It has no such character.
    written = [(whole_number(edge, "start") or 0, whole_number(edge, "end") or 0) for edge in relations]
    converted = _from_utf16(written, offsets)
    if converted is None or _count_bad_cuts(content, written) < _count_bad_cuts(content, converted):
        text.attributes["unit"] = "characters"
        return
    for relation, (start, end) in zip(relations, converted, strict=True):
        if whole_number(relation, "start"):
            relation.attributes["start"] = str(start)
        if whole_number(relation, "end"):
            relation.attributes["end"] = str(end)


def _from_utf16(ranges: list[tuple[int, int]], offsets: Sequence[int]) -> list[tuple[int, int]] | None:
    """The ranges in characters. None if one would cut a character in two. An end outside the text stays as it is."""
    characters = {unit: index for index, unit in enumerate(offsets)}
    converted = []
    for start, end in ranges:
        if any(0 <= unit <= offsets[-1] and unit not in characters for unit in (start, end)):
            return None
        converted.append((characters.get(start, start), characters.get(end, end)))
    return converted


def _count_bad_cuts(content: str, ranges: list[tuple[int, int]]) -> int:
    """How many of the ranges run past the end, or begin or end with a space."""
    return sum(1 for start, end in ranges if end > len(content) or content[start:end] != content[start:end].strip())
