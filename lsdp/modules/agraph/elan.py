"""Reads and writes ELAN's files. All but the times and annotations is kept, as text, in the timeline's metadata."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count, pairwise
from pathlib import PurePosixPath

from django.utils import timezone
from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from generator.dtd.names import NAME
from lsdp.files.inputs import from_text
from lsdp.markup.documents import InputDocument, plain_xml, root_of
from lsdp.markup.tree import Element
from lsdp.markup.xml.writer import indented, xml_declaration
from lsdp.modules.agraph.graphs import PARENT, AGSet, Anchor, Annotation, Graph, Signal, Timeline, token
from lsdp.modules.agraph.labels import LABEL
from lsdp.modules.agraph.slot_order import PARENT_TIER
from lsdp.modules.agraph.times import lanes, seconds, stretches, times_of

ROOT = "ANNOTATION_DOCUMENT"
_FRAME, _PREVIOUS = "ELAN", "PREVIOUS_ANNOTATION"
_OWN = ("ANNOTATION_ID", "TIME_SLOT_REF1", "TIME_SLOT_REF2")
_KEPT = (PARENT, _PREVIOUS, "CVE_REF", "EXT_REF", "LANG_REF", "SVG_REF")
# The anchors that part a symbolic subdivision, and are no time slots, have this in their IDs.
_PARTING = ":part"
_PLAIN = "lsdp-plain"
_NEW = """<ANNOTATION_DOCUMENT AUTHOR="" DATE="{}" FORMAT="3.0" VERSION="3.0"
xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
xsi:noNamespaceSchemaLocation="http://www.mpi.nl/tools/elan/EAFv3.0.xsd">
<HEADER MEDIA_FILE="" TIME_UNITS="milliseconds"/><TIME_ORDER/></ANNOTATION_DOCUMENT>"""


def read_elan(document: InputDocument) -> AGSet:
    root, name = root_of(document), token(PurePosixPath(document.name).stem)
    if root.name != ROOT:
        raise _fault(document, root, f"An ELAN file begins with <{ROOT}>. Load this as another format.")
    slots = [each.attributes for each in root.walk() if each.name == "TIME_SLOT"]
    anchors = [Anchor(each.get("TIME_SLOT_ID", ""), each.get("TIME_VALUE"), "ms") for each in slots]
    graph, elements = Graph(f"{name}:AG", anchors, [], f"{name}:Timeline", "eaf"), dict[str, Element]()
    for kind, tier in _tiers(root).items():
        for each in (it for holder in tier.elements() for it in holder.elements()):
            identifier, start, end = (each.attributes.get(it, "") for it in _OWN)
            value = "".join(it.text() for it in each.elements())
            features = {LABEL: value} | {it: each.attributes[it] for it in each.attributes if it not in _OWN}
            graph.annotations.append(Annotation(identifier, kind, start, end, features))
            elements[identifier] = each
    graph.metadata = _parent_tiers(root)
    if lost := _anchor_references(graph):
        raise _fault(document, elements[lost.id], "This refers to no annotation that has times. Repair it in ELAN.")
    media = [each.attributes for each in root.walk() if each.name == "MEDIA_DESCRIPTOR"]
    kinds = [each.get("MIME_TYPE", "audio/wav").partition("/") for each in media]
    signals = [
        Signal(f"{name}:Signal{at}", each.get("MEDIA_URL", ""), "ms", kind[0], kind[2], kind[2])
        for at, (each, kind) in enumerate(zip(media, kinds, strict=True), 1)
    ]
    for each in (it for it in root.elements() if it.name in ("TIER", "TIME_ORDER")):
        each.children = []
    timeline = Timeline(f"{name}:Timeline", signals, {_FRAME: indented(root, " ")})
    return AGSet(name, [graph], [timeline])


def write_elan(graph: Graph, timeline: Timeline | None) -> Iterator[str]:
    """Annotations that overlap go on a further tier, as do those of a symbolic tier that have no parent."""
    frame = timeline.metadata.get(_FRAME) if timeline else None
    root = root_of(plain_xml(from_text("frame.xml", frame or _NEW.format(timezone.now().isoformat("T", "seconds")))))
    root.children = [*root.elements()]
    for signal in timeline.signals if timeline and not frame else ():
        media = {"MEDIA_URL": signal.href, "MIME_TYPE": f"{signal.mime_class}/{signal.mime_type}"}
        root.elements()[0].children.append(Element("MEDIA_DESCRIPTOR", media))
    writing = _Writing(graph, root)
    for kind, annotations in graph.tiers.items():
        writing.add(kind, annotations)
    writing.finish()
    yield f"{xml_declaration()}{indented(root, '    ')}\n"


def omitted_features(graph: Graph) -> Iterator[str]:
    """A notice for each type that has features which an ELAN file cannot hold."""
    for kind, annotations in graph.tiers.items():
        labels = set()
        omitted = set()
        for annotation in annotations:
            labels.add(annotation.label_feature)
            filled = {name for name, value in annotation.features.items() if value}
            omitted |= filled - {annotation.label_feature, *_KEPT}
        if omitted:
            message = _("Annotations of the type %(type)s were written with %(labels)s, and without %(omitted)s.")
            yield message % {"type": kind, "labels": _listed(labels), "omitted": _listed(omitted)}


def _listed(features: set[str]) -> str:
    return ", ".join(f"“{name}”" for name in sorted(features) if name)


def _tiers(root: Element) -> dict[str, Element]:
    """By the type that each becomes."""
    found: dict[str, Element] = {}
    for each in (it for it in root.elements() if it.name == "TIER"):
        found[token(each.attributes.get("TIER_ID", ""), found)] = each
    return found


def _parent_tiers(root: Element) -> dict[str, str]:
    """Metadata that names the parent of each tier whose annotations have time slots, and so do not name their own."""
    tiers = _tiers(root)
    kinds = {tier.attributes.get("TIER_ID", ""): kind for kind, tier in tiers.items()}
    metadata = {}
    for kind, tier in tiers.items():
        parent = tier.attributes.get("PARENT_REF")
        if parent in kinds and any(element.name == "ALIGNABLE_ANNOTATION" for element in tier.walk()):
            metadata[PARENT_TIER + kind] = kinds[parent]
    return metadata


def _anchor_references(graph: Graph) -> Annotation | None:
    """Children share out their parent's arc, in their order. Returns one that is left without."""
    families: dict[str, dict[str, list[Annotation]]] = defaultdict(lambda: defaultdict(list))
    for each in (it for it in graph.annotations if PARENT in it.features):
        families[each.features[PARENT]][each.type].append(each)
    for parent in (placed := [each for each in graph.annotations if each.start]):
        for children in map(_chained, families.pop(parent.id, {}).values()):
            graph.anchors += (between := [Anchor(f"{each.id}{_PARTING}", unit="ms") for each in children[:-1]])
            for child, ends in zip(
                children, pairwise([parent.start, *(it.id for it in between), parent.end]), strict=True
            ):
                child.start, child.end = ends
            placed += children
    return next((each for each in graph.annotations if not each.start), None)


