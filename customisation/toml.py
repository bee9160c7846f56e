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
from customisation.settings import (
    AttributeSettings,
    Customisation,
    ElementSettings,
    StationSettings,
    Style,
    ValueType,
)

Reader = Callable[[Any], Any]


class BadSetting(Refusal):
    """A fault in the setting that `keys` lead to."""

    def __init__(self, message: str, *keys: str) -> None:
        super().__init__(f"{'.'.join(keys)}: {message}" if keys else message)
        self.cause = message
        self.keys = keys

    def located(self, text: str, file: str) -> Refusal:
        """The same refusal, at the place in the file where the keys come together."""
        position = 0
        for key in self.keys:
            word = re.compile(rf"^[^#\n]*?(?<![\w-])({re.escape(key)})(?![\w-])", re.MULTILINE)
            if found := word.search(text, text.rfind("\n", 0, position) + 1):
                position = found.start(1)
        return Refusal(self.message, Place(file).after(text[:position]))


def read_customisation(text: str, file: str = "customisation") -> Customisation:
    try:
        tables = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        cause, _, where = str(error).partition(" (at ")
        numbers = [int(number) for number in re.findall(r"\d+", where)]
        place = Place(file, numbers[0], numbers[1]) if numbers else Place(file).after(text)
        found = text.split("\n")[place.line - 1][place.column - 1 : place.column]
        if found and not found.isascii():
            cause += f", at a {unicodedata.name(found, 'special character').lower()}"
        raise Refusal(f"This is not TOML: {cause}. Correct the line and try again.", place) from None
    try:
        customisation: Customisation = _CUSTOMISATION(tables)
    except BadSetting as fault:
        raise fault.located(text, file) from None
    return customisation


def write_customisation(customisation: Customisation) -> str:
    return tomli_w.dumps(_plain(customisation))


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of the known words, or lists them when they are few."""
    words = {name.casefold(): name for name in known}
    if nearest := difflib.get_close_matches(word.casefold(), words, n=1):
        return f"Did you mean “{words[nearest[0]]}”?"
    return f"Choose from: {', '.join(words.values())}." if 0 < len(words) <= 20 else "Check its spelling."


def _plain(value: Any) -> Any:
    if isinstance(value, Customisation | StationSettings | ElementSettings | AttributeSettings):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Mapping):
        plain = {key: _plain(item) for key, item in value.items()}
        return {key: item for key, item in plain.items() if item not in (None, {})}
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


_ATTRIBUTE = _settings(
    AttributeSettings,
    label=_text,
    type=_one_of(ValueType),
    targets=_names,
    style=_one_of(Style),
    styles=_by_name(_one_of(Style)),
)
_ELEMENT = _settings(
    ElementSettings,
    record=_flag,
    headword=_path,
    gloss=_path,
    label=_text,
    label_from=_text,
    style=_one_of(Style),
    attributes=_by_name(_ATTRIBUTE),
)
_STATION = _settings(StationSettings, language=_text, alphabet=_text)
_CUSTOMISATION = _settings(Customisation, station=_STATION, elements=_by_name(_ELEMENT))
