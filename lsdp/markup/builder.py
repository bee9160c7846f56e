"""Holds the tree that a reader is building, and hands over its finished parts so that memory stays level."""

from collections.abc import Container, Iterator

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from lsdp.files import limits
from lsdp.markup.tree import Close, Element, Open, Part


class Builder:
    """The tree that a reader is building. Elements named in `whole` are handed over only as full trees.

    A reader appends nodes to `stack[-1].children`, and pushes and pops the elements that it opens.
    """

    def __init__(self, file: str, whole: Container[str]) -> None:
        self.stack = [Element("")]
        self._file = file
        self._whole = whole
        # The elements for which an Open has been handed over, but no Close yet.
        self._opened = list(self.stack)
        self._unfinished_record: Element | None = None
        self._record_length = 0

    def drain(self, length: int) -> Iterator[Part]:
        """Hand over, and forget, what is finished now that `length` more characters have been read."""
        stack = self.stack
        opened = self._opened
        # First the elements that the reader has closed since last time.
        while len(opened) > len(stack) or stack[len(opened) - 1] is not opened[-1]:
            yield from opened.pop().children
            yield Close()
        # Then down through those that are still open, as far as a record.
        while True:
            children = opened[-1].children
            unfinished = stack[len(opened)] if len(stack) > len(opened) else None
            finished = children[:-1] if unfinished else children[:]
            del children[: len(finished)]
            yield from finished
            if unfinished is None:
                return
            if unfinished.name in self._whole:
                self._check_record_length(unfinished, length)
                return
            children.clear()
            opened.append(unfinished)
            yield Open(unfinished.without_children())

    def _check_record_length(self, record: Element, length: int) -> None:
        if record is self._unfinished_record:
            self._record_length += length
        else:
            self._unfinished_record = record
            self._record_length = 0
        if self._record_length > limits.RECORD_LENGTH:
            message = _(
                "This <%(name)s> passes the limit of %(limit)s characters for one record. "
                "Choose a smaller element as the record."
            )
            place = Place(self._file, record.line, record.column)
            raise Refusal(message % {"name": record.name, "limit": f"{limits.RECORD_LENGTH:,}"}, place)


def too_deep(place: Place) -> Refusal:
    """The refusal for elements that are nested past the limit."""
    message = _("Elements are nested more than %(limit)s deep. Look for a missing end tag.")
    return Refusal(message % {"limit": limits.DEPTH}, place)
