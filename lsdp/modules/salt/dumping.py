"""Dumps corpora as a SaltXML project, or as a CoNLL-U file each."""

import re
from collections import defaultdict
from collections.abc import Iterator

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.toml import suggestion
from generator.naming import UniqueNames
from lsdp.formats.output_files import OutputFile
from lsdp.markup.tree import Element
from lsdp.modules.fixed import quoted_table
from lsdp.modules.salt.conllu_writing import write_conllu
from lsdp.modules.salt.documents import read_document
from lsdp.modules.salt.elements import CORPUS, DOCUMENT, GRAPH, parent_id
from lsdp.modules.salt.saltxml import PROJECT_FILE, SUFFIX
from lsdp.modules.salt.saltxml_writing import write_document, write_project
from lsdp.registry.types import DumpRequest
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_record
from lsdp.transfer.dumping.documents import find_document

_UNSAFE_IN_NAME = re.compile(r"[\\:\x00-\x1f]|^\.")
_LONGEST_NAME = 200


def as_salt(store: Store, request: DumpRequest) -> list[OutputFile]:
    """The project's file, and one for each document that has a graph. Records are read as the files are written."""
    documents = _requested_documents(store, request)
    corpora = _ids_by_key(store, CORPUS)
    if request.identifier:
        corpora = {
            key: corpus
            for key, corpus in corpora.items()
            if any(_lies_in(document, corpus) for document in documents.values())
        }
    with_graphs = {key for (key,) in store.select(f"SELECT id_record FROM {quoted_table(store, GRAPH)}")}
    paths = {key: _safe_path(identifier) + SUFFIX for key, identifier in documents.items() if key in with_graphs}
    all_paths = [PROJECT_FILE, *paths.values()]
    if len(set(all_paths)) < len(all_paths):
        raise Refusal(_("Two documents have one id, and would be one file. Give one another id, or dump as xml."))

    def project_chunks() -> Iterator[str]:
        yield from write_project([_without_graph(read_record(store, key)) for key in sorted(corpora | documents)])

    def document_chunks(key: int) -> Iterator[str]:
        yield from write_document(read_record(store, key))

    document_files = [OutputFile(path, document_chunks(key)) for key, path in paths.items()]
    return [OutputFile(PROJECT_FILE, project_chunks()), *document_files]


def as_conllu(store: Store, request: DumpRequest) -> list[OutputFile]:
    """A file for each corpus that has documents directly in it."""

    def chunks(keys: list[int]) -> Iterator[str]:
        for key in keys:
            yield from write_conllu(read_document(store, key))

    keys_by_corpus: dict[str, list[int]] = defaultdict(list)
    for key, identifier in _requested_documents(store, request).items():
        keys_by_corpus[parent_id(identifier) or identifier].append(key)
    names = UniqueNames()
    files = []
    for corpus, keys in keys_by_corpus.items():
        stem = names.claim(_safe_path(corpus).rpartition("/")[2])
        files.append(OutputFile(f"{stem}.conllu", chunks(keys)))
    return files


def _ids_by_key(store: Store, kind: str) -> dict[int, str]:
    return dict(store.select(f"SELECT id_row, COALESCE(id, '') FROM {quoted_table(store, kind)} ORDER BY id_row"))


def _requested_documents(store: Store, request: DumpRequest) -> dict[int, str]:
    """Their ids by their keys. The request may name a document, by its id or its key, or a corpus."""
    documents = _ids_by_key(store, DOCUMENT)
    if request.document:
        records = store.objects(Record).filter(document=find_document(store, request.document))
        keys = set(records.values_list("key", flat=True))
        documents = {key: identifier for key, identifier in documents.items() if key in keys}

    wanted = request.identifier
    if not wanted:
        if not documents and not _ids_by_key(store, CORPUS):
            raise Refusal(_("There is no such document. Load one first."))
        return documents
    chosen = {
        key: identifier for key, identifier in documents.items() if wanted == str(key) or _lies_in(identifier, wanted)
    }
    if not chosen:
        message = _("There is no such document. %(suggestion)s")
        raise Refusal(message % {"suggestion": suggestion(wanted, documents.values())})
    return chosen


def _lies_in(identifier: str, outer: str) -> bool:
    """Whether an id is `outer`, or is below it."""
    return f"{identifier}/".startswith(f"{outer.rstrip('/')}/")


def _safe_path(identifier: str) -> str:
    """An id as a relative path, which cannot lead out of the folder."""
    names = [name for name in identifier.removeprefix("salt:").split("/") if name]
    return "/".join(_UNSAFE_IN_NAME.sub("_", name)[:_LONGEST_NAME] for name in names) or "_"


def _without_graph(record: Element) -> Element:
    record.children = [child for child in record.elements() if child.name != GRAPH]
    return record
