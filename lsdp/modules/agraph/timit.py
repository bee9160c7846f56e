"""Reads TIMIT: for each utterance, files of phones, words and text, with times in samples."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import PurePosixPath

from customisation.errors import Place, Refusal
from lsdp.files.decoding import Text
from lsdp.files.inputs import InputFile
from lsdp.files.lines import numbered_lines
from lsdp.modules.agraph.graphs import AGSet, Anchor, Annotation, Graph, Signal, Timeline, token
from lsdp.modules.agraph.labels import LABEL

SUFFIXES = (".phn", ".wrd")
_UNIT = "16kHz"


def timit_files(files: Sequence[InputFile]) -> list[InputFile]:
    """A .txt counts only beside one of the others."""
    stems = {_stem(each).lower() for each in files if each.suffix in SUFFIXES}
    return [each for each in files if each.suffix in (*SUFFIXES, ".txt") and _stem(each).lower() in stems]


def read_timit(name: str, texts: Sequence[Text]) -> AGSet:
    """Equal times share an anchor, which is what ties a word to its phones."""
    utterances, agset, taken = defaultdict[str, list[Text]](list), AGSet(token(name)), set[str]()
    for text in sorted(texts, key=lambda each: each.file.name.lower()):
        utterances[_stem(text.file).lower()].append(text)
    for own in utterances.values():
        stem = _stem(own[0].file)
        taken.add(identifier := token(stem.replace("/", "."), taken if token(stem.replace("/", ".")) in taken else ()))
        signal = Signal(f"{identifier}:Signal", f"{stem}.wav", _UNIT)
        agset.timelines.append(Timeline(f"{identifier}:Timeline", [signal]))
        rows = [(text.file.suffix[1:], *each) for text in own for each in _rows(text)]
        offsets = sorted({offset for _, start, end, _ in rows for offset in (start, end)})
        anchors = {
            it: Anchor(f"{identifier}:Anchor{at}", str(it), _UNIT, signal.id) for at, it in enumerate(offsets, 1)
        }
        annotations = [
            Annotation(f"{identifier}:Annotation{at}", kind, anchors[start].id, anchors[end].id, {LABEL: label})
            for at, (kind, start, end, label) in enumerate(rows, 1)
        ]
        agset.graphs.append(Graph(identifier, list(anchors.values()), annotations, agset.timelines[-1].id))
    return agset


def _stem(file: InputFile) -> str:
    return str(PurePosixPath(file.name).with_suffix(""))


def _rows(text: Text) -> list[tuple[int, int, str]]:
    rows = []
    for number, line in (each for each in numbered_lines(text) if each[1].strip()):
        start, end, label = (*line.split(maxsplit=2), "", "")[:3]
        if not all(each.isascii() and each.isdecimal() and len(each) < 18 for each in (start, end)):
            message = "A line has the start and the end in samples, and then the label. Correct it."
            raise Refusal(message, Place(text.file.name, number))
        rows.append((int(start), int(end), label.strip()))
    return rows
