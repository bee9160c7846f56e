"""A document that is ready to be read: from a file in either syntax, or built from one in another format."""

import hashlib
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Container, Iterable, Iterator
from functools import cached_property

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from generator.dtd.declarations import Dtd, Syntax
from lsdp.files import limits
from lsdp.files.decoding import DecodedFile, decode, peek_text
from lsdp.files.inputs import InputFile
from lsdp.markup.dtds import with_own_entities
from lsdp.markup.expansion import Expansion
from lsdp.markup.includes import IncludeResolver
from lsdp.markup.prolog import Prolog, read_prolog, skip_miscellany
from lsdp.markup.sgml.reader import read_sgml
from lsdp.markup.tree import Element, Part, build_trees
from lsdp.markup.upload import UploadedDocument
from lsdp.markup.xml.reader import read_xml
from lsdp.markup.xml.survey import Survey, survey

# A progress callback, which is given the number of characters just read.
Advance = Callable[[int], None]
_FIRST_TAG = re.compile(r"<(?:!DOCTYPE\s+)?([^\s<>/\[!]+)")


class Source(ABC):
    """A document that can be loaded, whatever its format."""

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
    """A file of XML or SGML. Its `dtd` has the entities that it declares for itself."""

    def __init__(
        self, file: UploadedDocument, dtd: Dtd, include_resolver: IncludeResolver, syntax: Syntax | None = None
    ) -> None:
        self.name = file.name
        self.length = file.text.length
        self.checksum = file.text.checksum
        self.text = file.text
        self.prolog = file.prolog
        self.syntax = syntax or file.evident_syntax or dtd.syntax
        self.dtd = with_own_entities(dtd, file, include_resolver)
        self._file = file
        self._include_resolver = include_resolver

    def parts(self, root: str, whole: Container[str] = (), advance: Advance = lambda length: None) -> Iterator[Part]:
        expansion = Expansion(self.dtd, self._include_resolver, self.text.length)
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
    """A document that `build` makes from `origins`, which are files of another format.

    Its records come whole, and its elements may bear the lines that they were made from.
    """

    is_laid_out = False
    syntax = Syntax.XML

    def __init__(
        self, name: str, origins: Iterable[DecodedFile], dtd: Dtd, build: Callable[[Advance], Iterable[Part]]
    ) -> None:
        texts = list(origins)
        self.name = name
        self.dtd = dtd
        self.length = sum(text.length for text in texts)
        self.checksum = _joint_checksum(texts)
        self.prolog = Prolog(text="", xml_declaration="", sgml_declaration="", doctype=None, indent="  ")
        self._build = build

    def parts(self, root: str, whole: Container[str] = (), advance: Advance = lambda length: None) -> Iterator[Part]:
        return iter(self._build(advance))


def _joint_checksum(texts: list[DecodedFile]) -> str:
    listing = " ".join(f"{text.file.base_name} {text.checksum}" for text in texts)
    return hashlib.sha256(listing.encode()).hexdigest()


def plain_xml(file: InputFile, encoding: str | None = None) -> InputDocument:
    """A file of a format that is XML, to be read with no DTD."""
    text = decode(file, encoding)
    candidate = UploadedDocument(text, read_prolog(text))
    return InputDocument(candidate, Dtd(Syntax.XML, {}), IncludeResolver([]), Syntax.XML)


def root_of(document: InputDocument, most: int = limits.WHOLE_FILE) -> Element:
    """A whole document as one tree. One of more than `most` characters is refused."""
    if document.length > most:
        message = _("It passes the limit of %(limit)s characters for a file of its kind. Split it.")
        raise Refusal(message % {"limit": f"{most:,}"}, Place(document.name))
    nodes = build_trees(document.parts(""))
    return next(node for node in nodes if isinstance(node, Element))


def root_name(file: InputFile) -> str:
    """The name of a file's first element, from a glance at its start. Empty if it is not markup."""
    start = peek_text(file)
    found = _FIRST_TAG.match(start, skip_miscellany(start))
    return found[1] if found else ""
