"""The files that a user hands in, with folders, .gz and .zip opened up. Nothing is unpacked to disk."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from lsdp.files import limits
from lsdp.files.file_names import printable_name

_BLOCK_SIZE = 1 << 18
_ZIP_MAGIC = b"PK"
_GZIP_MAGIC = b"\x1f\x8b"
_NAMES_SHOWN = 5
# Spreadsheets that are zips, or may be one under the wrong name. They are not opened up as archives.
_PACKED_SHEETS = (".xlsx", ".xlsm", ".xls", ".ods", ".numbers", ".csv")
# What reading a damaged file or archive may raise.
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


@dataclass(frozen=True, eq=False)
class InputFile:
    """A file that can be read any number of times, wherever it lies: on disk, in an archive or in memory."""

    name: str
    open: Callable[[], AbstractContextManager[IO[bytes]]]
    # The most bytes that it may hold, given the size of the archive that it came in.
    most: int = limits.FILE_SIZE
    # Whether it came among others in a folder or a zip, where the user did not single it out.
    is_member: bool = False
    # The folder in which the files that it includes may be looked for.
    folder: Path | None = None

    @property
    def base_name(self) -> str:
        return PurePosixPath(self.name).name

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    def head(self, size: int) -> bytes:
        """The first bytes of the file."""
        with _refusing_damage(self.name), self.open() as stream:
            return stream.read(size)

    def blocks(self) -> Iterator[bytes]:
        """The whole file, a block at a time. It is refused once it passes its limit."""
        size = 0
        with _refusing_damage(self.name), self.open() as stream:
            while block := stream.read(_BLOCK_SIZE):
                size += len(block)
                if size > self.most:
                    raise _too_large(self.name, self.most)
                yield block


def from_text(name: str, text: str) -> InputFile:
    return from_bytes(name, text.encode("utf-8-sig", "surrogatepass"))


def from_bytes(name: str, content: bytes) -> InputFile:
    return InputFile(name, lambda: io.BytesIO(content))


def from_path(path: Path, name: str | None = None) -> InputFile:
    return InputFile(printable_name(name or path.name), lambda: path.open("rb"), folder=path.parent)


def open_files(paths: Iterable[Path]) -> list[InputFile]:
    """The files at these paths, with each folder and zip replaced by the files in it."""
    files: list[InputFile] = []
    for path in paths:
        if path.is_dir():
            files += _folder_members(path)
            continue
        if not path.is_file():
            raise Refusal(_("There is no such file. Check its name and folder."), Place(str(path)))
        file = from_path(path)
        if file.head(len(_ZIP_MAGIC)) == _ZIP_MAGIC and file.suffix not in _PACKED_SHEETS:
            files += _zip_members(path)
        else:
            files.append(_gunzip(file, path))
    return files


def folder_name(file: InputFile) -> str:
    """The name of the file's folder. Empty if that means nothing: uploads lie in folders that are only numbers."""
    name = file.folder.resolve().name if file.folder else ""
    return "" if name.isdecimal() else name


def skipped_files_notices(names: Sequence[str]) -> list[str]:
    """The notice for files of a folder that are not of the format, if there are any."""
    if not names:
        return []
    shown = ", ".join(names[:_NAMES_SHOWN])
    if len(names) > _NAMES_SHOWN:
        shown += "…"
    return [_("Passed over: %(names)s.") % {"names": shown}]


def _folder_members(folder: Path) -> list[InputFile]:
    files = []
    for path in sorted(folder.rglob("*")):
        file = from_path(path, path.relative_to(folder).as_posix())
        if path.is_file() and not _is_hidden(file.name):
            files.append(_gunzip(replace(file, is_member=True), folder))
    return files


def _zip_members(path: Path) -> list[InputFile]:
    with _refusing_damage(path.name):
        # A forked reader moves the position in this file, which a buffer would not know.
        archive = zipfile.ZipFile(path.open("rb", buffering=0))
    members = [member for member in archive.infolist() if not member.is_dir() and not _is_hidden(member.filename)]
    limit = _unpacked_limit(path)
    if sum(member.file_size for member in members) > limit:
        raise _too_large(path.name, limit)
    if len(members) > limits.ARCHIVE_MEMBERS:
        message = _("It holds more than %(limit)s files. Split it.") % {"limit": f"{limits.ARCHIVE_MEMBERS:,}"}
        raise Refusal(message, Place(path.name))
    files = [InputFile(_member_name(member), partial(archive.open, member), is_member=True) for member in members]
    return [_gunzip(file, path) for file in files]


def _member_name(member: zipfile.ZipInfo) -> str:
    """The member's path, made relative and with no step that climbs out."""
    steps = member.filename.replace("\\", "/").split("/")
    return printable_name("/".join(step for step in steps if step not in ("", ".", "..")))


def _gunzip(file: InputFile, container: Path) -> InputFile:
    """The content of a gzipped file; any other file as it is. `container` is the path that the user gave."""
    if file.is_member and file.suffix != ".gz":
        return file
    if file.head(len(_GZIP_MAGIC)) != _GZIP_MAGIC:
        return file

    @contextmanager
    def unpack() -> Iterator[IO[bytes]]:
        with file.open() as packed, gzip.open(packed) as stream:
            yield cast(IO[bytes], stream)

    name = file.name[: -len(".gz")] if file.suffix == ".gz" else file.name
    limit = _unpacked_limit(container) if container.is_file() else file.most
    return replace(file, name=name, open=unpack, most=limit)


def _unpacked_limit(archive: Path) -> int:
    """The most bytes that an archive of this size may unpack to."""
    allowed = max(limits.ARCHIVE_ALLOWANCE, limits.ARCHIVE_RATIO * archive.stat().st_size)
    return min(limits.FILE_SIZE, allowed)


def _is_hidden(name: str) -> bool:
    """Whether a path goes through a dot file, or the folder that macOS adds to a zip."""
    return any(step == "__MACOSX" or (step.startswith(".") and step.strip(".")) for step in name.split("/"))


def _too_large(name: str, limit: int) -> Refusal:
    message = _("It holds more than the limit of %(limit)s bytes. If it is compressed, unpack it first; or split it.")
    return Refusal(message % {"limit": f"{limit:,}"}, Place(name))


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        cause = getattr(error, "strerror", None) or error
        message = _("It cannot be read (%(cause)s). Save or pack it again, with no password.")
        raise Refusal(message % {"cause": cause}, Place(name)) from None
