"""The first part of the data, which is enough to guess from."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from lsdp.markup.documents import InputDocument
from lsdp.markup.tree import Element, Open, Part, gather

_ELEMENTS = 40_000
_CHARACTERS = 8_000_000
_DOCUMENTS = 20


@dataclass(frozen=True)
class Sample:
    roots: Sequence[Element]
    # Whether there is data, and this is all of it.
    is_whole: bool

    @cached_property
    def occurrences(self) -> Mapping[str, list[Element]]:
        found: dict[str, list[Element]] = defaultdict(list)
        for root in self.roots:
            for element in root.walk():
                found[element.name].append(element)
        return dict(found)

    def of(self, name: str, most: int = 300) -> list[Element]:
        """Occurrences of an element, taken evenly from the whole sample."""
        found = self.occurrences.get(name, [])
        return found[:: len(found) // most + 1]


def take_sample(documents: Sequence[InputDocument], root: str) -> Sample:
    chosen = documents[:: len(documents) // _DOCUMENTS + 1]
    return sample_of([document.parts(root) for document in chosen])


def sample_of(streams: Sequence[Iterator[Part]]) -> Sample:
    nodes = [node for parts in streams for node in gather(_beginning(parts, len(streams)))]
    is_whole = bool(streams) and all(next(parts, None) is None for parts in streams)
    return Sample([node for node in nodes if isinstance(node, Element)], is_whole)


def _beginning(parts: Iterable[Part], shares: int) -> Iterator[Part]:
    elements = characters = 0
    for part in parts:
        yield part
        if isinstance(part, Element):
            elements += sum(1 for _ in part.walk())
            characters += len(part.text())
        elements += isinstance(part, Open)
        characters += len(part) if isinstance(part, str) else 0
        if elements > _ELEMENTS // shares or characters > _CHARACTERS // shares:
            return
