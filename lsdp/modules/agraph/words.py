"""Finds the running words of a graph, for a concordance."""

import re
from bisect import bisect_right
from collections import defaultdict

from lsdp.modules.agraph.graphs import PARENT, Annotation, Graph
from lsdp.modules.agraph.labels import LABEL
from lsdp.modules.agraph.times import TimedAnnotation, timed_annotations, times_of
from lsdp.modules.corpora.index import SpanAnnotation, Stream, Word
from lsdp.text.tokenising import tokenise

# The item of a graph's metadata that names its tiers of words.
WORD_TIERS = "words"
# What the names of tiers usually have in them: for words, for whole utterances, and for anything else.
_WORD_NAMES = {"wd", "wrd", "word", "words", "tok", "token", "tokens", "orth"}
_SPEECH_NAMES = {
    "tx", "txt", "text", "transcription", "trs", "utt", "utterance", "spch", "speech", "sentence", "phrase",
}  # fmt: skip
_OTHER_NAMES = re.compile(
    r"phn|phon\w*|ipa|syl\w*|pitch|tones?|morph\w*|mb|pos|ps|msa|g[eln]|gls|gloss\w*|f[tn]|trans|translation"
    r"|notes?|nt|comments?|ref|segnum|gest\w*"
)
# A silence of so many seconds ends a sentence.
_PAUSE = 1.0

# The annotations that have a label, by type, in the order of time.
_Tiers = dict[str, list[TimedAnnotation]]


def streams_of(graph: Graph) -> list[Stream]:
    """The words of each tier of words; or for a speaker who has none, what they say, cut into words."""
    times = times_of(graph)
    tiers = {}
    for kind, annotations in graph.tiers.items():
        tiers[kind] = timed_annotations([annotation for annotation in annotations if annotation.label.strip()], times)

    if chosen := [kind for kind in tiers if kind in graph.metadata.get(WORD_TIERS, "").split()]:
        speech_types = [kind for kind in chosen if _has_phrases(tiers[kind])]
        word_types = [kind for kind in chosen if kind not in speech_types]
    else:
        word_types, speech_types = _guess_types(graph)
    streams = [Stream(_words_of(kind, tiers), _spans_over(kind, tiers)) for kind in word_types]
    streams.extend(Stream(_tokenise_speech(tiers[kind])) for kind in speech_types)
    return streams


def _guess_types(graph: Graph) -> tuple[list[str], list[str]]:
    """By their names: the tiers of words, and those of speech that is in none of them."""
    kinds = [kind for kind in graph.tiers if not any(_OTHER_NAMES.fullmatch(part) for part in _name_parts(kind))]
    word_types = [kind for kind in kinds if _name_parts(kind) & _WORD_NAMES]
    speech_types = [kind for kind in kinds if _name_parts(kind) & _SPEECH_NAMES and kind not in word_types]
    if not word_types and not speech_types:
        dependent = {annotation.type for annotation in graph.annotations if PARENT in annotation.features}
        return [], [kind for kind in kinds if kind not in dependent]
    if not word_types:
        return [], speech_types
    speakers = [_speaker(kind) for kind in word_types]
    if not all(speakers):
        # A tier of words that names no speaker may have everyone's.
        return word_types, []
    return word_types, [kind for kind in speech_types if _speaker(kind) and _speaker(kind) not in speakers]


def _name_parts(kind: str) -> set[str]:
    return set(re.split(r"[-_.:]", kind.lower()))


def _speaker(kind: str) -> set[str]:
    """The parts of a tier's name that may name its speaker."""
    return _name_parts(kind) - _WORD_NAMES - _SPEECH_NAMES


def _has_phrases(tier: list[TimedAnnotation]) -> bool:
    return any(" " in stretch.annotation.label.strip() for stretch in tier)


def _other_annotations(kind: str, tiers: _Tiers) -> list[Annotation]:
    return [stretch.annotation for other, tier in tiers.items() if other != kind for stretch in tier]


def _words_of(kind: str, tiers: _Tiers) -> list[Word]:
    """The words of a tier of words. An annotation between the same anchors says something of the word."""
    labels_between: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for other in _other_annotations(kind, tiers):
        labels_between[other.start, other.end][other.type] = other.label
    sentence_starts = _sentence_starts(kind, tiers)

    words = []
    previous = None
    for stretch in tiers[kind]:
        annotation = stretch.annotation
        features = {name: value for name, value in annotation.features.items() if name != LABEL and not name.isupper()}
        begins_sentence = (
            previous is None
            or stretch.start - previous.end > _PAUSE
            or bisect_right(sentence_starts, stretch.start) > bisect_right(sentence_starts, previous.start)
        )
        location = _location(stretch) if begins_sentence else None
        annotations = labels_between[annotation.start, annotation.end] | features
        words.append(Word(annotation.label.strip(), " ", annotation.id, annotations, location))
        previous = stretch
    return words


def _sentence_starts(kind: str, tiers: _Tiers) -> list[float]:
    """The times at which sentences begin, by the coarsest tier of phrases. The same speaker's speech is preferred."""
    phrase_types = [other for other, tier in tiers.items() if other != kind and _has_phrases(tier)]
    spoken = [
        other for other in phrase_types if _name_parts(other) & _SPEECH_NAMES and _speaker(other) == _speaker(kind)
    ]
    candidates = [tiers[other] for other in spoken or phrase_types]
    return sorted(stretch.start for stretch in min(candidates, key=len, default=[]))


def _spans_over(kind: str, tiers: _Tiers) -> list[SpanAnnotation]:
    """The annotations of other tiers that reach from the start of one word to the end of a later one."""
    starts = {stretch.annotation.start: index for index, stretch in enumerate(tiers[kind])}
    ends = {stretch.annotation.end: index + 1 for index, stretch in enumerate(tiers[kind])}
    spans = []
    for other in _other_annotations(kind, tiers):
        if other.start in starts and other.end in ends and starts[other.start] + 1 < ends[other.end]:
            spans.append(SpanAnnotation(starts[other.start], ends[other.end], other.type, other.label))
    return spans


def _tokenise_speech(tier: list[TimedAnnotation]) -> list[Word]:
    """The words of a tier of utterances, each of which is taken as a sentence."""
    words = []
    for stretch in tier:
        label = stretch.annotation.label
        ranges = tokenise(label)
        for index, (start, end) in enumerate(ranges):
            touches_next = index + 1 < len(ranges) and ranges[index + 1][0] <= end
            gap = "" if touches_next else " "
            location = _location(stretch) if index == 0 else None
            words.append(Word(label[start:end], gap, stretch.annotation.id, {}, location))
    return words


def _location(stretch: TimedAnnotation) -> str:
    return f"{stretch.start:.1f} s"
