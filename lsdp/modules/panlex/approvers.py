"""Replaces the meanings of an approver with those that a source asserts. Meanings that are the same stay."""

import hashlib
from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import count

from django.utils import timezone
from django.utils.text import slugify
from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from lsdp.files.file_names import portable_name
from lsdp.markup.tree import Element
from lsdp.modules.fixed import quoted_table
from lsdp.modules.panlex.assertions import LICENCES, QUALITIES, Meaning, Phrase, degraded_key
from lsdp.modules.panlex.languages import UID, VarietyDetails, new_variety
from lsdp.modules.panlex.rules import Breach
from lsdp.store.batching import batched
from lsdp.store.database import Change, Store
from lsdp.store.models import Identifier, Record
from lsdp.store.progress import Progress
from lsdp.store.rows.to_trees import read_record, read_trees
from lsdp.store.sql import Sql, sql, sql_in
from lsdp.store.writing.appending import Appender
from lsdp.store.writing.changes import RecordChanges
from lsdp.store.writing.loading import Loaded
from lsdp.text.folding import normalise_text

_DEFAULT_QUALITY = "5"
_MEANINGS_PER_BATCH = 2_000
_DELETIONS_PER_BATCH = 400
_MOST_DIGITS_IN_GROUP = 9
_LONGEST_SLUG = 60
# The attribute of an approver that each option of a load sets.
_ATTRIBUTE_BY_OPTION = {"quality": "quality", "licence": "licence", "group": "cluster"}


def approver_attributes(options: Mapping[str, str]) -> dict[str, str]:
    """Check the options of a load, and return the attributes of an approver that they set."""
    if "quality" in options and options["quality"] not in QUALITIES:
        raise Refusal(_("The quality is a number from 0 to 9."))
    group = options.get("group", "0")
    if not (group.isascii() and group.isdecimal() and len(group) <= _MOST_DIGITS_IN_GROUP):
        raise Refusal(_("A group is a whole number. Give the same one to approvers that are not independent."))
    if "licence" in options and options["licence"] not in LICENCES:
        raise Refusal(_("The licence is one of %(codes)s.") % {"codes": ", ".join(LICENCES)})
    return {attribute: options[name] for name, attribute in _ATTRIBUTE_BY_OPTION.items() if name in options}


