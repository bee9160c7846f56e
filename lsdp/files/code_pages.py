"""Guesses the code page of a file that is not UTF-8, and shows what its words would be in each."""

import re
from dataclasses import dataclass

import icu
import regex
from django.utils.translation import gettext, gettext_noop

from lsdp.files.inputs import InputFile

WESTERN = "cp1252"
# For each, its name for people, and a weight for how common it is. A few words often fit several about as well.
_CODE_PAGES = {
    WESTERN: (gettext_noop("Western European"), 2.0),
    "cp1250": (gettext_noop("Central European"), 1.0),
    "cp1251": (gettext_noop("Cyrillic"), 1.0),
    "cp1253": (gettext_noop("Greek"), 1.0),
    "cp1254": (gettext_noop("Turkish"), 1.0),
    "cp1255": (gettext_noop("Hebrew"), 1.0),
    "cp1256": (gettext_noop("Arabic"), 1.0),
    "cp1257": (gettext_noop("Baltic"), 0.95),
    "cp1258": (gettext_noop("Vietnamese"), 0.8),
    "cp874": (gettext_noop("Thai"), 1.0),
    "cp932": (gettext_noop("Japanese, Shift-JIS"), 1.0),
    "euc_jis_2004": (gettext_noop("Japanese, EUC"), 0.95),
    "gb18030": (gettext_noop("Chinese, GBK"), 1.0),
    "big5hkscs": (gettext_noop("Chinese, Big5"), 1.0),
    "cp949": (gettext_noop("Korean"), 1.0),
    "mac-roman": (gettext_noop("Western European, Mac"), 1.2),
    "mac-cyrillic": (gettext_noop("Cyrillic, Mac"), 0.9),
    "iso8859-2": (gettext_noop("Central European, ISO"), 0.95),
    "koi8-r": (gettext_noop("Cyrillic, KOI8"), 0.95),
    "cp850": (gettext_noop("Western European, DOS"), 0.9),
    "cp852": (gettext_noop("Central European, DOS"), 0.85),
    "cp866": (gettext_noop("Cyrillic, DOS"), 0.95),
}
_WESTERN_LANGUAGES = "af br ca da de es et fi fo fr fy ga gd is it nb nl pt sq sv"
_CENTRAL_LANGUAGES = "cs de hr hu pl ro sk sl"
# Latin code pages differ in only a few letters. Under the right one, these tend to be all of one alphabet.
_LANGUAGES = {
    WESTERN: _WESTERN_LANGUAGES,
    "mac-roman": _WESTERN_LANGUAGES,
    "cp850": _WESTERN_LANGUAGES,
    "cp1250": _CENTRAL_LANGUAGES,
    "iso8859-2": _CENTRAL_LANGUAGES,
    "cp852": _CENTRAL_LANGUAGES,
    "cp1254": "tr ku",
    "cp1257": "et lt lv",
    "cp1258": "vi",
}
# Code pages in which pairs of bytes are often valid UTF-8 too.
_LIKE_UTF8 = ("cp874", "cp932", "euc_jis_2004", "gb18030", "big5hkscs", "cp949")
_SAMPLE_SIZE = 100_000
_WORDS_JUDGED = 500
_WORDS_SHOWN = 3
# What is assumed of a code page that chardet rules out, so that the other evidence can still rank it.
_LEAST_CONFIDENCE = 0.001
_LONGEST_WORD_SHOWN = 20
# None of these bytes is ever the second of a character.
_SEPARATOR = re.compile(rb'[\s,;"<>=/().:]+')
_ACCENTED = regex.compile(r"[^\P{L}\x00-\x7f]")
# What a wrong code page makes of a word.
_GARBLED = regex.compile(
    r"""
    [\p{Cc}\p{Co}\ufffd\u2500-\u259f]
    | \p{L} [[\p{S}\p{P}\p{No}] -- [\x00-\x7f’‘´·–—…“”]]+ \p{L}  # A sign in the middle.
    | (?<!\p{L}) [[\p{S}\p{No}‡†‰¶] -- [\x00-\x7f°´]] \p{L}  # A sign for the first letter.
    | \p{Ll} [\p{Lu} -- A-Z]  # A capital after a small letter.
    | [\p{Latin} -- \x00-\x7f]{4}  # A run of accented letters.
    | [a-z] [\p{L} -- \p{Latin} -- \p{Lm}] | [\p{L} -- \p{Latin} -- \p{Lm}] [a-z]  # Two scripts.
    """,
    regex.VERBOSE | regex.VERSION1,
)


