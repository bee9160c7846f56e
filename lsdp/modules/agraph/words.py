"""The running words of a graph, for a concordance."""

import re
from bisect import bisect_right
from collections import defaultdict

from lsdp.modules.agraph.graphs import LABEL, Graph
from lsdp.modules.agraph.times import Stretch, stretches, times_of
from lsdp.modules.corpora.index import Stream, Word
from lsdp.modules.corpora.tokenising import tokenise

_OF_WORDS = re.compile(r"(?i)(.*[-_.])?(w|wd|wrd|words?|tok|tokens?|orth)([-_.].*)?")
_OF_SOUNDS = re.compile(r"(?i)(.*[-_.])?(p|phn|phone\w*|ipa|syl\w*|pitch|tones?)([-_.].*)?")
# A silence of so many seconds ends a sentence.
_PAUSE = 1.0


def streams_of(graph: Graph) -> list[Stream]:
    """From its tiers of words; or if it has none, from the labels of the others, cut into words."""
    times = times_of(graph)
    tiers = {kind: stretches([it for it in own if it.label.strip()], times) for kind, own in graph.tiers.items()}
    if of_words := [kind for kind in tiers if _OF_WORDS.fullmatch(kind)]:
        return [Stream(_words(kind, tiers), _longer(kind, tiers)) for kind in of_words]
    return [Stream(_cut(own)) for kind, own in tiers.items() if not _OF_SOUNDS.fullmatch(kind)]


def _words(kind: str, tiers: dict[str, list[Stretch]]) -> list[Word]:
    """An annotation between the same anchors says something of the word. One with several words is a sentence."""
    beside: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for other in (it.annotation for name, own in tiers.items() if name != kind for it in own):
        beside[other.start, other.end][other.type] = other.label
    wordy = (
        own for name, own in tiers.items() if name != kind and any(" " in it.annotation.label.strip() for it in own)
    )
    starts = sorted(each.start for each in min(wordy, key=len, default=[]))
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
