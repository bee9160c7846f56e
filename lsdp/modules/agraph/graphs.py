"""Annotation graphs as plain data, and as the elements that a station holds. These classes are public."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Self

from lsdp.markup.tree import Element
from lsdp.modules.agraph.labels import LABEL, label_feature, rank_features

NAMESPACES = {"xmlns": "http://www.ldc.upenn.edu/atlas/ag/", "xmlns:xlink": "http://www.w3.org/1999/xlink"}
# With a type after it, this names the item of a graph's metadata that says which feature labels that type.
LABEL_OF = "label of "
# The feature by which an annotation from ELAN names the one that it depends on.
PARENT = "ANNOTATION_REF"
_NAMED = ("MetadataElement", "OtherMetadata")
_SIGNAL = {
    "mime_class": "mimeClass",
    "mime_type": "mimeType",
    "encoding": "encoding",
    "unit": "unit",
    "href": "xlink:href",
}


@dataclass
class Anchor:
    id: str
    # As it is written. None if its time is not known.
    offset: str | None = None
    unit: str | None = None
    signals: str | None = None

    @classmethod
    def of(cls, element: Element) -> Self:
        return cls(_id(element), *map(element.attributes.get, ("offset", "unit", "signals")))

    def element(self) -> Element:
        return Element("Anchor", {name: str(value) for name, value in vars(self).items() if value is not None})


@dataclass
class Annotation:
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
        features = {each.attributes.get("name", ""): each.text() for each in _children(element, "Feature")}
        kind, start, end = (element.attributes.get(name, "").strip() for name in ("type", "start", "end"))
        return cls(_id(element), kind, start, end, features)

    def element(self) -> Element:
        features = (Element("Feature", {"name": name}, [text] if text else []) for name, text in self.features.items())
        return Element(
            "Annotation", {"id": self.id, "type": self.type, "start": self.start, "end": self.end}, [*features]
        )


@dataclass
class Graph:
    id: str
    anchors: list[Anchor] = field(default_factory=list)
    annotations: list[Annotation] = field(default_factory=list)
    timeline: str | None = None
    type: str | None = None
    metadata: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        identifiers = {part.id for part in self.anchors} | {part.id for part in self.annotations}
        for kind, annotations in self.tiers.items():
            if all(LABEL in annotation.features for annotation in annotations):
                continue
            ranking = rank_features(kind, [annotation.features for annotation in annotations], identifiers)
            if chosen := self.metadata.get(LABEL_OF + kind, "").strip():
                ranking = [chosen]
            for annotation in annotations:
                annotation.ranking = ranking

    @property
    def tiers(self) -> dict[str, list[Annotation]]:
        """The annotations by type."""
        found: dict[str, list[Annotation]] = {}
        for each in self.annotations:
            found.setdefault(each.type, []).append(each)
        return found

    @classmethod
    def of(cls, element: Element) -> Self:
        anchors = list(map(Anchor.of, _children(element, "Anchor")))
        annotations = list(map(Annotation.of, _children(element, "Annotation")))
        given = element.attributes
        return cls(_id(element), anchors, annotations, given.get("timeline"), given.get("type"), metadata_of(element))

    def element(self) -> Element:
        given = {
            name: value for name, value in (("id", self.id), ("type", self.type), ("timeline", self.timeline)) if value
        }
        parts = (*(each.element() for each in self.anchors), *(each.element() for each in self.annotations))
        return Element("AG", given, [*_metadata(self.metadata), *parts])


@dataclass
class Signal:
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
        given = {name: element.attributes.get(attribute, "") for name, attribute in _SIGNAL.items()}
        return cls(_id(element), track=element.attributes.get("track"), metadata=metadata_of(element), **given)

    def element(self) -> Element:
        given = {"id": self.id} | {attribute: getattr(self, name) for name, attribute in _SIGNAL.items()}
        return Element("Signal", given | ({"track": self.track} if self.track else {}), [*_metadata(self.metadata)])


@dataclass
class Timeline:
    id: str
    signals: list[Signal] = field(default_factory=list)
    metadata: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, element: Element) -> Self:
        return cls(_id(element), list(map(Signal.of, _children(element, "Signal"))), metadata_of(element))

    def element(self) -> Element:
        return Element("Timeline", {"id": self.id}, [*_metadata(self.metadata), *(it.element() for it in self.signals)])


@dataclass
class AGSet:
    id: str
    graphs: list[Graph] = field(default_factory=list)
    timelines: list[Timeline] = field(default_factory=list)
    metadata: dict[str, str] = field(default_factory=dict)
    # For one that was read from a station: the state that it was in.
    version: str | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of(cls, element: Element) -> Self:
        graphs, timelines = map(Graph.of, _children(element, "AG")), map(Timeline.of, _children(element, "Timeline"))
        return cls(_id(element), list(graphs), list(timelines), metadata_of(element))

    def element(self) -> Element:
        parts = (*(each.element() for each in self.timelines), *(each.element() for each in self.graphs))
        metadata = _metadata(self.metadata) or [Element("Metadata")]
        return Element("AGSet", {"id": self.id, "version": "1.0", **NAMESPACES}, [*metadata, *parts])


def metadata_of(owner: Element) -> dict[str, str]:
    items = (it for each in _children(owner, "Metadata") for it in each.elements())
    return {each.attributes.get("name", "") if each.name in _NAMED else each.name: each.text() for each in items}


def token(text: str, taken: Iterable[str] = ()) -> str:
    """The text as a name that AIF allows, and that is not taken."""
    stem = re.sub(r"[^\w.-]+", "_", text).strip("_") or "tier"
    stem, used = stem if stem[0].isalpha() else f"_{stem}", set(taken)
    return next(it for number in range(1, len(used) + 2) if (it := stem + f"-{number}" * (number > 1)) not in used)


def _id(element: Element) -> str:
    return element.attributes.get("id", "").strip()


def _children(element: Element, name: str) -> list[Element]:
    return [each for each in element.elements() if each.name == name]


def _metadata(items: dict[str, str]) -> list[Element]:
    listed = [Element("MetadataElement", {"name": name}, [text] if text else []) for name, text in items.items()]
    return [Element("Metadata", {}, [*listed])] if listed else []
