"""Sets of characters, spelled so that Python's `regex`, PCRE and ICU all read them alike."""

import sys
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache

import regex

# The first and the last code point.
Range = tuple[int, int]

_SURROGATES = range(0xD800, 0xE000)
_LAST_ASCII = 0x7F
_NO_BREAK_SPACE = 0xA0
_LAST_WITH_CASE = 0x1FFFF
_CATEGORY = regex.compile("L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|S[mcko]?|Z[slp]?|C[cfon]?")
_CASED_LETTERS = (r"\p{Lu}", r"\p{Ll}", r"\p{Lt}")
_JOINERS = (0x200C, 0x200D)


@dataclass(frozen=True)
class Characters:
    """A set of characters. Only general categories are left to the engines, which differ on all other properties."""

    ranges: tuple[Range, ...] = ()
    # Such as \p{L} and \P{Nd}.
    categories: tuple[str, ...] = ()

    def __or__(self, other: "Characters") -> "Characters":
        return Characters(self.ranges + other.ranges, self.categories + other.categories)

    def spelled(self, *, is_negated: bool = False) -> str:
        """The set in the syntax of a pattern: in square brackets, unless it is a single character."""
        ranges = _merged(self.ranges)
        if not ranges and not self.categories:
            return ANYTHING.spelled(is_negated=not is_negated)
        if not is_negated and not self.categories and ranges[0][0] == ranges[-1][1]:
            return _spell_character(ranges[0][0])
        members = [
            _spell_character(first) if first == last else f"{_spell_character(first)}-{_spell_character(last)}"
            for first, last in ranges
        ]
        opening = "[^" if is_negated else "["
        return opening + "".join([*dict.fromkeys(self.categories), *members]) + "]"


def between(first: str, last: str) -> Characters:
    """The characters from `first` to `last`, both included."""
    return Characters(((ord(first), ord(last)),))


def in_any_case(characters: Characters, *, is_ascii: bool) -> Characters:
    """The set with the other cases of its letters. One letter never stands for two, so ß is not ss."""
    cases = _other_cases()
    added: list[int] = []
    for first, last in characters.ranges:
        # Go through whichever is shorter: the range, or all the letters that have case.
        candidates = range(first, last + 1) if last - first < len(cases) else cases
        for code in candidates:
            if first <= code <= last:
                added += [other for other in cases.get(code, ()) if not is_ascii or max(code, other) <= _LAST_ASCII]
    return characters | Characters(tuple((code, code) for code in added))


ANYTHING = Characters(((0, sys.maxunicode),))
MARKS = Characters((_JOINERS,), (r"\p{M}",))
WORD = MARKS | Characters((), (r"\p{L}", r"\p{N}", r"\p{Pc}"))
_OUTSIDE_WORDS = tuple(rf"\p{{{name}}}" for name in ("Pd", "Ps", "Pe", "Pi", "Pf", "Po", "S", "Z", "Cc", "Co", "Cn"))
_SPACE = Characters(
    (
        *((0x09, 0x0D), (0x20, 0x20), (0x85, 0x85), (0xA0, 0xA0), (0x1680, 0x1680), (0x2000, 0x200A)),
        *((0x2028, 0x2029), (0x202F, 0x202F), (0x205F, 0x205F), (0x3000, 0x3000)),
    )
)
_ASCII_SHORTHANDS = {
    "d": between("0", "9"),
    "s": between("\t", "\r") | between(" ", " "),
    "w": between("0", "9") | between("A", "Z") | between("a", "z") | between("_", "_"),
}
_POSIX = {
    "alpha": r"[\p{L}\p{M}\u200c\u200d]",
    "alnum": r"[\p{L}\p{M}\p{N}\u200c\u200d]",
    "upper": r"\p{Lu}",
    "lower": r"\p{Ll}",
    "punct": r"[\p{P}$+<=>^`|~]",
    "xdigit": "[0-9A-Fa-f]",
    "ascii": r"[\x00-\x7f]",
    "blank": r"[\t\p{Zs}]",
    "cntrl": r"\p{Cc}",
    "graph": r"[^\p{Z}\p{Cc}\p{Cn}]",
    "print": r"[^\p{Zl}\p{Zp}\p{Cc}\p{Cn}]",
}
_POSIX_SHORTHANDS = {"digit": "d", "space": "s", "word": "w"}


