"""Reads and writes Praat's TextGrids. A tier's own name and class are kept in the graph's metadata."""

import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import PurePosixPath
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from customisation.errors import Place, Refusal
from lsdp.files import limits
from lsdp.files.decoding import DecodedFile
from lsdp.files.lines import CONTROL
from lsdp.modules.agraph.graphs import AGSet, Anchor, Annotation, Graph, Signal, Timeline
from lsdp.modules.agraph.labels import LABEL
from lsdp.modules.agraph.names import MakeId, file_id, name_token
from lsdp.modules.agraph.times import (
    MOST_SECONDS,
    TimedAnnotation,
    parse_number,
    split_into_lanes,
    timed_annotations,
    times_of,
)

# Praat's classes of tier.
INTERVALS = "IntervalTier"
POINTS = "TextTier"
# The item of metadata that has the start and end of the whole grid.
_GRID_METADATA = "TextGrid"
# With a type after it, this names the item that has the class, start, end and name of a tier.
_TIER_METADATA = "TextGrid tier "
# Both layouts are the same texts, numbers and flags, between labels, indexes and comments.
_TOKEN = re.compile(
    r'"(?P<text>(?:[^"]|"")*+)"|(?P<flag><\w+>)|(?P<number>[+-]?[\d.][^\s"!]*)'
    r'|!.*|\[[^\]\n]*\]|[^\s"=]+|(?P<open>")'
)
_MISSING_TOKEN = {
    "flag": gettext_lazy("The TextGrid needs <exists> here. Check its quotes, and the number of items in the tier."),
    "text": gettext_lazy(
        "The TextGrid needs a text in quotes here. Check its quotes, and the number of items in the tier."
    ),
    "number": gettext_lazy("The TextGrid needs a number here. Check its quotes, and the number of items in the tier."),
}


class _Item(NamedTuple):
    """An interval or a point, to be written."""

    start: float
    end: float
    label: str


class _Tier(NamedTuple):
    """A tier to be written."""

    tier_class: str
    name: str
    start: float
    end: float
    items: list[_Item]


def read_textgrid(text: DecodedFile, make_id: MakeId = file_id) -> AGSet:
    """Read a TextGrid, long or short, as a set of one graph, named after the file. Equal times share an anchor."""
    name = make_id(PurePosixPath(text.file.name).stem)
    scanner = _Scanner(text)
    if not scanner.text().startswith("ooTextFile") or scanner.text() != "TextGrid":
        raise scanner.error(_("This is not a TextGrid. In Praat, save it with “Save as text file”."))
    graph = Graph(f"{name}:AG", timeline=f"{name}:Timeline")
    graph.metadata[_GRID_METADATA] = f"{scanner.number()} {scanner.number()}"
    anchors: dict[float, Anchor] = {}

    def read_anchor() -> str:
        offset = scanner.number()
        time = float(offset)
        if time not in anchors:
            anchors[time] = Anchor(f"{name}:Anchor{len(anchors) + 1}", offset, "sec")
        return anchors[time].id

    tier_count = scanner.count() if scanner.token("flag") == "<exists>" else 0
    for _tier in range(tier_count):
        tier_class = scanner.text()
        if tier_class not in (INTERVALS, POINTS):
            message = _("A tier is an IntervalTier or a TextTier. Check the number of items in the one before.")
            raise scanner.error(message)
        title = scanner.text()
        kind = name_token(title, taken=(item.removeprefix(_TIER_METADATA) for item in graph.metadata))
        graph.metadata[_TIER_METADATA + kind] = f"{tier_class} {scanner.number()} {scanner.number()} {title}"
        for _item in range(scanner.count()):
            start = read_anchor()
            end = read_anchor() if tier_class == INTERVALS else start
            identifier = f"{name}:Annotation{len(graph.annotations) + 1}"
            graph.annotations.append(Annotation(identifier, kind, start, end, {LABEL: scanner.text()}))
    scanner.require_end()

    graph.anchors = [anchors[time] for time in sorted(anchors)]
    timeline = Timeline(f"{name}:Timeline", [Signal(f"{name}:Signal", f"{name}.wav")])
    return AGSet(name, [graph], [timeline])


def write_textgrid(graph: Graph) -> Iterator[str]:
    """Write a graph in the long layout. What overlaps goes on a further tier, as does each feature but the label."""
    times = times_of(graph)
    stated = [parse_number(word) for word in graph.metadata.get(_GRID_METADATA, "0").split()]
    all_times = [time for time in (*stated, *times.values()) if time is not None]
    start = min(all_times, default=0)
    end = max(all_times, default=0)
    tiers = list(_tiers_of(graph, times, start, end))
    yield f'File type = "ooTextFile"\nObject class = "TextGrid"\n\n{_format_extent("", start, end)}'
    yield f"tiers? <exists>\nsize = {len(tiers)}\nitem []:\n"
    for number, tier in enumerate(tiers, 1):
        yield from _write_tier(number, tier)


def _write_tier(number: int, tier: _Tier) -> Iterator[str]:
    has_intervals = tier.tier_class == INTERVALS
    heading = "intervals" if has_intervals else "points"
    yield f'    item [{number}]:\n        class = "{tier.tier_class}"\n        name = {_quote(tier.name)}\n'
    yield _format_extent(" " * 8, tier.start, tier.end)
    yield f"        {heading}: size = {len(tier.items)}\n"
    margin = " " * 12
    for index, (start, end, label) in enumerate(tier.items, 1):
        if has_intervals:
            body = f"{_format_extent(margin, start, end)}{margin}text = {_quote(label)}\n"
        else:
            body = f"{margin}number = {_format_time(start)}\n{margin}mark = {_quote(label)}\n"
        yield f"        {heading} [{index}]:\n{body}"


