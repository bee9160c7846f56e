"""File names that keep their letters in any script, and that Windows, macOS and Linux can all hold."""

import re
import sys
import unicodedata
from pathlib import PurePosixPath

import regex

# Unseen, but part of the spelling: the non-joiner and the joiner, and the vowel separator of Mongolian.
_JOINERS = "\u200c\u200d\u180e"
_NOT_IN_WORD = regex.compile(rf"[^\p{{L}}\p{{M}}\p{{N}}{_JOINERS}_-]")
_FORBIDDEN_ON_WINDOWS = re.compile(r'[<>:"/\\|?*\x00-\x1f]|[. ]\Z')
# Windows takes these for devices, whatever suffix follows.
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³])(?= *(\.|\Z))", re.IGNORECASE)
_LONGEST_SUFFIXES = 20


def printable_name(name: str, replacement: str = "_") -> str:
    """The name without the characters that could disguise it, or disturb a terminal."""
    return "".join(character if character.isprintable() or character in _JOINERS else replacement for character in name)


def word_characters(text: str, replacement: str) -> str:
    """The text, composed, with only its letters, marks, digits, hyphens and underscores."""
    return _NOT_IN_WORD.sub(replacement, unicodedata.normalize("NFC", text))


def is_device(name: str) -> bool:
    """Whether Windows would take the name for a device, such as `aux`."""
    return bool(_DEVICE.match(name))


def portable_name(name: str) -> str:
    """The name as every system can hold it: `a:b.txt` becomes `a%3Ab.txt`, and `aux.xml` becomes `aux_.xml`."""
    escaped = _FORBIDDEN_ON_WINDOWS.sub(lambda found: f"%{ord(found[0]):02X}", name)
    if device := _DEVICE.match(escaped):
        return f"{device[0]}_{escaped[device.end() :]}"
    return escaped


def portable_path(path: str) -> str:
    """A relative path with each of its steps made a `portable_name`."""
    return "/".join(map(portable_name, path.split("/")))


def local_path(path: str) -> str:
    """A relative path as this system can hold it. Only Windows needs it changed."""
    return portable_path(path) if sys.platform == "win32" else path


def shorten_name(name: str, most_bytes: int) -> str:
    """The name, cut before its suffixes if its UTF-8 is too long."""
    if len(name.encode()) <= most_bytes:
        return name
    suffixes = "".join(PurePosixPath(name).suffixes[-2:])[-_LONGEST_SUFFIXES:]
    room = most_bytes - len(suffixes.encode())
    return name.encode()[:room].decode(errors="ignore") + suffixes
