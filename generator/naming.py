"""Turns any legal markup name into one that SQLite, MariaDB and Python all accept, and keeps names apart."""

import keyword
import re
import unicodedata
from collections.abc import Iterable

_LONGEST = 64
# MariaDB names a table's file after it, spending up to five bytes on each character beyond [0-9A-Za-z_].
_LONGEST_FILE_NAME = 220


class Names:
    """Hands out names that differ even when case and accents are ignored."""

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self._taken = set(map(_folded, reserved))

    def claim(self, wanted: str) -> str:
        name, number = _shortened(wanted, ""), 1
        while _folded(name) in self._taken:
            number += 1
            name = _shortened(wanted, f"_{number}")
        self._taken.add(_folded(name))
        return name


def is_same_name(one: str, other: str) -> bool:
    """Whether some engine might take the two for one name."""
    return _folded(one) == _folded(other)


def sql_name(name: str) -> str:
    """MariaDB allows no character beyond the Basic Multilingual Plane in a name."""
    return name if name.isascii() else "".join(f"u{ord(each):X}" if ord(each) > 0xFFFF else each for each in name)


def table_name(name: str) -> str:
    """Some prefixes belong to the engine, to Django, and to the station's own tables."""
    return sql_name(f"x_{name}" if name.lower().startswith(("sqlite_", "django_", "lsdp_")) else name)


def python_name(name: str) -> str:
    """An identifier that Django takes for a model or a field: no `__`, and no `_` at either end."""
    letters = "".join(each if f"a{each}".isidentifier() else "_" for each in unicodedata.normalize("NFKC", name))
    identifier = re.sub("_+", "_", letters)[: _LONGEST // 2 + 8].strip("_")
    return identifier if identifier.isidentifier() and not keyword.iskeyword(identifier) else f"x_{identifier or 0}"


def _folded(name: str) -> str:
    if name.isascii():
        return name.lower()
    decomposed = unicodedata.normalize("NFKD", name.upper())
    return "".join(each for each in decomposed if not unicodedata.combining(each)).casefold()


def _shortened(name: str, suffix: str) -> str:
    name = name[: _LONGEST - len(suffix)]
    while len(name) * 5 > _LONGEST_FILE_NAME and len(re.sub(r"\W", "@0000", name, flags=re.ASCII)) > _LONGEST_FILE_NAME:
        name = name[:-1]
    return name + suffix
