"""Annotation graphs as plain data, and as the elements that a station holds. These classes are public."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

from lsdp.markup.tree import Element
from lsdp.modules.agraph.labels import LABEL, label_feature, rank_features

NAMESPACES = {"xmlns": "http://www.ldc.upenn.edu/atlas/ag/", "xmlns:xlink": "http://www.w3.org/1999/xlink"}
# With a type after it, this names the item of a graph's metadata that says which feature labels that type.
LABEL_OF = "label of "
# The feature by which an annotation from ELAN names the one that it depends on.
PARENT = "ANNOTATION_REF"
# The items of metadata that are named by an attribute. Any other is named by its tag, as dc:title is.
NAMED_METADATA = ("MetadataElement", "OtherMetadata")
# The attribute that holds each of a signal's required fields.
_SIGNAL_ATTRIBUTES = {
    "mime_class": "mimeClass",
    "mime_type": "mimeType",
    "encoding": "encoding",
    "unit": "unit",
    "href": "xlink:href",
}


@dataclass
class Anchor:
    """A point in a signal, at which annotations begin and end."""

    id: str
    # As it is written. None if its time is not known.
    offset: str | None = None
    unit: str | None = None
    signals: str | None = None

    @classmethod
    def of(cls, element: Element) -> Self:
        """Read an <Anchor>."""
        attributes = element.attributes
        return cls(_id_of(element), attributes.get("offset"), attributes.get("unit"), attributes.get("signals"))

    def element(self) -> Element:
        """Write it as an <Anchor>."""
        return Element("Anchor", {name: str(value) for name, value in vars(self).items() if value is not None})


@dataclass
class Annotation:
    """An arc from one anchor to another, with a type and named features."""

    id: str
    type: str
    # The IDs of its anchors.
    start: str
    end: str
    features: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # The features that may label its type, the likeliest first. Its graph works them out.
        self.ranking: Sequence[str] = ()

    @property
    def label(self) -> str:
        """What it says: the feature `label`, or else the one that holds the content of its type."""
        return self.features.get(self.label_feature, "")

    @property
    def label_feature(self) -> str:
        """The name of the feature that is its label. Empty if it has none."""
        name = label_feature(self.features, self.ranking)
        if name or self.ranking:
            return name
        return label_feature(self.features, rank_features(self.type, [self.features]))

    @classmethod
    def of(cls, element: Element) -> Self:
        """Read an <Annotation>."""
        attributes = element.attributes
        kind = attributes.get("type", "").strip()
        start = attributes.get("start", "").strip()
        end = attributes.get("end", "").strip()
        features = {child.attributes.get("name", ""): child.text() for child in children_named(element, "Feature")}
        return cls(_id_of(element), kind, start, end, features)

    def element(self) -> Element:
        """Write it as an <Annotation>."""
        attributes = {"id": self.id, "type": self.type, "start": self.start, "end": self.end}
        features = [Element("Feature", {"name": name}, [text] if text else []) for name, text in self.features.items()]
        return Element("Annotation", attributes, [*features])


@dataclass
class Graph:
    """An annotation graph: the anchors and annotations of one recording."""

    id: str
    anchors: list[Anchor] = field(default_factory=list)
    annotations: list[Annotation] = field(default_factory=list)
    # The ID of its timeline.
    timeline: str | None = None
    type: str | None = None
    metadata: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """Work out which feature labels each type."""
        identifiers = {anchor.id for anchor in self.anchors} | {annotation.id for annotation in self.annotations}
        for kind, annotations in self.tiers.items():
            if all(LABEL in annotation.features for annotation in annotations):
                continue
            if chosen := self.metadata.get(LABEL_OF + kind, "").strip():
                ranking = [chosen]
            else:
                ranking = rank_features(kind, [annotation.features for annotation in annotations], identifiers)
            for annotation in annotations:
                annotation.ranking = ranking

    @property
    def tiers(self) -> dict[str, list[Annotation]]:
        """The annotations by type."""
        tiers: dict[str, list[Annotation]] = {}
        for annotation in self.annotations:
            tiers.setdefault(annotation.type, []).append(annotation)
        return tiers

    @classmethod
    def of(cls, element: Element) -> Self:
        """Read an <AG>."""
        return cls(
            id=_id_of(element),
            anchors=[Anchor.of(child) for child in children_named(element, "Anchor")],
            annotations=[Annotation.of(child) for child in children_named(element, "Annotation")],
            timeline=element.attributes.get("timeline"),
            type=element.attributes.get("type"),
            metadata=metadata_of(element),
        )

    def element(self) -> Element:
        """Write it as an <AG>."""
        attributes = {"id": self.id, "type": self.type, "timeline": self.timeline}
        graph = Element("AG", {name: value for name, value in attributes.items() if value})
        graph.children.extend(_metadata_elements(self.metadata))
        graph.children.extend(anchor.element() for anchor in self.anchors)
        graph.children.extend(annotation.element() for annotation in self.annotations)
        return graph


@dataclass
class Signal:
    """A reference to a recording."""

    id: str
    href: str
    unit: str = "sec"
    mime_class: str = "audio"
    mime_type: str = "wav"
    encoding: str = "wav"
    track: str | None = None
    metadata: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, element: Element) -> Self:
        """Read a <Signal>."""
        required = {name: element.attributes.get(attribute, "") for name, attribute in _SIGNAL_ATTRIBUTES.items()}
        return cls(_id_of(element), track=element.attributes.get("track"), metadata=metadata_of(element), **required)

    def element(self) -> Element:
        """Write it as a <Signal>."""
        attributes = {"id": self.id}
        for name, attribute in _SIGNAL_ATTRIBUTES.items():
            attributes[attribute] = getattr(self, name)
        if self.track:
            attributes["track"] = self.track
        return Element("Signal", attributes, [*_metadata_elements(self.metadata)])


@dataclass
class Timeline:
    """Signals that share a time axis."""

    id: str
    signals: list[Signal] = field(default_factory=list)
    metadata: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, element: Element) -> Self:
        """Read a <Timeline>."""
        signals = [Signal.of(child) for child in children_named(element, "Signal")]
        return cls(_id_of(element), signals, metadata_of(element))

    def element(self) -> Element:
        """Write it as a <Timeline>."""
        signals = [signal.element() for signal in self.signals]
        return Element("Timeline", {"id": self.id}, [*_metadata_elements(self.metadata), *signals])


@dataclass
class AGSet:
    """A set of graphs and their timelines: what one AIF file holds."""

    id: str
    graphs: list[Graph] = field(default_factory=list)
    timelines: list[Timeline] = field(default_factory=list)
    metadata: dict[str, str] = field(default_factory=dict)
    # For one that was read from a station: the state that it was in.
    version: str | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of(cls, element: Element) -> Self:
        """Read an <AGSet>."""
        graphs = [Graph.of(child) for child in children_named(element, "AG")]
        timelines = [Timeline.of(child) for child in children_named(element, "Timeline")]
        return cls(_id_of(element), graphs, timelines, metadata_of(element))

    def element(self) -> Element:
        """Write it as an <AGSet>, which always has a <Metadata>."""
        agset = Element("AGSet", {"id": self.id, "version": "1.0", **NAMESPACES})
        agset.children.extend(_metadata_elements(self.metadata) or [Element("Metadata")])
        agset.children.extend(timeline.element() for timeline in self.timelines)
        agset.children.extend(graph.element() for graph in self.graphs)
        return agset


def metadata_of(owner: Element) -> dict[str, str]:
    """The items in an element's <Metadata>, by name."""
    items = {}
    for metadata in children_named(owner, "Metadata"):
        for item in metadata.elements():
            name = item.attributes.get("name", "") if item.name in NAMED_METADATA else item.name
            items[name] = item.text()
    return items


def children_named(element: Element, name: str) -> list[Element]:
    return [child for child in element.elements() if child.name == name]


def _id_of(element: Element) -> str:
    return element.attributes.get("id", "").strip()


def _metadata_elements(items: dict[str, str]) -> list[Element]:
    """One <Metadata> with these items, or nothing if there are none."""
    if not items:
        return []
    children = [Element("MetadataElement", {"name": name}, [text] if text else []) for name, text in items.items()]
    return [Element("Metadata", {}, [*children])]
