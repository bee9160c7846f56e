"""The kinds of element in a Salt station, and how new ones are made."""

import re
from collections.abc import Iterable, Iterator
from itertools import count

from lsdp.markup.tree import Element

SCHEME = "salt:/"
CORPUS, DOCUMENT, GRAPH, LAYER = "SCorpus", "SDocument", "SDocumentGraph", "SLayer"
TEXT, TIMELINE, MEDIUM, TOKEN, SPAN, STRUCTURE = "STextualDS", "STimeline", "SAudioDS", "SToken", "SSpan", "SStructure"
TEXTUAL, TIMED, MEDIAL = "STextualRelation", "STimelineRelation", "SAudioRelation"
SPANNING, DOMINANCE, POINTING, ORDER = "SSpanningRelation", "SDominanceRelation", "SPointingRelation", "SOrderRelation"
ANNOTATION, META, FEATURE, PROCESSING = "SAnnotation", "SMetaAnnotation", "SFeature", "SProcessingAnnotation"

LABELS = (ANNOTATION, META, FEATURE, PROCESSING)
ANNOTATABLE = (TOKEN, SPAN, STRUCTURE)
NODES = (TEXT, TIMELINE, MEDIUM, *ANNOTATABLE, "SNode")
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


class Keys:
    """Makes names unique as Salt does: a second tok1 becomes tok1_1."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken, self._counters = set(taken), dict[str, Iterator[int]]()

    def claim(self, name: str) -> str:
        key = stem = re.sub(r"[\s/#]+", "_", name) or "_"
        while key in self._taken:
            key = f"{stem}_{next(self._counters.setdefault(stem, count(1)))}"
        self._taken.add(key)
        return key

    def numbered(self, stem: str) -> str:
        names = (f"{stem}{each}" for each in self._counters.setdefault(f"{stem}#", count(1)))
        return self.claim(next(each for each in names if each not in self._taken))


def label(kind: str, namespace: str | None, name: str, value: str | None) -> Element:
    given = {"namespace": namespace, "name": name, "value": value}
    return Element(kind, {key: each for key, each in given.items() if each is not None})


def relation(kind: str, source: str, target: str, **more: object) -> Element:
    return Element(kind, {"source": source, "target": target} | {name: str(each) for name, each in more.items()})


def text(key: str, content: str) -> Element:
    return Element(TEXT, {"key": key}, [Element("SDATA", {}, [content] if content else [])])


def member(kind: str, parent: str, name: str, parts: Iterable[Element] = ()) -> Element:
    """A corpus, or a document with these parts in its graph."""
    own = Element(kind, {"name": name, "id": f"{parent.rstrip('/')}/{Keys().claim(name)}"})
    own.children += [Element(GRAPH, {}, [*parts])] if kind == DOCUMENT else []
    return own


def parent_of(record: Element) -> str:
    """The id of the corpus that it lies in. Empty for a root."""
    above = record.attributes.get("id", "").rstrip("/").rpartition("/")[0]
    return record.attributes.get("parent", above if above.startswith(SCHEME) and above.strip("/") != "salt:" else "")


def child(owner: Element, name: str) -> Element | None:
    return next((each for each in owner.elements() if each.name == name), None)


def values(owner: Element, kind: str = ANNOTATION, namespace: str | None = None) -> dict[str, str]:
    """Those of its labels of one kind, by name; in any namespace unless one is given."""
    found = (each.attributes for each in owner.elements() if each.name == kind)
    return {it.get("name", ""): it.get("value", "") for it in found if namespace in (None, it.get("namespace"))}


def whole_number(element: Element, attribute: str) -> int | None:
    written = element.attributes.get(attribute, "").strip()
    return int(written) if re.fullmatch(r"[+-]?[0-9]{1,18}", written) else None