def shorthand(letter: str, *, is_ascii: bool = False) -> Characters:
    r"""What \d, \s, \w or \h stands for, or with a capital letter all else."""
    if is_ascii and letter.lower() in _ASCII_SHORTHANDS:
        listed = _ASCII_SHORTHANDS[letter.lower()]
        return listed if letter.islower() else _all_but(listed)
    match letter:
        case "d":
            return Characters((), (r"\p{Nd}",))
        case "D":
            return Characters((), (r"\P{Nd}",))
        case "w":
            return WORD
        case "W":
            return Characters((), _OUTSIDE_WORDS) | _matching(r"(?![\u200c\u200d])\p{Cf}")
        case "s":
            return _SPACE
        case "S":
            return _all_but(_SPACE)
    blank = _matching(_POSIX["blank"])
    return blank if letter == "h" else _all_but(blank)


def posix_class(name: str, *, is_negated: bool, ignores_case: bool) -> Characters | None:
    """What `[:name:]` stands for; None if there is no such class."""
    if letter := _POSIX_SHORTHANDS.get(name):
        return shorthand(letter.upper() if is_negated else letter)
    if name not in _POSIX:
        return None
    return _as_ranges(_POSIX[name], is_negated, ignores_case)


def unicode_property(name: str, *, is_negated: bool, ignores_case: bool) -> Characters | None:
    r"""What `\p{name}` stands for; None if there is no such property."""
    test = rf"\p{{{name}}}"
    if _CATEGORY.fullmatch(name) and not (ignores_case and test in _CASED_LETTERS):
        return Characters((), (rf"\P{{{name}}}" if is_negated else test,))
    if not regex.fullmatch(r"[A-Za-z][A-Za-z0-9_ =:.&-]*", name):
        return None
    try:
        return _as_ranges(r"\p{LC}" if name == "L&" else test, is_negated, ignores_case)
    except regex.error:
        return None


def _as_ranges(test: str, is_negated: bool, ignores_case: bool) -> Characters:
    listed = _matching(r"\p{LC}" if ignores_case and test in _CASED_LETTERS else test)
    return _all_but(listed) if is_negated else listed


@lru_cache(maxsize=200)
def _matching(test: str) -> Characters:
    """All the characters that pass a test, which is in the syntax of `regex`."""
    runs = regex.compile(f"(?:{test})+")
    codes = array("I", range(sys.maxunicode + 1))
    everything = codes.tobytes().decode(f"utf-32-{sys.byteorder[0]}e", "surrogatepass")
    return Characters(tuple((run.start(), run.end() - 1) for run in runs.finditer(everything)))


def _all_but(listed: Characters) -> Characters:
    """The complement of a set that has only ranges."""
    gaps = []
    start = 0
    for first, last in _merged(listed.ranges):
        gaps.append((start, first - 1))
        start = last + 1
    gaps.append((start, sys.maxunicode))
    return Characters(tuple((first, last) for first, last in gaps if first <= last))


def _merged(ranges: Iterable[Range]) -> list[Range]:
    merged: list[Range] = []
    for first, last in sorted(_encodable(ranges)):
        if merged and first <= merged[-1][1] + 1:
            merged[-1] = (merged[-1][0], max(last, merged[-1][1]))
        else:
            merged.append((first, last))
    return merged


def _encodable(ranges: Iterable[Range]) -> Iterator[Range]:
    """The ranges with no surrogate at either end, since UTF-8 has none."""
    for first, last in ranges:
        start = _SURROGATES.stop if first in _SURROGATES else first
        end = _SURROGATES.start - 1 if last in _SURROGATES else last
        if start <= end:
            yield start, end


def _spell_character(code: int) -> str:
    character = chr(code)
    if code <= _NO_BREAK_SPACE and not character.isalnum():
        return rf"\x{code:02x}"
    return character


@cache
def _other_cases() -> dict[int, list[int]]:
    """For each letter that has case, all its forms."""
    by_folding = defaultdict(list)
    for code in range(_LAST_WITH_CASE):
        character = chr(code)
        if character.casefold() != character or character.upper() != character:
            by_folding[character.casefold()].append(code)
    return {code: forms for forms in by_folding.values() if len(forms) > 1 for code in forms}
