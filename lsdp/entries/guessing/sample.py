"""A sample of the data: its first part, which is enough to guess from."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from lsdp.markup.documents import InputDocument
from lsdp.markup.tree import Element, Open, Part, build_trees

_MAX_ELEMENTS = 40_000
_MAX_CHARACTERS = 8_000_000
_MAX_DOCUMENTS = 20


@dataclass(frozen=True)
class Sample:
    """The beginnings of some documents, as trees."""

    roots: Sequence[Element]
    # Whether there is data, and this is all of it.
    is_whole: bool

    @cached_property
    def occurrences(self) -> Mapping[str, list[Element]]:
        """All the elements, by name."""
        by_name: dict[str, list[Element]] = defaultdict(list)
        for root in self.roots:
            for element in root.walk():
                by_name[element.name].append(element)
        return dict(by_name)

    def all_of(self, name: str) -> list[Element]:
        """Every occurrence of an element."""
        return self.occurrences.get(name, [])

    def of(self, name: str, most: int = 300) -> list[Element]:
        """Some occurrences of an element, taken evenly from the whole sample."""
        occurrences = self.all_of(name)
        step = len(occurrences) // most + 1
        return occurrences[::step]


def take_sample(documents: Sequence[InputDocument], root: str) -> Sample:
    """Sample some of the documents, taken evenly."""
    step = len(documents) // _MAX_DOCUMENTS + 1
    return sample_of([document.parts(root) for document in documents[::step]])


def sample_of(streams: Sequence[Iterator[Part]]) -> Sample:
    """Sample the beginning of each stream of parts. The streams share the limits equally."""
    roots: list[Element] = []
    for parts in streams:
        beginning = _beginning(parts, _MAX_ELEMENTS // len(streams), _MAX_CHARACTERS // len(streams))
        roots.extend(node for node in build_trees(beginning) if isinstance(node, Element))
    is_whole = bool(streams) and all(next(parts, None) is None for parts in streams)
    return Sample(roots, is_whole)


def _beginning(parts: Iterable[Part], max_elements: int, max_characters: int) -> Iterator[Part]:
    elements = 0
    characters = 0
    for part in parts:
        yield part
        if isinstance(part, Element):
            elements += sum(1 for _element in part.walk())
            characters += len(part.text())
        elif isinstance(part, Open):
            elements += 1
        elif isinstance(part, str):
            characters += len(part)
        if elements > max_elements or characters > max_characters:
            return
