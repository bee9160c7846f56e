"""Reads text as the value of a type, and says why a value does not fit."""

import re
import unicodedata
from collections.abc import Callable
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from customisation import problem_messages
from customisation.errors import Refusal
from customisation.messages import Message, some_of
from customisation.patterns.running import shared_pattern
from customisation.patterns.scanner import BadPattern
from customisation.settings import ValueSettings, ValueType

# SQLite keeps a decimal as a double, which is exact to 15 digits.
DECIMAL_DIGITS = 15
DECIMAL_PLACES = 10
_INTEGER = re.compile(r"[+-]?0{0,50}[0-9]{1,18}")
_DECIMAL = re.compile(r"[+-]?(?=\.?[0-9])[0-9]{0,50}(\.[0-9]{0,50})?")
_DATE = re.compile(r"[1-9][0-9]{3}-[0-9]{2}-[0-9]{2}")
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_SPACE = " \t\n\r"
# An accent, or an escape that may stand for one.
_NAMES_ACCENTS = re.compile(r"[\u0300-\u036f]|\\(?:u03[0-6]|U000003[0-6]|x\{0*3[0-6]|N\{COMBINING)")


class NotChecked(Refusal):
    """It is not known whether a value fits its pattern."""

    def __init__(self, pattern: str) -> None:
        self.reason = problem_messages.PATTERN_TOO_SLOW(pattern=pattern)
        super().__init__(str(self.reason))


def read_integer(text: str) -> int | None:
    """The whole number that the text spells; None if it spells none, or one too large to store."""
    return int(text) if _INTEGER.fullmatch(text.strip(_SPACE)) else None


def read_decimal(text: str) -> Decimal | None:
    """The number that the text spells; None if it spells none, or one that cannot be stored exactly."""
    text = text.strip(_SPACE)
    if not _DECIMAL.fullmatch(text):
        return None
    whole, _point, fraction = text.lstrip("+-").partition(".")
    whole_digits = len(whole.lstrip("0"))
    places = len(fraction.rstrip("0"))
    if places > DECIMAL_PLACES or whole_digits + places > DECIMAL_DIGITS:
        return None
    return Decimal(text)


def read_boolean(text: str) -> bool | None:
    """The truth value that the text spells, or None."""
    return _TRUTHS.get(text.strip(_SPACE).lower())


def read_date(text: str) -> date | None:
    """The date that the text spells, as in 2002-05-29, or None."""
    text = text.strip(_SPACE)
    if not _DATE.fullmatch(text):
        return None
    try:
        return date.fromisoformat(text)
    except ValueError:
        return None


# For each type, the function that reads a value, and what a value must be.
READERS: dict[ValueType | None, tuple[Callable[[str], object], Message]] = {
    ValueType.INTEGER: (read_integer, problem_messages.WHOLE_NUMBER()),
    ValueType.DECIMAL: (read_decimal, problem_messages.DECIMAL(count=DECIMAL_DIGITS)),
    ValueType.BOOLEAN: (read_boolean, problem_messages.BOOLEAN()),
    ValueType.DATE: (read_date, problem_messages.DATE()),
}


def describe_unmet_requirement(value: str, settings: ValueSettings) -> str | None:
    """What the value should be, in words; None if it fits. Raises NotChecked if its pattern gives no answer."""
    wanted = unmet_requirement(value, settings)
    return None if wanted is None else str(wanted)


def unmet_requirement(value: str, settings: ValueSettings) -> Message | None:
    """Like `describe_unmet_requirement`, but gives a message that can be stored."""
    if settings.type in READERS:
        read, requirement = READERS[settings.type]
        if read(value) is None:
            return requirement
    value = value.strip(_SPACE)
    if settings.vocabulary and not settings.open and value not in settings.vocabulary:
        return problem_messages.ONE_OF(choices=some_of(list(settings.vocabulary)))
    if settings.min_length and len(value) < settings.min_length:
        return problem_messages.LONG_ENOUGH(count=settings.min_length)
    if settings.max_length and len(value) > settings.max_length:
        return problem_messages.SHORT_ENOUGH(count=settings.max_length)
    if settings.pattern and not _fits_pattern(value, settings.pattern):
        return problem_messages.OF_PATTERN(pattern=settings.pattern)
    return None


def _fits_pattern(value: str, pattern: str) -> bool:
    composed = unicodedata.normalize("NFC", value)
    try:
        if shared_pattern(pattern).matches_whole(composed):
            return True
        # A pattern such as [a-z\u0301]+ was written for decomposed text, and goes on accepting it.
        if composed != value and _NAMES_ACCENTS.search(pattern):
            return shared_pattern(pattern, composes=False).matches_whole(value)
    except (TimeoutError, BadPattern):
        raise NotChecked(pattern) from None
    return False


def join_with_or(words: list[str] | tuple[str, ...], most: int = 8) -> str:
    """The words as alternatives, `a, b or c`, cut short if there are many."""
    *first, last = words
    if not first:
        return last
    if len(first) > most:
        first = first[:most]
        last = _("%(count)s more") % {"count": len(words) - most}
    return _("%(first)s or %(last)s") % {"first": ", ".join(first), "last": last}
