"""Reads and writes a customisation as TOML."""

import difflib
import re
import tomllib
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, is_dataclass
from enum import StrEnum
from typing import Any

import tomli_w
from django.utils.functional import Promise
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from customisation.errors import Place, Refusal
from customisation.paths import parse_path
from customisation.patterns.scanner import BadPattern
from customisation.patterns.translating import translate
from customisation.settings import (
    SETTINGS,
    AttributeSettings,
    Customisation,
    ElementSettings,
    Numbering,
    StationSettings,
    Style,
    ValueSettings,
    ValueType,
)

# Checks a value of the TOML, and gives the setting that it stands for.
Reader = Callable[[Any], Any]
_KEPT_AT_EACH_END = 300
_MOST_LISTED_WORDS = 20
_LONGEST_STATUS = 60


class BadSetting(Refusal):
    """A problem with the setting that `keys` lead to in the TOML."""

    def __init__(self, message: str, *keys: str) -> None:
        self.cause = _shortened(message)
        self.keys = keys
        if keys:
            path = _shortened(".".join(keys))
            super().__init__(f"{path}: {self.cause}")
        else:
            super().__init__(self.cause)

    @property
    def subject(self) -> str:
        """The setting in words, such as "min length of n of sense", for those who did not write it as TOML."""
        subject = None
        for key in self.keys[1:]:
            if key == "attributes":
                continue
            word = key.replace("_", " ") if key is self.keys[-1] else key
            subject = word if subject is None else _("%(part)s of %(whole)s") % {"part": word, "whole": subject}
        return subject or _("The customisation")

    def with_place_in(self, text: str, file: str) -> Refusal:
        """The same refusal, at the place in the file where the keys come together."""
        position = 0
        for key in self.keys:
            outside_comments = re.compile(rf"^[^#\n]*?(?<![\w-])({re.escape(key)})(?![\w-])", re.MULTILINE)
            line_start = text.rfind("\n", 0, position) + 1
            if found := outside_comments.search(text, line_start):
                position = found.start(1)
        return Refusal(self.message, Place(file).after(text[:position]))


def _shortened(message: str) -> str:
    """The message without the middle of a very long value that it quotes, so that the remedy stays in sight."""
    if len(message) <= 2 * _KEPT_AT_EACH_END:
        return message
    return f"{message[:_KEPT_AT_EACH_END]} … {message[-_KEPT_AT_EACH_END:]}"


def read_customisation(text: str, file: str = "customisation") -> Customisation:
    """Parse and check a customisation. A refusal gives the line and the column."""
    try:
        tables = tomllib.loads(text)
    except RecursionError:
        place = _place_of_longest(r"[\[{][\[{\s]*", text, file)
        raise Refusal(_("Brackets are nested too deep. Remove the surplus ones."), place) from None
    except tomllib.TOMLDecodeError as error:
        raise _syntax_refusal(error, text, file) from None
    except ValueError:  # Python converts no more than a few thousand digits.
        place = _place_of_longest(r"[0-9_]+", text, file)
        raise Refusal(_("This number is far too long. Correct it."), place) from None
    try:
        return from_tables(tables)
    except BadSetting as problem:
        raise problem.with_place_in(text, file) from None


def _syntax_refusal(error: tomllib.TOMLDecodeError, text: str, file: str) -> Refusal:
    """Restate tomllib's error, which ends with "(at line 1, column 2)" or "(at end of document)"."""
    cause, _separator, location = _shortened(str(error)).rpartition(" (at ")
    numbers = [int(number) for number in re.findall(r"\d+", location)]
    place = Place(file, numbers[0], numbers[1]) if numbers else Place(file).after(text)
    line = text.split("\n")[place.line - 1]
    character = line[place.column - 1 : place.column]
    if character.isascii():
        return Refusal(_("This is not TOML: %(cause)s. Correct the line and try again.") % {"cause": cause}, place)
    name = unicodedata.name(character, _("special character")).lower()
    message = _("This is not TOML: %(cause)s, at a %(character)s. Correct the line and try again.")
    return Refusal(message % {"cause": cause, "character": name}, place)


def _place_of_longest(pattern: str, text: str, file: str) -> Place:
    """Where the longest match begins. It locates the errors for which tomllib gives no line."""
    longest = max(re.finditer(pattern, text), key=lambda found: len(found[0]))
    return Place(file).after(text[: longest.start()])


def from_tables(tables: dict[str, Any]) -> Customisation:
    """The customisation that parsed TOML stands for. Raises BadSetting."""
    customisation: Customisation = _CUSTOMISATION(tables)
    return customisation


