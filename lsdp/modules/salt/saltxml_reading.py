"""Reads SaltXML projects, and documents that come without one, as the records of a station."""

from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple
from urllib.parse import unquote

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from lsdp.files.file_names import portable_path
from lsdp.files.inputs import InputFile
from lsdp.markup.documents import plain_xml, root_of
from lsdp.markup.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.elements import CORPUS, DOCUMENT, SCHEME, children_named, parent_of
from lsdp.modules.salt.saltxml import PROJECT_FILE, SUFFIX
from lsdp.modules.salt.saltxml_graphs import end_reference, read_graph, referenced_index
from lsdp.modules.salt.saltxml_labels import local_type, read_labelled

_LONGEST_FILE = 200_000_000


class _Contents(NamedTuple):
    """The projects and the graphs of documents in one file."""

    projects: list[Element]
    graphs: list[Element]


def read_saltxml(files: Sequence[InputFile], encoding: str | None, notices: list[str]) -> Iterator[tuple[str, Element]]:
    """Each record with the name of its file. Projects are read first, and take the files of their documents."""
    unread = {file.name: file for file in files}
    for file in sorted(files, key=lambda file: file.base_name != PROJECT_FILE):
        if unread.pop(file.name, None) is None:
            continue
        contents = _parse(file, encoding)
        for record in _project_records(contents.projects, notices):
            if record.name != DOCUMENT:
                yield file.name, record
            elif document_file := _take_document_file(unread, file, record):
                _add_graph(record, _parse(document_file, encoding).graphs, notices)
                yield document_file.name, record
            else:
                _add_graph(record, contents.graphs, notices)
                yield file.name, record
        for graph in contents.graphs:
            for record in _records_without_project(graph, PurePosixPath(file.name).stem):
                yield file.name, record


def _parse(file: InputFile, encoding: str | None) -> _Contents:
    root = root_of(plain_xml(file, encoding), _LONGEST_FILE)
    parts = root.elements() if root.name == "xmi:XMI" else [root]
    projects = [part for part in parts if part.name.endswith(":SaltProject")]
    graphs = [part for part in parts if part.name.endswith(":SDocumentGraph")]
    if not projects and not graphs:
        message = _("This begins with <%(root)s>, and so is no SaltXML project or document. Check the format.")
        raise Refusal(message % {"root": root.name}, Place(file.name, root.line))
    return _Contents(projects, graphs)


def _add_graph(document: Element, graphs: list[Element], notices: list[str]) -> None:
    """Give a document the first of the graphs, which is taken out of the list."""
    identifier = document.attributes["id"]
    if graphs:
        document.children.append(read_graph(graphs.pop(0), identifier))
    else:
        notices.append(_("%(id)s has no file here, so it has no text. Load the whole folder.") % {"id": identifier})


def _project_records(projects: list[Element], notices: list[str]) -> Iterator[Element]:
    for project in projects:
        for corpus_graph in children_named(project, "sCorpusGraphs"):
            yield from _read_corpus_graph(project, corpus_graph, notices)


def _read_corpus_graph(project: Element, corpus_graph: Element, notices: list[str]) -> list[Element]:
    """The corpora and documents of one tree. Its own labels go to its first root, which any other root names."""
    records = []
    for node in children_named(corpus_graph, "nodes"):
        kind = DOCUMENT if local_type(node) == DOCUMENT else CORPUS
        records.append(read_labelled(kind, node))
    parents = _read_memberships(corpus_graph, records, notices)
    _complete_ids(records, parents)

    if roots := [record for index, record in enumerate(records) if index not in parents]:
        labels = read_labelled("SCorpusGraph", corpus_graph)
        labels.set("project", project.attributes.get("sName", project.attributes.get("name")))
        roots[0].children.append(labels)
        for root in roots[1:]:
            root.attributes["beside"] = roots[0].attributes["id"]
    if elements.child(corpus_graph, "layers"):
        notices.append(_("Layers of corpora were left out."))
    return records


def _read_memberships(corpus_graph: Element, records: list[Element], notices: list[str]) -> dict[int, int]:
    """Give each record the labels of the edge from its corpus. Returns the index of each one's parent, by its own."""
    parents: dict[int, int] = {}
    for edge in children_named(corpus_graph, "edges"):
        source = referenced_index(end_reference(edge, "source"), records)
        target = referenced_index(end_reference(edge, "target"), records)
        if source is None or target is None or parents.get(target, source) != source:
            message = _("The relation in line %(line)s of the project does not fit a tree, and was left out.")
            notices.append(message % {"line": edge.line})
            continue
        parents[target] = source
        if not elements.child(records[target], "membership"):
            records[target].children.append(read_labelled("membership", edge))
    return parents


def _complete_ids(records: list[Element], parents: dict[int, int]) -> None:
    """A missing id is made from the names on the way to it, and a missing name from the id.

    A record names its parent only if its id does not.
    """
    for index, record in enumerate(records):
        ancestry = [index]
        while ancestry[-1] in parents and parents[ancestry[-1]] not in ancestry:
            ancestry.append(parents[ancestry[-1]])
        names = [records[ancestor].attributes["name"] or f"part{ancestor}" for ancestor in reversed(ancestry)]
        identifier = record.attributes.setdefault("id", SCHEME + "/".join(names))
        if not record.attributes["name"]:
            record.attributes["name"] = identifier.rstrip("/").rpartition("/")[2]
    for index, record in enumerate(records):
        parent = records[parents[index]].attributes["id"] if index in parents else ""
        record.set("parent", None if parent == parent_of(record) else parent)


def _take_document_file(unread: dict[str, InputFile], project: InputFile, document: Element) -> InputFile | None:
    """Take a document's file from the unread: where its id says; or, since uploads lose their folders, by its name."""
    path = document.attributes["id"].removeprefix("salt:").strip("/") + SUFFIX
    folder = PurePosixPath(project.name).parent
    for spelling in (path, unquote(path), portable_path(path)):
        if file := unread.pop(str(folder / spelling), None):
            return file
    base_name = PurePosixPath(unquote(path)).name
    if base_name in unread and not unread[base_name].is_member:
        return unread.pop(base_name)
    return None


def _records_without_project(graph: Element, file_stem: str) -> Iterator[Element]:
    """A document for a lone graph, after the corpora that its id leads through. With no id, the file names both."""
    identifier = read_labelled(elements.GRAPH, graph).attributes.get("id", "").partition("#")[0]
    names = identifier.removeprefix(SCHEME).strip("/").split("/")
    if not identifier.startswith(SCHEME) or len(names) < 2:
        names = [file_stem, file_stem]
    for depth, name in enumerate(names[:-1], 1):
        yield Element(CORPUS, {"name": name, "id": SCHEME + "/".join(names[:depth])})
    document_id = SCHEME + "/".join(names)
    yield Element(DOCUMENT, {"name": names[-1], "id": document_id}, [read_graph(graph, document_id)])
