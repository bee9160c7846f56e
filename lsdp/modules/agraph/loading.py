"""Loads sets of graphs: AIF as it is written, and TIMIT, TextGrid and ELAN as AIF would have them."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from lsdp.files.decoding import DecodedFile, decode, peek_text
from lsdp.files.inputs import InputFile, folder_name, skipped_files_notices
from lsdp.markup.documents import BuiltDocument, Source, plain_xml, root_name
from lsdp.markup.tree import Element, Open, build_trees, collector_paused
from lsdp.modules.agraph import elan, old_ids, sets, textgrid, timit
from lsdp.modules.agraph.graphs import AGSet
from lsdp.modules.agraph.names import MakeId, file_id, name_token
from lsdp.registry.types import LoadOptions, LoadReport
from lsdp.store.database import Change, Store
from lsdp.store.progress import Progress
from lsdp.store.writing.conflicts import Conflict, OnConflict
from lsdp.store.writing.loading import Loaded, load_document
from lsdp.transfer.loading import find_documents, finish_load

AIF = "aif"
TIMIT = "timit"
TEXTGRID = "textgrid"
ELAN = "eaf"
_FORMAT_BY_ROOT = {"AGSet": AIF, elan.ROOT: ELAN}


def load(
    store: Store, change: Change, files: Sequence[InputFile], options: LoadOptions, progress: Progress
) -> LoadReport:
    """Load files of any of the four formats."""
    notices: list[str] = []
    loaded = []
    with collector_paused():
        for source in _read_sources(store, files, options, notices):
            progress.begin(_("Loading %(name)s") % {"name": source.name}, source.length)
            loaded.append(load_set(store, change, source, options.on_conflict, progress))
    if not loaded:
        raise Refusal(_("There is no AIF, TIMIT, TextGrid or ELAN file among these. Check the files, or the format."))
    return finish_load(store, change, loaded, notices, options, progress)


def as_source(store: Store, agset: AGSet, texts: Sequence[DecodedFile]) -> Source:
    """A set as an AIF document that can be loaded. `texts` are the files that it was read from."""
    return BuiltDocument(f"{agset.id}.xml", texts, store.model.dtd, lambda advance: [agset.element()])


def load_set(store: Store, change: Change, source: Source, on_conflict: OnConflict, progress: Progress) -> Loaded:
    """Load one set. It conflicts with a stored one that has its ID."""
    first = next(part for part in source.parts("AGSet") if isinstance(part, Open | Element))
    root = first.element if isinstance(first, Open) else first
    place = Place(source.name, root.line)
    if root.name != "AGSet":
        raise Refusal(_("An AIF file begins with <AGSet>. Load this as another format."), place)
    stored = sets.find_set(store, root.attributes.get("id", "").strip())
    if stored is None or on_conflict is OnConflict.KEEP:
        return load_document(store, change, source, OnConflict.KEEP, progress.advance)
    if on_conflict is OnConflict.FAIL:
        message = _("The station already has the set %(name)s, in %(document)s.")
        raise Conflict(message % {"name": stored.id, "document": stored.document.name}, place)
    if on_conflict is OnConflict.SKIP:
        skipped = len(stored.tree(store).elements())
        return Loaded(source.name, stored.document.name, added=0, replaced=0, skipped=skipped)
    tree = next(part for part in build_trees(source.parts("AGSet")) if isinstance(part, Element))
    return sets.replace_set(store, change, stored, tree, source.name)


def _read_sources(
    store: Store, files: Sequence[InputFile], options: LoadOptions, notices: list[str]
) -> Iterator[Source]:
    """A document for each set: one for all of TIMIT's files, then one for each TextGrid or ELAN file, then AIF."""
    timit_files = timit.timit_files(files) if options.format in (None, TIMIT) else []
    if timit_files:
        name, texts = _strip_common_folder([_decode(file, options, notices) for file in timit_files])
        yield _read_named_set(store, name, partial(timit.read_timit, name, texts), texts)

    taken = set(timit_files)
    others = [file for file in files if file not in taken]
    formats = {file: _format_of(file, options) for file in others}
    stems = Counter(PurePosixPath(file.name).stem for file, kind in formats.items() if kind in (TEXTGRID, ELAN))
    ignored = []
    for file, kind in formats.items():
        if kind != AIF and stems[PurePosixPath(file.name).stem] > 1:
            file = _with_distinct_name(file)
        stem = PurePosixPath(file.name).stem
        if kind == TEXTGRID:
            text = _decode(file, options, notices)
            yield _read_named_set(store, stem, partial(textgrid.read_textgrid, text), [text])
        elif kind == ELAN:
            document = plain_xml(file, options.encoding)
            yield _read_named_set(store, stem, partial(elan.read_elan, document), [document.text])
        elif kind != AIF and file.suffix != ".dtd":
            ignored.append(file.name)

    if AIF in formats.values():
        aif_files = [file for file in others if formats[file] == AIF or file.suffix == ".dtd"]
        upload, documents = find_documents(store, aif_files, options)
        yield from documents
        notices.extend(upload.notices)
    notices.extend(skipped_files_notices(ignored))


def _read_named_set(store: Store, name: str, read: Callable[[MakeId], AGSet], texts: Sequence[DecodedFile]) -> Source:
    """Read a set whose ID is made from `name`. One that the station holds under the ID without marks keeps that."""
    identifier = file_id(name)
    old_identifier = name_token(name)
    may_have_old_id = old_identifier != identifier and not sets.find_set(store, identifier)
    if may_have_old_id and (stored := sets.find_set(store, old_identifier)):
        agset = read(name_token)
        source = as_source(store, agset, texts)
        if old_ids.came_from(store, stored, agset, source.checksum):
            return source
    return as_source(store, read(file_id), texts)


def _decode(file: InputFile, options: LoadOptions, notices: list[str]) -> DecodedFile:
    text = decode(file, options.encoding)
    if text.notice:
        notices.append(text.notice)
    return text


def _with_distinct_name(file: InputFile) -> InputFile:
    """A set is named after its file. Where two share a name, their folders and suffixes tell them apart."""
    path = PurePosixPath(file.name)
    folders = path.parent.parts or [folder_name(file)]
    parts = (*folders, path.name, path.suffix.removeprefix("."))
    return replace(file, name=".".join(part for part in parts if part))


def _format_of(file: InputFile, options: LoadOptions) -> str | None:
    """The format to read a file in, if any. What came in a folder must show itself to be of the format."""
    if file.suffix == ".textgrid" or "ooTextFile" in peek_text(file)[:100]:
        detected: str | None = TEXTGRID
    else:
        detected = _FORMAT_BY_ROOT.get(root_name(file))
    if file.suffix == ".dtd":
        return None
    if file.is_member:
        return detected if options.format in (None, detected) else None
    if chosen := options.format or detected:
        return chosen
    return AIF if root_name(file) else None


def _strip_common_folder(texts: list[DecodedFile]) -> tuple[str, list[DecodedFile]]:
    """The name of the folder that holds them all, and the same texts under their names inside it."""
    top_levels = {PurePosixPath(text.file.name).parts[0] for text in texts}
    if len(top_levels) > 1 or texts[0].file.name in top_levels:
        return folder_name(texts[0].file) or TIMIT, texts
    inside = []
    for text in texts:
        file = replace(text.file, name=text.file.name.partition("/")[2])
        inside.append(replace(text, file=file))
    return top_levels.pop(), inside
