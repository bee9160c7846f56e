"""Chooses the feature that labels each annotation, since AIF does not say which one does."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

LABEL = "label"
# The names that tools give to an annotation's content, the surest first.
_CONTENT_NAMES = (
    "value", "text", "txt", "transcription", "transcript", "trans", "orthography", "orth", "word", "token", "form",
    "content", "string",
)  # fmt: skip
# These identify or classify an annotation, or say who made it.
_BOOKKEEPING_NAME = re.compile(
    r"(?i)(.*[-_.:])?(id|ref|idref|parent|index)|(sub)?type|kind|tier|lang(uage)?|speaker|spkr?|who|channel"
    r"|annotator|author|date|time|comments?|notes?|remarks?"
)


def rank_features(kind: str, annotations: Iterable[Mapping[str, str]], identifiers: Collection[str] = ()) -> list[str]:
    """The features that may label the annotations of one type, the likeliest first.

    `annotations` has the features of each, and `identifiers` the IDs that a feature might point to.
    """
    values: dict[str, list[str]] = defaultdict(list)
    for features in annotations:
        for name, value in features.items():
            values[name].append(value.strip())

    def rank(name: str) -> tuple[bool, int, bool, int]:
        filled = [value for value in values[name] if value]
        is_code = all(value in identifiers for value in filled) or _is_numbering(filled)
        return not filled, _name_rank(name, kind), is_code, -len(set(filled))

    candidates = [name for name in values if not _BOOKKEEPING_NAME.fullmatch(name) or name == kind]
    if not any(any(values[name]) for name in candidates):
        candidates = list(values)
    return sorted(candidates, key=rank)


def label_feature(features: Mapping[str, str], ranking: Iterable[str]) -> str:
    """The name of the feature that labels one annotation. Empty if it has none that could."""
    for name in (LABEL, *ranking):
        if name in features:
            return name
    return ""


def _name_rank(name: str, kind: str) -> int:
    names = (LABEL, kind.lower(), *_CONTENT_NAMES)
    return names.index(name.lower()) if name.lower() in names else len(names)


def _is_numbering(values: list[str]) -> bool:
    """Whether they are numbers, times, or one stem with a counter: u1, u2."""
    stems = {re.sub(r"[\W\d_]", "", value) for value in values}
    return len(stems) == 1 and all(re.search(r"\d", value) for value in values)
