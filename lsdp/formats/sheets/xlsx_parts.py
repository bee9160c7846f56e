"""Finds the sheets, shared strings and number formats in the zip of an xlsx workbook.

openpyxl's reader is not used: it fills each row up to its last formatted cell, drops every "x005F_" from shared
strings, and gives either a formula or its result, never both.
"""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

# How a workbook writes a UTF-16 code unit that XML cannot hold, and an underscore that would look like this.
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
# Built-in formats whose code depends on the locale. In East Asia and Thailand they are dates.
_LOCAL_DATE_FORMATS = {*range(27, 37), *range(50, 59), *range(71, 82)}


@dataclass(frozen=True)
class Worksheet:
    """One sheet of a workbook."""

    title: str
    is_visible: bool
    # Its file in the zip.
    path: str


@dataclass(frozen=True)
class _Relationship:
    """A link from one file of the zip to another."""

    kind: str
    path: str


class Workbook:
    """An open xlsx file. Its parts are parsed when they are first asked for."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        paths = [link.path for link in self._relationships("").values() if link.kind == "officeDocument"]
        self._root = self._parse(paths[0])
        self._links = self._relationships(paths[0])

    @cached_property
    def worksheets(self) -> list[Worksheet]:
        """The sheets, less those that are only a chart."""
        worksheets = []
        for sheet in self._root.iterfind("{*}sheets/{*}sheet"):
            identifier = next((value for name, value in sheet.items() if name.endswith("}id")), "")
            link = self._links.get(identifier)
            if link and link.kind == "worksheet":
                is_visible = sheet.get("state", "visible") == "visible"
                worksheets.append(Worksheet(unescape(sheet.attrib["name"]), is_visible, link.path))
        return worksheets

    @cached_property
    def counts_from_1904(self) -> bool:
        """Whether its dates are those of old Macs."""
        properties = self._root.find("{*}workbookPr")
        return properties is not None and properties.get("date1904") in ("1", "true")

    @cached_property
    def strings(self) -> list[str]:
        """The shared strings, which cells refer to by number."""
        path = self._path_of("sharedStrings")
        return [string_of(item) for item in self.elements(path, "si")] if path else []

    @cached_property
    def number_formats(self) -> dict[str, str]:
        """The format's code for each style, by the number that cells give."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS  # It is slow to import.

        path = self._path_of("styles")
        if not path:
            return {}
        styles = self._parse(path)
        codes = dict.fromkeys(_LOCAL_DATE_FORMATS, "yyyy-mm-dd") | BUILTIN_FORMATS
        for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[int(custom.attrib["numFmtId"])] = custom.get("formatCode", "")
        return {
            str(number): codes.get(int(style.get("numFmtId", 0)), "")
            for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }

    def elements(self, path: str, name: str) -> Iterator[Element]:
        """The elements of that name in a file. Each is emptied once the next is asked for."""
        ending = "}" + name
        with self._archive.open(self._names[path.lower()]) as stream:
            for _event, element in iterparse(stream):
                if element.tag.endswith(ending):
                    yield element
                    element.clear()

    def _path_of(self, kind: str) -> str | None:
        paths = [link.path for link in self._links.values() if link.kind == kind]
        # Some programs leave out the relationship, or name a file that they never wrote.
        for path in (*paths, f"xl/{kind}.xml"):
            if path.lower() in self._names:
                return path
        return None

    def _parse(self, path: str) -> Element:
        return fromstring(self._archive.read(self._names[path.lower()]))

    def _relationships(self, path: str) -> dict[str, _Relationship]:
        """The links from a file, by their IDs. The path of the zip itself is empty."""
        folder, name = posixpath.split(path)
        links = {}
        for link in self._parse(posixpath.join(folder, "_rels", f"{name}.rels")):
            target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"].replace("\\", "/")))
            links[link.attrib["Id"]] = _Relationship(posixpath.basename(link.get("Type", "")), target.lstrip("/"))
        return links


def string_of(item: Element) -> str:
    """The text of a shared or inline string, without its formatting and its phonetic guides."""
    pieces = []
    for child in item:
        if child.tag.endswith("}t"):
            pieces.append(child.text or "")
        elif child.tag.endswith("}r"):
            pieces.append(child.findtext("{*}t", ""))
    return "".join(map(unescape, pieces))


def unescape(text: str) -> str:
    """The text, with each `_xHHHH_` replaced by its character."""
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    # This joins the two halves of a character that was written as a surrogate pair.
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")
