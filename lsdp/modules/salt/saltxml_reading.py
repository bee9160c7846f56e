"""Reads SaltXML projects, and documents that come without one, as the records of a station."""

from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath
from urllib.parse import unquote

from customisation.errors import Place, Refusal
from lsdp.files.file_names import portable_path
from lsdp.files.inputs import InputFile
from lsdp.markup.documents import plain_xml, root_of
from lsdp.markup.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.elements import CORPUS, DOCUMENT, SCHEME, member, parent_of
from lsdp.modules.salt.saltxml import PROJECT_FILE, SUFFIX
from lsdp.modules.salt.saltxml_graphs import end_of, position, read_graph
from lsdp.modules.salt.saltxml_labels import labelled, local_type

_LONGEST = 200_000_000


def read_saltxml(files: Sequence[InputFile], encoding: str | None, notices: list[str]) -> Iterator[tuple[str, Element]]:
    """Each record with the name of its file."""
    waiting = {each.name: each for each in files}
    for file in sorted(files, key=lambda each: each.base_name != PROJECT_FILE):
        if waiting.pop(file.name, None) is None:
            continue
        projects, graphs = _roots(file, encoding)
        for record in (each for project in projects for each in _members(project, notices)):
            own = _take_file(waiting, file, record) if record.name == DOCUMENT else None
            given = _roots(own, encoding)[1] if own else graphs if record.name == DOCUMENT else []
            if given:
                record.children.append(read_graph(given.pop(0), record.attributes["id"]))
            elif record.name == DOCUMENT:
                notices.append(f"{record.attributes['id']} has no file here, so it has no text. Load the whole folder.")
            yield (own or file).name, record
        for each in graphs:
            yield from ((file.name, record) for record in _alone(each, PurePosixPath(file.name).stem))


def _roots(file: InputFile, encoding: str | None) -> tuple[list[Element], list[Element]]:
    root = root_of(plain_xml(file, encoding), _LONGEST)
    roots = root.elements() if root.name == "xmi:XMI" else [root]
    projects, graphs = ([it for it in roots if it.name.endswith(name)] for name in (":SaltProject", ":SDocumentGraph"))
    if not (projects or graphs):
        message = f"This begins with <{root.name}>, and so is no SaltXML project or document. Check the format."
        raise Refusal(message, Place(file.name, root.line))
    return projects, graphs


def _members(project: Element, notices: list[str]) -> Iterator[Element]:
    for tree in (each for each in project.elements() if each.name == "sCorpusGraphs"):
        listed = [each for each in tree.elements() if each.name == "nodes"]
        records = [labelled(DOCUMENT if local_type(each) == DOCUMENT else CORPUS, each) for each in listed]
        parents: dict[int, int] = {}
        for edge in (each for each in tree.elements() if each.name == "edges"):
            source, target = (position(end_of(edge, side), records) for side in ("source", "target"))
            if source is None or target is None or parents.setdefault(target, source) != source:
                notices.append(
                    f"The relation in line {edge.line} of the project does not fit a tree, and was left out."
                )
            elif not elements.child(records[target], "membership"):
                records[target].children.append(labelled("membership", edge))
        _identify(records, parents)
        if roots := [each for at, each in enumerate(records) if at not in parents]:
            roots[0].children.append(whole := labelled("SCorpusGraph", tree))
            whole.set("project", project.attributes.get("sName", project.attributes.get("name")))
            for each in roots[1:]:
                each.attributes["beside"] = roots[0].attributes["id"]
        notices += ["Layers of corpora were left out."] * bool(elements.child(tree, "layers"))
        yield from records


def _identify(records: list[Element], parents: dict[int, int]) -> None:
    """A missing id is made from the names on the way to it, and a missing name from the id."""
    for at, record in enumerate(records):
        line = [at]
        while line[-1] in parents and parents[line[-1]] not in line:
            line.append(parents[line[-1]])
        path = "/".join(records[each].attributes["name"] or f"part{each}" for each in reversed(line))
        identifier = record.attributes.setdefault("id", SCHEME + path)
        record.attributes["name"] = record.attributes["name"] or identifier.rstrip("/").rpartition("/")[2]
    for at, record in enumerate(records):
        parent = records[parents[at]].attributes["id"] if at in parents else ""
        record.set("parent", None if parent == parent_of(record) else parent)


def _take_file(waiting: dict[str, InputFile], project: InputFile, document: Element) -> InputFile | None:
    """Where its id says; or, since uploads lose their folders, the only file of its name."""
    path = document.attributes["id"].removeprefix("salt:").strip("/") + SUFFIX
    expected = [str(PurePosixPath(project.name).parent / each) for each in (path, unquote(path), portable_path(path))]
    namesakes = [
        name for name, each in waiting.items() if name == PurePosixPath(unquote(path)).name and not each.is_member
    ]
    return next((waiting.pop(each) for each in (*expected, *namesakes) if each in waiting), None)


def _alone(given: Element, stem: str) -> Iterator[Element]:
    """With the corpora that its id leads through."""
    identifier = labelled(elements.GRAPH, given).attributes.get("id", "").partition("#")[0]
    steps = identifier.removeprefix(SCHEME).strip("/").split("/") if identifier.startswith(SCHEME) else []
    steps = steps if steps[1:] else [stem, stem]
    for at, name in enumerate(steps, 1):
        record = member(CORPUS if at < len(steps) else DOCUMENT, SCHEME, name)
        record.attributes["id"] = SCHEME + "/".join(steps[:at])
        record.children = [read_graph(given, record.attributes["id"])] if record.children else []
        yield record
