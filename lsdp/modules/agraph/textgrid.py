"""Reads and writes Praat's TextGrids. A tier's own name and class are kept in the graph's metadata."""

import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import PurePosixPath

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from lsdp.files import limits
from lsdp.files.decoding import Text
from lsdp.files.lines import CONTROL
from lsdp.modules.agraph.graphs import AGSet, Anchor, Annotation, Graph, Signal, Timeline, token
from lsdp.modules.agraph.labels import LABEL
from lsdp.modules.agraph.times import MOST_SECONDS, lanes, number, stretches, times_of

INTERVALS, POINTS = "IntervalTier", "TextTier"
_EXTENT, _TIER = "TextGrid", "TextGrid tier "
# Both layouts are the same texts, numbers and flags, between labels, indexes and comments.
_TOKEN = re.compile(
    r'"(?P<text>(?:[^"]|"")*+)"|(?P<flag><\w+>)|(?P<number>[+-]?[\d.][^\s"!]*)'
    r'|!.*|\[[^\]\n]*\]|[^\s"=]+|(?P<open>")'
)


def read_textgrid(text: Text) -> AGSet:
    name, values = token(PurePosixPath(text.file.name).stem), _Values(text)
    if not values.text().startswith("ooTextFile") or values.text() != "TextGrid":
        raise values.fault("This is not a TextGrid. In Praat, save it with “Save as text file”.")
    graph, times = Graph(f"{name}:AG", timeline=f"{name}:Timeline"), dict[float, Anchor]()
    graph.metadata[_EXTENT] = f"{values.number()} {values.number()}"

    def anchor() -> str:
        written = values.number()
        return times.setdefault(float(written), Anchor(f"{name}:Anchor{len(times) + 1}", written, "sec")).id

    for _tier in range(values.count() if values.next("flag", "<exists>") == "<exists>" else 0):
        if (kind := values.text()) not in (INTERVALS, POINTS):
            raise values.fault(f"A tier is an {INTERVALS} or a {POINTS}. Check the number of items in the one before.")
        title = values.text()
        own = token(title, (each.removeprefix(_TIER) for each in graph.metadata))
        graph.metadata[_TIER + own] = f"{kind} {values.number()} {values.number()} {title}"
        for _item in range(values.count()):
            start = anchor()
            identifier = f"{name}:Annotation{len(graph.annotations) + 1}"
            graph.annotations.append(
                Annotation(identifier, own, start, anchor() if kind == INTERVALS else start, {LABEL: values.text()})
            )
    values.require_end()
    graph.anchors = [times[each] for each in sorted(times)]
    return AGSet(name, [graph], [Timeline(f"{name}:Timeline", [Signal(f"{name}:Signal", f"{name}.wav")])])


def write_textgrid(graph: Graph) -> Iterator[str]:
    """In the long layout. What overlaps goes on a further tier, as does each feature but the label."""
    times = times_of(graph)
    stated = [it for each in graph.metadata.get(_EXTENT, "0").split() if (it := number(each)) is not None]
    first, last = min([*stated, *times.values()], default=0), max([*stated, *times.values()], default=0)
    tiers = list(_tiers(graph, times, first, last))
    yield f'File type = "ooTextFile"\nObject class = "TextGrid"\n\n{_extent("", first, last)}'
    yield f"tiers? <exists>\nsize = {len(tiers)}\nitem []:\n"
    for at, (kind, title, extent, items) in enumerate(tiers, 1):
        word, field = ("intervals", "text") if kind == INTERVALS else ("points", "mark")
        yield f'    item [{at}]:\n        class = "{kind}"\n        name = {_quoted(title)}\n'
        yield _extent(" " * 8, *extent)
        yield f"        {word}: size = {len(items)}\n"
        for index, (start, end, label) in enumerate(items, 1):
            margin = " " * 12
            place = _extent(margin, start, end) if kind == INTERVALS else f"{margin}number = {_time(start)}\n"
            yield f"        {word} [{index}]:\n{place}{margin}{field} = {_quoted(label)}\n"


