"""Finds a file's encoding, and delivers its text with plain line ends."""

import codecs
import hashlib
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from customisation.audience import for_audience
from customisation.errors import Place, Refusal
from lsdp.files.code_pages import WESTERN, CodePageGuess, readings_of, sample_of
from lsdp.files.inputs import InputFile

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_DECLARED = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
_ALIASES = {"ansi": "cp1252", "unicode": "utf-16", "windows-31j": "cp932", "windows-874": "cp874", "ucs-2": "utf-16"}
_NOT_FOR_FILES = {"idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape", "utf-7"}
_OTHER_READINGS_SHOWN = 3
# How many bytes are read to find a declaration, to tell the kind of file, and to doubt a declaration.
_DECLARATION_SIZE = 1024
_GLIMPSE_SIZE = 1 << 16
_DOUBTING_SIZE = 1 << 20
# In a code page, fewer than one in so many runs of non-ASCII bytes are valid UTF-8 by chance.
_RUNS_PER_CHANCE_MATCH = 10
# With the error handler "surrogateescape", each byte that is not UTF-8 becomes one of these.
_BAD_BYTE = re.compile(r"[\udc80-\udcff]")
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]+")
# The first bytes of a character, at the very end. One byte alone might be a whole letter of a code page, unless that
# would be a capital after a small letter.
_CUT_SHORT = re.compile(rb"[\x00-\x7f]*(?:[a-z][\xc2-\xde]|[\xe0-\xf4][\x80-\xbf]{1,2})")


def _as_control_character(error: UnicodeError) -> tuple[str, int]:
    """Read the five bytes that Windows-1252 leaves unassigned as control characters, as Windows does."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return chr(error.object[error.start]), error.start + 1


codecs.register_error("lsdp-c1", _as_control_character)


@dataclass(frozen=True)
class DecodedFile:
    """A file that is known to decode from end to end."""

    file: InputFile
    encoding: str
    length: int
    checksum: str
    notice: str | None = None
    # If the encoding is a guess: that, and then the other code pages that might be right.
    readings: tuple[CodePageGuess, ...] = ()

    def chunks(self) -> Iterator[str]:
        """The text, a piece at a time, with every line end as a line feed."""
        return _chunks(self.file, self.encoding)

    def read(self, most: int) -> str:
        """The whole text, of a file that must fit in memory."""
        if self.length > most:
            message = _("It passes the limit of %(limit)s characters for a file of its kind. Split it.")
            raise Refusal(message % {"limit": f"{most:,}"}, Place(self.file.name))
        return "".join(self.chunks())


def decode(file: InputFile, encoding: str | None = None) -> DecodedFile:
    """Find the file's encoding, and check that all of the file is in it.

    A byte-order mark counts first, then the encoding that the user gave, then the file's declaration.
    """
    head = file.head(_DECLARATION_SIZE)
    if evident := _evident_encoding(head):
        return _scan(file, evident)
    if encoding:
        return _scan(file, _find_codec(encoding, Place(file.name)))
    if match := _DECLARED.match(head):
        declared = match[1].decode()
        place = Place(file.name).after(head[: match.start(1)].decode("latin-1"))
        codec = _find_codec(declared, place)
        if codec == "utf-8":
            return _scan(file, codec)
        # An editor that saves UTF-16 as UTF-8 leaves the declaration as it was.
        if not codec.startswith(("utf-16", "utf-32")):
            return _scan(file, codec, _misdeclaration_notice(file, declared))
    try:
        return _scan(file, "utf-8")
    except _Undecodable as refusal:
        return _guess_code_page(file, refusal.place or Place(file.name))


def peek_text(file: InputFile) -> str:
    """The start of a file, decoded well enough to tell what kind it is."""
    head = file.head(_GLIMPSE_SIZE)
    return head.decode(_evident_encoding(head) or "latin-1", "replace").lstrip("\ufeff")


class _Undecodable(Refusal):
    """The file has bytes that are not in the encoding that was tried."""


def _guess_code_page(file: InputFile, place: Place) -> DecodedFile:
    """The text of a file that stops being UTF-8 at `place`, in the likeliest code page that reads all of it."""
    sample = sample_of(file)
    readings = readings_of(sample)
    if _is_damaged_utf8(sample, readings[0]):
        raise _damaged_utf8(place)
    while True:
        try:
            text = _scan(file, readings[0].encoding)
        except _Undecodable:
            del readings[0]  # This ends, since Windows-1252 reads anything.
        else:
            return replace(text, notice=_guess_notice(readings, place), readings=tuple(readings))


def _is_damaged_utf8(sample: bytes, likeliest: CodePageGuess) -> bool:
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
    return _RUNS_PER_CHANCE_MATCH * len(intact_runs) >= len(runs)


def _damaged_utf8(place: Place) -> Refusal:
    cause = _(
        "The file is UTF-8, but the bytes here are not: a character is damaged, cut short, or pasted from another "
        "encoding. Type it again in a text editor, and save the file as UTF-8."
    )
    remedy = for_audience(
        command="If the whole file is in another encoding, name that with --encoding.",
        browser=_("If the whole file is in another encoding, name that with the option “Encoding”."),
    )
    return Refusal(f"{cause} {remedy}", place)


def _guess_notice(readings: list[CodePageGuess], place: Place) -> str:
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
    remedy = for_audience(
        command="If that is wrong, load it again with --encoding.",
        browser=_("If that is wrong, load it again with the option “Encoding”."),
    )
    alternatives = _("Others would give: %(others)s.") % {"others": "; ".join(others[:_OTHER_READINGS_SHOWN])}
    return f"{notice} {remedy} {alternatives}"


def _evident_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or else a first character that is two or four bytes wide."""
    for encoding in (*_WIDE_ENCODINGS, "utf-8"):
        if head.startswith("\ufeff".encode(encoding)):
            return encoding
    for encoding in _WIDE_ENCODINGS:
        likely_starts = tuple(character.encode(encoding) for character in "<\r\n ")
        if head.startswith(likely_starts):
            return encoding
    return None


