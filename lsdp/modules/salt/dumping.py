"""Dumps corpora as a SaltXML project, or as a CoNLL-U file each."""

import re
from collections import defaultdict
from collections.abc import Iterator

from customisation.errors import Refusal
from customisation.toml import suggestion
from generator.naming import Names
from lsdp.formats.output import OutputFile
from lsdp.markup.tree import Element
from lsdp.modules.fixed import table
from lsdp.modules.salt.conllu_writing import write_conllu
from lsdp.modules.salt.documents import read_document
from lsdp.modules.salt.elements import CORPUS, DOCUMENT, GRAPH, parent_of
from lsdp.modules.salt.saltxml import PROJECT_FILE, SUFFIX
from lsdp.modules.salt.saltxml_writing import write_document, write_project
from lsdp.registry.types import DumpRequest
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_record
from lsdp.transfer.dumping.documents import find_document


def as_salt(store: Store, request: DumpRequest) -> list[OutputFile]:
    documents, corpora = _chosen(store, request), _ids(store, CORPUS)
    if request.identifier:
        corpora = {key: own for key, own in corpora.items() if any(_lies_in(it, own) for it in documents.values())}
    with_graphs = {key for (key,) in store.select(f"SELECT id_record FROM {table(store, GRAPH)}")}
    paths = {key: _path(identifier) + SUFFIX for key, identifier in documents.items() if key in with_graphs}
    if len({*paths.values(), PROJECT_FILE}) <= len(paths):
        raise Refusal("Two documents have one id, and would be one file. Give one another id, or dump as xml.")

    def project() -> Iterator[str]:
        yield from write_project([_without_graph(read_record(store, key)) for key in sorted(corpora | documents)])

    def document(key: int) -> Iterator[str]:
        yield from write_document(read_record(store, key))

    return [OutputFile(PROJECT_FILE, project()), *(OutputFile(path, document(key)) for key, path in paths.items())]


def as_conllu(store: Store, request: DumpRequest) -> list[OutputFile]:
    def chunks(keys: list[int]) -> Iterator[str]:
        return (each for key in keys for each in write_conllu(read_document(store, key)))

    corpora, names = defaultdict[str, list[int]](list), Names()
    for key, identifier in _chosen(store, request).items():
        corpora[parent_of(Element("", {"id": identifier})) or identifier].append(key)
    return [
        OutputFile(f"{names.claim(_path(it).rpartition('/')[2])}.conllu", chunks(keys)) for it, keys in corpora.items()
    ]


def _ids(store: Store, kind: str) -> dict[int, str]:
    return dict(store.select(f"SELECT id_row, COALESCE(id, '') FROM {table(store, kind)} ORDER BY id_row"))


def _chosen(store: Store, request: DumpRequest) -> dict[int, str]:
    """`--id` is that of a document or of a corpus."""
    found, wanted = _ids(store, DOCUMENT), request.identifier
    if request.document:
        keys = set(
            store.objects(Record).filter(document=find_document(store, request.document)).values_list("key", flat=True)
        )
        found = {key: each for key, each in found.items() if key in keys}
    chosen = {key: each for key, each in found.items() if not wanted or wanted == str(key) or _lies_in(each, wanted)}
    if not (chosen or (_ids(store, CORPUS) and not wanted)):
        raise Refusal(
            f"There is no such document. {suggestion(wanted, found.values()) if wanted else 'Load one first.'}"
        )
    return chosen


def _lies_in(identifier: str, outer: str) -> bool:
    return f"{identifier}/".startswith(f"{outer.rstrip('/')}/")


def _path(identifier: str) -> str:
    """It cannot lead out of the folder."""
    steps = (
        re.sub(r"[\\:\x00-\x1f]|^\.", "_", each)[:200] for each in identifier.removeprefix("salt:").split("/") if each
    )
    return "/".join(steps) or "_"


def _without_graph(record: Element) -> Element:
    record.children = [each for each in record.elements() if each.name != GRAPH]
    return record
