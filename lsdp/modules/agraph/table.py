"""A graph as a table, with a row for each annotation and a column for each feature, and the changes made there.

Each change is made to the graph as it is at that moment, so that people in different cells never clash.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from customisation.errors import Refusal
from generator.dtd.names import TOKEN
from lsdp.markup.tree import Element
from lsdp.modules.agraph.graphs import PARENT, Anchor, Annotation, Graph
from lsdp.modules.agraph.times import MOST_SECONDS, Stretch, number, per_second, seconds, stretches, times_of
from lsdp.records.amending import amending
from lsdp.spreadsheets.results_table import Outdated
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.field_permissions import FieldPermissions, labelled

# These are no names that a feature can have.
START, END = "#start", "#end"


@dataclass(frozen=True)
class Row:
    key: int
    stretch: Stretch
    cells: list[str]


def columns_of(graph: Graph, kind: str) -> list[str]:
    return [
        START,
        END,
        *dict.fromkeys(name for each in graph.annotations if kind in ("", each.type) for name in each.features),
    ]


def may_write(permissions: FieldPermissions | None, column: str) -> bool:
    if permissions is None:
        return True
    if column in (START, END):
        return permissions.covers(["AG", "Anchor"], "offset")
    return permissions.covers(["AG", "Annotation", "Feature", labelled("Feature", column)])


def rows_of(tree: Element, kind: str, columns: list[str]) -> list[Row]:
    graph = Graph.of(tree)
    anchors, times = {each.id: each for each in graph.anchors}, times_of(graph)
    keys = dict(
        zip(map(id, graph.annotations), (it.key for it in tree.elements() if it.name == "Annotation"), strict=True)
    )
    found = (it for name, own in graph.tiers.items() if kind in ("", name) for it in stretches(own, times))
    ordered = sorted(found, key=lambda each: (each.start, -each.end))
    return [
        Row(keys[id(it.annotation)], it, [_cell(it.annotation, anchors, each) for each in columns]) for it in ordered
    ]


def write_cell(store: Store, record: int, row: int, column: str, shown: str, text: str, by: Author) -> Element:
    """A time is that of an anchor, and so moves all that begins or ends there. Returns the graph."""
    with _annotation(store, record, row, by) as (tree, element):
        own, anchors = (
            Annotation.of(element),
            {it.attributes.get("id", ""): it for it in tree.elements() if it.name == "Anchor"},
        )
        if (now := _cell(own, {name: Anchor.of(each) for name, each in anchors.items()}, column)) != shown:
            raise Outdated(now)
        if column not in (START, END):
            _set_feature(element, column, text)
        elif anchor := anchors.get(own.start if column == START else own.end):
            anchor.set("offset", _offset(text, anchor.attributes.get("unit")) if text.strip() else None)
            _require_order(Graph.of(tree), anchor.attributes["id"], now)
    return tree


def add_row(store: Store, record: int, kind: str, start: str, end: str, by: Author) -> None:
    """It takes the anchors that are at those times already."""
    if not TOKEN.fullmatch(kind):
        raise Refusal("The type is one word of letters, digits, dots or hyphens.")
    if float(_offset(start, None)) > float(_offset(end, None)):
        raise Refusal("It would end before it begins. Swap the times.")
    with amending(store, record, by) as tree:
        graph = Graph.of(tree)
        taken, like = (
            {it.attributes.get("id") for it in tree.elements()},
            next(iter(graph.anchors), Anchor("", unit="sec")),
        )

        def free(stem: str) -> str:
            names = (f"{graph.id.removesuffix(':AG')}:{stem}{at}" for at in range(len(taken) + 1, 0, -1))
            taken.add(name := next(each for each in names if each not in taken))
            return name

        ends = []
        for time in (start, end):
            offset = _offset(time, like.unit)
            found = next(
                (it for it in graph.anchors if _shown(seconds(it)) == _shown(float(offset) / per_second(like.unit))),
                None,
            )
            if found is None:
                graph.anchors.append(found := Anchor(free("Anchor"), offset, like.unit, like.signals))
                places = (
                    at for at, it in enumerate(tree.children) if isinstance(it, Element) and it.name == "Annotation"
                )
                tree.children.insert(next(places, len(tree.children)), found.element())
            ends.append(found.id)
        tree.children.append(Annotation(free("Annotation"), kind, ends[0], ends[1]).element())


def remove_row(store: Store, record: int, row: int, by: Author) -> None:
    with _annotation(store, record, row, by) as (tree, element):
        own = Annotation.of(element).id
        if below := sorted({each.type for each in Graph.of(tree).annotations if each.features.get(PARENT) == own}):
            raise Refusal(f"Rows of {', '.join(below)} depend on this one. Remove those first.")
        tree.children = [each for each in tree.children if each is not element]


@contextmanager
def _annotation(store: Store, record: int, row: int, by: Author) -> Iterator[tuple[Element, Element]]:
    with amending(store, record, by) as tree:
        element = next((each for each in tree.elements() if each.key == row and each.name == "Annotation"), None)
        if element is None:
            raise Refusal("Someone has removed this annotation. Reload the page.")
        yield tree, element


def _cell(own: Annotation, anchors: dict[str, Anchor], column: str) -> str:
    if column not in (START, END):
        return own.features.get(column, "")
    anchor = anchors.get(own.start if column == START else own.end)
    return _shown(seconds(anchor)) if anchor else ""


def _shown(time: float | None) -> str:
    return "" if time is None else f"{time:.3f}"


def _offset(text: str, unit: str | None) -> str:
    if (time := number(text.replace(",", "."))) is None or abs(time) > MOST_SECONDS:
        raise Refusal(f"“{text}” is not a time. Give it in seconds, such as 1.25.")
    return repr(time) if per_second(unit) == 1 else str(round(time * per_second(unit)))


def _require_order(graph: Graph, anchor: str, was: str) -> None:
    now = {each.id: time for each in graph.anchors if (time := seconds(each)) is not None}
    before = now | {anchor: float(was)} if was else now
    for each in (it for it in graph.annotations if anchor in (it.start, it.end) and {it.start, it.end} <= now.keys()):
        if now[each.start] > now[each.end] and (not was or before[each.start] <= before[each.end] + 0.001):
            raise Refusal(f"“{each.label[:30]}” shares this anchor, and would end before it begins.")


def _set_feature(annotation: Element, name: str, text: str) -> None:
    feature = next((each for each in reversed(annotation.elements()) if each.attributes.get("name") == name), None)
    if feature is None:
        annotation.children.append(feature := Element("Feature", {"name": name}))
    feature.children = [text] if text else []