def _tiers_of(graph: Graph, times: dict[str, float], grid_start: float, grid_end: float) -> Iterator[_Tier]:
    """The tiers to write: first those that came from Praat, even if they are empty, and then the other types."""
    descriptions = {
        name.removeprefix(_TIER_METADATA): description
        for name, description in graph.metadata.items()
        if name.startswith(_TIER_METADATA)
    }
    by_type = graph.tiers
    for kind in dict.fromkeys([*descriptions, *by_type]):
        if kind in descriptions:
            stated = _parse_description(descriptions[kind], grid_start, grid_end)
        else:
            stated = _Tier(INTERVALS, kind, grid_start, grid_end, [])
        ordered = timed_annotations(by_type.get(kind, []), times)
        for index, (tier_class, lane) in enumerate(_classed_lanes(ordered, stated.tier_class)):
            name = f"{stated.name}-{index + 1}" if index else stated.name
            start = min(stated.start, lane[0].start) if lane else stated.start
            end = max(stated.end, lane[-1].end) if lane else stated.end
            # A tier that came from Praat keeps the edges that it had.
            keeps_edges = kind in descriptions and lane and index == 0
            edges = (lane[0].start, lane[-1].end) if keeps_edges else (start, end)
            for feature in ("", *_further_features(graph, lane)):
                items = [_item_of(stretch, feature) for stretch in lane]
                if tier_class == INTERVALS:
                    items = _fill_gaps(items, *edges)
                yield _Tier(tier_class, f"{name}.{feature}" if feature else name, start, end, items)


def _parse_description(description: str, grid_start: float, grid_end: float) -> _Tier:
    """An empty tier, as the metadata describes it. That may have been edited, so any part may be missing."""
    fields = description.split(" ", 3)
    tier_class, written_start, written_end, name = fields + [""] * (4 - len(fields))
    start = parse_number(written_start)
    end = parse_number(written_end)
    return _Tier(
        tier_class=POINTS if tier_class == POINTS else INTERVALS,
        name=name,
        start=grid_start if start is None else start,
        end=grid_end if end is None else end,
        items=[],
    )


def _classed_lanes(ordered: list[TimedAnnotation], class_if_empty: str) -> list[tuple[str, list[TimedAnnotation]]]:
    """The annotations of one type as lanes of intervals that do not overlap, and one of points. Each has its class."""
    intervals = [stretch for stretch in ordered if stretch.start < stretch.end]
    points = [stretch for stretch in ordered if stretch.start == stretch.end]
    classed = [(INTERVALS, lane) for lane in split_into_lanes(intervals)]
    if points:
        classed.append((POINTS, points))
    return classed or [(class_if_empty, [])]


def _further_features(graph: Graph, lane: list[TimedAnnotation]) -> list[str]:
    """The features that get tiers of their own: all but the label, and but ELAN's own attributes."""
    names: dict[str, None] = {}
    for stretch in lane:
        for name in stretch.annotation.features:
            is_elan_attribute = graph.type == "eaf" and name.isupper()
            if name != stretch.annotation.label_feature and not is_elan_attribute:
                names[name] = None
    return list(names)


def _item_of(stretch: TimedAnnotation, feature: str) -> _Item:
    annotation = stretch.annotation
    text = annotation.features.get(feature, "") if feature else annotation.label
    return _Item(stretch.start, stretch.end, text)


def _fill_gaps(items: list[_Item], start: float, end: float) -> list[_Item]:
    """Add empty intervals, since Praat's must cover their whole tier."""
    filled = []
    reached = start
    for item in items:
        if reached < item.start:
            filled.append(_Item(reached, item.start, ""))
        filled.append(item)
        reached = item.end
    if reached < end:
        filled.append(_Item(reached, end, ""))
    return filled


def _format_extent(margin: str, start: float, end: float) -> str:
    return f"{margin}xmin = {_format_time(start)}\n{margin}xmax = {_format_time(end)}\n"


def _format_time(seconds: float) -> str:
    """With no exponent, and no trailing zeros."""
    return f"{Decimal(repr(seconds)).normalize():f}"


def _quote(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


class _Scanner:
    """Reads the texts, numbers and flags of a TextGrid in turn, and passes over all else."""

    def __init__(self, text: DecodedFile) -> None:
        self._text = text.read(limits.WHOLE_FILE)
        self._file = Place(text.file.name)
        self._position = 0
        self._tokens = (match for match in _TOKEN.finditer(self._text) if match.lastgroup)
        if control := CONTROL.search(self._text):
            self._position = control.start()
            raise self.error(_("This is not plain text. In Praat, save it with “Save as text file”."))

    def token(self, kind: str) -> str:
        """The next token, which must be of this kind."""
        match = next(self._tokens, None)
        self._position = match.start() if match else len(self._text)
        if match is None or match.lastgroup != kind:
            raise self.error(str(_MISSING_TOKEN[kind]))
        return match[kind]

    def text(self) -> str:
        return self.token("text").replace('""', '"')

    def number(self) -> str:
        """The next number, as it is written."""
        written = self.token("number")
        value = parse_number(written)
        if value is None:
            message = _("“%(number)s” is not a number. Write it with a decimal point.")
            raise self.error(message % {"number": written[:30]})
        if abs(value) > MOST_SECONDS:
            message = _("“%(number)s” is too large for a time or a size. Correct it.")
            raise self.error(message % {"number": written[:30]})
        return written

    def count(self) -> int:
        return int(float(self.number()))

    def require_end(self) -> None:
        if match := next(self._tokens, None):
            self._position = match.start()
            raise self.error(_("There is more here than the sizes of the tiers allow. Correct those."))

    def error(self, message: str) -> Refusal:
        """A refusal at the place of the last token."""
        return Refusal(message, self._file.after(self._text[: self._position]))
