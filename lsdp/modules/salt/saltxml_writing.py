"""Writes SaltXML as today's Java library does."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from lsdp.markup.tree import Element
from lsdp.markup.xml.writer import indented_xml, xml_declaration
from lsdp.modules.salt import elements
from lsdp.modules.salt.elements import CORPUS, LAYER, SCHEME, Keys, child, children_named, parent_of, whole_number
from lsdp.modules.salt.graphs import Graph, ends_of, key_of
from lsdp.modules.salt.saltxml import BUILT_IN, TAGS, TYPE, layer_attributes
from lsdp.text.tokenising import utf16_offsets

_ROOT_ATTRIBUTES = {
    "xmlns:xmi": "http://www.omg.org/XMI",
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xmlns:saltCore": "saltCore",
    "xmi:version": "2.0",
}
_TAG_BY_TYPE = {value_type: tag for tag, value_type in TAGS.items()}


def write_project(records: Sequence[Element]) -> Iterator[str]:
    """Write the project's file for some corpora and documents. The documents need not have their graphs."""
    by_id = _with_ancestors(records)
    trees: dict[str, list[Element]] = defaultdict(list)
    for record in by_id.values():
        root = _root_above(record, by_id)
        trees[root.attributes.get("beside") or _id_of(root)].append(record)

    project = Element("saltCommon:SaltProject")
    for record in by_id.values():
        if (labels := child(record, "SCorpusGraph")) and (name := labels.attributes.get("project")):
            project.attributes["sName"] = name
            break
    project.children = [_corpus_graph(tree) for tree in trees.values()]
    return _serialise(project)


def write_document(document: Element) -> Iterator[str]:
    """Write the file of a document's graph. Keys become references by position."""
    graph = Graph(document)
    document_id = _id_of(document)
    parts = graph.element.elements()
    nodes = [part for part in parts if part.name in elements.NODES]
    edges = [part for part in parts if part.name in elements.ENDS]
    layers = graph.parts[LAYER]
    taken = [key_of(part) for part in (*nodes, *layers)] + [_id_of(part).partition("#")[2] for part in parts]
    xml_parts = {
        "nodes": [_node(node, document_id) for node in nodes],
        "edges": _edges(edges, nodes, document_id, graph, Keys(taken)),
        "layers": [_node(layer, document_id) for layer in layers],
    }
    _write_layer_membership({"nodes": nodes, "edges": edges, "layers": layers}, xml_parts)

    attributes = {"id": document_id} | graph.element.attributes
    root = _labelled("sDocumentStructure:SDocumentGraph", None, graph.element, attributes)
    for written in xml_parts.values():
        root.children.extend(written)
    return _serialise(root)


def _with_ancestors(records: Sequence[Element]) -> dict[str, Element]:
    """The records by their ids. A corpus that is only named is made up."""
    by_id = {_id_of(record): record for record in records}
    queue = list(records)
    for record in queue:
        parent = parent_of(record)
        if parent and parent not in by_id:
            by_id[parent] = Element(CORPUS, {"id": parent, "name": parent.rpartition("/")[2]})
            queue.append(by_id[parent])
    return by_id


def _root_above(record: Element, by_id: dict[str, Element]) -> Element:
    """In a cycle of parents, it is the last before one comes round again."""
    seen = {id(record)}
    while (parent := by_id.get(parent_of(record))) and id(parent) not in seen:
        seen.add(id(parent))
        record = parent
    return record


def _corpus_graph(records: list[Element]) -> Element:
    stored = [labels for record in records for labels in children_named(record, "SCorpusGraph")]
    owner = stored[0] if stored else Element("")
    tree = _labelled("sCorpusGraphs", None, owner, owner.attributes)
    for record in records:
        tree.children.append(_labelled("nodes", f"sCorpusStructure:{record.name}", record, record.attributes))

    indexes = {_id_of(record): index for index, record in enumerate(records)}
    memberships = [child(record, "membership") for record in records]
    keys = Keys(membership.attributes.get("name", "") for membership in memberships if membership)
    for index, record in enumerate(records):
        parent = parent_of(record)
        if parent in indexes:
            edge = _membership_edge(record, memberships[index], keys)
            edge.attributes["source"] = f"//@nodes.{indexes[parent]}"
            edge.attributes["target"] = f"//@nodes.{index}"
            tree.children.append(edge)
    return tree


def _membership_edge(record: Element, membership: Element | None, keys: Keys) -> Element:
    """The edge from a record's corpus to it, without its ends. If the record keeps none, it gets a new name."""
    is_corpus = record.name == CORPUS
    if membership is None:
        name = keys.claim_numbered("corpRel" if is_corpus else "corpDocRel")
        membership = Element("membership", {"name": name, "id": SCHEME + name})
    kind = "SCorpusRelation" if is_corpus else "SCorpusDocumentRelation"
    return _labelled("edges", f"sCorpusStructure:{kind}", membership, membership.attributes)


def _node(node: Element, document_id: str) -> Element:
    """A node or a layer."""
    key = key_of(node)
    attributes = {"name": key, "id": f"{document_id}#{key}"} | node.attributes
    if data := child(node, "SDATA"):
        attributes["text"] = data.text()
    return _labelled("layers" if node.name == LAYER else "nodes", _xsi_type(node), node, attributes)


