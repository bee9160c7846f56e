"""A document that is ready to be read, in whichever syntax it is written."""

from collections.abc import Callable, Container, Iterator
from functools import cached_property

from customisation.errors import Place, Refusal
from generator.dtd.declarations import Dtd, Syntax
from lsdp.formats.bundle import Candidate
from lsdp.formats.dtds import with_own_entities
from lsdp.formats.expansion import Expansion
from lsdp.formats.library import Library
from lsdp.formats.sgml.reader import read_sgml
from lsdp.formats.tree import Part
from lsdp.formats.xml.reader import read_xml
from lsdp.formats.xml.survey import Survey, survey


class InputDocument:
    def __init__(self, file: Candidate, dtd: Dtd, library: Library, syntax: Syntax | None = None) -> None:
        self.name = file.name
        self.text = file.text
        self.prolog = file.prolog
        self.syntax = syntax or file.evident_syntax or dtd.syntax
        self.dtd = with_own_entities(dtd, file, library)
        self._file = file
        self._library = library

    def parts(
        self, root: str, whole: Container[str] = (), advance: Callable[[int], None] = lambda length: None
    ) -> Iterator[Part]:
        """Read from the start. `root` serves SGML that has no DOCTYPE; `advance` is told of the characters read."""
        expansion = Expansion(self.dtd, self._library, self.text.length)
        if self.syntax is Syntax.SGML:
            return read_sgml(self._file, self.dtd, root, expansion, whole, advance)
        return read_xml(self._file, self._survey, expansion, whole, advance)

    @cached_property
    def _survey(self) -> Survey:
        try:
            return survey(self.text.chunks(), self.text.chunks())
        except Refusal as refusal:
            raise Refusal(refusal.message, refusal.place or Place(self.name, 1)) from None
