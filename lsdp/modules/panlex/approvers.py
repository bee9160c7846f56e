"""Makes what a source asserts the assertions of its approver, in one step. Meanings that are the same stay."""

import hashlib
from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import count

from django.utils import timezone
from django.utils.text import slugify

from customisation.errors import Place, Refusal
from lsdp.files.file_names import portable_name
from lsdp.markup.tree import Element
from lsdp.modules.fixed import table
from lsdp.modules.panlex.assertions import LICENCES, Meaning, Phrase, indexed
from lsdp.modules.panlex.languages import UID, new_variety
from lsdp.modules.panlex.rules import Breach
from lsdp.store.batching import batched
from lsdp.store.database import Change, Store
from lsdp.store.models import Identifier, Record
from lsdp.store.progress import Progress
from lsdp.store.rows.to_trees import read_record, read_trees
from lsdp.store.sql import Sql, among, sql
from lsdp.store.writing.appending import Appender
from lsdp.store.writing.changes import Changes
from lsdp.store.writing.loading import Loaded
from lsdp.text.folding import plain

_USUAL_QUALITY = "5"
_MEANINGS_PER_BATCH = 2_000


def details_of(settings: Mapping[str, str]) -> dict[str, str]:
    """The attributes of an approver that the options of a load set."""
    if settings.get("quality", "0") not in set("0123456789"):
        raise Refusal("The quality is a number from 0 to 9.")
    if not ((group := settings.get("group", "0")).isascii() and group.isdecimal() and len(group) < 10):
        raise Refusal("A group is a whole number. Give the same one to approvers that are not independent.")
    if settings.get("licence", "na") not in LICENCES:
        raise Refusal(f"The licence is one of {', '.join(LICENCES)}.")
    names = {"quality": "quality", "licence": "licence", "group": "cluster"}
    return {attribute: settings[name] for name, attribute in names.items() if name in settings}


