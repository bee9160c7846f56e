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
from lsdp.markup.xml.writer import indented_xml, xml_declaration
from lsdp.modules.agraph.graphs import PARENT, AGSet, Anchor, Annotation, Graph, Signal, Timeline
from lsdp.modules.agraph.labels import LABEL
from lsdp.modules.agraph.names import MakeId, file_id, name_token
from lsdp.modules.agraph.slot_order import PARENT_TIER
from lsdp.modules.agraph.times import seconds, split_into_lanes, timed_annotations, times_of

ROOT = "ANNOTATION_DOCUMENT"
# The item of the timeline's metadata that has the file without its times and annotations.
_SKELETON = "ELAN"
# The elements that are emptied in the skeleton.
_CONTAINERS = ("TIER", "TIME_ORDER")
_PREVIOUS = "PREVIOUS_ANNOTATION"
# The attributes of an annotation that give its ID and its anchors. Any other becomes a feature.
_ID_AND_SLOTS = ("ANNOTATION_ID", "TIME_SLOT_REF1", "TIME_SLOT_REF2")
# The features that are written back as attributes.
_WRITTEN_FEATURES = (PARENT, _PREVIOUS, "CVE_REF", "EXT_REF", "LANG_REF", "SVG_REF")
# The anchors that divide a symbolic subdivision, and are no time slots, have this in their IDs.
_SUBDIVISION = ":part"
# The linguistic type of the tiers that the skeleton does not have.
_PLAIN_TYPE = "lsdp-plain"
_NEW_SKELETON = """<ANNOTATION_DOCUMENT AUTHOR="" DATE="{}" FORMAT="3.0" VERSION="3.0"
xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
xsi:noNamespaceSchemaLocation="http://www.mpi.nl/tools/elan/EAFv3.0.xsd">
<HEADER MEDIA_FILE="" TIME_UNITS="milliseconds"/><TIME_ORDER/></ANNOTATION_DOCUMENT>"""


def read_elan(document: InputDocument, make_id: MakeId = file_id) -> AGSet:
    """Read an ELAN file as a set of one graph and one timeline, named after the file."""
    root = root_of(document)
    name = make_id(PurePosixPath(document.name).stem)
    if root.name != ROOT:
        message = _("An ELAN file begins with <%(root)s>. Load this as another format.") % {"root": ROOT}
        raise _refusal(document, root, message)

    slots = [element.attributes for element in root.walk() if element.name == "TIME_SLOT"]
    anchors = [Anchor(slot.get("TIME_SLOT_ID", ""), slot.get("TIME_VALUE"), "ms") for slot in slots]
    graph = Graph(f"{name}:AG", anchors, [], f"{name}:Timeline", "eaf")
    elements_by_id = {}
    for kind, tier in _tiers_by_type(root).items():
        for wrapper in tier.elements():
            for element in wrapper.elements():
                annotation = _read_annotation(element, kind)
                graph.annotations.append(annotation)
                elements_by_id[annotation.id] = element
    graph.metadata = _parent_tiers(root)

    _anchor_references(graph)
    for annotation in graph.annotations:
        if not annotation.start:
            message = _("This refers to no annotation that has times. Repair it in ELAN.")
            raise _refusal(document, elements_by_id[annotation.id], message)

    signals = _read_signals(root, name)
    for element in root.elements():
        if element.name in _CONTAINERS:
            element.children = []
    timeline = Timeline(f"{name}:Timeline", signals, {_SKELETON: indented_xml(root, " ")})
    return AGSet(name, [graph], [timeline])


def write_elan(graph: Graph, timeline: Timeline | None) -> Iterator[str]:
    """Write a graph as an ELAN file.

    Annotations that overlap go on a further tier, as do those of a symbolic tier that have no parent.
    """
    root = _skeleton_of(timeline)
    writer = _Writer(graph, root)
    for kind, annotations in graph.tiers.items():
        writer.add_tier(kind, annotations)
    writer.add_time_slots()
    writer.insert_new_tiers()
    yield f"{xml_declaration()}{indented_xml(root, '    ')}\n"


def omitted_features(graph: Graph) -> Iterator[str]:
    """A notice for each type that has features which an ELAN file cannot hold."""
    for kind, annotations in graph.tiers.items():
        labels = set()
        omitted = set()
        for annotation in annotations:
            labels.add(annotation.label_feature)
            filled = {name for name, value in annotation.features.items() if value}
            omitted |= filled - {annotation.label_feature, *_WRITTEN_FEATURES}
        if omitted:
            message = _("Annotations of the type %(type)s were written with %(labels)s, and without %(omitted)s.")
            yield message % {"type": kind, "labels": _quoted_list(labels), "omitted": _quoted_list(omitted)}


def _quoted_list(features: set[str]) -> str:
    return ", ".join(f"“{name}”" for name in sorted(features) if name)


