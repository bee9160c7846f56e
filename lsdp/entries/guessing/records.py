"""Guesses the record elements: the things that repeat in a lexicon, and that are not mere divisions of it."""

from collections import Counter

from generator.dtd.declarations import Content, Dtd, Presence
from lsdp.entries.guessing.sample import Sample
from lsdp.entries.guessing.vocabulary import APPARATUS, CONTAINER, ENTRY, HEADWORD, head_word, speaks_of

_MANY = 30
_WIDE_MODEL = 20


def guess_records(dtd: Dtd, root: str, sample: Sample) -> list[str]:
    """The main record element first."""
    return _Shape(dtd, sample).records(root)


class _Shape:
    def __init__(self, dtd: Dtd, sample: Sample) -> None:
        self._dtd = dtd
        self._sample = sample
        # Each candidate, with the divisions that it may stand in.
        self._candidates: dict[str, set[str]] = {}

    def records(self, root: str) -> list[str]:
        self._descend(root)
        for name in list(self._candidates):
            if self._only_lists_a_candidate(name):
                del self._candidates[name]
        if not self._candidates or self._is_record_itself(root):
            return [root]
        main = max(self._candidates, key=self._weight)
        return [main, *(name for name in self._candidates if name != main and self._goes_with(name, main))]

    def _descend(self, root: str) -> None:
        queue, divisions = [root], {root}
        for parent in queue:
            for name, repeats in self._children(parent).items():
                if name in divisions or (speaks_of(name, APPARATUS) and not self._is_entry(name)):
                    continue
                if self._is_entry(name) or (repeats and not self._is_division(name)):
                    self._candidates.setdefault(name, set()).add(parent)
                elif self._holds_elements(name):
                    divisions.add(name)
                    queue.append(name)

    def _children(self, parent: str) -> dict[str, bool]:
        """The declared elements that may or do stand in `parent`, and whether they repeat."""
        declared = self._dtd.elements[parent]
        children = {name: declared.may_repeat(name) for name in declared.children}
        if declared.content is Content.ANY:
            children |= {child.name: True for each in self._sample.of(parent) for child in each.elements()}
        return {name: repeats for name, repeats in children.items() if name in self._dtd.elements}

    def _holds_elements(self, name: str) -> bool:
        declared = self._dtd.elements[name]
        return declared.holds_only_elements or declared.content is Content.ANY

    def _is_entry(self, name: str) -> bool:
        return speaks_of(name, ENTRY) and not speaks_of(name, CONTAINER | APPARATUS)

    def _is_division(self, name: str) -> bool:
        if not self._holds_elements(name) or self._has_own_headword(name):
            return False
        repeated = [child for child, repeats in self._children(name).items() if repeats]
        if any(self._is_entry(child) and self._is_structured(child) for child in repeated) and not self._is_many(name):
            return True
        if repeated and head_word(name) in CONTAINER and not self._is_many(name):
            return True
        # Few of it, each with a great many of one structured child.
        found = self._sample.occurrences.get(name, [])
        inside = Counter(child.name for each in found for child in each.elements() if self._is_structured(child.name))
        return any(count > len(found) * max(_MANY, len(found)) for count in inside.values())

    def _has_own_headword(self, name: str) -> bool:
        """Whatever it is called, what mostly begins with a headword is an entry and not a division."""
        firsts = [child.name for each in self._sample.of(name) for child in each.elements()[:1]]
        return 2 * sum(speaks_of(first, HEADWORD) and not self._is_entry(first) for first in firsts) > len(firsts)

    def _is_many(self, name: str) -> bool:
        """Whether there are many of it, each with few children."""
        found = self._sample.occurrences.get(name, [])
        return len(found) > _MANY and sum(len(each.elements()) for each in found) < 5 * len(found)

    def _is_structured(self, name: str) -> bool:
        declared = self._dtd.elements.get(name)
        return bool(declared and (declared.children or declared.content is Content.ANY))

    def _only_lists_a_candidate(self, name: str) -> bool:
        children = self._dtd.elements[name].children
        if len(children) != 1 or children[0] == name or self._is_entry(name):
            return False
        return children[0] in self._candidates and self._is_structured(children[0])

    def _is_record_itself(self, root: str) -> bool:
        """Some lexicons are kept as one file for each record."""
        if self._is_entry(root):
            return not any(map(self._is_entry, self._candidates)) or len(self._sample.roots) > 1
        is_small = all(len(found) < 1_000 * len(self._sample.roots) for found in self._sample.occurrences.values())
        lists_things = any(self._children(root).values()) or any(map(self._is_entry, self._candidates))
        return self._needs_id(root) and is_small and not lists_things and not speaks_of(root, CONTAINER)

    def _weight(self, name: str) -> tuple[bool, float, bool, bool, int]:
        found = self._sample.occurrences.get(name, [])
        some = self._sample.of(name)
        bulk = len(found) * sum(1 for each in some for _ in each.walk()) / len(some) if some else 0
        is_entry = self._is_entry(name) and self._is_structured(name)
        is_plain_entry = is_entry and head_word(name) in ENTRY
        reach = len(self._dtd.descendants(name))
        return is_entry and bool(found), bulk, is_plain_entry, is_entry or self._is_structured(name), reach

    def _needs_id(self, name: str) -> bool:
        identifier = self._dtd.elements[name].id_attribute
        return identifier is not None and identifier.presence is Presence.REQUIRED

    def _has_id(self, name: str) -> bool:
        """Whether IDs are a real trait of this element, and not something that the DTD allows everywhere."""
        identifier = self._dtd.elements[name].id_attribute
        if identifier is None:
            return False
        found = self._sample.of(name)
        if 2 * sum(identifier.name in each.attributes for each in found) > len(found):
            return True
        elements = self._dtd.elements.values()
        is_common = sum(each.id_attribute is not None for each in elements) > 0.8 * len(elements)
        return self._needs_id(name) or not is_common

    def _goes_with(self, name: str, main: str) -> bool:
        """Whether a candidate is a record as well as the main one."""
        shared = self._candidates[name] & self._candidates[main]
        if shared and (self._is_entry(name) or self._has_own_headword(name)) and self._is_structured(name):
            return True
        if any(len(self._dtd.elements[parent].children) > _WIDE_MODEL for parent in self._candidates[name]):
            return False
        parents = (each for parent in self._candidates[name] for each in self._sample.occurrences.get(parent, ()))
        is_seen = any(child.name == name for each in parents for child in each.elements())
        if self._has_id(name) and self._has_id(main):
            return is_seen or not self._sample.is_whole or self._needs_id(name)
        return bool(shared) and is_seen and self._dtd.elements[name].holds_only_elements
