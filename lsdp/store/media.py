"""Pictures and recordings, kept in the station's database beside the entries that name them."""

import re
from collections.abc import Iterable
from itertools import count

from customisation.errors import Refusal
from customisation.settings import ValueType
from lsdp.files.file_names import word_characters
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.models import MediaPart

LARGEST = 50_000_000
_PART = 1_000_000
# Only formats that cannot carry a script, told by their first bytes and never by their name.
_FORMATS = {
    "image/png": rb"\x89PNG",
    "image/jpeg": rb"\xff\xd8\xff",
    "image/gif": rb"GIF8",
    "image/webp": rb"RIFF....WEBP",
    "audio/wav": rb"RIFF....WAVE",
    "audio/ogg": rb"OggS",
    "audio/flac": rb"fLaC",
    "audio/aac": rb"\xff[\xf0\xf1\xf8\xf9]",
    "audio/mpeg": rb"ID3|\xff[\xe0-\xff]",
    "audio/mp4": rb"....ftyp",
    "audio/webm": rb"\x1aE\xdf\xa3",
}
# The suffixes that fit each format, the usual one first.
_SUFFIXES = {
    "image/png": ("png",),
    "image/jpeg": ("jpg", "jpeg"),
    "image/gif": ("gif",),
    "image/webp": ("webp",),
    "audio/wav": ("wav",),
    "audio/ogg": ("ogg", "oga", "opus"),
    "audio/flac": ("flac",),
    "audio/aac": ("aac",),
    "audio/mpeg": ("mp3",),
    "audio/mp4": ("m4a", "mp4"),
    "audio/webm": ("webm", "weba"),
}
_SUFFIX = re.compile(r"\.([a-z][a-z0-9]{1,3})\Z")
_LONGEST_STEM = 100
_WANTED = {
    ValueType.IMAGE: "a PNG, JPEG, GIF or WebP picture",
    ValueType.AUDIO: "MP3, WAV, Ogg, FLAC, M4A or WebM sound",
}


def content_type(content: bytes) -> str:
    return next((kind for kind, start in _FORMATS.items() if re.match(start, content, re.DOTALL)), "")


def add_media(store: Store, by: Author, kind: ValueType, name: str, content: bytes, stem: str = "") -> str:
    """Returns the name that it is kept under. A file is never replaced, since old revisions may show it."""
    if not content_type(content).startswith(kind):
        raise Refusal(f"{name} is not {_WANTED[kind]}. Save it in such a form, and choose it again.")
    if len(content) > LARGEST:
        raise Refusal(f"{name} is larger than {LARGEST // 1_000_000} MB. Make it smaller.")
    stem = _tidy_stem(stem or _SUFFIX.sub("", name.lower())) or kind
    suffix = _fitting_suffix(name, content)
    with store.writing(by):
        parts = store.objects(MediaPart)
        names: Iterable[str] = (f"{stem}{f'-{number}' if number > 1 else ''}.{suffix}" for number in count(1))
        free = next(each for each in names if not parts.filter(name=each).exists())
        for number, start in enumerate(range(0, len(content), _PART)):
            parts.create(name=free, number=number, content=content[start : start + _PART])
    return free


def _tidy_stem(text: str) -> str:
    """The words of the text, in small letters and with hyphens between them."""
    words = (word_characters(word, replacement="") for word in re.split(r"[\s-]+", text.lower()))
    return "-".join(filter(None, words))[:_LONGEST_STEM].strip("-_")


def _fitting_suffix(name: str, content: bytes) -> str:
    fitting = _SUFFIXES[content_type(content)]
    given = name.rpartition(".")[2].lower()
    return given if given in fitting else fitting[0]


def latest(store: Store, stem: str) -> str | None:
    """The name of the last file that was added under this stem."""
    return store.objects(MediaPart).filter(name__startswith=stem).order_by("pk").values_list("name", flat=True).last()


def read_media(store: Store, name: str) -> bytes:
    """Empty if there is no such file."""
    return b"".join(store.objects(MediaPart).filter(name=name).order_by("number").values_list("content", flat=True))
