"""Puts the files of a dump on disk. A file appears only when it is whole."""

import os
import secrets
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from lsdp.formats.tree import collector_paused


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
    for file in files:
        (folder / file.name).parent.mkdir(parents=True, exist_ok=True)
        write_file(file, folder / file.name)


def write_zip(files: Sequence[OutputFile], path: Path) -> None:
    with _replacing(path) as stream, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            with archive.open(file.name, "w", force_zip64=True) as member:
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
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
