"""Finds a file's encoding, and delivers its text with plain line ends."""

import codecs
import hashlib
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from lsdp.files.code_pages import WESTERN, Reading, readings_of, sample_of
from lsdp.files.inputs import InputFile

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_DECLARED = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
_ALIASES = {"ansi": "cp1252", "unicode": "utf-16", "windows-31j": "cp932", "windows-874": "cp874", "ucs-2": "utf-16"}
_NOT_FOR_FILES = {"idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape", "utf-7"}
_OTHER_READINGS_SHOWN = 3
# With the error handler "surrogateescape", each byte that is not UTF-8 becomes one of these.
_BAD_BYTE = re.compile(r"[\udc80-\udcff]")
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]+")
# The first bytes of a character, at the very end. One byte alone might be a whole letter of a code page, unless that
# would be a capital after a small letter.
_CUT_SHORT = re.compile(rb"[\x00-\x7f]*(?:[a-z][\xc2-\xde]|[\xe0-\xf4][\x80-\xbf]{1,2})")

# Windows reads the five bytes that Windows-1252 leaves unassigned as control characters; so do we.
codecs.register_error(
    "lsdp-c1",
    lambda error: (
        (chr(error.object[error.start]), error.start + 1) if isinstance(error, UnicodeDecodeError) else ("", 0)
    ),
)


@dataclass(frozen=True)
class Text:
    """A file that is known to decode from end to end."""

    file: InputFile
    encoding: str
    length: int
    checksum: str
    notice: str | None = None
    # If the encoding is a guess: that, and then the other code pages that might be right.
    readings: tuple[Reading, ...] = ()

    def chunks(self) -> Iterator[str]:
        return _chunks(self.file, self.encoding)

    def read(self, most: int) -> str:
        """The whole text, of a file that must fit in memory."""
        if self.length > most:
            message = f"It passes the limit of {most:,} characters for a file of its kind. Split it."
            raise Refusal(message, Place(self.file.name))
        return "".join(self.chunks())


def decode(file: InputFile, encoding: str | None = None) -> Text:
    """A byte-order mark counts first, then the user's word, then the file's declaration."""
    head = file.head(1024)
    if known := _marked(head) or (encoding and _codec(encoding, Place(file.name))):
        return _measured(file, known)
    if match := _DECLARED.match(head):
        declared = _codec(match[1].decode(), Place(file.name).after(head[: match.start(1)].decode("latin-1")))
        # An editor that saves UTF-16 as UTF-8 leaves the declaration as it was.
        if not declared.startswith(("utf-16", "utf-32")):
            return _measured(file, declared, None if declared == "utf-8" else _misdeclared(file, match[1].decode()))
    try:
        return _measured(file, "utf-8")
    except _Undecodable as fault:
        return _guessed(file, fault.place or Place(file.name))


def glimpse(file: InputFile) -> str:
    """The start of a file, decoded well enough to tell what kind it is."""
    head = file.head(1 << 16)
    return head.decode(_marked(head) or "latin-1", "replace").lstrip("\ufeff")


class _Undecodable(Refusal):
    pass


def _guessed(file: InputFile, place: Place) -> Text:
    """The text of a file that stops being UTF-8 at `place`, in the likeliest code page that reads all of it."""
    sample = sample_of(file)
    readings = readings_of(sample)
    if _is_damaged_utf8(sample, readings[0]):
        raise _damage(place)
    while True:
        try:
            text = _measured(file, readings[0].encoding)
        except _Undecodable:
            del readings[0]  # This ends, since Windows-1252 reads anything.
        else:
            return replace(text, notice=_guess_notice(readings, place), readings=tuple(readings))


