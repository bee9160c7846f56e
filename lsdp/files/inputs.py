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

from customisation.errors import Place, Refusal
from lsdp.files import limits
from lsdp.files.file_names import printable

_BLOCK = 1 << 18
_PACKED_SHEETS = (".xlsx", ".xlsm", ".xls", ".ods", ".numbers", ".csv")
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


@dataclass(frozen=True, eq=False)
class InputFile:
    name: str
    open: Callable[[], AbstractContextManager[IO[bytes]]]
    # The most that it may hold, given the size of the archive that it came in.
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
        with _reading(self.name), self.open() as stream:
            return stream.read(size)

    def blocks(self) -> Iterator[bytes]:
        size = 0
        with _reading(self.name), self.open() as stream:
            while block := stream.read(_BLOCK):
                size += len(block)
                if size > self.most:
                    raise _too_large(self.name, self.most)
                yield block


def from_text(name: str, text: str) -> InputFile:
    return from_bytes(name, text.encode("utf-8-sig", "surrogatepass"))


def from_bytes(name: str, content: bytes) -> InputFile:
    return InputFile(name, lambda: io.BytesIO(content))


def from_path(path: Path, name: str | None = None) -> InputFile:
    return InputFile(printable(name or path.name), lambda: path.open("rb"), folder=path.parent)


def open_files(paths: Iterable[Path]) -> list[InputFile]:
    files: list[InputFile] = []
    for path in paths:
        if path.is_dir():
            found = (each for each in sorted(path.rglob("*")) if each.is_file())
            members = (from_path(each, each.relative_to(path).as_posix()) for each in found)
            files += [_gunzipped(replace(each, is_member=True), path) for each in members if not _is_litter(each.name)]
        elif not path.is_file():
            raise Refusal("There is no such file. Check its name and folder.", Place(str(path)))
        elif (file := from_path(path)).head(2) == b"PK" and file.suffix not in _PACKED_SHEETS:
            files += _zip_members(path)
        else:
            files.append(_gunzipped(file, path))
    return files


def folder_name(file: InputFile) -> str:
    """Empty if it has none that means anything: uploads lie in folders that are only numbers."""
    name = file.folder.resolve().name if file.folder else ""
    return "" if name.isdecimal() else name


def passed_over(names: Sequence[str]) -> list[str]:
    """The notice for files of a folder that are not of the format, if there are any."""
    return [f"Passed over: {', '.join(names[:5])}{'…' * (len(names) > 5)}."] if names else []


def _zip_members(path: Path) -> list[InputFile]:
    with _reading(path.name):
        # A forked reader moves the position in this file, which a buffer would not know.
        archive = zipfile.ZipFile(path.open("rb", buffering=0))
    members = [each for each in archive.infolist() if not each.is_dir() and not _is_litter(each.filename)]
    if sum(member.file_size for member in members) > _allowance(path):
        raise _too_large(path.name, _allowance(path))
    if len(members) > limits.ARCHIVE_MEMBERS:
        raise Refusal(f"It holds more than {limits.ARCHIVE_MEMBERS:,} files. Split it.", Place(path.name))
    return [
        _gunzipped(InputFile(_member_name(member), partial(archive.open, member), is_member=True), path)
        for member in members
    ]


def _member_name(member: zipfile.ZipInfo) -> str:
    steps = member.filename.replace("\\", "/").split("/")
    return printable("/".join(step for step in steps if step not in ("", ".", "..")))


def _gunzipped(file: InputFile, container: Path) -> InputFile:
    if (file.is_member and file.suffix != ".gz") or file.head(2) != b"\x1f\x8b":
        return file

    @contextmanager
    def unpack() -> Iterator[IO[bytes]]:
        with file.open() as packed, gzip.open(packed) as stream:
            yield cast(IO[bytes], stream)

    name = file.name[:-3] if file.suffix == ".gz" else file.name
    return replace(file, name=name, open=unpack, most=_allowance(container) if container.is_file() else file.most)


def _allowance(archive: Path) -> int:
    return min(limits.FILE_SIZE, max(limits.ARCHIVE_ALLOWANCE, limits.ARCHIVE_RATIO * archive.stat().st_size))


def _is_litter(name: str) -> bool:
    return any(step == "__MACOSX" or (step.startswith(".") and step.strip(".")) for step in name.split("/"))


def _too_large(name: str, most: int) -> Refusal:
    message = f"It holds more than the limit of {most:,} bytes. If it is compressed, unpack it first; or split it."
    return Refusal(message, Place(name))


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        cause = getattr(error, "strerror", None) or error
        raise Refusal(f"It cannot be read ({cause}). Save or pack it again, with no password.", Place(name)) from None
