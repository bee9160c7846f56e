"""Writes SaltXML as today's Java library does."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from lsdp.markup.tree import Element
from lsdp.markup.xml.writer import indented, xml_declaration
from lsdp.modules.salt import elements
from lsdp.modules.salt.elements import CORPUS, LAYER, SCHEME, Keys, child, parent_of, whole_number
from lsdp.modules.salt.graphs import Graph, ends_of, key_of
from lsdp.modules.salt.saltxml import BUILT_IN, TAGS, TYPE
from lsdp.text.tokenising import utf16_offsets

_NAMESPACES = {
    "xmlns:xmi": "http://www.omg.org/XMI",
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xmlns:saltCore": "saltCore",
    "xmi:version": "2.0",
}
_TAG_OF = {name: tag for tag, name in TAGS.items()}


def write_project(records: Sequence[Element]) -> Iterator[str]:
    """The documents need not have their graphs."""
    members, trees = _with_ancestors(records), defaultdict[str, list[Element]](list)
    for each in members.values():
        line = [each]
        while (above := members.get(parent_of(line[-1]))) and not any(above is it for it in line):
            line.append(above)
        trees[line[-1].attributes.get("beside") or _id(line[-1])].append(each)
    wholes = (child(each, "SCorpusGraph") for each in members.values())
    name = next(filter(None, (each and each.attributes.get("project") for each in wholes)), None)
    root = Element("saltCommon:SaltProject", {"sName": name} if name else {}, [*map(_tree, trees.values())])
    return _file(root)


def write_document(document: Element) -> Iterator[str]:
    graph, base = Graph(document), _id(document)
    parts = graph.element.elements()
    nodes, edges = [it for it in parts if it.name in elements.NODES], [it for it in parts if it.name in elements.ENDS]
    layers = graph.parts[LAYER]
    keys = Keys([*map(key_of, (*nodes, *layers)), *(_id(each).partition("#")[2] for each in parts)])
    written = {
        "nodes": [_node(each, base, graph) for each in nodes],
        "edges": _edges(edges, nodes, base, graph, keys),
        "layers": [_node(each, base, graph) for each in layers],
    }
    places = {key_of(each): at for at, each in enumerate(layers)}
    for name, own in (("nodes", nodes), ("edges", edges), ("layers", layers)):
        members = defaultdict(list)
        for at, each in enumerate(own):
            named = each.attributes.get("layers", "").split()
            references = " ".join(f"//@layers.{places[it]}" if it in places else it for it in named)
            written[name][at].set("superLayer" if name == "layers" else "layers", references or None)
            for key in (it for it in named if it in places):
                members[places[key]].append(f"//@{name}.{at}")
        for at, listed in members.items():
            written["layers"][at].set("subLayers" if name == "layers" else name, " ".join(listed))
    root = _written("sDocumentStructure:SDocumentGraph", None, graph.element, {"id": base} | graph.element.attributes)
    root.children += [each for listed in written.values() for each in listed]
    return _file(root)


def _with_ancestors(records: Sequence[Element]) -> dict[str, Element]:
    """A corpus that is only named is made up."""
    members = {_id(each): each for each in records}
    for each in (queue := list(records)):
        if (parent := parent_of(each)) and parent not in members:
            members[parent] = Element(CORPUS, {"id": parent, "name": parent.rpartition("/")[2]})
            queue.append(members[parent])
    return members


def _tree(members: list[Element]) -> Element:
    whole = next(filter(None, (child(each, "SCorpusGraph") for each in members)), Element(""))
    tree, places = (
        _written("sCorpusGraphs", None, whole, whole.attributes),
        {_id(it): at for at, it in enumerate(members)},
    )
    tree.children += [_written("nodes", f"sCorpusStructure:{it.name}", it, it.attributes) for it in members]
    keys = Keys(own.attributes.get("name", "") for each in members if (own := child(each, "membership")))
    for at, each in ((at, it) for at, it in enumerate(members) if parent_of(it) in places):
        kind, stem = (
            ("SCorpusRelation", "corpRel") if each.name == CORPUS else ("SCorpusDocumentRelation", "corpDocRel")
        )
        if (own := child(each, "membership")) is None:
            own = Element("membership", {"name": (name := keys.numbered(stem)), "id": SCHEME + name})
        tree.children.append(edge := _written("edges", f"sCorpusStructure:{kind}", own, own.attributes))
        edge.attributes |= {"source": f"//@nodes.{places[parent_of(each)]}", "target": f"//@nodes.{at}"}
    return tree


def _node(node: Element, base: str, graph: Graph) -> Element:
    own = {"name": key_of(node), "id": f"{base}#{key_of(node)}"} | node.attributes
    own |= {"text": content.text()} if (content := child(node, "SDATA")) else {}
    return _written("layers" if node.name == LAYER else "nodes", _type(node), node, own)


def _edges(edges: list[Element], nodes: list[Element], base: str, graph: Graph, keys: Keys) -> list[Element]:
    places = {key_of(each): at for at, each in reversed(list(enumerate(nodes)))}
    counted = (key for key in graph.texts if graph.nodes[key].attributes.get("unit") != "characters")
    offsets, made = {key: utf16_offsets(graph.texts[key]) for key in counted}, []
    for each in edges:
        own, units = dict(each.attributes), offsets.get(ends_of(each)[1], ())
        key = keys.claim(own["name"]) if own.get("name") else keys.numbered(f"s{each.name[1:].removesuffix('ation')}")
        for side in ("start", "end"):
            own |= {side: str(units[at])} if 0 < (at := whole_number(each, side) or 0) < len(units) else {}
        made.append(edge := _written("edges", _type(each), each, {"name": key, "id": f"{base}#{key}"} | own))
        for side, end in zip(("source", "target"), ends_of(each), strict=True):
            edge.attributes[side] = f"//@nodes.{places[end]}" if end in places else end
    return made


def _written(tag: str, kind: str | None, owner: Element, own: dict[str, str]) -> Element:
    labels = [_label("saltCore:SElementId", "salt", "id", f"T::{own['id']}")] if own.get("id") else []
    labels += [_label("saltCore:SFeature", "salt", "SNAME", f"T::{own['name']}")] if own.get("name") else []
    for attribute, (namespace, name, prefix) in BUILT_IN.get(owner.name, {}).items():
        labels += [_label("saltCore:SFeature", namespace, name, prefix + own[attribute])] if attribute in own else []
    return Element(tag, {TYPE: kind} if kind else {}, [*labels, *_labels(owner)])


def _labels(owner: Element) -> Iterator[Element]:
    for each in (it for it in owner.elements() if it.name in elements.LABELS and it.name != elements.PROCESSING):
        own = each.attributes
        value = _TAG_OF.get(own.get("type"), "T::") + own["value"] if "value" in own else None
        made = _label(own.get("class", f"saltCore:{each.name}"), own.get("namespace"), own.get("name", ""), value)
        made.children += _labels(each)
        yield made


def _label(kind: str, namespace: str | None, name: str, value: str | None) -> Element:
    return Element("labels", {TYPE: kind} | elements.label("", namespace, name, value).attributes)


def _type(part: Element) -> str:
    package = "saltCore" if part.name in (LAYER, "SNode", "SRelation") else "sDocumentStructure"
    return part.attributes.get("class", f"{package}:{part.name}")


def _file(root: Element) -> Iterator[str]:
    """A prefix stands for a namespace that is just that word."""
    names = (root.name, *(each.attributes.get(TYPE, "") for each in root.walk()))
    prefixes = sorted({prefix for each in names if (prefix := each.rpartition(":")[0]).isidentifier()})
    root.attributes = {f"xmlns:{each}": each for each in prefixes} | _NAMESPACES | root.attributes
    yield xml_declaration() + indented(root, "\t") + "\n"


def _id(element: Element) -> str:
    return element.attributes.get("id", "")
