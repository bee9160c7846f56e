"""The kinds of element in a Salt station, and how they are made and read."""

import re
from collections.abc import Iterable, Iterator
from itertools import count

from lsdp.markup.tree import Element

# How the id of every corpus and document begins.
SCHEME = "salt:/"

CORPUS = "SCorpus"
DOCUMENT = "SDocument"
GRAPH = "SDocumentGraph"
LAYER = "SLayer"

# Nodes.
TEXT = "STextualDS"
TIMELINE = "STimeline"
MEDIUM = "SAudioDS"
TOKEN = "SToken"
SPAN = "SSpan"
STRUCTURE = "SStructure"
ANNOTATABLE = (TOKEN, SPAN, STRUCTURE)
NODES = (TEXT, TIMELINE, MEDIUM, *ANNOTATABLE, "SNode")

# Relations.
TEXTUAL = "STextualRelation"
TIMED = "STimelineRelation"
MEDIAL = "SAudioRelation"
SPANNING = "SSpanningRelation"
DOMINANCE = "SDominanceRelation"
POINTING = "SPointingRelation"
ORDER = "SOrderRelation"
# For each kind of relation, what it may lead from and to.
ENDS = {
    TEXTUAL: ((TOKEN,), (TEXT,)),
    TIMED: ((TOKEN,), (TIMELINE,)),
    MEDIAL: ((TOKEN,), (MEDIUM,)),
    SPANNING: ((SPAN,), (TOKEN,)),
    DOMINANCE: ((STRUCTURE,), ANNOTATABLE),
    POINTING: (ANNOTATABLE, ANNOTATABLE),
    ORDER: (ANNOTATABLE, ANNOTATABLE),
    "SRelation": (NODES, NODES),
}

# Labels.
ANNOTATION = "SAnnotation"
META = "SMetaAnnotation"
FEATURE = "SFeature"
PROCESSING = "SProcessingAnnotation"
LABELS = (ANNOTATION, META, FEATURE, PROCESSING)

_NOT_IN_KEY = re.compile(r"[\s/#]+")
_WHOLE_NUMBER = re.compile(r"[+-]?[0-9]{1,18}")


class Keys:
    """Makes names unique as Salt does: a second tok1 becomes tok1_1."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)
        # By stem, the numbers that have not been tried yet.
        self._suffixes: dict[str, Iterator[int]] = {}
        self._numbers: dict[str, Iterator[int]] = {}

    def claim(self, name: str) -> str:
        """Take a key that is as like this name as can be."""
        stem = _NOT_IN_KEY.sub("_", name) or "_"
        key = stem
        while key in self._taken:
            suffixes = self._suffixes.setdefault(stem, count(1))
            key = f"{stem}_{next(suffixes)}"
        self._taken.add(key)
        return key

    def claim_numbered(self, stem: str) -> str:
        """Take the next free key of the series sSpan1, sSpan2 and so on."""
        names = (f"{stem}{number}" for number in self._numbers.setdefault(stem, count(1)))
        return self.claim(next(name for name in names if name not in self._taken))


def label(kind: str, namespace: str | None, name: str, value: str | None) -> Element:
    """A new label of one of the kinds in `LABELS`."""
    attributes = {"namespace": namespace, "name": name, "value": value}
    return Element(kind, {attribute: text for attribute, text in attributes.items() if text is not None})


def relation(kind: str, source: str, target: str, **others: object) -> Element:
    """A new relation between two keys. The keywords are its other attributes."""
    attributes = {"source": source, "target": target}
    for name, value in others.items():
        attributes[name] = str(value)
    return Element(kind, attributes)


def text(key: str, content: str) -> Element:
    """A new primary text."""
    data = Element("SDATA", {}, [content] if content else [])
    return Element(TEXT, {"key": key}, [data])


def new_record(kind: str, parent: str, name: str, parts: Iterable[Element] = ()) -> Element:
    """A new corpus, or a document with these parts in its graph. `parent` is the id of the corpus above it."""
    record = Element(kind, {"name": name, "id": f"{parent.rstrip('/')}/{Keys().claim(name)}"})
    if kind == DOCUMENT:
        record.children.append(Element(GRAPH, {}, [*parts]))
    return record


def parent_id(identifier: str) -> str:
    """The id one step up from this one. Empty for that of a root."""
    above = identifier.rstrip("/").rpartition("/")[0]
    is_record = above.startswith(SCHEME) and above.strip("/") != "salt:"
    return above if is_record else ""


def parent_of(record: Element) -> str:
    """The id of the corpus that a record lies in. Empty for a root."""
    return record.attributes.get("parent", parent_id(record.attributes.get("id", "")))


def child(owner: Element, name: str) -> Element | None:
    """The first child of this name, if any."""
    return next((element for element in owner.elements() if element.name == name), None)


def children_named(owner: Element, name: str) -> list[Element]:
    return [element for element in owner.elements() if element.name == name]


def values(owner: Element, kind: str = ANNOTATION, namespace: str | None = None) -> dict[str, str]:
    """The values of an element's labels of one kind, by name; in any namespace unless one is given."""
    by_name = {}
    for element in owner.elements():
        if element.name == kind and namespace in (None, element.attributes.get("namespace")):
            by_name[element.attributes.get("name", "")] = element.attributes.get("value", "")
    return by_name


def whole_number(element: Element, attribute: str) -> int | None:
    """The value of an attribute as an integer. None if it is missing, or is not one."""
    written = element.attributes.get(attribute, "").strip()
    return int(written) if _WHOLE_NUMBER.fullmatch(written) else None