def _is_damaged_utf8(sample: bytes, likeliest: Reading) -> bool:
    """Whether more of the sample is UTF-8 than chance would make of a code page."""
    runs = _BEYOND_ASCII.findall(sample.decode("utf-8", "surrogateescape"))
    bad_bytes = sum(len(_BAD_BYTE.findall(run)) for run in runs)
    intact_runs = [run for run in runs if not _BAD_BYTE.search(run)]
    characters = sum(map(len, runs)) - bad_bytes
    if characters > bad_bytes or _CUT_SHORT.fullmatch(sample):
        return True
    # The code pages of East Asia often have pairs of bytes that are also UTF-8. The others hardly ever do.
    if likeliest.often_resembles_utf8:
        return sum(map(len, intact_runs)) >= bad_bytes
    return 10 * len(intact_runs) >= len(runs)


def _damage(place: Place) -> Refusal:
    message = _(
        "The file is UTF-8, but the bytes here are not: a character is damaged, cut short, or pasted from another "
        "encoding. Type it again in a text editor, and save the file as UTF-8. If the whole file is in another "
        "encoding, name that with --encoding."
    )
    return Refusal(message, place)


def _guess_notice(readings: list[Reading], place: Place) -> str:
    guess = readings[0]
    notice = _("%(place)s: The file is not UTF-8. It was read as %(encoding)s, which gives “%(words)s”.") % {
        "place": place,
        "encoding": guess.label,
        "words": ", ".join(guess.words),
    }
    distinct: dict[tuple[str, ...], str] = {}
    for reading in readings:
        distinct.setdefault(reading.words, reading.encoding)
    others = [f"{encoding} “{', '.join(words)}”" for words, encoding in distinct.items() if words != guess.words]
    remedy = _("If that is wrong, load it again with --encoding. Others would give: %(others)s.")
    return f"{notice} {remedy % {'others': '; '.join(others[:_OTHER_READINGS_SHOWN])}}"


def _marked(head: bytes) -> str | None:
    for encoding in (*_WIDE, "utf-8"):
        if head.startswith("\ufeff".encode(encoding)):
            return encoding
    return next((each for each in _WIDE if head.startswith(tuple(start.encode(each) for start in "<\r\n "))), None)


def _codec(name: str, place: Place) -> str:
    plain = name.lower().removeprefix("x-").removeprefix("iso-10646-")
    try:
        codec = codecs.lookup(_ALIASES.get(plain, plain)).name
        b" ".decode(codec, "ignore")
    except (LookupError, ValueError):
        codec = "undefined"
    if codec in _NOT_FOR_FILES:
        raise Refusal(f"“{name}” is not a known encoding. Name the right one with --encoding, such as utf-8.", place)
    return codec


def _misdeclared(file: InputFile, declared: str) -> str | None:
    head = file.head(1 << 20)
    try:
        if codecs.getincrementaldecoder("utf-8")().decode(head).isascii():
            return None
    except UnicodeDecodeError:
        return None
    return (
        f"{file.name}: The file declares {declared} and was read so, but it looks like UTF-8. "
        "If letters look wrong, load it again with --encoding utf-8."
    )


def _decoder(encoding: str) -> io.IncrementalNewlineDecoder:
    errors = "lsdp-c1" if encoding == WESTERN else "strict"
    return io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), translate=True)


def _chunks(file: InputFile, encoding: str) -> Iterator[str]:
    decoder = _decoder(encoding)
    for number, block in enumerate(file.blocks()):
        text = decoder.decode(block)
        yield text if number else text.lstrip("\ufeff")
    yield decoder.decode(b"", final=True)


def _measured(file: InputFile, encoding: str, notice: str | None = None) -> Text:
    digest, length, place = hashlib.sha256(), 0, Place(file.name, 1)
    try:
        for chunk in _chunks(file, encoding):
            digest.update(chunk.encode())
            length += len(chunk)
            place = place.after(chunk)
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            place = place.after(error.object[: error.start].decode(encoding, "ignore"))
        message = f"The bytes here are not {encoding}. Name the file's real encoding with --encoding, or repair them."
        raise _Undecodable(message, place) from None
    return Text(file, encoding, length, digest.hexdigest(), notice)
