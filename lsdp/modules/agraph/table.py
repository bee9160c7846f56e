"""A graph as a table, with a row for each annotation and a column for each feature, and the changes made there.

Each change is made to the graph as it is at that moment, so that people in different cells never conflict.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.dtd.names import TOKEN
from lsdp.markup.tree import Element
from lsdp.modules.agraph.graphs import PARENT, Anchor, Annotation, Graph, children_named
from lsdp.modules.agraph.times import (
    MOST_SECONDS,
    TimedAnnotation,
    known_times,
    parse_number,
    seconds,
    timed_annotations,
    times_of,
    units_per_second,
)
from lsdp.records.amending import amending
from lsdp.spreadsheets.results_table import Outdated
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.field_permissions import FieldPermissions, labelled_field

# The columns of times. The `#` keeps them apart from the names of features.
START = "#start"
END = "#end"
TIME_COLUMNS = (START, END)
# Times are shown to the millisecond, so one that was read from a cell may be out by this much.
_ROUNDING = 0.001


@dataclass(frozen=True)
class Row:
    """One annotation in the table."""

    # The row key of its element.
    key: int
    stretch: TimedAnnotation
    cells: list[str]


def columns_of(graph: Graph, kind: str) -> list[str]:
    """The times, and the features that the annotations of one type have. The empty type stands for all."""
    features: list[str] = []
    for annotation in graph.annotations:
        if kind in ("", annotation.type):
            features.extend(annotation.features)
    return [*TIME_COLUMNS, *dict.fromkeys(features)]


def may_write(permissions: FieldPermissions | None, column: str) -> bool:
    """Whether a custom role may change a column. None stands for a role without limits."""
    if permissions is None:
        return True
    if column in TIME_COLUMNS:
        return permissions.covers(["AG", "Anchor"], "offset")
    return permissions.covers(["AG", "Annotation", "Feature", labelled_field("Feature", column)])


def rows_of(tree: Element, kind: str, columns: list[str]) -> list[Row]:
    """The rows of one type, or of all, in the order of time. Of two that begin together, the longer comes first."""
    graph = Graph.of(tree)
    anchors = {anchor.id: anchor for anchor in graph.anchors}
    times = times_of(graph)
    elements = children_named(tree, "Annotation")
    keys = {id(annotation): element.key for annotation, element in zip(graph.annotations, elements, strict=True)}

    rows = []
    for tier_type, annotations in graph.tiers.items():
        if kind not in ("", tier_type):
            continue
        for stretch in timed_annotations(annotations, times):
            cells = [_cell_text(stretch.annotation, anchors, column) for column in columns]
            rows.append(Row(keys[id(stretch.annotation)], stretch, cells))
    return sorted(rows, key=lambda row: (row.stretch.start, -row.stretch.end))


def write_cell(store: Store, record: int, row: int, column: str, shown: str, text: str, by: Author) -> Element:
    """Change one cell, if it still holds what was `shown`. Returns the graph.

    A time is that of an anchor, and so moves all that begins or ends there.
    """
    with _amending_annotation(store, record, row, by) as (tree, element):
        annotation = Annotation.of(element)
        anchor_elements = {anchor.attributes.get("id", ""): anchor for anchor in children_named(tree, "Anchor")}
        anchors = {identifier: Anchor.of(anchor) for identifier, anchor in anchor_elements.items()}
        current = _cell_text(annotation, anchors, column)
        if current != shown:
            raise Outdated(current)
        if column not in TIME_COLUMNS:
            _set_feature(element, column, text)
        elif anchor := anchor_elements.get(_anchor_id(annotation, column)):
            offset = _parse_offset(text, anchor.attributes.get("unit")) if text.strip() else None
            anchor.set("offset", offset)
            _require_order(Graph.of(tree), anchor.attributes["id"], current)
    return tree


def add_row(store: Store, record: int, kind: str, start: str, end: str, by: Author) -> None:
    """Add an annotation between two times in seconds. It takes the anchors that are at those times already."""
    if not TOKEN.fullmatch(kind):
        raise Refusal(_("The type is one word of letters, digits, dots or hyphens."))
    if _parse_seconds(start) > _parse_seconds(end):
        raise Refusal(_("It would end before it begins. Swap the times."))
    with amending(store, record, by) as tree:
        graph = Graph.of(tree)
        start_anchor = _anchor_at(tree, graph, start)
        end_anchor = _anchor_at(tree, graph, end)
        annotation = Annotation(_free_id(tree, graph, "Annotation"), kind, start_anchor.id, end_anchor.id)
        tree.children.append(annotation.element())


def remove_row(store: Store, record: int, row: int, by: Author) -> None:
    """Remove an annotation, unless others depend on it."""
    with _amending_annotation(store, record, row, by) as (tree, element):
        identifier = Annotation.of(element).id
        annotations = Graph.of(tree).annotations
        dependent_types = {other.type for other in annotations if other.features.get(PARENT) == identifier}
        if dependent_types:
            message = _("Rows of %(types)s depend on this one. Remove those first.")
            raise Refusal(message % {"types": ", ".join(sorted(dependent_types))})
        tree.children = [child for child in tree.children if child is not element]


@contextmanager
def _amending_annotation(store: Store, record: int, row: int, by: Author) -> Iterator[tuple[Element, Element]]:
    """Give a graph and one of its annotations to be changed, and save the graph afterwards."""
    with amending(store, record, by) as tree:
        element = next((child for child in children_named(tree, "Annotation") if child.key == row), None)
        if element is None:
            raise Refusal(_("Someone has removed this annotation. Reload the page."))
        yield tree, element


def _anchor_at(tree: Element, graph: Graph, time: str) -> Anchor:
    """The anchor at a time. If there is none, one like the first is added to both the tree and the graph."""
    model = graph.anchors[0] if graph.anchors else Anchor("", unit="sec")
    offset = _parse_offset(time, model.unit)
    wanted = _format_time(float(offset) / units_per_second(model.unit))
    for anchor in graph.anchors:
        if _format_time(seconds(anchor)) == wanted:
            return anchor
    anchor = Anchor(_free_id(tree, graph, "Anchor"), offset, model.unit, model.signals)
    graph.anchors.append(anchor)
    tree.children.insert(_end_of_anchors(tree), anchor.element())
    return anchor


def _end_of_anchors(tree: Element) -> int:
    for position, child in enumerate(tree.children):
        if isinstance(child, Element) and child.name == "Annotation":
            return position
    return len(tree.children)


def _free_id(tree: Element, graph: Graph, element_name: str) -> str:
    taken = {child.attributes.get("id") for child in tree.elements()}
    stem = f"{graph.id.removesuffix(':AG')}:{element_name}"
    number = len(taken) + 1
    while f"{stem}{number}" in taken:
        number -= 1
    return f"{stem}{number}"


def _anchor_id(annotation: Annotation, column: str) -> str:
    return annotation.start if column == START else annotation.end


def _cell_text(annotation: Annotation, anchors: dict[str, Anchor], column: str) -> str:
    if column not in TIME_COLUMNS:
        return annotation.features.get(column, "")
    anchor = anchors.get(_anchor_id(annotation, column))
    return _format_time(seconds(anchor)) if anchor else ""


def _format_time(time: float | None) -> str:
    return "" if time is None else f"{time:.3f}"


def _parse_seconds(text: str) -> float:
    time = parse_number(text.replace(",", "."))
    if time is None or abs(time) > MOST_SECONDS:
        raise Refusal(_("“%(text)s” is not a time. Give it in seconds, such as 1.25.") % {"text": text})
    return time


def _parse_offset(text: str, unit: str | None) -> str:
    """A time that was typed in seconds, as an offset in this unit."""
    time = _parse_seconds(text)
    rate = units_per_second(unit)
    return repr(time) if rate == 1 else str(round(time * rate))


def _require_order(graph: Graph, anchor: str, old_time: str) -> None:
    """Refuse the move of an anchor that makes an annotation run backwards, unless it did so already."""
    times = known_times(graph)
    old_times = times | {anchor: float(old_time)} if old_time else None
    for annotation in graph.annotations:
        start = annotation.start
        end = annotation.end
        if anchor not in (start, end) or start not in times or end not in times:
            continue
        ran_backwards = old_times is not None and old_times[start] > old_times[end] + _ROUNDING
        if times[start] > times[end] and not ran_backwards:
            message = _("“%(label)s” shares this anchor, and would end before it begins.")
            raise Refusal(message % {"label": annotation.label[:30]})


def _set_feature(annotation: Element, name: str, text: str) -> None:
    """If two features have the name, the last is the one that is shown, and so the one that is set."""
    feature = next((child for child in reversed(annotation.elements()) if child.attributes.get("name") == name), None)
    if feature is None:
        feature = Element("Feature", {"name": name})
        annotation.children.append(feature)
    feature.children = [text] if text else []