class ApproverLoader:
    """Loads one source. `varieties` has what is known of some that may have to be added, by their UIDs."""

    def __init__(self, store: Store, change: Change, file: str, varieties: Mapping[str, VarietyDetails]) -> None:
        self._store = store
        self._change = change
        self._file = file
        self._variety_details = varieties
        self._appender = Appender(store, change, file)
        self._known_uids = {uid for (uid,) in store.select(f"SELECT id FROM {quoted_table(store, 'variety')}")}
        self._expression_ids: dict[Phrase, str] = {}
        self._new_expression_ids = self._free_ids("e")
        self._new_meaning_ids = self._free_ids("m")
        # The keys of the meanings that were added, and their lines in the source. There may be millions.
        self._added_keys = array("q")
        self._added_lines = array("q")

    def replace(
        self, label: str, attributes: Mapping[str, str], meanings: Iterable[Meaning], progress: Progress
    ) -> Loaded:
        """Make these the meanings of the approver that has this label, which is added if need be."""
        label = normalise_text(label)
        approver_key, approver_id = self._find_approver(label) or self._add_approver(label, attributes)
        unmatched = self._stored_meanings(approver_id)
        uids: dict[str, None] = {}
        kept = 0
        for batch in batched(meanings, _MEANINGS_PER_BATCH):
            self._add_varieties_and_expressions(batch)
            for meaning in batch:
                for denotation in meaning.denotations:
                    uids[denotation.expression.variety] = None
            kept += self._add_meanings(batch, approver_id, unmatched)
            progress.advance(len(batch))
        added = len(self._added_keys)
        if not kept and not added:
            raise Refusal(_("There is no meaning in it, so nothing was loaded or removed."), Place(self._file))

        obsolete = sorted(key for keys in unmatched.values() for key in keys)
        for keys in batched(obsolete, _DELETIONS_PER_BATCH):
            records = list(self._store.objects(Record).filter(key__in=keys))
            RecordChanges(self._store, self._change).delete_all(records, f"No longer in {self._file}")
        self._update_approver(approver_key, attributes, list(uids))
        self._check_rules()
        return Loaded(self._file, self._appender.document.name, added, 0, kept, is_merged=True, removed=len(obsolete))

    def _find_approver(self, label: str) -> tuple[int, str] | None:
        """Its key and its ID, if the station has it."""
        approvers = quoted_table(self._store, "approver")
        if rows := self._store.select(f"SELECT id_row, id FROM {approvers} WHERE label = %s", [label]):
            key, identifier = rows[0]
            return key, identifier
        # A dump names each file by its label, as far as Windows allows: eng-fra:Smith is eng-fra%3ASmith.txt.
        for key, identifier, stored_label in self._store.select(f"SELECT id_row, id, label FROM {approvers}"):
            if stored_label and portable_name(f"{stored_label}.txt") == f"{label}.txt":
                return key, identifier
        return None

    def _add_approver(self, label: str, attributes: Mapping[str, str]) -> tuple[int, str]:
        """Returns its key and its ID."""
        stem = slugify(label.replace(":", " "))[:_LONGEST_SLUG]
        if not stem[:1].isalpha() or UID.fullmatch(stem):
            stem = f"approver-{stem}".rstrip("-")
        identifier = stem
        number = 1
        while self._store.objects(Identifier).filter(value=identifier).exists():
            number += 1
            identifier = f"{stem}-{number}"
        today = str(timezone.localdate())
        defaults = {"id": identifier, "label": label, "quality": _DEFAULT_QUALITY, "registered": today}
        approver = Element("approver", {**defaults, **attributes})
        self._appender.add([approver])
        return approver.key, identifier

    def _stored_meanings(self, approver_id: str) -> dict[bytes, list[int]]:
        """The keys of an approver's meanings, by the digest of what each says."""
        select = f"SELECT id_row FROM {quoted_table(self._store, 'meaning')} WHERE approver = %s AND id_record = id_row"
        keys_by_digest = defaultdict(list)
        for batch in batched(key for (key,) in self._store.select(select, [approver_id])):
            for key, tree in read_trees(self._store, batch).items():
                keys_by_digest[_digest(tree)].append(key)
        return dict(keys_by_digest)

    def _add_varieties_and_expressions(self, meanings: list[Meaning]) -> None:
        """Add those that these meanings need and the station lacks."""
        uids: dict[str, None] = {}
        wanted: dict[Phrase, None] = {}
        for meaning in meanings:
            for expression in meaning.expressions:
                uids[expression.variety] = None
                if expression not in self._expression_ids:
                    wanted[expression] = None
            for definition in meaning.definitions:
                uids[definition.variety] = None

        records = [new_variety(uid, self._variety_details.get(uid)) for uid in uids if uid not in self._known_uids]
        self._known_uids.update(uids)
        self._look_up_expressions(wanted)
        for expression in wanted:
            if expression not in self._expression_ids:
                identifier = next(self._new_expression_ids)
                self._expression_ids[expression] = identifier
                attributes = {"id": identifier, "variety": expression.variety}
                records.append(Element("expression", attributes, [expression.text]))
        self._appender.add(records)

    def _look_up_expressions(self, wanted: Mapping[Phrase, None]) -> None:
        """Note the IDs of those that the station has. Only the degraded text has an index."""
        select = f"SELECT variety, text, id FROM {quoted_table(self._store, 'expression')} WHERE {{}}"
        for batch in batched({degraded_key(expression.text) for expression in wanted}):
            for variety, text, identifier in self._store.run(sql(select, sql_in(Sql("degraded"), batch))):
                expression = Phrase(variety, text)
                if expression in wanted:
                    self._expression_ids[expression] = identifier

    def _add_meanings(self, meanings: list[Meaning], approver_id: str, unmatched: dict[bytes, list[int]]) -> int:
        """Add those that are new. One that is stored is taken out of `unmatched`. Returns the number of those."""
        new_trees = []
        for meaning in meanings:
            tree = self._meaning_tree(meaning, approver_id)
            if unmatched and (same := unmatched.get(_digest(tree))):
                same.pop()
            else:
                tree.attributes = {"id": next(self._new_meaning_ids), **tree.attributes}
                new_trees.append(tree)
        self._appender.add(new_trees)
        self._added_keys.extend(tree.key for tree in new_trees)
        self._added_lines.extend(tree.line for tree in new_trees)
        return len(meanings) - len(new_trees)

    def _meaning_tree(self, meaning: Meaning, approver_id: str) -> Element:
        """A meaning as a record, without its ID. What is said twice is kept once."""
        # The word classes and the metadata of each expression.
        merged: dict[Phrase, tuple[list[str], list[tuple[str, str]]]] = {}
        for denotation in meaning.denotations:
            word_classes, metadata = merged.setdefault(denotation.expression, ([], []))
            word_classes.extend(denotation.word_classes)
            metadata.extend(denotation.metadata)

        tree = Element("meaning", {"approver": approver_id}, line=meaning.line, column=1)
        tree.set("identifier", meaning.identifier or None)
        for expression, (word_classes, metadata) in merged.items():
            element = Element("denotation", {"expression": self._expression_ids[expression]})
            for name in dict.fromkeys(word_classes):
                element.children.append(Element("wordClass", {"name": name}))
            for variable, value in dict.fromkeys(metadata):
                element.children.append(Element("metadatum", {"variable": variable}, [value]))
            tree.children.append(element)
        for domain in dict.fromkeys(meaning.domains):
            tree.children.append(Element("domain", {"expression": self._expression_ids[domain]}))
        for definition in dict.fromkeys(meaning.definitions):
            tree.children.append(Element("definition", {"variety": definition.variety}, [definition.text]))
        return tree

    def _update_approver(self, key: int, attributes: Mapping[str, str], uids: list[str]) -> None:
        """Give the approver these attributes, and list the varieties that it documents."""
        stored = read_record(self._store, key)
        tree = stored.copy()
        tree.attributes |= attributes
        documented = {child.attributes.get("variety") for child in tree.elements() if child.name == "documents"}
        if documented != set(uids):
            old_children = tree.children
            tree.children = [Element("documents", {"variety": uid}) for uid in uids]
            for child in old_children:
                if not isinstance(child, str) and getattr(child, "name", "") != "documents":
                    tree.children.append(child)
        if tree != stored:
            record = self._store.objects(Record).get(key=key)
            RecordChanges(self._store, self._change).rewrite(record, tree, note=self._file)

    def _check_rules(self) -> None:
        """Run the checks on the whole change now, so that a breach can be given its line in this source."""
        assert self._change.rules
        try:
            self._change.rules.finish()
        except Breach as breach:
            index = bisect_left(self._added_keys, breach.record)
            was_added = index < len(self._added_keys) and self._added_keys[index] == breach.record
            line = self._added_lines[index] if was_added else 0
            raise Refusal(breach.message, Place(self._file, line)) from None

    def _free_ids(self, letter: str) -> Iterator[str]:
        """A series of unused IDs, such as m12-1, m12-2, named after this change.

        A station that was loaded from another's dump may have IDs from that one's changes.
        """
        identifiers = self._store.objects(Identifier)
        series = self._change.number
        # The full stop is the character after the hyphen, so this range is all the IDs of a series.
        while identifiers.filter(value__gt=f"{letter}{series}-", value__lt=f"{letter}{series}.").exists():
            series += 1
        return (f"{letter}{series}-{number}" for number in count(1))


def _digest(meaning: Element) -> bytes:
    """A hash of what a meaning says, whatever its ID and its layout."""

    def content(element: Element) -> object:
        attributes = sorted(item for item in element.attributes.items() if item[0] != "id")
        children = [content(child) for child in element.elements()]
        return element.name, attributes, element.own_text().strip(), children

    return hashlib.blake2b(repr(content(meaning)).encode(), digest_size=16).digest()
