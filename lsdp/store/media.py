"""Pictures and recordings, kept in the station's database beside the entries that name them."""

import re

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from customisation.errors import Refusal
from customisation.settings import ValueType
from lsdp.files.file_names import word_characters
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.models import MediaPart

_MEGABYTE = 1_000_000
MAX_MEDIA_BYTES = 50 * _MEGABYTE
_PART_BYTES = 1_000_000
# Only formats that cannot carry a script, told by their first bytes and never by their name.
_SIGNATURES = {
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
_MAX_STEM_LENGTH = 100
_WRONG_FORMAT_MESSAGES = {
    ValueType.IMAGE: gettext_lazy(
        "%(name)s is not a PNG, JPEG, GIF or WebP picture. Save it in such a form, and choose it again."
    ),
    ValueType.AUDIO: gettext_lazy(
        "%(name)s is not MP3, WAV, Ogg, FLAC, M4A or WebM sound. Save it in such a form, and choose it again."
    ),
}


def content_type(content: bytes) -> str:
    """Return a file's MIME type, judged by its first bytes, or "" if it is of no format that we accept."""
    for mime_type, signature in _SIGNATURES.items():
        if re.match(signature, content, re.DOTALL):
            return mime_type
    return ""


def add_media(store: Store, by: Author, kind: ValueType, name: str, content: bytes, stem: str = "") -> str:
    """Store an uploaded file, and return the name that it is kept under.

    That is made from `stem`, or else from its own name. A file is never replaced, since old revisions may show it.
    """
    if not content_type(content).startswith(kind):
        raise Refusal(_WRONG_FORMAT_MESSAGES[kind] % {"name": name})
    if len(content) > MAX_MEDIA_BYTES:
        message = _("%(name)s is larger than %(limit)s MB. Make it smaller.")
        raise Refusal(message % {"name": name, "limit": MAX_MEDIA_BYTES // _MEGABYTE})
    stem = _tidy_stem(stem or _SUFFIX.sub("", name.lower())) or kind
    suffix = _fitting_suffix(name, content)
    with store.writing(by):
        stored_name = _free_name(store, stem, suffix)
        for number, start in enumerate(range(0, len(content), _PART_BYTES)):
            part = content[start : start + _PART_BYTES]
            store.objects(MediaPart).create(name=stored_name, number=number, content=part)
    return stored_name


def _free_name(store: Store, stem: str, suffix: str) -> str:
    name = f"{stem}.{suffix}"
    number = 1
    while store.objects(MediaPart).filter(name=name).exists():
        number += 1
        name = f"{stem}-{number}.{suffix}"
    return name


def _tidy_stem(text: str) -> str:
    """The words of the text, in small letters and with hyphens between them."""
    words = (word_characters(word, replacement="") for word in re.split(r"[\s-]+", text.lower()))
    return "-".join(filter(None, words))[:_MAX_STEM_LENGTH].strip("-_")


def _fitting_suffix(name: str, content: bytes) -> str:
    fitting = _SUFFIXES[content_type(content)]
    given = name.rpartition(".")[2].lower()
    return given if given in fitting else fitting[0]


def latest_media_name(store: Store, stem: str) -> str | None:
    """Return the name of the last file that was added under this stem."""
    return store.objects(MediaPart).filter(name__startswith=stem).order_by("pk").values_list("name", flat=True).last()


def read_media(store: Store, name: str) -> bytes:
    """Return the content of a file, which is empty if there is no such file."""
    return b"".join(store.objects(MediaPart).filter(name=name).order_by("number").values_list("content", flat=True))
