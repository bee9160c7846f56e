"""Finds the files that a DTD or a document includes, among those handed in and nowhere else.

An identifier is never opened as a path or a URL. It only chooses among the files that the user gave, or that
lie in the folder of one that the user gave.
"""

import posixpath
from collections.abc import Sequence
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
_LONGEST_PATH = 250


def is_catalog(name: str) -> bool:
    """Whether a file of this name is taken for a catalog."""
    return name.lower() in _CATALOG_NAMES or name.lower().endswith(_CATALOG_SUFFIXES)


class IncludeResolver:
    """Finds and reads included files, and collects the notices that come of reading them."""

    def __init__(self, files: Sequence[InputFile]) -> None:
        self.notices: list[str] = []
        # The text of each file of the DTD, by name.
        self.texts: dict[str, str] = {}
        self._files = files
        self._folders = list(dict.fromkeys(file.folder for file in files if file.folder))

    def find(self, external: ExternalId, base: str = "") -> InputFile | None:
        """The file for an identifier that is written in the file named `base`. Catalogs are asked first."""
        for catalog_name, catalog in self._catalogs:
            listed_name = catalog.look_up(external)
            if listed_name and (file := self._by_name(listed_name, catalog_name)):
                return file
        return self._by_name(external.system, base) if external.system else None

    def source(self, file: InputFile, *, keep: bool = True) -> Source:
        """The text of a file. With `keep`, it is part of the DTD, and is added to `texts`."""
        content = self.texts.get(file.name)
        if content is None:
            text = decode(file)
            content = text.read(limits.EXPANDED_LENGTH)
            if text.notice:
                self.notices.append(text.notice)
        if keep:
            self.texts[file.name] = content
        return Source(content, Place(file.name))

    @cached_property
    def _catalogs(self) -> list[tuple[str, Catalog]]:
        """Each catalog among the files or beside them, with its name."""
        files = [file for file in self._files if is_catalog(file.base_name)]
        for folder in self._folders:
            files += [from_path(path) for path in _listing(folder) if is_catalog(path.name)]
        catalogs = []
        for file in files:
            text = decode(file).read(limits.EXPANDED_LENGTH)
            catalogs.append((file.name, read_catalog(text)))
        return catalogs

    def _by_name(self, identifier: str, base: str) -> InputFile | None:
        """The given file at that path, else a given file of that name, else one that lies beside a given file."""
        written = unquote(identifier).replace("\\", "/")
        relative = posixpath.normpath(posixpath.join(posixpath.dirname(base), written))
        base_name = PurePosixPath(written).name.casefold()
        for file in self._files:
            if file.name == relative:
                return file
        for file in self._files:
            if file.base_name.casefold() == base_name:
                return file
        return self._neighbour(relative, base_name)

    def _neighbour(self, relative: str, base_name: str) -> InputFile | None:
        stays_inside = not _may_lead_out(relative)
        for folder in self._folders:
            if stays_inside and (folder / relative).is_file():
                return from_path(folder / relative, relative)
            # A path that leads elsewhere may still name a part of the DTD that was copied here.
            if base_name.endswith(DTD_SUFFIXES) and (path := _find_nearby(folder, base_name)):
                return from_path(path, path.relative_to(folder).as_posix())
        return None


def _may_lead_out(relative: str) -> bool:
    """Whether a normalised path is unsafe to join to a folder."""
    return relative.startswith(("/", "..")) or ":" in relative or "\0" in relative or len(relative) > _LONGEST_PATH


def _find_nearby(folder: Path, base_name: str) -> Path | None:
    """The file of this name, in any case, in the folder or one level below."""
    for searched in (folder, *_listing(folder, folders=True)):
        for path in _listing(searched):
            if path.name.casefold() == base_name:
                return path
    return None


def _listing(folder: Path, *, folders: bool = False) -> list[Path]:
    """The files in a folder, or its folders; none if it cannot be read."""
    is_wanted = Path.is_dir if folders else Path.is_file
    try:
        return sorted(filter(is_wanted, folder.iterdir()))
    except OSError:
        return []
