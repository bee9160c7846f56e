"""Nested XML, in which objects and properties alternate, as a station's own DTD has it."""

from collections.abc import Container, Iterable, Iterator

from lsdp.markup.documents import Advance, Source
from lsdp.markup.tree import Close, Element, Open, Part
from lsdp.modules.cellar import dialects
from lsdp.modules.cellar.classes import ConceptualModel, Dialect


class Nested(Source):
    """A document that is already so passes unchanged."""

    def __init__(self, source: Source, model: ConceptualModel) -> None:
        self.name, self.length, self.checksum, self.dtd = source.name, source.length, source.checksum, source.dtd
        self.prolog, self.syntax, self.is_laid_out = source.prolog, source.syntax, source.is_laid_out
        self._source, self._model = source, model
        self._convert = dialects.to_paper if model.dialect is Dialect.PAPER else dialects.to_fieldworks

    def parts(self, root: str, whole: Container[str] = (), advance: Advance = lambda length: None) -> Iterator[Part]:
        names = {*dialects.STRINGS, *(name for name in self.dtd.elements if name in whole)}
        return self._adapted(self._source.parts(root, names, advance))

    def _adapted(self, parts: Iterable[Part]) -> Iterator[Part]:
        # For each open element, its class if it is an object.
        classes = [""]
        for part in parts:
            if isinstance(part, Open):
                classes.append(self._adapt(part.element, classes[-1]))
            elif isinstance(part, Close):
                classes.pop()
            elif isinstance(part, Element):
                self._adapt_tree(part, classes[-1])
            yield part

    def _adapt_tree(self, element: Element, owner: str) -> None:
        own = self._adapt(element, owner)
        for child in element.elements():
            self._adapt_tree(child, own)

    def _adapt(self, element: Element, owner: str) -> str:
        if element.name in self._model.properties(owner):
            element.name = self._model.element(element.name)
            return ""
        self._convert(element, is_object=(is_object := element.name in self._model.classes))
        return element.name if is_object else ""
