"""Gives a code and parameters to the problems that were stored in English, as they were before format 4."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from django.utils import translation

from customisation.messages import (
    CATALOGUE,
    ELEMENT_PARAMETERS,
    LITERAL,
    MORE,
    Message,
    Wording,
    any_of,
    parameters_to_json,
)
from customisation.problem_messages import ONE_OF
from lsdp.store.database import Store
from lsdp.store.models import Problem, load_module_messages

_BATCH_SIZE = 2_000
_PLACEHOLDER = re.compile(r"%\((\w+)\)s")
_NESTED_MESSAGES = ("wanted", "reason")
_NUMBERS = ("count", "last")
_PARAMETER_PATTERNS = {
    **dict.fromkeys(ELEMENT_PARAMETERS, r"<[^\s<>]+>"),
    **dict.fromkeys(_NUMBERS, "-?[0-9]{1,18}"),
    "elements": "<.+?",
    "attribute": r"\S+",
}


def encode_english_problems(store: Store) -> None:
    """Convert each problem that has no message code yet. Its column of parameters still holds the English."""
    load_module_messages()
    update = f"UPDATE {Problem._meta.db_table} SET message_code = %s, parameters_json = %s WHERE id = %s"
    pending = store.objects(Problem).filter(message_code="").order_by("id").values_list("id", "parameters_json")
    last_id = 0
    with translation.override(None):
        while batch := list(pending.filter(id__gt=last_id)[:_BATCH_SIZE]):
            rows = []
            for problem_id, english in batch:
                message = parse_english(english)
                rows.append((message.code, parameters_to_json(message), problem_id))
            with store.connection.cursor() as cursor:
                cursor.executemany(update, rows)
            last_id = batch[-1][0]


@lru_cache(maxsize=4096)
def parse_english(english: str) -> Message:
    """Return the message that is worded exactly so, or else the text as a literal.

    No translation may be active.
    """
    sentences = [wording for wording in CATALOGUE.values() if not wording.is_phrase]
    return _match(english, sentences)


def _match(english: str, wordings: Iterable[Wording]) -> Message:
    for wording in wordings:
        if found := _pattern(wording.english).fullmatch(english):
            parameters = {name: _parse_parameter(name, text) for name, text in found.groupdict().items()}
            message = wording(**parameters)
            if str(message) == english:
                return message
    return LITERAL(text=english)


@lru_cache(maxsize=256)
def _pattern(english: str) -> re.Pattern[str]:
    """A regular expression for a wording, with a group for each parameter."""
    first_text, *rest = _PLACEHOLDER.split(english)
    pattern = re.escape(first_text)
    for name, text_after in zip(rest[::2], rest[1::2], strict=True):
        inside = _PARAMETER_PATTERNS.get(name, ".*")
        pattern += f"(?P<{name}>{inside}){re.escape(text_after)}"
    return re.compile(pattern, re.DOTALL)


def _parse_parameter(name: str, text: str) -> Any:
    if name in _NESTED_MESSAGES:
        return _parse_phrase(text)
    if name in _NUMBERS:
        return int(text)
    if name == "choices":
        return _parse_list(text)
    if name == "elements":
        return _parse_elements(text)
    if name in ELEMENT_PARAMETERS:
        return text.strip("<>")
    return text


def _parse_phrase(text: str) -> Message:
    # Any text at all fits LITERAL and ONE_OF, so they are tried last.
    phrases = [wording for wording in CATALOGUE.values() if wording.is_phrase]
    specific = [wording for wording in phrases if not wording.english.startswith("%")]
    return _match(text, [*specific, ONE_OF])


def _parse_list(text: str) -> tuple[str | Message, ...]:
    first, separator, last = text.rpartition(" or ")
    if not separator:
        return (text,)
    more = _match(last, [MORE])
    return (*first.split(", "), more if more.code == MORE.code else last)


def _parse_elements(text: str) -> tuple[str | Message, ...]:
    if text.count(" or ") > 1:
        return any_of([tag.strip("<>") for tag in text.split(" or ")])
    return tuple(item.strip("<>") if isinstance(item, str) else item for item in _parse_list(text))
