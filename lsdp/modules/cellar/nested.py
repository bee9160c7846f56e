"""Nested XML, in which objects and properties alternate, as a station's own DTD has it."""

from collections.abc import Container, Iterable, Iterator

from lsdp.markup.documents import Advance, Source
from lsdp.markup.tree import Close, Element, Open, Part
from lsdp.modules.cellar import dialects
from lsdp.modules.cellar.classes import ConceptualModel, Dialect


class Nested(Source):
    """Adapts a document to the station's dialect and element names. One that already fits passes unchanged."""

    def __init__(self, source: Source, model: ConceptualModel) -> None:
        self.name = source.name
        self.length = source.length
        self.checksum = source.checksum
        self.dtd = source.dtd
        self.prolog = source.prolog
        self.syntax = source.syntax
        self.is_laid_out = source.is_laid_out
        self._source = source
        self._model = model
        self._convert = dialects.to_paper if model.dialect is Dialect.PAPER else dialects.to_fieldworks

    def parts(self, root: str, whole: Container[str] = (), advance: Advance = lambda length: None) -> Iterator[Part]:
        whole_names = {name for name in self.dtd.elements if name in whole}
        # A string can be converted only together with its children.
        whole_names.update(dialects.STRINGS)
        return self._adapt_parts(self._source.parts(root, whole_names, advance))

    def _adapt_parts(self, parts: Iterable[Part]) -> Iterator[Part]:
        # For each open element, its class if it is an object.
        classes = [""]
        for part in parts:
            if isinstance(part, Open):
                classes.append(self._adapt_element(part.element, classes[-1]))
            elif isinstance(part, Close):
                classes.pop()
            elif isinstance(part, Element):
                self._adapt_tree(part, classes[-1])
            yield part

    def _adapt_tree(self, element: Element, parent_class: str) -> None:
        own_class = self._adapt_element(element, parent_class)
        for child in element.elements():
            self._adapt_tree(child, own_class)

    def _adapt_element(self, element: Element, parent_class: str) -> str:
        """Adapt one element in place. Returns its class if it is an object."""
        if element.name in self._model.properties(parent_class):
            element.name = self._model.element(element.name)
            return ""
        is_object = element.name in self._model.classes
        self._convert(element, is_object=is_object)
        return element.name if is_object else ""
