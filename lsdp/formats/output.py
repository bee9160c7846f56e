"""Puts the files of a dump on disk. A file appears only when it is whole."""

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
    name: str
    chunks: Iterable[str]
    # What was left out of it. The list may grow as the file is written.
    notices: Sequence[str] = field(default=(), kw_only=True)

    def write(self, stream: IO[bytes]) -> None:
        with collector_paused():
            stream.writelines(chunk.encode() for chunk in self.chunks)


@dataclass(frozen=True)
class WrittenFile(OutputFile):
    """One that is not text, and so has a writer in place of chunks."""

    writer: Callable[[IO[bytes]], None]

    def write(self, stream: IO[bytes]) -> None:
        self.writer(stream)


def write_file(file: OutputFile, path: Path) -> None:
    with _replacing(path) as stream:
        file.write(stream)


def write_folder(files: Sequence[OutputFile], folder: Path) -> None:
    written: dict[str, Path] = {}
    for file in files:
        path = folder / local_path(file.name)
        # The disks of Windows and macOS ignore case, and those of macOS the Unicode form too.
        twin = written.setdefault(unicodedata.normalize("NFD", str(path)).casefold(), path)
        if twin is not path and path.exists() and path.samefile(twin):
            raise Refusal(f"On this disk {twin} and {path} would be one file. Dump to a .zip instead.")
        path.parent.mkdir(parents=True, exist_ok=True)
        write_file(file, path)


def write_zip(files: Sequence[OutputFile], path: Path) -> None:
    with _replacing(path) as stream, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            with archive.open(portable_path(file.name), "w", force_zip64=True) as member:
                file.write(member)


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    if path.exists() and not path.is_file():  # A pipe or a device cannot be replaced.
        with path.open("wb") as stream:
            yield stream
        return
    path = path.resolve()
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        try:
            draft.replace(path)
        except PermissionError:
            raise Refusal(f"{path} cannot be replaced. If another program has it open, close it there.") from None
    finally:
        draft.unlink(missing_ok=True)
