"""Translates a pattern into constructs that mean the same to Python's `regex`, MariaDB's PCRE and MySQL's ICU.

No flag, shorthand or anchor of the user's reaches an engine as it was written, for that is where they differ.
"""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from django.utils.translation import gettext as _

from customisation.patterns.characters import ANYTHING, MARKS, between, shorthand
from customisation.patterns.scanner import BadPattern, Scanner

# Counted repeats are written out when a pattern is compiled, so nested ones multiply.
MOST_REPEATS = 100_000
_LARGEST_COUNT = 65_535
_DEEPEST = 50
_ANY = ANYTHING.spelled()
_END = f"(?!{_ANY})"
_REPEAT = r"[*+?]|\{(?=[0-9,])([0-9]*)(,?)([0-9]*)\}"
_APPROXIMATE = r"\{[0-9deis<=+,]*(?:[deis]<|<=?[deis])[0-9deis<=+,]*[}:]"
_BACK_REFERENCE = r"\\(?![0-7]{3})([1-9][0-9]?)|\(\?P=(\w+)\)|\\[gk]<(\w+)>"
_SYNTAX = r"[|()\[.^$*+?]|\\[dDsSwWhHpPbBmMAZzXRgk]|\\(?![0-7]{3})[1-9]|\Z"


class TooRepetitive(BadPattern):
    """A pattern that would take too much memory to compile."""


@dataclass(frozen=True)
class Piece:
    """A translated part of a pattern."""

    text: str
    # How many characters it matches; None if that varies.
    width: int | None = 1
    # How many parts it has once its repeats are written out.
    size: int = 1


@lru_cache(maxsize=500)
def translate(pattern: str, *, composes: bool = True, keeps_names: bool = False) -> str:
    """The pattern for any engine. Unless `composes` is off, it is meant for text in NFC.

    The names of groups are kept only on request, since each engine has its own rules for them.
    """
    if composes:
        # The letter of an escape must not take an accent.
        parts = re.split(r"(\\[\x00-\x7f])", pattern)
        pattern = "".join(unicodedata.normalize("NFC", part) for part in parts)
    whole = _Translator(pattern, composes, keeps_names).whole()
    # MariaDB would otherwise ignore case wherever the text's collation does.
    return f"(?-i){whole.text}"