class Asserting:
    def __init__(self, store: Store, change: Change, file: str, names: Mapping[str, tuple[str, str]]) -> None:
        """`names` has the name and script of some varieties."""
        self._store, self._change, self._file, self._names = store, change, file, names
        self._appender = Appender(store, change, file)
        self._varieties = {uid for (uid,) in store.select(f"SELECT id FROM {table(store, 'variety')}")}
        self._expressions: dict[Phrase, str] = {}
        self._new_ids = {kind: self._free_ids(kind) for kind in "em"}
        # The keys of the meanings that were added, and their lines.
        self._keys, self._lines = array("q"), array("q")

    def replace(
        self, label: str, details: Mapping[str, str], meanings: Iterable[Meaning], progress: Progress
    ) -> Loaded:
        key, approver = self._approver(plain(label), details)
        standing, documented, kept = self._standing(approver), dict[str, None](), 0
        for batch in batched(meanings, _MEANINGS_PER_BATCH):
            self._provide(batch)
            documented |= dict.fromkeys(it.expression.variety for each in batch for it in each.denotations)
            fresh = []
            for tree in (self._tree(each, approver) for each in batch):
                if standing and (same := standing.get(_digest(tree))):
                    same.pop()
                    kept += 1
                else:
                    tree.attributes = {"id": next(self._new_ids["m"]), **tree.attributes}
                    fresh.append(tree)
            self._appender.add(fresh)
            self._keys.extend(each.key for each in fresh)
            self._lines.extend(each.line for each in fresh)
            progress.advance(len(batch))
        if not (kept or self._keys):
            raise Refusal("There is no meaning in it, so nothing was loaded or removed.", Place(self._file))
        gone = sorted(each for keys in standing.values() for each in keys)
        for keys in batched(gone, 400):
            records = list(self._store.objects(Record).filter(key__in=keys))
            Changes(self._store, self._change).delete_all(records, f"No longer in {self._file}")
        self._describe(key, details, list(documented))
        self._check()
        return Loaded(
            self._file, self._appender.document.name, len(self._keys), 0, kept, is_merged=True, removed=len(gone)
        )

    def _approver(self, label: str, details: Mapping[str, str]) -> tuple[int, str]:
        """Its key and its ID."""
        store = self._store
        for key, identifier in store.select(
            f"SELECT id_row, id FROM {table(store, 'approver')} WHERE label = %s", [label]
        ):
            return key, identifier
        # A dump names each file by its label, as far as Windows allows: eng-fra:Smith is eng-fra%3ASmith.txt.
        for key, identifier, known in store.select(f"SELECT id_row, id, label FROM {table(store, 'approver')}"):
            if known and portable_name(f"{known}.txt") == f"{label}.txt":
                return key, identifier
        stem = slugify(label.replace(":", " "))[:60]
        stem = stem if stem[:1].isalpha() and not UID.fullmatch(stem) else f"approver-{stem}".rstrip("-")
        tried = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
        identifier = next(each for each in tried if not store.objects(Identifier).filter(value=each).exists())
        given = {"id": identifier, "label": label, "quality": _USUAL_QUALITY, "registered": str(timezone.localdate())}
        self._appender.add([tree := Element("approver", given | dict(details))])
        return tree.key, identifier

    def _standing(self, approver: str) -> dict[bytes, list[int]]:
        select = f"SELECT id_row FROM {table(self._store, 'meaning')} WHERE approver = %s AND id_record = id_row"
        found = defaultdict(list)
        for batch in batched(key for (key,) in self._store.select(select, [approver])):
            for key, tree in read_trees(self._store, batch).items():
                found[_digest(tree)].append(key)
        return dict(found)

    def _provide(self, meanings: list[Meaning]) -> None:
        """Add the varieties and expressions that these need and the station lacks."""
        wanted = dict.fromkeys(it for each in meanings for it in each.expressions if it not in self._expressions)
        uids = dict.fromkeys(it.variety for each in meanings for it in (*each.expressions, *each.definitions))
        varieties = [new_variety(each, *self._names.get(each, ())) for each in uids if each not in self._varieties]
        self._varieties.update(uids)
        select = f"SELECT variety, text, id FROM {table(self._store, 'expression')} WHERE {{}}"
        for batch in batched({indexed(each.text) for each in wanted}):
            rows = self._store.run(sql(select, among(Sql("degraded"), batch)))
            self._expressions |= {Phrase(*row[:2]): row[2] for row in rows if row[:2] in wanted}
        new = {each: next(self._new_ids["e"]) for each in wanted if each not in self._expressions}
        self._expressions |= new
        made = (Element("expression", {"id": name, "variety": it.variety}, [it.text]) for it, name in new.items())
        self._appender.add([*varieties, *made])

    def _tree(self, meaning: Meaning, approver: str) -> Element:
        """What is said twice is kept once."""
        said: dict[Phrase, tuple[list[str], list[tuple[str, str]]]] = defaultdict(lambda: ([], []))
        for each in meaning.denotations:
            said[each.expression][0].extend(each.word_classes)
            said[each.expression][1].extend(each.metadata)
        tree = Element("meaning", {"approver": approver}, line=meaning.line, column=1)
        tree.set("identifier", meaning.identifier or None)
        for expression, (classes, metadata) in said.items():
            tree.children.append(denotation := Element("denotation", {"expression": self._expressions[expression]}))
            denotation.children += (Element("wordClass", {"name": name}) for name in dict.fromkeys(classes))
            denotation.children += (
                Element("metadatum", {"variable": it[0]}, [it[1]]) for it in dict.fromkeys(metadata)
            )
        tree.children += (
            Element("domain", {"expression": self._expressions[it]}) for it in dict.fromkeys(meaning.domains)
        )
        tree.children += (
            Element("definition", {"variety": it[0]}, [it[1]]) for it in dict.fromkeys(meaning.definitions)
        )
        return tree

    def _describe(self, key: int, details: Mapping[str, str], varieties: list[str]) -> None:
        tree = (stored := read_record(self._store, key)).copy()
        tree.attributes |= details
        if {each.attributes.get("variety") for each in tree.elements() if each.name == "documents"} != set(varieties):
            others = (
                each for each in tree.children if not isinstance(each, str) and getattr(each, "name", "") != "documents"
            )
            tree.children = [*(Element("documents", {"variety": each}) for each in varieties), *others]
        if tree != stored:
            Changes(self._store, self._change).rewrite(self._store.objects(Record).get(key=key), tree, note=self._file)

    def _check(self) -> None:
        assert self._change.rules
        try:
            self._change.rules.finish()
        except Breach as breach:
            at = bisect_left(self._keys, breach.record)
            line = self._lines[at] if breach.record in self._keys[at : at + 1] else 0
            raise Refusal(breach.message, Place(self._file, line)) from None

    def _free_ids(self, letter: str) -> Iterator[str]:
        """A station that was loaded from another's dump may have IDs from that one's changes."""
        identifiers = self._store.objects(Identifier)
        stems = (f"{letter}{number}" for number in count(self._change.number))
        stem = next(it for it in stems if not identifiers.filter(value__gt=f"{it}-", value__lt=f"{it}.").exists())
        return (f"{stem}-{number}" for number in count(1))


def _digest(meaning: Element) -> bytes:
    def said(element: Element) -> object:
        given = sorted(each for each in element.attributes.items() if each[0] != "id")
        return element.name, given, element.own_text().strip(), [said(each) for each in element.elements()]

    return hashlib.blake2b(repr(said(meaning)).encode(), digest_size=16).digest()
