"""Loads sets of graphs: AIF as it is written, and TIMIT, TextGrid and ELAN as AIF would have them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from customisation.errors import Place, Refusal
from lsdp.files.decoding import Text, decode, glimpse
from lsdp.files.inputs import InputFile, folder_name, passed_over
from lsdp.markup.documents import BuiltDocument, Source, plain_xml, root_name
from lsdp.markup.tree import Element, Open, collector_paused, gather
from lsdp.modules.agraph import elan, sets, textgrid, timit
from lsdp.modules.agraph.graphs import AGSet
from lsdp.registry.types import LoadOptions, LoadReport
from lsdp.store.database import Change, Store
from lsdp.store.progress import Progress
from lsdp.store.writing.conflicts import Conflict, OnConflict
from lsdp.store.writing.loading import Loaded, load_document
from lsdp.transfer.loading import documents_among, report_on

AIF, TIMIT, TEXTGRID, ELAN = "aif", "timit", "textgrid", "eaf"


def load(
    store: Store, change: Change, files: Sequence[InputFile], options: LoadOptions, progress: Progress
) -> LoadReport:
    notices, loaded = list[str](), list[Loaded]()
    with collector_paused():
        for source in _sources(store, files, options, notices):
            progress.begin(f"Loading {source.name}", source.length)
            loaded.append(load_set(store, change, source, options.on_conflict, progress))
    if not loaded:
        raise Refusal("There is no AIF, TIMIT, TextGrid or ELAN file among these. Check the files, or the format.")
    return report_on(store, change, loaded, notices, options, progress)


def built(store: Store, agset: AGSet, texts: Sequence[Text]) -> Source:
    return BuiltDocument(f"{agset.id}.xml", texts, store.model.dtd, lambda advance: [agset.element()])


def load_set(store: Store, change: Change, source: Source, on_conflict: OnConflict, progress: Progress) -> Loaded:
    """A set is known by its ID."""
    first = next(each for each in source.parts("AGSet") if isinstance(each, Open | Element))
    root = first.element if isinstance(first, Open) else first
    if root.name != "AGSet":
        raise Refusal("An AIF file begins with <AGSet>. Load this as another format.", Place(source.name, root.line))
    identifier = root.attributes.get("id", "").strip()
    held = next((each for each in sets.held_sets(store) if each.id == identifier), None)
    if held is None or on_conflict is OnConflict.KEEP:
        return load_document(store, change, source, OnConflict.KEEP, progress.advance)
    if on_conflict is OnConflict.FAIL:
        message = f"The station already has the set {identifier}, in {held.document.name}."
        raise Conflict(message, Place(source.name, root.line))
    if on_conflict is OnConflict.SKIP:
        return Loaded(source.name, held.document.name, 0, 0, len(held.tree(store).elements()))
    whole = next(each for each in gather(source.parts("AGSet")) if isinstance(each, Element))
    return sets.replace_set(store, change, held, whole, source.name)


def _sources(store: Store, files: Sequence[InputFile], options: LoadOptions, notices: list[str]) -> Iterator[Source]:
    utterances = timit.timit_files(files) if options.format in (None, TIMIT) else []
    taken, passed = set(utterances), list[str]()
    others = [each for each in files if each not in taken]
    if texts := [decode(each, options.encoding) for each in utterances]:
        notices += filter(None, (each.notice for each in texts))
        name, texts = _without_folder(texts)
        yield built(store, timit.read_timit(name, texts), texts)
    kinds = {each: _kind(each, options) for each in others}
    stems = Counter(PurePosixPath(each.name).stem for each, kind in kinds.items() if kind in (TEXTGRID, ELAN))
    for given, kind in kinds.items():
        file = _named_apart(given) if kind != AIF and stems[PurePosixPath(given.name).stem] > 1 else given
        if kind == TEXTGRID:
            notices += filter(None, [(text := decode(file, options.encoding)).notice])
            yield built(store, textgrid.read_textgrid(text), [text])
        elif kind == ELAN:
            yield built(store, elan.read_elan(document := plain_xml(file, options.encoding)), [document.text])
        elif kind != AIF and file.suffix != ".dtd":
            passed.append(file.name)
    if AIF in kinds.values():
        bundle, documents = documents_among(
            store, [it for it in others if kinds[it] == AIF or it.suffix == ".dtd"], options
        )
        yield from documents
        notices += bundle.notices
    notices += passed_over(passed)


def _named_apart(file: InputFile) -> InputFile:
    """A set is named after its file. Where two share a name, their folders and suffixes tell them apart."""
    path = PurePosixPath(file.name)
    steps = (*(path.parent.parts or [folder_name(file)]), path.name, path.suffix[1:])
    return replace(file, name=".".join(filter(None, steps)))


def _kind(file: InputFile, options: LoadOptions) -> str | None:
    """What came in a folder must show itself to be of the format."""
    is_textgrid = file.suffix == ".textgrid" or "ooTextFile" in glimpse(file)[:100]
    shown = TEXTGRID if is_textgrid else {"AGSet": AIF, elan.ROOT: ELAN}.get(root_name(file))
    if file.suffix == ".dtd" or file.is_member:
        return shown if options.format in (None, shown) and file.suffix != ".dtd" else None
    return options.format or shown or (AIF if root_name(file) else None)


def _without_folder(texts: list[Text]) -> tuple[str, list[Text]]:
    """The name of the folder that holds them all, and the same under their names inside it."""
    tops = {PurePosixPath(each.file.name).parts[0] for each in texts}
    if len(tops) > 1 or texts[0].file.name in tops:
        return folder_name(texts[0].file) or TIMIT, texts
    return tops.pop(), [replace(it, file=replace(it.file, name=it.file.name.partition("/")[2])) for it in texts]
