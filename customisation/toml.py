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

Reader = Callable[[Any], Any]
_KEPT_AT_EACH_END = 300


class BadSetting(Refusal):
    """A fault in the setting that `keys` lead to."""

    def __init__(self, message: str, *keys: str) -> None:
        message = _shortened(message)
        super().__init__(f"{_shortened('.'.join(keys))}: {message}" if keys else message)
        self.cause = message
        self.keys = keys

    @property
    def subject(self) -> str:
        """The setting in words, for those who did not write it as TOML."""
        words = [key.replace("_", " ") if key is self.keys[-1] else key for key in self.keys[1:] if key != "attributes"]
        return " of ".join(reversed(words)) or "The customisation"

    def located(self, text: str, file: str) -> Refusal:
        """The same refusal, at the place in the file where the keys come together."""
        position = 0
        for key in self.keys:
            word = re.compile(rf"^[^#\n]*?(?<![\w-])({re.escape(key)})(?![\w-])", re.MULTILINE)
            if found := word.search(text, text.rfind("\n", 0, position) + 1):
                position = found.start(1)
        return Refusal(self.message, Place(file).after(text[:position]))


def _shortened(message: str) -> str:
    """Without the middle of a very long value that it quotes, so that the remedy stays in sight."""
    if len(message) <= 2 * _KEPT_AT_EACH_END:
        return message
    return f"{message[:_KEPT_AT_EACH_END]} … {message[-_KEPT_AT_EACH_END:]}"


def read_customisation(text: str, file: str = "customisation") -> Customisation:
    try:
        tables = tomllib.loads(text)
    except RecursionError:
        place = _place_of_longest(r"[\[{][\[{\s]*", text, file)
        raise Refusal("Brackets are nested too deep. Remove the surplus ones.", place) from None
    except tomllib.TOMLDecodeError as error:
        cause, _, where = _shortened(str(error)).rpartition(" (at ")
        numbers = [int(number) for number in re.findall(r"\d+", where)]
        place = Place(file, numbers[0], numbers[1]) if numbers else Place(file).after(text)
        found = text.split("\n")[place.line - 1][place.column - 1 : place.column]
        if found and not found.isascii():
            cause += f", at a {unicodedata.name(found, 'special character').lower()}"
        raise Refusal(f"This is not TOML: {cause}. Correct the line and try again.", place) from None
    except ValueError:  # Python converts no more than a few thousand digits.
        place = _place_of_longest(r"[0-9_]+", text, file)
        raise Refusal("This number is far too long. Correct it.", place) from None
    try:
        return from_tables(tables)
    except BadSetting as fault:
        raise fault.located(text, file) from None


def _place_of_longest(pattern: str, text: str, file: str) -> Place:
    """Where the longest match begins. It locates the faults for which tomllib gives no line."""
    longest = max(re.finditer(pattern, text), key=lambda found: len(found[0]))
    return Place(file).after(text[: longest.start()])


def from_tables(tables: dict[str, Any]) -> Customisation:
    customisation: Customisation = _CUSTOMISATION(tables)
    return customisation


def write_customisation(customisation: Customisation) -> str:
    return tomli_w.dumps(as_tables(customisation))


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of the known words, or lists them when they are few."""
    words = {name.casefold(): name for name in known}
    if nearest := difflib.get_close_matches(word.casefold(), words, n=1):
        return f"Did you mean “{words[nearest[0]]}”?"
    return f"Choose from: {', '.join(words.values())}." if 0 < len(words) <= 20 else "Check its spelling."


def as_tables(value: Any) -> Any:
    """Settings as the tables and plain values of TOML."""
    if isinstance(value, SETTINGS):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Mapping):
        plain = {key: as_tables(item) for key, item in value.items()}
        return {key: item for key, item in plain.items() if item not in (None, {})}
    if isinstance(value, tuple):
        return list(value)
    return str(value) if is_dataclass(value) or isinstance(value, StrEnum) else value


def _of_type(kind: type, example: str) -> Reader:
    def read(value: Any) -> Any:
        if not isinstance(value, kind):
            raise Refusal(f"Expected {example}, not {value!r}.")
        return value

    return read


_text = _of_type(str, 'text in quotes, such as "this"')
_flag = _of_type(bool, "true or false")
_list = _of_type(list, 'a list, such as ["one", "two"]')
_table = _of_type(dict, "a table of settings")


def _names(value: Any) -> tuple[str, ...]:
    return tuple(map(_text, _list(value)))


def _statuses(value: Any) -> tuple[str, ...]:
    if not all(0 < len(each) <= 60 for each in _names(value)):
        raise Refusal("A status has 1 to 60 characters.")
    return _names(value)


def _path(value: Any) -> Any:
    return parse_path(_text(value))


def _one_of(choices: type[StrEnum]) -> Reader:
    def read(value: Any) -> StrEnum:
        if _text(value) not in tuple(choices):
            raise Refusal(f"“{value}” is not known. {suggestion(value, choices)}")
        return choices(value)

    return read


def _under(key: str, read: Reader, value: Any) -> Any:
    try:
        return read(value)
    except BadSetting as fault:
        raise BadSetting(fault.cause, key, *fault.keys) from None
    except Refusal as fault:
        raise BadSetting(fault.message, key) from None


def _settings(kind: type, **readers: Reader) -> Reader:
    def read(table: Any) -> Any:
        for key in _table(table):
            if key not in readers:
                raise BadSetting(f"There is no such setting. {suggestion(key, readers)}", key)
        return kind(**{key: _under(key, readers[key], value) for key, value in table.items()})

    return read


def _by_name(read: Reader) -> Reader:
    return lambda table: {name: _under(name, read, value) for name, value in _table(table).items()}


def _length(value: Any) -> int:
    if type(value) is not int or value < 0:
        raise Refusal(f"Expected a number of characters, not {value!r}.")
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
    return dict.fromkeys(_names(value), "") if isinstance(value, list) else dict(_by_name(_text)(value))


def _id_pattern(value: Any) -> str:
    if not re.fullmatch(r"(\{(headword|n|parent|element)\}|[\w.:-])+", _text(value)):
        raise Refusal("An ID pattern is letters, digits, . - _ and any of {headword}, {n}, {parent} and {element}.")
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
    **dict.fromkeys(["label", "help"], _text),
    private=_flag,
    targets=_names,
    indexed=_flag,
    derived=_flag,
    style=_one_of(Style),
    styles=_by_name(_one_of(Style)),
)
_ELEMENT = _settings(
    ElementSettings,
    **dict.fromkeys(["inherits", "label", "label_from", "help", "language", "before", "after", "separator"], _text),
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
