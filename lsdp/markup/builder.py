"""Holds the tree that a reader is building, and hands over its finished parts so that memory stays level."""

from collections.abc import Container, Iterator

from customisation.errors import Place, Refusal
from lsdp.files import limits
from lsdp.markup.tree import Close, Element, Open, Part


class Builder:
    """A reader appends nodes to `stack[-1].children`, and pushes and pops the elements that it opens."""

    def __init__(self, file: str, whole: Container[str]) -> None:
        self.stack = [Element("")]
        self._file = file
        self._whole = whole
        self._announced = list(self.stack)
        self._held: Element | None = None
        self._held_length = 0

    def drain(self, length: int) -> Iterator[Part]:
        """What is finished after `length` more characters. Elements named in `whole` come only as full trees."""
        stack, announced = self.stack, self._announced
        while len(announced) > len(stack) or stack[len(announced) - 1] is not announced[-1]:
            yield from announced.pop().children
            yield Close()
        while True:
            children = announced[-1].children
            unfinished = stack[len(announced)] if len(stack) > len(announced) else None
            finished = children[:-1] if unfinished else children[:]
            del children[: len(finished)]
            yield from finished
            if unfinished is None:
                return
            if unfinished.name in self._whole:
                self._hold(unfinished, length)
                return
            children.clear()
            announced.append(unfinished)
            yield Open(unfinished.shell())

    def _hold(self, record: Element, length: int) -> None:
        self._held_length = self._held_length + length if record is self._held else 0
        self._held = record
        if self._held_length > limits.RECORD_LENGTH:
            raise Refusal(
                f"This <{record.name}> passes the limit of {limits.RECORD_LENGTH:,} characters for one record. "
                "Choose a smaller element as the record.",
                Place(self._file, record.line, record.column),
            )


def too_deep(place: Place) -> Refusal:
    return Refusal(f"Elements are nested more than {limits.DEPTH} deep. Look for a missing end tag.", place)
