"""Reads TIMIT: for each utterance, files of phones, words and text, with times in samples."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from lsdp.files.decoding import DecodedFile
from lsdp.files.inputs import InputFile
from lsdp.files.lines import numbered_lines
from lsdp.modules.agraph.graphs import AGSet, Anchor, Annotation, Graph, Signal, Timeline
from lsdp.modules.agraph.labels import LABEL
from lsdp.modules.agraph.names import MakeId, file_id

SUFFIXES = (".phn", ".wrd")
_UNIT = "16kHz"
_MOST_DIGITS = 17


class _Segment(NamedTuple):
    """One line of a file. Its type is the file's suffix."""

    type: str
    start: int
    end: int
    label: str


def timit_files(files: Sequence[InputFile]) -> list[InputFile]:
    """Those of the files that are TIMIT's. A .txt counts only beside one of the others."""
    stems = {_without_suffix(file).lower() for file in files if file.suffix in SUFFIXES}
    return [file for file in files if file.suffix in (*SUFFIXES, ".txt") and _without_suffix(file).lower() in stems]


def read_timit(name: str, texts: Sequence[DecodedFile], make_id: MakeId = file_id) -> AGSet:
    """Read the files as one set, with a graph and a timeline for each utterance."""
    utterances: dict[str, list[DecodedFile]] = defaultdict(list)
    for text in sorted(texts, key=lambda text: text.file.name.lower()):
        utterances[_without_suffix(text.file).lower()].append(text)

    agset = AGSet(make_id(name))
    taken: set[str] = set()
    for utterance in utterances.values():
        stem = _without_suffix(utterance[0].file)
        identifier = make_id(stem.replace("/", "."))
        # The taken names are copied, so they are passed only when they are needed.
        if identifier in taken:
            identifier = make_id(stem.replace("/", "."), taken)
        taken.add(identifier)
        timeline = Timeline(f"{identifier}:Timeline", [Signal(f"{identifier}:Signal", f"{stem}.wav", _UNIT)])
        agset.timelines.append(timeline)
        agset.graphs.append(_read_utterance(identifier, timeline, utterance))
    return agset


def _read_utterance(identifier: str, timeline: Timeline, texts: list[DecodedFile]) -> Graph:
    """Equal times share an anchor, which is what ties a word to its phones."""
    segments = [segment for text in texts for segment in _read_segments(text)]
    offsets = {segment.start for segment in segments} | {segment.end for segment in segments}
    signal = timeline.signals[0].id
    anchors = {}
    for number, offset in enumerate(sorted(offsets), 1):
        anchors[offset] = Anchor(f"{identifier}:Anchor{number}", str(offset), _UNIT, signal)
    annotations = [
        Annotation(f"{identifier}:Annotation{number}", kind, anchors[start].id, anchors[end].id, {LABEL: label})
        for number, (kind, start, end, label) in enumerate(segments, 1)
    ]
    return Graph(identifier, list(anchors.values()), annotations, timeline.id)


def _without_suffix(file: InputFile) -> str:
    return str(PurePosixPath(file.name).with_suffix(""))


def _read_segments(text: DecodedFile) -> Iterator[_Segment]:
    kind = text.file.suffix.removeprefix(".")
    for number, line in numbered_lines(text):
        fields = line.split(maxsplit=2)
        if not fields:
            continue
        if len(fields) < 2 or not _is_sample(fields[0]) or not _is_sample(fields[1]):
            message = _("A line has the start and the end in samples, and then the label. Correct it.")
            raise Refusal(message, Place(text.file.name, number))
        label = fields[2].strip() if len(fields) > 2 else ""
        yield _Segment(kind, int(fields[0]), int(fields[1]), label)


def _is_sample(text: str) -> bool:
    return text.isascii() and text.isdecimal() and len(text) <= _MOST_DIGITS
