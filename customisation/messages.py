"""Messages that are kept as a code with parameters, and put into words when they are shown.

A parameter is a string, a number, another message, or a tuple of these. Its name says how it is worded: see
`ELEMENT_PARAMETERS`. The wordings themselves are in `problem_messages.py`, and modules add their own.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from json.encoder import encode_basestring
from typing import Any, NamedTuple

from django.utils.translation import gettext, gettext_noop

# The parameters that hold names of elements. These are shown as tags, or in the editor by their labels.
ELEMENT_PARAMETERS = frozenset({"element", "child", "doctype", "elements"})
_LONGEST_VALUE = 80
_MOST_CHOICES = 8


def as_tag(name: str) -> str:
    """An element's name in angle brackets."""
    return f"<{name}>"


class Message(NamedTuple):
    """What there is to say, in no language yet. `str()` words it in the active one."""

    code: str
    # Pairs of name and value, not a dictionary, so that a message can be hashed.
    arguments: tuple[tuple[str, Any], ...] = ()

    def __str__(self) -> str:
        return self.worded()

    @property
    def parameters(self) -> dict[str, Any]:
        """The parameters, by name."""
        return dict(self.arguments)

    def worded(self, show_element: Callable[[str], str] = as_tag) -> str:
        """The message in the active language, with each element named by `show_element`."""
        wording = CATALOGUE.get(self.code)
        if wording is None:  # Its module is no longer installed.
            return f"{self.code} {parameters_to_json(self)}"
        words = {}
        for name, value in self.arguments:
            show_name = show_element if name in ELEMENT_PARAMETERS else str
            words[name] = _word_parameter(value, show_name, show_element)
        return gettext(wording.english) % words


@dataclass(frozen=True)
class Wording:
    """An entry of the catalogue. Calling it with the parameters makes a message."""

    code: str
    english: str
    # Whether it only ever stands inside another message.
    is_phrase: bool = False

    def __call__(self, **parameters: Any) -> Message:
        return Message(self.code, tuple(parameters.items()))


CATALOGUE: dict[str, Wording] = {}


def define(code: str, english: str, *, is_phrase: bool = False) -> Wording:
    """Add a wording to the catalogue. Stations store the code and the parameters' names, so neither may change."""
    if code in CATALOGUE:
        raise ValueError(f"The message code {code} is defined twice.")
    CATALOGUE[code] = Wording(code, english, is_phrase)
    return CATALOGUE[code]


# Text that is in words already.
LITERAL = define("literal", "%(text)s", is_phrase=True)
# A list of elements inside another.
ELEMENTS = define("elements", "%(elements)s", is_phrase=True)
# The last item of a list that was cut short.
MORE = define("more", gettext_noop("%(count)s more"), is_phrase=True)


def shorten(value: str) -> str:
    """As much of a value as a message shows."""
    if len(value) <= _LONGEST_VALUE:
        return value
    return f"{value[:_LONGEST_VALUE]}…"


def some_of(choices: Sequence[str]) -> tuple[str | Message, ...]:
    """A list of alternatives as a parameter, cut short if there are many."""
    if len(choices) <= _MOST_CHOICES + 1:
        return tuple(choices)
    return (*choices[:_MOST_CHOICES], MORE(count=len(choices) - _MOST_CHOICES))


def any_of(choices: Sequence[str]) -> tuple[str | Message, ...]:
    """A few element names as a parameter that has “or” between every two."""
    first, *others = choices
    if len(others) <= 1:
        return tuple(choices)
    return (first, ELEMENTS(elements=any_of(others)))


def _word_parameter(value: Any, show_name: Callable[[str], str], show_element: Callable[[str], str]) -> str:
    if isinstance(value, Message):
        return value.worded(show_element)
    if not isinstance(value, tuple):
        return show_name(value)
    *first, last = [_word_parameter(item, show_name, show_element) for item in value]
    if not first:
        return last
    return gettext("%(first)s or %(last)s") % {"first": ", ".join(first), "last": last}


# A bad file tends to have the same problem thousands of times.
@lru_cache(maxsize=4096)
def parameters_to_json(message: Message) -> str:
    """A message's parameters as the text of a JSON object. A message among them has `code` and `parameters`."""
    # Written out by hand, which is several times as fast as `json.dumps` for so little, and reuses inner messages.
    members = [f'"{name}":{_value_to_json(value)}' for name, value in message.arguments]
    return "{" + ",".join(members) + "}"


def _value_to_json(value: Any) -> str:
    if isinstance(value, str):
        return encode_basestring(value)
    if isinstance(value, Message):
        return f'{{"code":{encode_basestring(value.code)},"parameters":{parameters_to_json(value)}}}'
    if isinstance(value, tuple):
        return "[" + ",".join(map(_value_to_json, value)) + "]"
    return json.dumps(value)


def message_from_json(code: str, parameters: Mapping[str, Any]) -> Message:
    """The message with this code, given its parameters as parsed JSON."""
    return Message(code, tuple((name, _from_plain(value)) for name, value in parameters.items()))


def _from_plain(value: Any) -> Any:
    if isinstance(value, dict):
        return message_from_json(value["code"], value["parameters"])
    if isinstance(value, list):
        return tuple(_from_plain(item) for item in value)
    return value
