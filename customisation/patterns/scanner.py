"""Reads the characters of a pattern: plain ones, escapes and sets in square brackets."""

import re
import sys
import unicodedata

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.patterns.characters import Characters, between, in_any_case, posix_class, shorthand, unicode_property

_CONTROLS = {"a": "\a", "b": "\b", "e": "\x1b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}
_HEXADECIMAL = r"\\(?:x\{([0-9A-Fa-f]{1,6})\}|x([0-9A-Fa-f]{2})|u([0-9A-Fa-f]{4})|U([0-9A-Fa-f]{8}))"
# Before the closing bracket or a named set, a hyphen stands for itself.
_RANGE_HYPHEN = r"-(?!\]|\Z|\\[dDsSwWhHpP]|\[:\^?[a-z]+:\])"
_QUOTED_LENGTH = 80


class BadPattern(Refusal):
    """A pattern that is not in the dialect."""

    def __init__(self, pattern: str, position: int, advice: str) -> None:
        details = {"pattern": pattern[:_QUOTED_LENGTH], "number": position + 1, "advice": advice}
        super().__init__(
            _("“%(pattern)s” is not a regular expression that LSDP can use, at character %(number)s. %(advice)s")
            % details
        )
        self.position = position
        self.advice = advice


class Scanner:
    """A position in a pattern, with the flags that are in force there."""

    def __init__(self, pattern: str) -> None:
        self.pattern = pattern
        self.position = 0
        self.flags: frozenset[str] = frozenset()

    def peek(self, syntax: str) -> re.Match[str] | None:
        """Match a regular expression here, consuming nothing."""
        return re.compile(syntax, re.DOTALL).match(self.pattern, self.position)

    def take(self, syntax: str) -> re.Match[str] | None:
        """Consume what a regular expression matches here, if anything."""
        found = self.peek(syntax)
        if found:
            self.position = found.end()
        return found

    def refusal(self, advice: str, position: int) -> BadPattern:
        return BadPattern(self.pattern, position, advice)

    def skip_comments(self) -> None:
        """Pass over (?#…) and, with the flag x, over white space and # comments too."""
        if "x" in self.flags:
            self.take(r"(?:\(\?#[^)]*\)|[ \t-\r]|#[^\n]*)+")
        else:
            self.take(r"(?:\(\?#[^)]*\))+")

    def with_cases(self, characters: Characters) -> Characters:
        """The set, with the other cases of its letters if the flag i is in force."""
        if "i" not in self.flags:
            return characters
        return in_any_case(characters, is_ascii="a" in self.flags)

    def character(self) -> str:
        """Read one character, which may be written as an escape."""
        start = self.position
        if found := self.take(r"[^\\]|\\[^A-Za-z0-9]"):
            return found[0][-1]
        if found := self.take(r"\\([abefnrtv])"):
            return _CONTROLS[found[1]]
        if found := self.take(r"\\([0-7]{1,3})"):
            return chr(int(found[1], 8))
        if found := self.take(_HEXADECIMAL):
            code = int("".join(found.groups("")), 16)
            if code <= sys.maxunicode:
                return chr(code)
        elif found := self.take(r"\\N\{([A-Za-z0-9 -]+)\}"):
            try:
                return chr(ord(unicodedata.lookup(found[1])))
            except (KeyError, TypeError):
                raise self.refusal(_("No character has this name. Check its spelling."), start) from None
        advice = _("%(escape)s means nothing here. Write \\\\ for a backslash, or a character’s code as in \\u00e9.")
        raise self.refusal(advice % {"escape": self.pattern[start : start + 2]}, start)

    def named_set(self) -> Characters | None:
        r"""Read a set such as \w or \p{Greek}, if one comes next."""
        if found := self.take(r"\\([dDsSwWhH])"):
            return shorthand(found[1], is_ascii="a" in self.flags)
        found = self.take(r"\\([pP])(?:\{(\^?)([^}]*)\}|([A-Z]))")
        if not found:
            return None
        is_negated = (found[1] == "P") != bool(found[2])
        named = unicode_property(found[3] or found[4] or "", is_negated=is_negated, ignores_case="i" in self.flags)
        if named is None:
            advice = _("Unicode has no such property. Name a category, as in \\p{Lu}, or a script, as in \\p{Greek}.")
            raise self.refusal(advice, found.start())
        return named

    def bracketed_set(self) -> str:
        """Read a set from its opening bracket on, and spell it for the engines."""
        start = self.position
        if self.peek(r"\[:[a-z]+:\]"):
            raise self.refusal(_("A named class needs two pairs of brackets, as in [[:alpha:]]."), start)
        is_negated = bool(self.peek(r"\[\^"))
        self.take(r"\[\^?")
        # The first member may be a closing bracket.
        members = self._member(start)
        while not self.take(r"\]"):
            members |= self._member(start)
        return members.spelled(is_negated=is_negated)

    def _member(self, opening: int) -> Characters:
        start = self.position
        if start == len(self.pattern):
            raise self.refusal(_("This [ is never closed. Add ], or write \\[ for the bracket itself."), opening)
        if named := self.named_set() or self._posix_set():
            return named
        first = self.character()
        last = self.character() if self.take(_RANGE_HYPHEN) else first
        if last < first:
            raise self.refusal(_("This range runs backwards. Swap its ends, or write \\- for a hyphen."), start)
        return self.with_cases(between(first, last))

    def _posix_set(self) -> Characters | None:
        found = self.take(r"\[:(\^?)([a-z]+):\]")
        if not found:
            return None
        named = posix_class(found[2], is_negated=bool(found[1]), ignores_case="i" in self.flags)
        if named is None:
            raise self.refusal(_("There is no such class. Use one such as [:alpha:] or [:digit:]."), found.start())
        return named