@dataclass(frozen=True)
class CodePageGuess:
    """A code page, with some words of a file as it reads them."""

    encoding: str
    words: tuple[str, ...]

    @property
    def label(self) -> str:
        return f"{gettext(_CODE_PAGES[self.encoding][0])} ({self.encoding})"

    @property
    def often_resembles_utf8(self) -> bool:
        return self.encoding in _LIKE_UTF8


def sample_of(file: InputFile) -> bytes:
    """The first lines that are not plain ASCII, however far into the file they are."""
    sample = bytearray()
    unfinished = b""
    for block in file.blocks():
        *lines, unfinished = (unfinished + block).replace(b"\r", b"\n").split(b"\n")
        if len(unfinished) > _SAMPLE_SIZE:  # A whole document may be on one line.
            *pieces, unfinished = _SEPARATOR.split(unfinished)
            lines += pieces
        for line in lines:
            if not line.isascii():
                sample += line + b"\n"
            if len(sample) > _SAMPLE_SIZE:
                return bytes(sample)
        if len(unfinished) > _SAMPLE_SIZE:
            unfinished = b""
    return bytes(sample + unfinished)


def readings_of(sample: bytes) -> list[CodePageGuess]:
    """The code pages that can read the sample, the likeliest first. Windows-1252 is always among them."""
    import chardet  # It is slow to import, and seldom needed.

    results = chardet.detect_all(sample, ignore_threshold=True, include_encodings=_CODE_PAGES, compat_names=False)
    confidences = {result["encoding"]: result["confidence"] for result in results}
    distinct_words = dict.fromkeys(word for word in _SEPARATOR.split(sample) if not word.isascii())
    words = list(distinct_words)[:_WORDS_JUDGED]
    scores: dict[str, float] = {}
    spellings: dict[str, list[str]] = {}
    for encoding, (_name, weight) in _CODE_PAGES.items():
        if encoding != WESTERN and not _can_read(encoding, sample):
            continue
        decoded = [word.decode(encoding, "replace") for word in words]
        soundness = _share_ungarbled(decoded) * _fit_to_alphabets(decoded, encoding)
        scores[encoding] = max(confidences.get(encoding, 0), _LEAST_CONFIDENCE) * weight * soundness
        spellings[encoding] = [word[:_LONGEST_WORD_SHOWN] for word in decoded]
    ranked = sorted(scores, key=lambda encoding: -scores[encoding])
    shown = _distinguishing_words([spellings[encoding] for encoding in ranked])
    readings = []
    for encoding in ranked:
        examples = tuple(spellings[encoding][index] for index in shown)
        readings.append(CodePageGuess(encoding, examples))
    return readings


def _distinguishing_words(spellings: list[list[str]]) -> list[int]:
    """Which words to show: first those that tell the guess from its rivals, since many are the same in both."""
    guess, *rivals = spellings
    chosen: list[int] = []
    for rival in rivals:
        differing = [index for index, word in enumerate(rival) if word != guess[index]]
        if differing and set(chosen).isdisjoint(differing):
            chosen.append(differing[0])
    others = [index for index in range(len(guess)) if index not in chosen]
    return sorted((chosen + others)[:_WORDS_SHOWN])


def _share_ungarbled(words: list[str]) -> float:
    """The share of words that look right. It is never 0, so that garbled readings can still be ranked."""
    garbled = sum(1 for word in words if _GARBLED.search(word))
    return 1 - garbled / (len(words) + 1)


def _fit_to_alphabets(words: list[str], encoding: str) -> float:
    """A score above 0 and up to 1 for how well the accented letters fit the code page's languages.

    It is high if one language has most of the letters, and some language has all of each word's.
    """
    if encoding not in _LANGUAGES:
        return 1
    alphabets = [icu.LocaleData(language).getExemplarSet(0, 0) for language in _LANGUAGES[encoding].split()]
    accents = ["".join(_ACCENTED.findall(word.lower())) for word in words]
    letters = "".join(accents)
    known_letters = max(sum(map(alphabet.contains, letters)) for alphabet in alphabets)
    known_words = sum(any(alphabet.containsAll(word_accents) for alphabet in alphabets) for word_accents in accents)
    share_of_letters = (known_letters + 1) / (len(letters) + 1)
    share_of_words = (known_words + 1) / (len(words) + 1)
    return (share_of_letters * share_of_words) ** 2


def _can_read(encoding: str, sample: bytes) -> bool:
    try:
        sample.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