def write_customisation(customisation: Customisation) -> str:
    """The customisation as TOML, without the settings that nobody has chosen."""
    return tomli_w.dumps(as_tables(customisation))


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of the known words, or lists them when they are few."""
    words = {name.casefold(): name for name in known}
    if nearest := difflib.get_close_matches(word.casefold(), words, n=1):
        return _("Did you mean “%(word)s”?") % {"word": words[nearest[0]]}
    if 0 < len(words) <= _MOST_LISTED_WORDS:
        return _("Choose from: %(words)s.") % {"words": ", ".join(words.values())}
    return _("Check its spelling.")


def as_tables(value: Any) -> Any:
    """Settings as the tables and plain values of TOML."""
    if isinstance(value, SETTINGS):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Mapping):
        plain = {key: as_tables(item) for key, item in value.items()}
        return {key: item for key, item in plain.items() if item not in (None, {})}
    if isinstance(value, tuple):
        return list(value)
    if is_dataclass(value) or isinstance(value, StrEnum):
        return str(value)
    return value


def _of_type(kind: type, example: Promise) -> Reader:
    """A reader that takes any value of one type."""

    def read(value: Any) -> Any:
        if not isinstance(value, kind):
            raise Refusal(_("Expected %(example)s, not %(value)s.") % {"example": example, "value": repr(value)})
        return value

    return read


_text = _of_type(str, gettext_lazy('text in quotes, such as "this"'))
_flag = _of_type(bool, gettext_lazy("true or false"))
_list = _of_type(list, gettext_lazy('a list, such as ["one", "two"]'))
_table = _of_type(dict, gettext_lazy("a table of settings"))


def _names(value: Any) -> tuple[str, ...]:
    return tuple(map(_text, _list(value)))


def _statuses(value: Any) -> tuple[str, ...]:
    statuses = _names(value)
    if not all(0 < len(status) <= _LONGEST_STATUS for status in statuses):
        raise Refusal(_("A status has 1 to %(limit)s characters.") % {"limit": _LONGEST_STATUS})
    return statuses


def _path(value: Any) -> Any:
    return parse_path(_text(value))


def _one_of(choices: type[StrEnum]) -> Reader:
    """A reader for the values of an enumeration."""

    def read(value: Any) -> StrEnum:
        if _text(value) not in tuple(choices):
            message = _("“%(value)s” is not known.") % {"value": value}
            raise Refusal(f"{message} {suggestion(value, choices)}")
        return choices(value)

    return read


def _read_under(key: str, read: Reader, value: Any) -> Any:
    """Read the value of a key, adding the key to any refusal."""
    try:
        return read(value)
    except BadSetting as problem:
        raise BadSetting(problem.cause, key, *problem.keys) from None
    except Refusal as refusal:
        raise BadSetting(refusal.message, key) from None


def _settings(kind: type, **readers: Reader) -> Reader:
    """A reader for a table whose keys are the fields of the dataclass `kind`."""

    def read(table: Any) -> Any:
        for key in _table(table):
            if key not in readers:
                message = _("There is no such setting.")
                raise BadSetting(f"{message} {suggestion(key, readers)}", key)
        values = {key: _read_under(key, readers[key], value) for key, value in table.items()}
        return kind(**values)

    return read


def _by_name(read_value: Reader) -> Reader:
    """A reader for a table with any keys, whose values are all of one kind."""

    def read(table: Any) -> dict[str, Any]:
        return {name: _read_under(name, read_value, value) for name, value in _table(table).items()}

    return read


def _length(value: Any) -> int:
    if type(value) is not int or value < 0:
        raise Refusal(_("Expected a number of characters, not %(value)s.") % {"value": repr(value)})
    return value


def _pattern(value: Any) -> str:
    try:
        translate(_text(value))
    except BadPattern as refusal:
        # Stations and their files may hold any pattern that Python's `re` takes, and must open.
        try:
            re.compile(value)
        except (re.error, RecursionError, OverflowError, ValueError):
            raise refusal from None
    return str(value)


def _vocabulary(value: Any) -> dict[str, str]:
    """A list of values, or a table of values with their labels."""
    if isinstance(value, list):
        return dict.fromkeys(_names(value), "")
    read_labels = _by_name(_text)
    return dict(read_labels(value))


def _id_pattern(value: Any) -> str:
    if not re.fullmatch(r"(\{(headword|n|parent|element)\}|[\w.:-])+", _text(value)):
        raise Refusal(_("An ID pattern is letters, digits, . - _ and any of {headword}, {n}, {parent} and {element}."))
    return str(value)


_VALUE: dict[str, Reader] = {
    "type": _one_of(ValueType),
    "pattern": _pattern,
    "min_length": _length,
    "max_length": _length,
    "vocabulary": _vocabulary,
    "open": _flag,
}
_ATTRIBUTE = _settings(
    AttributeSettings,
    **_VALUE,
    label=_text,
    help=_text,
    private=_flag,
    targets=_names,
    indexed=_flag,
    derived=_flag,
    style=_one_of(Style),
    styles=_by_name(_one_of(Style)),
)
_ELEMENT = _settings(
    ElementSettings,
    inherits=_text,
    label=_text,
    label_from=_text,
    help=_text,
    language=_text,
    before=_text,
    after=_text,
    separator=_text,
    table=_text,
    record=_flag,
    bare=_flag,
    private=_flag,
    headword=_path,
    gloss=_path,
    id_pattern=_id_pattern,
    style=_one_of(Style),
    numbering=_one_of(Numbering),
    text=_settings(ValueSettings, **_VALUE),
    attributes=_by_name(_ATTRIBUTE),
)
_STATION = _settings(
    StationSettings, language=_text, alphabet=_text, palette=_text, main=_text, unchecked=_names, statuses=_statuses
)
_CUSTOMISATION = _settings(
    Customisation, station=_STATION, groups=_by_name(_names), elements=_by_name(_ELEMENT), modules=_by_name(_table)
)
