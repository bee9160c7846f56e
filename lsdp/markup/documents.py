"""A document that is ready to be read: from a file in either syntax, or built from one in another format."""

import hashlib
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import replace
from functools import cached_property

from customisation.errors import Place, Refusal
from generator.dtd.declarations import Dtd, Syntax
from lsdp.files import limits
from lsdp.files.decoding import Text, decode, glimpse
from lsdp.files.inputs import InputFile, from_text
from lsdp.markup.dtds import with_own_entities
from lsdp.markup.expansion import Expansion
from lsdp.markup.includes import IncludeResolver
from lsdp.markup.prolog import MISCELLANY, Prolog, read_prolog
from lsdp.markup.sgml.reader import read_sgml
from lsdp.markup.tree import Element, Part, gather
from lsdp.markup.upload import Candidate, Upload
from lsdp.markup.xml.reader import read_xml
from lsdp.markup.xml.survey import Survey, survey

Advance = Callable[[int], None]
_FIRST_TAG = re.compile(r"<(?:!DOCTYPE\s+)?([^\s<>/\[!]+)")


class Source(ABC):
    name: str
    # In characters.
    length: int
    checksum: str
    prolog: Prolog
    syntax: Syntax
    dtd: Dtd
    # Whether the white space between its elements is among its parts.
    is_laid_out = True

    @abstractmethod
    def parts(self, root: str, whole: Container[str] = (), advance: Advance = lambda length: None) -> Iterator[Part]:
        """Read from the start. `root` serves SGML that has no DOCTYPE; `advance` is told of the characters read.

        Elements named in `whole` come as trees.
        """


class InputDocument(Source):
    def __init__(
        self, file: Candidate, dtd: Dtd, include_resolver: IncludeResolver, syntax: Syntax | None = None
    ) -> None:
        self.name, self.length, self.checksum = file.name, file.text.length, file.text.checksum
        self.text = file.text
        self.prolog = file.prolog
        self.syntax = syntax or file.evident_syntax or dtd.syntax
        self.dtd = with_own_entities(dtd, file, include_resolver)
        self._file = file
        self._library = include_resolver

    def parts(self, root: str, whole: Container[str] = (), advance: Advance = lambda length: None) -> Iterator[Part]:
        expansion = Expansion(self.dtd, self._library, self.text.length)
        if self.syntax is Syntax.SGML:
            return read_sgml(self._file, self.dtd, root, expansion, whole, advance)
        return read_xml(self._file, self._survey, expansion, whole, advance)

    @property
    def entity_names(self) -> tuple[str, ...]:
        """The general entities that an XML document refers to."""
        return self._survey.entities

    @cached_property
    def _survey(self) -> Survey:
        try:
            return survey(self.text.chunks(), self.text.chunks())
        except Refusal as refusal:
            raise Refusal(refusal.message, refusal.place or Place(self.name, 1)) from None


class BuiltDocument(Source):
    """Its records come whole, and its elements may bear the lines that they were made from."""

    is_laid_out, syntax = False, Syntax.XML

    def __init__(
        self, name: str, origins: Iterable[Text], dtd: Dtd, build: Callable[[Advance], Iterable[Part]]
    ) -> None:
        texts = list(origins)
        self.name, self.dtd, self._build = name, dtd, build
        self.length, self.checksum = sum(each.length for each in texts), joint_checksum(texts)
        self.prolog = replace(read_prolog(decode(from_text(name, "<a/>"))), indent="  ")

    def parts(self, root: str, whole: Container[str] = (), advance: Advance = lambda length: None) -> Iterator[Part]:
        return iter(self._build(advance))


def joint_checksum(texts: list[Text]) -> str:
    return hashlib.sha256(" ".join(f"{each.file.base_name} {each.checksum}" for each in texts).encode()).hexdigest()


def plain_xml(file: InputFile, encoding: str | None = None) -> InputDocument:
    """A file of a format that is XML, to be read with no DTD."""
    text, include_resolver = decode(file, encoding), Upload([]).include_resolver
    return InputDocument(Candidate(text, read_prolog(text)), Dtd(Syntax.XML, {}), include_resolver, Syntax.XML)


def root_of(document: InputDocument, most: int = limits.WHOLE_FILE) -> Element:
    """All of it, as one tree."""
    if document.length > most:
        raise Refusal(
            f"It passes the limit of {most:,} characters for a file of its kind. Split it.", Place(document.name)
        )
    return next(each for each in gather(document.parts("")) if isinstance(each, Element))


def root_name(file: InputFile) -> str:
    """That of its first element, from a glance at its start. Empty if it is not markup."""
    start = glimpse(file)
    found = _FIRST_TAG.match(start, prologue.end() if (prologue := MISCELLANY.match(start)) else 0)
    return found[1] if found else ""
