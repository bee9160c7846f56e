"""The running words of a graph, for a concordance."""

import re
from bisect import bisect_right
from collections import defaultdict

from lsdp.modules.agraph.graphs import PARENT, Graph
from lsdp.modules.agraph.labels import LABEL
from lsdp.modules.agraph.times import Stretch, stretches, times_of
from lsdp.modules.corpora.index import Stream, Word
from lsdp.text.tokenising import tokenise

# The item of a graph's metadata that names its tiers of words.
CHOSEN = "words"
_OF_WORDS = {"wd", "wrd", "word", "words", "tok", "token", "tokens", "orth"}
_OF_SPEECH = {"tx", "txt", "text", "transcription", "trs", "utt", "utterance", "spch", "speech", "sentence", "phrase"}
_OF_OTHER_THINGS = re.compile(
    r"phn|phon\w*|ipa|syl\w*|pitch|tones?|morph\w*|mb|pos|ps|msa|g[eln]|gls|gloss\w*|f[tn]|trans|translation"
    r"|notes?|nt|comments?|ref|segnum|gest\w*"
)
# A silence of so many seconds ends a sentence.
_PAUSE = 1.0


def streams_of(graph: Graph) -> list[Stream]:
    """From its tiers of words; or for a speaker who has none, from what they say, cut into words."""
    times = times_of(graph)
    tiers = {kind: stretches([it for it in own if it.label.strip()], times) for kind, own in graph.tiers.items()}
    if chosen := [kind for kind in tiers if kind in graph.metadata.get(CHOSEN, "").split()]:
        of_speech = [kind for kind in chosen if _is_wordy(tiers[kind])]
        of_words = [kind for kind in chosen if kind not in of_speech]
    else:
        of_words, of_speech = _by_name(graph)
    streams = [Stream(_words(kind, tiers), _longer(kind, tiers)) for kind in of_words]
    return streams + [Stream(_cut(tiers[kind])) for kind in of_speech]


def _by_name(graph: Graph) -> tuple[list[str], list[str]]:
    """The tiers of words, and those of speech that is in none of them."""
    kinds = [kind for kind in graph.tiers if not any(map(_OF_OTHER_THINGS.fullmatch, _parts(kind)))]
    of_words = [kind for kind in kinds if _parts(kind) & _OF_WORDS]
    of_speech = [kind for kind in kinds if _parts(kind) & _OF_SPEECH and kind not in of_words]
    if not (of_words or of_speech):
        referring = {each.type for each in graph.annotations if PARENT in each.features}
        return [], [kind for kind in kinds if kind not in referring]
    speakers = [_speaker(kind) for kind in of_words]
    unheard = (kind for kind in of_speech if _speaker(kind) and all(speakers) and _speaker(kind) not in speakers)
    return of_words, list(unheard) if of_words else of_speech


def _parts(kind: str) -> set[str]:
    return set(re.split(r"[-_.:]", kind.lower()))


def _speaker(kind: str) -> set[str]:
    return _parts(kind) - _OF_WORDS - _OF_SPEECH


def _is_wordy(tier: list[Stretch]) -> bool:
    return any(" " in each.annotation.label.strip() for each in tier)


def _words(kind: str, tiers: dict[str, list[Stretch]]) -> list[Word]:
    """An annotation between the same anchors says something of the word. One with several words is a sentence."""
    beside: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for other in (it.annotation for name, own in tiers.items() if name != kind for it in own):
        beside[other.start, other.end][other.type] = other.label
    wordy = [name for name, own in tiers.items() if name != kind and _is_wordy(own)]
    spoken = [name for name in wordy if _parts(name) & _OF_SPEECH and _speaker(name) == _speaker(kind)]
    starts = sorted(each.start for each in min((tiers[name] for name in spoken or wordy), key=len, default=[]))
    found, earlier = list[Word](), None
    for each in tiers[kind]:
        own = each.annotation
        features = {name: it for name, it in own.features.items() if name != LABEL and not name.isupper()}
        is_new = (
            not earlier
            or each.start - earlier.end > _PAUSE
            or bisect_right(starts, each.start) > bisect_right(starts, earlier.start)
        )
        found.append(
            Word(
                own.label.strip(),
                " ",
                own.id,
                beside[own.start, own.end] | features,
                f"{each.start:.1f} s" if is_new else None,
            )
        )
        earlier = each
    return found


def _longer(kind: str, tiers: dict[str, list[Stretch]]) -> list[tuple[int, int, str, str]]:
    """The annotations of other tiers that reach from the start of one word to the end of a later one."""
    starts = {each.annotation.start: at for at, each in enumerate(tiers[kind])}
    ends = {each.annotation.end: at for at, each in enumerate(tiers[kind], 1)}
    others = (each.annotation for name, own in tiers.items() if name != kind for each in own)
    found = (
        (starts[it.start], ends[it.end], it.type, it.label) for it in others if it.start in starts and it.end in ends
    )
    return [each for each in found if each[0] + 1 < each[1]]


def _cut(tier: list[Stretch]) -> list[Word]:
    found = []
    for start, _, own, _ in tier:
        ranges = tokenise(own.label)
        for at, ((first, last), (following, _)) in enumerate(
            zip(ranges, [*ranges[1:], (len(own.label) + 1, 0)], strict=False)
        ):
            found.append(
                Word(own.label[first:last], " " * (following > last), own.id, {}, None if at else f"{start:.1f} s")
            )
    return found
