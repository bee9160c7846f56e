"""The files that a dump or a backup makes, and how they are put on disk. A file appears only when it is whole."""

import os
import secrets
import unicodedata
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from customisation.errors import Refusal
from lsdp.files.file_names import local_path, portable_path
from lsdp.markup.tree import collector_paused


@dataclass(frozen=True)
class OutputFile:
    """A text file that is made as it is written, a chunk at a time, in UTF-8."""

    name: str
    chunks: Iterable[str]
    # What was left out of it. The list may grow as the file is written.
    notices: Sequence[str] = field(default=(), kw_only=True)

    def write(self, stream: IO[bytes]) -> None:
        with collector_paused():
            stream.writelines(chunk.encode() for chunk in self.chunks)


@dataclass(frozen=True)
class BinaryOutputFile(OutputFile):
    """A binary file, written by `writer` and not from chunks of text."""

    writer: Callable[[IO[bytes]], None]

    def write(self, stream: IO[bytes]) -> None:
        self.writer(stream)


def write_file(file: OutputFile, path: Path) -> None:
    """Write one file to this path, in place of any that is there."""
    with _replacing(path) as stream:
        file.write(stream)


def write_folder(files: Sequence[OutputFile], folder: Path) -> None:
    """Write files into a folder, under their own names."""
    written: dict[str, Path] = {}
    for file in files:
        path = folder / local_path(file.name)
        # The disks of Windows and macOS ignore case, and those of macOS the Unicode form too.
        earlier = written.setdefault(unicodedata.normalize("NFD", str(path)).casefold(), path)
        if earlier is not path and path.exists() and path.samefile(earlier):
            raise Refusal(f"On this disk {earlier} and {path} would be one file. Dump to a .zip instead.")
        path.parent.mkdir(parents=True, exist_ok=True)
        write_file(file, path)


def write_zip(files: Sequence[OutputFile], path: Path) -> None:
    """Write files as one zip, under names that every system can unpack."""
    with _replacing(path) as stream, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            with archive.open(portable_path(file.name), "w", force_zip64=True) as member:
                file.write(member)


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    """A stream to a temporary file, which takes the place of `path` if the block ends well."""
    if path.exists() and not path.is_file():  # A pipe or a device cannot be replaced.
        with path.open("wb") as stream:
            yield stream
        return
    path = path.resolve()
    temporary = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with temporary.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        try:
            temporary.replace(path)
        except PermissionError:
            raise Refusal(f"{path} cannot be replaced. If another program has it open, close it there.") from None
    finally:
        temporary.unlink(missing_ok=True)