def _edges(edges: list[Element], nodes: list[Element], document_id: str, graph: Graph, keys: Keys) -> list[Element]:
    """Offsets count in Java's UTF-16 units, unless their text came counted in characters."""
    indexes: dict[str, int] = {}
    for index, node in enumerate(nodes):
        indexes.setdefault(key_of(node), index)
    offsets_by_text = {
        key: utf16_offsets(content)
        for key, content in graph.texts.items()
        if graph.nodes[key].attributes.get("unit") != "characters"
    }

    xml_edges = []
    for edge in edges:
        source, target = ends_of(edge)
        if name := edge.attributes.get("name"):
            key = keys.claim(name)
        else:
            # SSpanningRelation gives sSpanningRel1.
            key = keys.claim_numbered("s" + edge.name[1:].removesuffix("ation"))
        attributes = {"name": key, "id": f"{document_id}#{key}"} | edge.attributes
        offsets = offsets_by_text.get(target, ())
        for side in ("start", "end"):
            position = whole_number(edge, side) or 0
            if 0 < position < len(offsets):
                attributes[side] = str(offsets[position])
        xml_edge = _labelled("edges", _xsi_type(edge), edge, attributes)
        for side, end in (("source", source), ("target", target)):
            xml_edge.attributes[side] = f"//@nodes.{indexes[end]}" if end in indexes else end
        xml_edges.append(xml_edge)
    return xml_edges


def _write_layer_membership(parts: dict[str, list[Element]], xml_parts: dict[str, list[Element]]) -> None:
    """Membership is written on both sides. A key that names no layer is written as it is."""
    layer_indexes = {key_of(layer): index for index, layer in enumerate(parts["layers"])}
    for tag, members in parts.items():
        on_member, on_layer = layer_attributes(tag)
        members_by_layer = defaultdict(list)
        for index, member in enumerate(members):
            references = []
            for key in member.attributes.get("layers", "").split():
                if key in layer_indexes:
                    references.append(f"//@layers.{layer_indexes[key]}")
                    members_by_layer[layer_indexes[key]].append(f"//@{tag}.{index}")
                else:
                    references.append(key)
            xml_parts[tag][index].set(on_member, " ".join(references) or None)
        for layer_index, references in members_by_layer.items():
            xml_parts["layers"][layer_index].set(on_layer, " ".join(references))


def _labelled(tag: str, xsi_type: str | None, owner: Element, attributes: dict[str, str]) -> Element:
    """An element of SaltXML with labels: first for those `attributes` that Salt has built in, then the owner's own."""
    xml = Element(tag, {TYPE: xsi_type} if xsi_type else {})
    if identifier := attributes.get("id"):
        xml.children.append(_label("saltCore:SElementId", "salt", "id", f"T::{identifier}"))
    if name := attributes.get("name"):
        xml.children.append(_label("saltCore:SFeature", "salt", "SNAME", f"T::{name}"))
    for attribute, feature in BUILT_IN.get(owner.name, {}).items():
        if attribute in attributes:
            value = feature.tag + attributes[attribute]
            xml.children.append(_label("saltCore:SFeature", feature.namespace, feature.name, value))
    xml.children.extend(_own_labels(owner))
    return xml


def _own_labels(owner: Element) -> list[Element]:
    """SaltXML has no place for processing annotations."""
    xml_labels = []
    for label in owner.elements():
        if label.name not in elements.LABELS or label.name == elements.PROCESSING:
            continue
        attributes = label.attributes
        value = None
        if "value" in attributes:
            value = _TAG_BY_TYPE.get(attributes.get("type"), "T::") + attributes["value"]
        xsi_type = attributes.get("class", f"saltCore:{label.name}")
        xml_label = _label(xsi_type, attributes.get("namespace"), attributes.get("name", ""), value)
        xml_label.children.extend(_own_labels(label))
        xml_labels.append(xml_label)
    return xml_labels


def _label(xsi_type: str, namespace: str | None, name: str, value: str | None) -> Element:
    attributes = elements.label("", namespace, name, value).attributes
    return Element("labels", {TYPE: xsi_type} | attributes)


def _xsi_type(part: Element) -> str:
    package = "saltCore" if part.name in (LAYER, "SNode", "SRelation") else "sDocumentStructure"
    return part.attributes.get("class", f"{package}:{part.name}")


def _serialise(root: Element) -> Iterator[str]:
    """Declare the prefixes in use, and write the file. A prefix stands for a namespace that is just that word."""
    names = {root.name} | {element.attributes.get(TYPE, "") for element in root.walk()}
    prefixes = sorted({name.rpartition(":")[0] for name in names})
    declarations = {f"xmlns:{prefix}": prefix for prefix in prefixes if prefix.isidentifier()}
    root.attributes = declarations | _ROOT_ATTRIBUTES | root.attributes
    yield xml_declaration() + indented_xml(root, "\t") + "\n"


def _id_of(element: Element) -> str:
    return element.attributes.get("id", "")
