"""Sorts the files of a load into sources, and loads each as an approver."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from lsdp.files.decoding import peek_text
from lsdp.files.inputs import InputFile, folder_name, skipped_files_notices
from lsdp.markup.documents import root_name
from lsdp.markup.tree import collector_paused
from lsdp.modules.panlex import lists
from lsdp.modules.panlex.approvers import ApproverLoader, approver_attributes
from lsdp.modules.panlex.assertions import Meaning
from lsdp.modules.panlex.languages import UID, VarietyDetails
from lsdp.modules.panlex.source_files import SourceFileParser, is_source_file
from lsdp.registry.types import LoadOptions, LoadReport
from lsdp.store.database import Change, Store
from lsdp.store.progress import Progress
from lsdp.store.validation.references import check_references
from lsdp.transfer.loading import finish_load

SOURCE_FILE = "panlex"
PAIRS = "pairs"
WORD_LISTS = "wordlists"
_SHEET_SUFFIXES = (".csv", *lists.WORKBOOK_SUFFIXES)
_HEADING_OF_UIDS = re.compile(rf"(?i)\W*{UID.pattern}\W+{UID.pattern}")


@dataclass(frozen=True)
class Source:
    """One approver's assertions. The meanings are read only as they are loaded."""

    # The name of its file, folder or station.
    origin: str
    # The label of its approver, unless the options give one.
    label: str
    meanings: Iterable[Meaning]
    # Further attributes of its approver.
    attributes: Mapping[str, str] = field(default_factory=dict)


def are_lists(files: Sequence[InputFile], options: LoadOptions) -> bool:
    """Whether the files are sources. A spreadsheet may also be one that was exported, to be loaded again as records."""
    if options.settings:
        return True
    if options.is_sheet or options.syntax or options.columns:
        return False
    return not any(root_name(file) or _is_exported_sheet(file) for file in files)


def _is_exported_sheet(file: InputFile) -> bool:
    is_sheet = file.suffix in _SHEET_SUFFIXES and not file.is_member
    return is_sheet and not _HEADING_OF_UIDS.match(peek_text(file))


def load(
    store: Store, change: Change, files: Sequence[InputFile], options: LoadOptions, progress: Progress
) -> LoadReport:
    """Load source files, lists of pairs and folders of aligned lists."""
    varieties: dict[str, VarietyDetails] = {}
    for file in files:
        varieties |= lists.read_variety_table(file, options.encoding)
    notices: list[str] = []
    sources = list(_sources_among(files, options, notices))
    if not sources:
        raise Refusal(_("There is no source file or list among the files. Aligned lists are named as eng-000.txt is."))
    _require_distinct_labels(sources, options)
    return load_sources(store, change, sources, options, notices, progress, varieties)


def load_sources(
    store: Store,
    change: Change,
    sources: Sequence[Source],
    options: LoadOptions,
    notices: list[str],
    progress: Progress,
    varieties: Mapping[str, VarietyDetails],
) -> LoadReport:
    """Make each source the assertions of its approver. `varieties` describes some that may have to be added."""
    given_attributes = approver_attributes(options.settings)
    given_label = options.settings.get("approver", "").strip()
    loaded = []
    for source in sources:
        progress.begin(_("Loading %(name)s") % {"name": source.origin})
        attributes = {**source.attributes, **given_attributes}
        with collector_paused():
            loader = ApproverLoader(store, change, source.origin, varieties)
            loaded.append(loader.replace(given_label or source.label, attributes, source.meanings, progress))
    progress.begin(_("Checking references"))
    check_references(store)
    return finish_load(store, change, loaded, notices, options, progress)


def _require_distinct_labels(sources: Sequence[Source], options: LoadOptions) -> None:
    labels = set()
    for source in sources:
        label = options.settings.get("approver") or source.label
        if label in labels:
            message = _("This would replace an approver of the same load. Load it apart, under another label.")
            raise Refusal(message, Place(source.origin))
        labels.add(label)


def _sources_among(files: Sequence[InputFile], options: LoadOptions, notices: list[str]) -> Iterator[Source]:
    """A source for each file; but the aligned lists of one folder are one source together."""
    lists_by_folder: dict[str, list[InputFile]] = defaultdict(list)
    ignored = []
    for file in files:
        path = PurePosixPath(file.name)
        file_format = _format_of(file, options)
        if file_format == WORD_LISTS:
            folder = path.parent.name or folder_name(file) or WORD_LISTS
            lists_by_folder[folder].append(file)
        elif file_format == PAIRS:
            yield Source(file.name, path.stem, lists.read_pairs(file, options.encoding, options.settings, notices))
        elif file_format == SOURCE_FILE:
            text = lists.decode_with_notice(file, options.encoding, notices)
            yield Source(file.name, path.stem, SourceFileParser(text, notices).meanings())
        elif not lists.read_variety_table(file, options.encoding):
            ignored.append(file.name)
    for folder, members in lists_by_folder.items():
        texts = [lists.decode_with_notice(member, options.encoding, notices) for member in members]
        yield Source(folder, folder, lists.read_aligned_lists(texts, notices))
    notices.extend(skipped_files_notices(ignored))


def _format_of(file: InputFile, options: LoadOptions) -> str | None:
    """The format to read a file in, if any. What came in a folder must show itself to be of the format."""
    detected = None
    if is_source_file(file):
        detected = SOURCE_FILE
    elif lists.uid_of(file):
        detected = WORD_LISTS
    must_show_itself = (
        file.is_member or options.format == WORD_LISTS or lists.read_variety_table(file, options.encoding)
    )
    if not must_show_itself:
        return options.format or detected or PAIRS
    if options.format in (None, detected):
        return detected
    # Nothing shows that a file has pairs, so the option is believed.
    return PAIRS if options.format == PAIRS else None
