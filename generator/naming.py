"""Turns any legal markup name into one that SQLite, MariaDB and Python all accept, and keeps names apart."""

import keyword
import re
import unicodedata
from collections.abc import Iterable

_LONGEST = 64
_LONGEST_PYTHON_NAME = 40
# MariaDB names a table's file after it, spending up to five bytes on each character beyond [0-9A-Za-z_].
_LONGEST_FILE_NAME = 220
_ESCAPED_CHARACTER = "@0000"
_LAST_OF_BASIC_PLANE = 0xFFFF
# These belong to the engine, to Django, and to the station's own tables.
_RESERVED_PREFIXES = ("sqlite_", "django_", "lsdp_")


class UniqueNames:
    """Hands out names that differ even when case and accents are ignored."""

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self._taken = set(map(_folded, reserved))

    def claim(self, wanted: str) -> str:
        """Take the name, shortened if it is too long and numbered if it is in use."""
        name = _shortened(wanted, "")
        number = 1
        while _folded(name) in self._taken:
            number += 1
            name = _shortened(wanted, f"_{number}")
        self._taken.add(_folded(name))
        return name


def is_same_name(one: str, other: str) -> bool:
    """Whether some engine might take the two for one name."""
    return _folded(one) == _folded(other)


def sql_name(name: str) -> str:
    """The name with characters beyond the Basic Multilingual Plane spelled as numbers, since MariaDB allows none."""
    if name.isascii():
        return name
    return "".join(f"u{ord(letter):X}" if ord(letter) > _LAST_OF_BASIC_PLANE else letter for letter in name)


def table_name(name: str) -> str:
    """An SQL name that does not begin with a reserved prefix."""
    if name.lower().startswith(_RESERVED_PREFIXES):
        name = f"x_{name}"
    return sql_name(name)


def python_name(name: str) -> str:
    """An identifier that Django takes for a model or a field: no `__`, and no `_` at either end."""
    normalised = unicodedata.normalize("NFKC", name)
    letters = "".join(letter if f"a{letter}".isidentifier() else "_" for letter in normalised)
    identifier = re.sub("_+", "_", letters)[:_LONGEST_PYTHON_NAME].strip("_")
    if identifier.isidentifier() and not keyword.iskeyword(identifier):
        return identifier
    return f"x_{identifier or 0}"


def _folded(name: str) -> str:
    if name.isascii():
        return name.lower()
    decomposed = unicodedata.normalize("NFKD", name.upper())
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter)).casefold()


def _shortened(name: str, suffix: str) -> str:
    name = name[: _LONGEST - len(suffix)]
    while _is_too_long_for_a_file(name):
        name = name[:-1]
    return name + suffix


def _is_too_long_for_a_file(name: str) -> bool:
    if len(name) * len(_ESCAPED_CHARACTER) <= _LONGEST_FILE_NAME:
        return False
    file_name = re.sub(r"\W", _ESCAPED_CHARACTER, name, flags=re.ASCII)
    return len(file_name) > _LONGEST_FILE_NAME
