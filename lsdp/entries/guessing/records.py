"""Guesses the record elements: the things that repeat in a lexicon, and that are not mere divisions of it."""

from collections import Counter, deque
from typing import NamedTuple

from generator.dtd.declarations import Content, Dtd, Presence
from lsdp.entries.guessing.sample import Sample
from lsdp.entries.guessing.vocabulary import APPARATUS, CONTAINER, ENTRY, HEADWORD, has_word_from, last_word

_MANY = 30
_FEW_CHILDREN = 5
# A parent that allows more children than this says little about any of them.
_WIDE_MODEL = 20
# A document is too large to be one record if it has this many of any element.
_LARGE_DOCUMENT = 1_000
# Where more of the elements than this have an ID, the DTD just allows one everywhere.
_COMMON_ID_SHARE = 0.8


def guess_records(dtd: Dtd, root: str, sample: Sample) -> list[str]:
    """The likely record elements, the main one first."""
    return _RecordGuesser(dtd, sample).records(root)


class _Rank(NamedTuple):
    """How likely a candidate is to be the main record element. An earlier field outweighs all the later ones."""

    is_entry_in_use: bool
    # About how many elements all its occurrences hold.
    bulk: float
    is_called_entry: bool
    is_structured: bool
    declared_descendants: int


class _RecordGuesser:
    """Goes down from the root through the divisions of a lexicon, and weighs what it finds in them."""

    def __init__(self, dtd: Dtd, sample: Sample) -> None:
        self._dtd = dtd
        self._sample = sample
        # Each candidate, with the divisions that it may stand in.
        self._candidates: dict[str, set[str]] = {}

    def records(self, root: str) -> list[str]:
        self._find_candidates(root)
        for name in list(self._candidates):
            if self._only_lists_a_candidate(name):
                del self._candidates[name]
        if not self._candidates or self._is_record_itself(root):
            return [root]

        main = max(self._candidates, key=self._rank)
        others = [name for name in self._candidates if name != main and self._is_also_record(name, main)]
        return [main, *others]

    def _find_candidates(self, root: str) -> None:
        divisions = {root}
        queue = deque([root])
        while queue:
            parent = queue.popleft()
            for name, repeats in self._children(parent).items():
                if name in divisions or has_word_from(name, APPARATUS):
                    continue
                if _is_named_like_entry(name) or (repeats and not self._is_division(name)):
                    self._candidates.setdefault(name, set()).add(parent)
                elif self._holds_elements(name):
                    divisions.add(name)
                    queue.append(name)

    def _children(self, parent: str) -> dict[str, bool]:
        """The declared elements that may or do stand in `parent`, and whether they repeat."""
        declared = self._dtd.elements[parent]
        children = {name: declared.may_repeat(name) for name in declared.children}
        if declared.content is Content.ANY:
            for element in self._sample.of(parent):
                for child in element.elements():
                    children[child.name] = True
        return {name: repeats for name, repeats in children.items() if name in self._dtd.elements}

    def _holds_elements(self, name: str) -> bool:
        declared = self._dtd.elements[name]
        return declared.holds_only_elements or declared.content is Content.ANY

    def _is_division(self, name: str) -> bool:
        """Whether an element only groups records, as a letter or a chapter does."""
        if not self._holds_elements(name) or self._has_own_headword(name):
            return False

        repeated = [child for child, repeats in self._children(name).items() if repeats]
        lists_entries = any(_is_named_like_entry(child) and self._is_structured(child) for child in repeated)
        is_named_like_list = bool(repeated) and last_word(name) in CONTAINER
        if (lists_entries or is_named_like_list) and not self._is_many_and_small(name):
            return True

        # A container occurs rarely, and holds many structured children of one name.
        occurrences = self._sample.all_of(name)
        child_counts: Counter[str] = Counter()
        for element in occurrences:
            child_counts.update(child.name for child in element.elements() if self._is_structured(child.name))
        threshold = len(occurrences) * max(_MANY, len(occurrences))
        return any(count > threshold for count in child_counts.values())

    def _has_own_headword(self, name: str) -> bool:
        """Whatever it is called, what mostly begins with a headword is an entry and not a division."""
        first_names = []
        for element in self._sample.of(name):
            if children := element.elements():
                first_names.append(children[0].name)
        headwords = [
            first for first in first_names if has_word_from(first, HEADWORD) and not _is_named_like_entry(first)
        ]
        return len(headwords) > len(first_names) / 2

    def _is_many_and_small(self, name: str) -> bool:
        """Whether this element is frequent, and has few children."""
        occurrences = self._sample.all_of(name)
        if len(occurrences) <= _MANY:
            return False
        child_count = sum(len(element.elements()) for element in occurrences)
        return child_count < _FEW_CHILDREN * len(occurrences)

    def _is_structured(self, name: str) -> bool:
        """Whether an element may have children."""
        declared = self._dtd.elements.get(name)
        if declared is None:
            return False
        return bool(declared.children) or declared.content is Content.ANY

    def _only_lists_a_candidate(self, name: str) -> bool:
        children = self._dtd.elements[name].children
        if len(children) != 1 or children[0] == name or _is_named_like_entry(name):
            return False
        return children[0] in self._candidates and self._is_structured(children[0])

    def _is_record_itself(self, root: str) -> bool:
        """Some lexicons are kept as one file for each record."""
        document_count = len(self._sample.roots)
        holds_entries = any(map(_is_named_like_entry, self._candidates))
        if _is_named_like_entry(root):
            return not holds_entries or document_count > 1

        has_repeated_child = any(self._children(root).values())
        if holds_entries or has_repeated_child or has_word_from(root, CONTAINER):
            return False
        limit = _LARGE_DOCUMENT * document_count
        is_small = all(len(occurrences) < limit for occurrences in self._sample.occurrences.values())
        return is_small and self._needs_id(root)

    def _rank(self, name: str) -> _Rank:
        count = len(self._sample.all_of(name))
        sizes = [len(list(element.walk())) for element in self._sample.of(name)]
        is_structured = self._is_structured(name)
        is_entry = is_structured and _is_named_like_entry(name)
        return _Rank(
            is_entry_in_use=is_entry and count > 0,
            bulk=count * sum(sizes) / len(sizes) if sizes else 0,
            is_called_entry=is_entry and last_word(name) in ENTRY,
            is_structured=is_structured,
            declared_descendants=len(self._dtd.descendants(name)),
        )

    def _needs_id(self, name: str) -> bool:
        identifier = self._dtd.elements[name].id_attribute
        return identifier is not None and identifier.presence is Presence.REQUIRED

    def _has_id(self, name: str) -> bool:
        """Whether IDs are a real trait of this element, and not something that the DTD allows everywhere."""
        identifier = self._dtd.elements[name].id_attribute
        if identifier is None:
            return False
        occurrences = self._sample.of(name)
        identified = [element for element in occurrences if identifier.name in element.attributes]
        if len(identified) > len(occurrences) / 2 or self._needs_id(name):
            return True
        with_id = [declared for declared in self._dtd.elements.values() if declared.id_attribute is not None]
        return len(with_id) <= _COMMON_ID_SHARE * len(self._dtd.elements)

    def _is_also_record(self, name: str, main: str) -> bool:
        """Whether a candidate is a record as well as the main one."""
        divisions = self._candidates[name]
        is_beside_main = not divisions.isdisjoint(self._candidates[main])
        if (
            is_beside_main
            and self._is_structured(name)
            and (_is_named_like_entry(name) or self._has_own_headword(name))
        ):
            return True
        if any(len(self._dtd.elements[division].children) > _WIDE_MODEL for division in divisions):
            return False

        is_seen = any(self._is_seen_in(name, division) for division in divisions)
        if self._has_id(name) and self._has_id(main):
            return is_seen or not self._sample.is_whole or self._needs_id(name)
        return is_beside_main and is_seen and self._dtd.elements[name].holds_only_elements

    def _is_seen_in(self, name: str, parent: str) -> bool:
        return any(child.name == name for element in self._sample.all_of(parent) for child in element.elements())


def _is_named_like_entry(name: str) -> bool:
    return has_word_from(name, ENTRY) and not has_word_from(name, CONTAINER | APPARATUS)