def _refusal(document: InputDocument, element: Element, message: str) -> Refusal:
    return Refusal(message, Place(document.name, element.line, element.column))


def _read_annotation(element: Element, kind: str) -> Annotation:
    identifier, start, end = (element.attributes.get(name, "") for name in _ID_AND_SLOTS)
    features = {LABEL: "".join(value.text() for value in element.elements())}
    for name, value in element.attributes.items():
        if name not in _ID_AND_SLOTS:
            features[name] = value
    return Annotation(identifier, kind, start, end, features)


def _read_signals(root: Element, set_id: str) -> list[Signal]:
    descriptors = [element.attributes for element in root.walk() if element.name == "MEDIA_DESCRIPTOR"]
    signals = []
    for number, descriptor in enumerate(descriptors, 1):
        mime_class, _slash, mime_type = descriptor.get("MIME_TYPE", "audio/wav").partition("/")
        url = descriptor.get("MEDIA_URL", "")
        signals.append(Signal(f"{set_id}:Signal{number}", url, "ms", mime_class, mime_type, encoding=mime_type))
    return signals


def _tiers_by_type(root: Element) -> dict[str, Element]:
    """The TIER elements, by the type of annotation that each becomes."""
    tiers: dict[str, Element] = {}
    for element in root.elements():
        if element.name == "TIER":
            kind = name_token(element.attributes.get("TIER_ID", ""), taken=tiers)
            tiers[kind] = element
    return tiers


def _parent_tiers(root: Element) -> dict[str, str]:
    """Metadata that names the parent of each tier whose annotations have time slots, and so do not name their own."""
    tiers = _tiers_by_type(root)
    kinds = {tier.attributes.get("TIER_ID", ""): kind for kind, tier in tiers.items()}
    metadata = {}
    for kind, tier in tiers.items():
        parent = tier.attributes.get("PARENT_REF")
        if parent in kinds and any(element.name == "ALIGNABLE_ANNOTATION" for element in tier.walk()):
            metadata[PARENT_TIER + kind] = kinds[parent]
    return metadata


def _anchor_references(graph: Graph) -> None:
    """Give anchors to the annotations that only refer to a parent: children share out its arc, in their order."""
    # By the ID of the parent, and then by type.
    children_of: dict[str, dict[str, list[Annotation]]] = defaultdict(lambda: defaultdict(list))
    for annotation in graph.annotations:
        if PARENT in annotation.features:
            children_of[annotation.features[PARENT]][annotation.type].append(annotation)

    queue = [annotation for annotation in graph.annotations if annotation.start]
    for parent in queue:
        for siblings in children_of.pop(parent.id, {}).values():
            children = _in_chain_order(siblings)
            dividers = [Anchor(f"{child.id}{_SUBDIVISION}", unit="ms") for child in children[:-1]]
            graph.anchors.extend(dividers)
            borders = [parent.start, *(anchor.id for anchor in dividers), parent.end]
            for child, (start, end) in zip(children, pairwise(borders), strict=True):
                child.start = start
                child.end = end
            queue.extend(children)


def _in_chain_order(children: list[Annotation]) -> list[Annotation]:
    """Sort siblings by the one that each names as its previous. If that chain is broken, they stay as they are."""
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


def _skeleton_of(timeline: Timeline | None) -> Element:
    """The root of the file that the graph came from, or else that of a new one that names the timeline's signals."""
    stored = timeline.metadata.get(_SKELETON) if timeline else None
    text = stored or _NEW_SKELETON.format(timezone.now().isoformat("T", "seconds"))
    root = root_of(plain_xml(from_text("frame.xml", text)))
    root.children = list(root.elements())
    if timeline and not stored:
        header = root.elements()[0]
        for signal in timeline.signals:
            media = {"MEDIA_URL": signal.href, "MIME_TYPE": f"{signal.mime_class}/{signal.mime_type}"}
            header.children.append(Element("MEDIA_DESCRIPTOR", media))
    return root


