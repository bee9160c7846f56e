"""Makes IDs for elements, by the pattern that the station has for each kind."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from uuid import uuid4

from generator.dtd.declarations import Dtd, Presence, Syntax
from generator.dtd.names import NAME, TOKEN
from lsdp.drafts.context import EditContext
from lsdp.drafts.identifiers import id_of
from lsdp.entries.paths import first_value
from lsdp.markup.tree import Element
from lsdp.store.validation.findings import comparable_id
from lsdp.store.writing.retired_ids import ids_ever_used

_USUAL_SHARE = 0.5
_TRIED_AT_ONCE = 50
_LONGEST_SLUG = 60


class IdMaker:
    """Hands out IDs that the station has never had. Use one for all the records that are written together."""

    def __init__(self, context: EditContext) -> None:
        self._context = context
        self._dtd = context.model.dtd
        # IDs that are spoken for but may not be stored yet, folded.
        self._taken: set[str] = set()

    def reserve(self, ids: Iterable[str]) -> None:
        """Keep these IDs from being handed out."""
        self._taken.update(map(self._dtd.fold, ids))

    def fill_in(self, trees: Sequence[Element]) -> None:
        """Give an ID to each new element that needs one, or that usually has one in this station."""
        self.reserve(id_of(element, self._dtd) for tree in trees for element in tree.walk())
        for tree in trees:
            lacking = [element for element in tree.walk() if element.key < 0 and self._wants_id(element)]
            self.give_new(tree, lacking)

    def give_new(self, tree: Element, elements: Sequence[Element]) -> None:
        """Give these elements of a record new IDs. Parents come first, since their IDs are part of the children's."""
        if not elements:
            return
        chosen = set(map(id, elements))
        headword = first_value(self._context.model.customisation.element(tree.name).headword, tree, self._dtd)
        # Siblings share one series, so that a thousand new senses do not each count from 1.
        series: dict[tuple[str, str], Iterator[str]] = {}
        waiting = [(tree, "")]
        while waiting:
            element, parent_id = waiting.pop()
            if id(element) in chosen:
                free_ids = series.setdefault(
                    (element.name, parent_id), self._free_ids(element.name, headword, parent_id)
                )
                self._set_id(element, next(free_ids))
            nearest_id = id_of(element, self._dtd) or parent_id
            waiting += [(child, nearest_id) for child in reversed(element.elements())]

    def give_to_record(self, record: Element, stem: str) -> str:
        """Give a record an ID that is made of `stem` in place of its headword."""
        self._set_id(record, next(self._free_ids(record.name, stem, "")))
        return id_of(record, self._dtd)

    def _set_id(self, element: Element, identifier: str) -> None:
        attribute = self._dtd.elements[element.name].id_attribute
        assert attribute
        element.set(attribute.name, identifier)
        self.reserve([identifier])

    def _wants_id(self, element: Element) -> bool:
        declared = self._dtd.elements.get(element.name)
        attribute = declared.id_attribute if declared else None
        if attribute is None or id_of(element, self._dtd):
            return False
        model = self._context.model
        sampled_usage = self._context.sampled_usage
        is_usual = sampled_usage.share(element.name, f"@{attribute.name}") >= _USUAL_SHARE
        is_first_record = element.name in model.records and not sampled_usage.seen[element.name]
        has_pattern = bool(model.customisation.element(element.name).id_pattern)
        is_required = attribute.presence is Presence.REQUIRED
        return is_required or is_usual or is_first_record or has_pattern or attribute.is_guid

    def _free_ids(self, name: str, headword: str, parent_id: str) -> Iterator[str]:
        """The IDs of an element's pattern, in order, less those that are taken or have been used."""
        candidates = self._candidates(name, headword, parent_id)
        untaken = (text for text in candidates if self._dtd.fold(text) not in self._taken)
        while True:
            batch = [next(untaken) for _attempt in range(_TRIED_AT_ONCE)]
            used = ids_ever_used(self._context.store, [comparable_id(text, self._dtd) for text in batch])
            for text in batch:
                if comparable_id(text, self._dtd) not in used and self._dtd.fold(text) not in self._taken:
                    yield text

    def _candidates(self, name: str, headword: str, parent_id: str) -> Iterator[str]:
        """The endless series of IDs that an element's pattern gives."""
        model = self._context.model
        dtd = self._dtd
        attribute = dtd.elements[name].id_attribute
        while attribute and attribute.is_guid:
            yield str(uuid4())
        words = {"headword": _slug(headword, dtd), "parent": parent_id, "element": _slug(name, dtd)}
        pattern = model.customisation.element(name).id_pattern or _usual_pattern(words["headword"], parent_id)
        first = 1
        if "{headword}" not in pattern and "{parent}" not in pattern:
            first += self._context.store.usage.get(model.schema.elements[name].name, 0)
        for number in count(first):
            numbered = pattern if "{n}" in pattern or number == first else pattern + "-{n}"
            text = numbered.format(n=number, **words)
            is_name = NAME.fullmatch(text) and (dtd.syntax is Syntax.XML or text[0].isalpha())
            yield text if is_name else f"id-{text}"


def _usual_pattern(headword: str, parent_id: str) -> str:
    if parent_id:
        return "{parent}.{n}"
    return "{headword}" if headword else "{element}-{n}"


def _slug(text: str, dtd: Dtd) -> str:
    if dtd.syntax is Syntax.SGML:  # Its reference syntax has only ASCII names.
        text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().replace("_", " ")
    words = TOKEN.findall(text.replace(":", " "))
    return "-".join(words)[:_LONGEST_SLUG]