_Items = list[tuple[float, float, str]]


def _tiers(
    graph: Graph, times: dict[str, float], first: float, last: float
) -> Iterator[tuple[str, str, tuple[float, float], _Items]]:
    described = {name.removeprefix(_TIER): it for name, it in graph.metadata.items() if name.startswith(_TIER)}
    for own, annotations in ({each: list[Annotation]() for each in described} | graph.tiers).items():
        stated, low, high, title = (*described.get(own, f"{INTERVALS} x x {own}").split(" ", 3), "", "", "")[:4]
        ordered = stretches(annotations, times)
        points, intervals = [it for it in ordered if it.start == it.end], [it for it in ordered if it.start < it.end]
        rows = [(INTERVALS, each) for each in lanes(intervals)] + [(POINTS, points)] * bool(points)
        for at, (kind, lane) in enumerate(rows or [(POINTS if stated == POINTS else INTERVALS, [])]):
            start, end = number(low), number(high)
            extent = (
                min([first if start is None else start, *(it.start for it in lane[:1])]),
                max([last if end is None else end, *(it.end for it in lane[-1:])]),
            )
            others = dict.fromkeys(
                name for it in lane for name in it.annotation.features if name != it.annotation.label_feature
            )
            for feature in (None, *(each for each in others if not (each.isupper() and graph.type == "eaf"))):
                items = [
                    (it.start, it.end, it.annotation.features.get(feature, "") if feature else it.annotation.label)
                    for it in lane
                ]
                # A tier that came from Praat keeps the edges that it had.
                edges = (lane[0].start, lane[-1].end) if own in described and lane and not at else extent
                name = title + f"-{at + 1}" * bool(at) + f".{feature}" * bool(feature)
                yield kind, name, extent, _gapless(items, *edges) if kind == INTERVALS else items


def _gapless(items: _Items, first: float, last: float) -> _Items:
    found: _Items = []
    for start, end, label in [*items, (last, last, "")]:
        found += [each for each in ((first, start, ""), (start, end, label)) if each[0] < each[1]]
        first = end
    return found


def _extent(margin: str, start: float, end: float) -> str:
    return f"{margin}xmin = {_time(start)}\n{margin}xmax = {_time(end)}\n"


def _time(seconds: float) -> str:
    return f"{Decimal(repr(seconds)).normalize():f}"


def _quoted(text: str) -> str:
    return '"{}"'.format(text.replace('"', '""'))


class _Values:
    def __init__(self, text: Text) -> None:
        self._text, self._place, self._at = text.read(limits.WHOLE_FILE), Place(text.file.name), 0
        self._tokens = (each for each in _TOKEN.finditer(self._text) if each.lastgroup)
        if found := CONTROL.search(self._text):
            self._at = found.start()
            raise self.fault("This is not plain text. In Praat, save it with “Save as text file”.")

    def next(self, kind: str, what: str) -> str:
        found = next(self._tokens, None)
        self._at = found.start() if found else len(self._text)
        if found is None or found.lastgroup != kind:
            raise self.fault(f"The TextGrid needs {what} here. Check its quotes, and the number of items in the tier.")
        return found[kind]

    def text(self) -> str:
        return self.next("text", "a text in quotes").replace('""', '"')

    def number(self) -> str:
        if number(written := self.next("number", "a number")) is None:
            raise self.fault(f"“{written[:30]}” is not a number. Write it with a decimal point.")
        if abs(float(written)) > MOST_SECONDS:
            raise self.fault(
                _("“%(number)s” is too large for a time or a size. Correct it.") % {"number": written[:30]}
            )
        return written

    def count(self) -> int:
        return int(float(self.number()))

    def require_end(self) -> None:
        if found := next(self._tokens, None):
            self._at = found.start()
            raise self.fault("There is more here than the sizes of the tiers allow. Correct those.")

    def fault(self, message: str) -> Refusal:
        return Refusal(message, self._place.after(self._text[: self._at]))