def _find_codec(name: str, place: Place) -> str:
    """Python's name for an encoding. One that is unknown, or is not for files of text, is refused."""
    plain_name = name.lower().removeprefix("x-").removeprefix("iso-10646-")
    try:
        codec = codecs.lookup(_ALIASES.get(plain_name, plain_name)).name
        b" ".decode(codec, "ignore")  # This fails for codecs such as base64.
    except (LookupError, ValueError):
        codec = "undefined"
    if codec in _NOT_FOR_FILES:
        cause = _("“%(name)s” is not a known encoding.") % {"name": name}
        remedy = for_audience(
            command="Name the right one with --encoding, such as utf-8.",
            browser=_("Name the right one with the option “Encoding”, such as utf-8."),
        )
        raise Refusal(f"{cause} {remedy}", place)
    return codec


def _misdeclaration_notice(file: InputFile, declared: str) -> str | None:
    """A notice, if a file that declares another encoding looks like UTF-8."""
    head = file.head(_DOUBTING_SIZE)
    try:
        as_utf8 = codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return None
    if as_utf8.isascii():
        return None
    cause = _("%(file)s: The file declares %(encoding)s and was read so, but it looks like UTF-8.") % {
        "file": file.name,
        "encoding": declared,
    }
    remedy = for_audience(
        command="If letters look wrong, load it again with --encoding utf-8.",
        browser=_("If letters look wrong, load it again with the option “Encoding”."),
    )
    return f"{cause} {remedy}"


def _decoder(encoding: str) -> io.IncrementalNewlineDecoder:
    errors = "lsdp-c1" if encoding == WESTERN else "strict"
    return io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), translate=True)


def _chunks(file: InputFile, encoding: str) -> Iterator[str]:
    decoder = _decoder(encoding)
    for number, block in enumerate(file.blocks()):
        text = decoder.decode(block)
        yield text if number else text.lstrip("\ufeff")
    yield decoder.decode(b"", final=True)


def _scan(file: InputFile, encoding: str, notice: str | None = None) -> DecodedFile:
    """Decode the whole file once, to check it and to find its length and checksum."""
    digest = hashlib.sha256()
    length = 0
    place = Place(file.name, 1)
    try:
        for chunk in _chunks(file, encoding):
            digest.update(chunk.encode())
            length += len(chunk)
            place = place.after(chunk)
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            place = place.after(error.object[: error.start].decode(encoding, "ignore"))
        cause = _("The bytes here are not %(encoding)s.") % {"encoding": encoding}
        remedy = for_audience(
            command="Name the file's real encoding with --encoding, or repair them.",
            browser=_("Name the file's real encoding with the option “Encoding”, or repair them."),
        )
        raise _Undecodable(f"{cause} {remedy}", place) from None
    return DecodedFile(file, encoding, length, digest.hexdigest(), notice)