class _Translator:
    """A recursive-descent parser that gives each construct of one pattern its translation."""

    def __init__(self, pattern: str, composes: bool, keeps_names: bool) -> None:
        self._scanner = Scanner(pattern)
        self._composes = composes
        self._keeps_names = keeps_names
        self._depth = 0
        self._groups = 0
        self._numbers_by_name: dict[str, int] = {}
        self._closed_groups: set[int] = set()

    def whole(self) -> Piece:
        scanner = self._scanner
        whole = _either(self._alternatives())
        if scanner.position < len(scanner.pattern):
            raise scanner.refusal(_("This ) closes nothing. Write \\) for the bracket itself."), scanner.position)
        return whole

    def _alternatives(self) -> list[Piece]:
        alternatives = [self._sequence()]
        while self._scanner.take(r"\|"):
            alternatives.append(self._sequence())
        return alternatives

    def _sequence(self) -> Piece:
        scanner = self._scanner
        start = scanner.position
        pieces: list[Piece] = []
        scanner.skip_comments()
        while not scanner.peek(r"[|)]|\Z"):
            if found := scanner.take(r"\(\?([aimsux]*)(?:-([imsx]+))?(?<!\?)\)"):
                self._set_flags(found)
            elif anchor := self._anchor():
                pieces.append(Piece(anchor, width=0, size=len(anchor)))
            else:
                *leading, last = self._literals() or [self._atom()]
                pieces += [*leading, self._repeated(last)]
            scanner.skip_comments()
        size = sum(piece.size for piece in pieces)
        if size > MOST_REPEATS:
            raise self._too_repetitive(start)
        widths = [piece.width for piece in pieces]
        width = None if None in widths else sum(filter(None, widths))
        return Piece("".join(piece.text for piece in pieces), width, size)

    def _set_flags(self, found: re.Match[str]) -> None:
        cleared = set(found[2] or "")
        if "u" in found[1]:
            cleared.add("a")
        self._scanner.flags = self._scanner.flags.union(found[1]) - cleared

    def _anchor(self) -> str | None:
        flags = self._scanner.flags
        found = self._scanner.take(r"[$^]|\\[AZzbBmM]|\[\[:[<>]:\]\]")
        if not found:
            return None
        word = shorthand("w", is_ascii="a" in flags).spelled()
        word_start = f"(?<!{word})(?={word})"
        word_end = f"(?<={word})(?!{word})"
        return {
            "^": r"(?<![^\n])" if "m" in flags else r"\A",
            "$": r"(?![^\n])" if "m" in flags else rf"(?=\n?{_END})",
            r"\A": r"\A",
            r"\Z": _END,
            r"\z": _END,
            r"\b": f"(?:{word_start}|{word_end})",
            r"\m": word_start,
            r"\M": word_end,
            "[[:<:]]": word_start,
            "[[:>:]]": word_end,
            r"\B": f"(?:(?<={word})(?={word})|(?<!{word})(?!{word}))",
        }[found[0]]

    def _literals(self) -> list[Piece]:
        """Read a run of plain characters. They are composed together, so that `e\\u0301` finds é."""
        scanner = self._scanner
        text = ""
        while not scanner.peek(f"{_SYNTAX}|{_REPEAT}"):
            if scanner.peek(_APPROXIMATE):
                advice = _("Approximate matching is not offered. List the spellings, as in colou?r.")
                raise scanner.refusal(advice, scanner.position)
            text += scanner.character()
            scanner.skip_comments()
        if self._composes:
            text = unicodedata.normalize("NFC", text)
        return [Piece(scanner.with_cases(between(character, character)).spelled()) for character in text]

    def _atom(self) -> Piece:
        scanner = self._scanner
        start = scanner.position
        if scanner.peek(_REPEAT):
            advice = _("There is nothing here to repeat. For the sign itself, put a backslash before it.")
            raise scanner.refusal(advice, start)
        if scanner.take(r"\."):
            return Piece(_ANY if "s" in scanner.flags else r"[^\n]")
        if scanner.take(r"\\X"):
            return Piece(f"(?>{_ANY}{MARKS.spelled()}*)", width=None)
        if scanner.take(r"\\R"):
            return Piece("(?>\\r\\n|[\\x0a-\\x0d\\x85\u2028\u2029])", width=None)
        if found := scanner.take(_BACK_REFERENCE):
            number = self._number_of("".join(found.groups("")), start)
            opening = "(?i:" if "i" in scanner.flags else "(?:"
            return Piece(f"{opening}\\{number})", width=None)
        if scanner.peek(r"\["):
            return _set(scanner.bracketed_set())
        if scanner.take(r"\("):
            return self._group(start)
        if named := scanner.named_set():
            return _set(named.spelled())
        raise scanner.refusal(_("This escape is unfinished. Write it as in \\p{Greek} or \\k<name>."), start)

    def _number_of(self, group: str, position: int) -> int:
        number = int(group) if re.fullmatch("[0-9]{1,4}", group) else self._numbers_by_name.get(group, 0)
        if number not in self._closed_groups:
            raise self._scanner.refusal(_("No such group ends before here. \\1 is the first pair of ( )."), position)
        return number

    def _repeated(self, piece: Piece) -> Piece:
        scanner = self._scanner
        scanner.skip_comments()
        found = scanner.take(_REPEAT)
        if not found:
            return piece
        least, most = self._counts(found)
        size = piece.size * max(least, 1)
        if size > MOST_REPEATS:
            raise self._too_repetitive(found.start())
        is_fixed = piece.width is not None and least == most
        width = (piece.width or 0) * least if is_fixed else None
        repeat = found[0]
        if repeat.startswith("{"):
            upper_bound = "" if most is None else most
            repeat = f"{{{least},{upper_bound}}}"
        # The engines disagree on a repeated look-around, unless it is in a group.
        text = f"(?:{piece.text})" if piece.width == 0 else piece.text
        if scanner.take(r"\+"):
            return Piece(f"(?>{text}{repeat})", width, size)
        if scanner.take(r"\?"):
            repeat += "?"
        return Piece(text + repeat, width, size)

    def _counts(self, found: re.Match[str]) -> tuple[int, int | None]:
        """The least and the most times of a repeat; None for no limit."""
        if len(found[0]) == 1:
            return {"*": (0, None), "+": (1, None), "?": (0, 1)}[found[0]]
        first, comma, last = found.groups()
        if any(len(count) > 9 or int(count or 0) > _LARGEST_COUNT for count in (first, last)):
            raise self._too_repetitive(found.start())
        least = int(first or 0)
        if not comma:
            return least, least
        if last and int(last) < least:
            raise self._scanner.refusal(_("Put the smaller number first, as in {2,5}."), found.start())
        return least, int(last) if last else None

    def _too_repetitive(self, position: int) -> TooRepetitive:
        return TooRepetitive(self._scanner.pattern, position, _("It repeats too much. Use smaller numbers in { }."))

    def _group(self, start: int) -> Piece:
        """Read a group, whose opening bracket is at `start` and has been read."""
        scanner = self._scanner
        outer_flags = scanner.flags
        if found := scanner.take(r"\?<[=!]"):
            return self._look_behind(found[0], start)
        if found := scanner.take(r"\?[=!>]"):
            inner = _either(self._inside(start))
            return Piece(f"({found[0]}{inner.text})", inner.width if found[0] == "?>" else 0, inner.size)
        if found := scanner.take(r"\?([aimsux]*)(?:-([imsx]+))?:"):
            self._set_flags(found)
            inner = _either(self._inside(start))
            scanner.flags = outer_flags
            return replace(inner, text=f"(?:{inner.text})")
        if found := scanner.take(r"\?\((\w+)\)"):
            return self._conditional(self._number_of(found[1], start), start)
        if found := scanner.take(r"\?P?<([^\W\d]\w*)>"):
            return self._capturing(found[1], start)
        if scanner.peek(r"[?*]"):
            advice = _("There is no such kind of group. Use ( ), (?: ), (?= ), (?! ), (?<= ), (?<! ) or (?i).")
            raise scanner.refusal(advice, start)
        return self._capturing("", start)

    def _inside(self, start: int) -> list[Piece]:
        """Read a group's alternatives and its closing bracket."""
        scanner = self._scanner
        if self._depth == _DEEPEST:
            raise scanner.refusal(_("The brackets are nested too deep. Take some out."), start)
        outer_flags = scanner.flags
        self._depth += 1
        alternatives = self._alternatives()
        self._depth -= 1
        scanner.flags = outer_flags
        if not scanner.take(r"\)"):
            raise scanner.refusal(_("This ( is never closed. Add ), or write \\( for the bracket itself."), start)
        return alternatives

    def _capturing(self, name: str, start: int) -> Piece:
        self._groups += 1
        number = self._groups
        if name and (not name.isidentifier() or self._numbers_by_name.setdefault(name, number) != number):
            raise self._scanner.refusal(_("This name is taken, or is not a word. Choose another."), start)
        inner = _either(self._inside(start))
        self._closed_groups.add(number)
        opening = f"(?P<{name}>" if name and self._keeps_names else "("
        return replace(inner, text=f"{opening}{inner.text})")

    def _look_behind(self, kind: str, start: int) -> Piece:
        alternatives = self._inside(start)
        if any(alternative.width is None for alternative in alternatives):
            advice = _("A look-behind needs a fixed length. List the choices, as in (?<=a|ab), with no * + or ?.")
            raise self._scanner.refusal(advice, start)
        inner = _either(alternatives)
        return Piece(f"({kind}{inner.text})", 0, inner.size)

    def _conditional(self, number: int, start: int) -> Piece:
        alternatives = self._inside(start)
        if len(alternatives) > 2:
            raise self._scanner.refusal(_("A condition has two choices at most, as in (?(1)yes|no)."), start)
        inner = _either(alternatives)
        return Piece(f"(?({number}){inner.text})", None, inner.size)


def _set(spelled: str) -> Piece:
    """A set is as large as its members, of which a Unicode property has hundreds."""
    return Piece(spelled, size=max(spelled.count("-") + spelled.count("{"), 1))


def _either(alternatives: list[Piece]) -> Piece:
    widths = {alternative.width for alternative in alternatives}
    text = "|".join(alternative.text for alternative in alternatives)
    return Piece(text, widths.pop() if len(widths) == 1 else None, sum(piece.size for piece in alternatives) or 1)