def _chained(children: list[Annotation]) -> list[Annotation]:
    siblings = {child.id for child in children}
    after: dict[str | None, Annotation] = {}
    for child in children:
        previous = child.features.get(_PREVIOUS)
        # Some programs chain a parent's first child to the last child of the parent before.
        after[previous if previous in siblings else None] = child
    chain = [after.pop(None)] if None in after else []
    while chain and chain[-1].id in after:
        chain.append(after.pop(chain[-1].id))
    return chain if len(chain) == len(children) else children


def _fault(document: InputDocument, element: Element, message: str) -> Refusal:
    return Refusal(message, Place(document.name, element.line, element.column))


class _Writing:
    def __init__(self, graph: Graph, root: Element) -> None:
        self._graph, self._root, self._tiers, self._times = graph, root, _tiers(root), times_of(graph)
        types = (each.attributes for each in root.elements() if each.name == "LINGUISTIC_TYPE")
        self._symbolic = {each.get("LINGUISTIC_TYPE_ID") for each in types if each.get("TIME_ALIGNABLE") == "false"}
        self._ids = _plain_ids([each.id for each in graph.annotations], "a") | _plain_ids(list(self._times), "ts")
        self._slots = {each.id for each in graph.anchors if _PARTING not in each.id}
        self._added: list[Element] = []

    def add(self, kind: str, annotations: list[Annotation]) -> None:
        tier = self._tiers.get(kind)
        if tier and tier.attributes.get("LINGUISTIC_TYPE_REF") in self._symbolic:
            referring = [each for each in annotations if each.features.get(PARENT) in self._ids]
            tier.children = [self._element("REF_ANNOTATION", each, ()) for each in referring]
            annotations, tier = [each for each in annotations if each.features.get(PARENT) not in self._ids], None
        for lane in lanes(
            stretches([it for it in annotations if {it.start, it.end} <= self._times.keys()], self._times)
        ):
            holder, tier = tier or self._new_tier(kind), None
            for start, _end, each, runs_backwards in lane:
                first = self._slot_at(start) if runs_backwards else each.start
                self._slots |= {first, each.end}
                holder.children.append(self._element("ALIGNABLE_ANNOTATION", each, (first, each.end)))

    def finish(self) -> None:
        root, known = self._root, {each.id for each in self._graph.anchors if seconds(each) is None}
        order = next(each for each in root.elements() if each.name == "TIME_ORDER")
        is_from_elan = bool(self._tiers)
        for anchor in sorted((each for each in self._times if each in self._slots), key=self._times.__getitem__):
            is_unaligned = is_from_elan and anchor in known and _PARTING not in anchor
            time = {} if is_unaligned else {"TIME_VALUE": str(max(0, round(self._times[anchor] * 1000)))}
            order.children.append(Element("TIME_SLOT", {"TIME_SLOT_ID": self._ids[anchor], **time}))
        if self._added:
            kind = {"GRAPHIC_REFERENCES": "false", "LINGUISTIC_TYPE_ID": _PLAIN, "TIME_ALIGNABLE": "true"}
            is_declared = any(each.attributes.get("LINGUISTIC_TYPE_ID") == _PLAIN for each in root.elements())
            at = 1 + max(at for at, each in enumerate(root.elements()) if each.name in ("TIER", "TIME_ORDER"))
            root.children[at:at] = [*self._added, *[Element("LINGUISTIC_TYPE", kind)] * (not is_declared)]

    def _slot_at(self, time: float) -> str:
        name = f"ts-at-{round(time * 1000)}"
        self._times[name], self._ids[name] = time, name
        return name

    def _new_tier(self, kind: str) -> Element:
        taken = (each.attributes.get("TIER_ID", "") for each in (*self._tiers.values(), *self._added))
        self._added.append(Element("TIER", {"LINGUISTIC_TYPE_REF": _PLAIN, "TIER_ID": token(kind, taken)}))
        return self._added[-1]

    def _element(self, name: str, own: Annotation, slots: tuple[str, ...]) -> Element:
        given = {attribute: self._ids[each] for attribute, each in zip(_OWN, (own.id, *slots), strict=False)}
        for feature in (each for each in _KEPT if own.features.get(each)):
            if feature not in (PARENT, _PREVIOUS):
                given[feature] = own.features[feature]
            elif not slots and own.features[feature] in self._ids:
                given[feature] = self._ids[own.features[feature]]
        return Element("ANNOTATION", {}, [Element(name, given, [Element("ANNOTATION_VALUE", {}, [own.label])])])


def _plain_ids(identifiers: list[str], prefix: str) -> dict[str, str]:
    """ELAN's have no colon."""
    kept = {each for each in identifiers if NAME.fullmatch(each) and ":" not in each}
    free = (name for number in count(1) if (name := f"{prefix}{number}") not in kept)
    return {each: each if each in kept else next(free) for each in identifiers}
