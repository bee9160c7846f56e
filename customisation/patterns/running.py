"""Runs users' patterns in Python within a time budget. `regex` releases the GIL while it matches."""

import re
from collections.abc import Callable
from functools import lru_cache
from math import prod
from time import monotonic, thread_time
from typing import TypeVar

import regex

from customisation.patterns.scanner import BadPattern
from customisation.patterns.translating import MOST_REPEATS, translate

Result = TypeVar("Result")

SHARED_SECONDS = 1
# In seconds. What a text may take without drawing on the reserve: a hundred times what a sound pattern needs.
_FREE_PER_TEXT = 0.0003
_FREE_PER_CHARACTER = 0.000002
# What the reserve regains for a text that was quick, for one that was not tried, and for a second that passes.
_REGAINED_PER_TEXT = 0.0001
_REGAINED_PER_UNTRIED_TEXT = 0.00001
_REGAINED_PER_SECOND = 0.05


class TimedPattern:
    """A pattern with one reserve of time for all the texts that it meets.

    A limit for each text would not do, as there may be a million. So a slow text may use half of what is left; when
    nothing is left, only quick texts get an answer; and when as much again is owed, most texts are not even tried.
    The methods raise TimeoutError when they have no answer.
    """

    def __init__(self, pattern: regex.Pattern[str], seconds: float) -> None:
        self._pattern = pattern
        self._full_reserve = seconds
        self._reserve = seconds
        self._last_used = monotonic()

    def matches_whole(self, text: str) -> bool:
        return self._timed(text, lambda seconds: self._pattern.fullmatch(text, timeout=seconds)) is not None

    def is_found_in(self, text: str) -> bool:
        return self._timed(text, lambda seconds: self._pattern.search(text, timeout=seconds)) is not None

    def matches_in(self, text: str) -> list[regex.Match[str]]:
        return self._timed(text, lambda seconds: list(self._pattern.finditer(text, timeout=seconds)))

    def _timed(self, text: str, run: Callable[[float], Result]) -> Result:
        """Call `run` with the seconds that it may take, and charge what it took to the reserve."""
        now = monotonic()
        self._reserve = min(self._reserve + (now - self._last_used) * _REGAINED_PER_SECOND, self._full_reserve)
        self._last_used = now
        if self._reserve < -self._full_reserve:
            self._reserve += _REGAINED_PER_UNTRIED_TEXT
            raise TimeoutError
        free = _FREE_PER_TEXT + _FREE_PER_CHARACTER * len(text)
        # Only this thread's own work is charged, so that a busy machine does not use up the reserve.
        started = thread_time()
        try:
            result = run(free + max(self._reserve, 0) / 2)
        except (TimeoutError, MemoryError):
            spent = thread_time() - started
            self._reserve -= spent
            raise TimeoutError from None
        spent = thread_time() - started
        self._reserve -= max(spent - free, -_REGAINED_PER_TEXT)
        return result


@lru_cache(maxsize=500)
def compile_leniently(pattern: str, *, composes: bool = True) -> regex.Pattern[str]:
    """Compile a pattern that a station or a program may hold. Outside the dialect, `regex` reads it as written."""
    try:
        return regex.compile(translate(pattern, composes=composes, keeps_names=True))
    except BadPattern as refusal:
        counts = re.findall(r"\{\s*([0-9]{1,9})", pattern)
        if prod(int(count) or 1 for count in counts) > MOST_REPEATS:
            raise
        try:
            return regex.compile(pattern)
        except (regex.error, RecursionError, OverflowError, ValueError):
            raise refusal from None


@lru_cache(maxsize=500)
def shared_pattern(pattern: str, *, composes: bool = True) -> TimedPattern:
    """The pattern with one reserve, which all the requests and records of this process share."""
    return TimedPattern(compile_leniently(pattern, composes=composes), SHARED_SECONDS)
