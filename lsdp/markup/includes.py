"""Finds the files that a DTD or a document includes, among those handed in and nowhere else.

An identifier is never opened as a path or a URL. It only chooses among the files that the user gave, or that
lie in the folder of one that the user gave.
"""

import posixpath
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from customisation.errors import Place
from generator.dtd import limits
from generator.dtd.catalogs import Catalog, read_catalog
from generator.dtd.declarations import ExternalId
from generator.dtd.scanner import Source
from lsdp.files.decoding import decode
from lsdp.files.inputs import InputFile, from_path

DTD_SUFFIXES = (".dtd", ".ent", ".mod", ".gml", ".pen", ".elt")
_CATALOG_NAMES = ("catalog", "CATALOG", "catalog.xml")
_CATALOG_SUFFIXES = (".cat", ".soc")


def is_catalog(name: str) -> bool:
    return name.lower() in _CATALOG_NAMES or name.lower().endswith(_CATALOG_SUFFIXES)


class IncludeResolver:
    def __init__(self, files: Sequence[InputFile]) -> None:
        self.notices: list[str] = []
        # The text of each file of the DTD, by name.
        self.texts: dict[str, str] = {}
        self._files = files
        self._folders = list(dict.fromkeys(file.folder for file in files if file.folder))

    def find(self, external: ExternalId, base: str = "") -> InputFile | None:
        """The file for an identifier that is written in the file named `base`."""
        for catalog_name, catalog in self._catalogs:
            if (listed := catalog.look_up(external)) and (file := self._by_name(listed, catalog_name)):
                return file
        return self._by_name(external.system, base) if external.system else None

    def source(self, file: InputFile, *, keep: bool = True) -> Source:
        content = self.texts.get(file.name)
        if content is None:
            text = decode(file)
            content = text.read(limits.EXPANDED_LENGTH)
            self.notices += filter(None, [text.notice])
        if keep:
            self.texts[file.name] = content
        return Source(content, Place(file.name))

    @cached_property
    def _catalogs(self) -> list[tuple[str, Catalog]]:
        files = [file for file in self._files if is_catalog(file.base_name)]
        files += [from_path(path) for folder in self._folders for path in _listing(folder) if is_catalog(path.name)]
        return [(file.name, read_catalog(decode(file).read(limits.EXPANDED_LENGTH))) for file in files]

    def _by_name(self, identifier: str, base: str) -> InputFile | None:
        written = unquote(identifier).replace("\\", "/")
        relative = posixpath.normpath(posixpath.join(posixpath.dirname(base), written))
        base_name = PurePosixPath(written).name.casefold()
        return (
            next((file for file in self._files if file.name == relative), None)
            or next((file for file in self._files if file.base_name.casefold() == base_name), None)
            or next(self._neighbours(relative, base_name), None)
        )

    def _neighbours(self, relative: str, base_name: str) -> Iterator[InputFile]:
        leads_out = relative.startswith(("/", "..")) or ":" in relative or "\0" in relative or len(relative) > 250
        for folder in self._folders:
            if not leads_out and (folder / relative).is_file():
                yield from_path(folder / relative, relative)
            # A path that leads elsewhere may still name a part of the DTD that was copied here.
            if base_name.endswith(DTD_SUFFIXES):
                for each in (folder, *_listing(folder, folders=True)):
                    found = (path for path in _listing(each) if path.name.casefold() == base_name)
                    yield from (from_path(path, path.relative_to(folder).as_posix()) for path in found)


def _listing(folder: Path, *, folders: bool = False) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if (path.is_dir() if folders else path.is_file()))
    except OSError:
        return []