class _Writer:
    """Fills the skeleton of an ELAN file with the annotations and times of a graph."""

    def __init__(self, graph: Graph, root: Element) -> None:
        self._graph = graph
        self._root = root
        self._tiers = _tiers_by_type(root)
        self._times = times_of(graph)
        self._symbolic_types = {
            element.attributes.get("LINGUISTIC_TYPE_ID")
            for element in root.elements()
            if element.name == "LINGUISTIC_TYPE" and element.attributes.get("TIME_ALIGNABLE") == "false"
        }
        # The ID in the file of each annotation and anchor.
        self._ids = _elan_ids([annotation.id for annotation in graph.annotations], "a")
        self._ids |= _elan_ids(list(self._times), "ts")
        # The anchors that are written as time slots.
        self._slots = {anchor.id for anchor in graph.anchors if _SUBDIVISION not in anchor.id}
        self._new_tiers: list[Element] = []

    def add_tier(self, kind: str, annotations: list[Annotation]) -> None:
        """Write the annotations of one type, on its own tier as far as they fit there."""
        free_tier = self._tiers.get(kind)
        if free_tier and free_tier.attributes.get("LINGUISTIC_TYPE_REF") in self._symbolic_types:
            annotations = self._add_references(free_tier, annotations)
            free_tier = None
        times = self._times
        timed = [annotation for annotation in annotations if annotation.start in times and annotation.end in times]
        for lane in split_into_lanes(timed_annotations(timed, times)):
            tier = free_tier or self._new_tier(kind)
            free_tier = None
            for start, _end, annotation, runs_backwards in lane:
                first_slot = self._new_slot(start) if runs_backwards else annotation.start
                slots = (first_slot, annotation.end)
                self._slots.update(slots)
                tier.children.append(self._annotation_element("ALIGNABLE_ANNOTATION", annotation, slots))

    def add_time_slots(self) -> None:
        """Fill TIME_ORDER. A slot that ELAN left unaligned stays so."""
        time_order = next(element for element in self._root.elements() if element.name == "TIME_ORDER")
        untimed = {anchor.id for anchor in self._graph.anchors if seconds(anchor) is None}
        is_from_elan = bool(self._tiers)
        slots = [anchor for anchor in self._times if anchor in self._slots]
        for anchor in sorted(slots, key=self._times.__getitem__):
            attributes = {"TIME_SLOT_ID": self._ids[anchor]}
            is_unaligned = is_from_elan and anchor in untimed and _SUBDIVISION not in anchor
            if not is_unaligned:
                attributes["TIME_VALUE"] = str(max(0, round(self._times[anchor] * 1000)))
            time_order.children.append(Element("TIME_SLOT", attributes))

    def insert_new_tiers(self) -> None:
        """Put the tiers that the skeleton lacked after its own, with their linguistic type."""
        if not self._new_tiers:
            return
        existing = self._root.elements()
        added = list(self._new_tiers)
        if not any(element.attributes.get("LINGUISTIC_TYPE_ID") == _PLAIN_TYPE for element in existing):
            attributes = {"GRAPHIC_REFERENCES": "false", "LINGUISTIC_TYPE_ID": _PLAIN_TYPE, "TIME_ALIGNABLE": "true"}
            added.append(Element("LINGUISTIC_TYPE", attributes))
        position = 1 + max(index for index, element in enumerate(existing) if element.name in _CONTAINERS)
        self._root.children[position:position] = added

    def _add_references(self, tier: Element, annotations: list[Annotation]) -> list[Annotation]:
        """Fill a symbolic tier. Returns the annotations that cannot go there, for want of a parent."""
        tier.children = []
        orphans = []
        for annotation in annotations:
            if annotation.features.get(PARENT) in self._ids:
                tier.children.append(self._annotation_element("REF_ANNOTATION", annotation, ()))
            else:
                orphans.append(annotation)
        return orphans

    def _new_slot(self, time: float) -> str:
        name = f"ts-at-{round(time * 1000)}"
        self._times[name] = time
        self._ids[name] = name
        return name

    def _new_tier(self, kind: str) -> Element:
        taken = [tier.attributes.get("TIER_ID", "") for tier in (*self._tiers.values(), *self._new_tiers)]
        tier = Element("TIER", {"LINGUISTIC_TYPE_REF": _PLAIN_TYPE, "TIER_ID": name_token(kind, taken)})
        self._new_tiers.append(tier)
        return tier

    def _annotation_element(self, name: str, annotation: Annotation, slots: tuple[str, ...]) -> Element:
        identifiers = [self._ids[identifier] for identifier in (annotation.id, *slots)]
        attributes = dict(zip(_ID_AND_SLOTS, identifiers, strict=False))
        for feature in _WRITTEN_FEATURES:
            value = annotation.features.get(feature)
            if not value:
                continue
            if feature not in (PARENT, _PREVIOUS):
                attributes[feature] = value
            elif not slots and value in self._ids:
                attributes[feature] = self._ids[value]
        content = Element("ANNOTATION_VALUE", {}, [annotation.label])
        return Element("ANNOTATION", {}, [Element(name, attributes, [content])])


def _elan_ids(identifiers: list[str], prefix: str) -> dict[str, str]:
    """For each ID, one that ELAN allows: itself if it is a name with no colon, or else the prefix and a number."""
    kept = {identifier for identifier in identifiers if NAME.fullmatch(identifier) and ":" not in identifier}
    numbered = (f"{prefix}{number}" for number in count(1))
    free = (name for name in numbered if name not in kept)
    return {identifier: identifier if identifier in kept else next(free) for identifier in identifiers}
