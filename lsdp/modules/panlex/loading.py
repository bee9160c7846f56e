"""Sorts the files of a load into approvers, and loads each."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from customisation.errors import Place, Refusal
from lsdp.files.decoding import decode, glimpse
from lsdp.files.inputs import InputFile, folder_name, passed_over
from lsdp.markup.documents import root_name
from lsdp.markup.tree import collector_paused
from lsdp.modules.panlex import lists
from lsdp.modules.panlex.approvers import Asserting, details_of
from lsdp.modules.panlex.assertions import Meaning
from lsdp.modules.panlex.languages import UID
from lsdp.modules.panlex.source_files import SourceFile, is_source_file
from lsdp.registry.types import LoadOptions, LoadReport
from lsdp.store.database import Change, Store
from lsdp.store.progress import Progress
from lsdp.store.validation.references import check_references
from lsdp.transfer.loading import report_on

SOURCE_FILE, PAIRS, WORD_LISTS = "panlex", "pairs", "wordlists"
_SHEETS = (".csv", ".xlsx", ".xlsm", ".xls", ".ods", ".numbers")


@dataclass(frozen=True)
class Reading:
    """One approver's assertions."""

    origin: str
    label: str
    meanings: Iterable[Meaning]
    details: Mapping[str, str] = field(default_factory=dict)


def are_lists(files: Sequence[InputFile], options: LoadOptions) -> bool:
    """A spreadsheet may also be one that was exported, to be loaded again as records."""
    if options.settings:
        return True
    is_other = (root_name(each) or _is_exported(each) for each in files)
    return not (options.is_sheet or options.syntax or options.columns or any(is_other))


def _is_exported(file: InputFile) -> bool:
    is_sheet = file.suffix in _SHEETS and not file.is_member
    return is_sheet and not re.match(rf"(?i)\W*{UID.pattern}\W+{UID.pattern}", glimpse(file))


def load(
    store: Store, change: Change, files: Sequence[InputFile], options: LoadOptions, progress: Progress
) -> LoadReport:
    notices: list[str] = []
    names = {uid: each for file in files for uid, each in lists.described(file, options.encoding).items()}
    readings = list(_readings(files, options, notices))
    if not readings:
        raise Refusal("There is no source file or list among the files. Aligned lists are named as eng-000.txt is.")
    labels = [options.settings.get("approver") or each.label for each in readings]
    if twin := next((each for at, each in enumerate(readings) if labels[at] in labels[:at]), None):
        raise Refusal(
            "This would replace an approver of the same load. Load it apart, under another label.", Place(twin.origin)
        )
    return assert_all(store, change, readings, options, notices, progress, names)


def assert_all(
    store: Store,
    change: Change,
    readings: Sequence[Reading],
    options: LoadOptions,
    notices: list[str],
    progress: Progress,
    names: Mapping[str, tuple[str, str]],
) -> LoadReport:
    details, loaded = details_of(options.settings), []
    for each in readings:
        progress.begin(f"Loading {each.origin}")
        label = options.settings.get("approver", "").strip() or each.label
        with collector_paused():
            asserting = Asserting(store, change, each.origin, names)
            loaded.append(asserting.replace(label, {**each.details, **details}, each.meanings, progress))
    progress.begin("Checking references")
    check_references(store)
    return report_on(store, change, loaded, notices, options, progress)


def _readings(files: Sequence[InputFile], options: LoadOptions, notices: list[str]) -> Iterator[Reading]:
    folders: dict[str, list[InputFile]] = defaultdict(list)
    passed = []
    for file in files:
        stem, kind = PurePosixPath(file.name).stem, _kind(file, options)
        if kind == WORD_LISTS:
            folders[PurePosixPath(file.name).parent.name or folder_name(file) or WORD_LISTS].append(file)
        elif kind == PAIRS:
            yield Reading(file.name, stem, lists.pairs(file, options.encoding, options.settings, notices))
        elif kind == SOURCE_FILE:
            notices += filter(None, [(text := decode(file, options.encoding)).notice])
            yield Reading(file.name, stem, SourceFile(text, notices).meanings())
        elif not lists.described(file, options.encoding):
            passed.append(file.name)
    for folder, members in folders.items():
        texts = [decode(each, options.encoding) for each in members]
        notices += filter(None, (each.notice for each in texts))
        yield Reading(folder, folder, lists.aligned(texts, notices))
    notices += passed_over(passed)


def _kind(file: InputFile, options: LoadOptions) -> str | None:
    """What came in a folder must show itself to be of the format."""
    shown = SOURCE_FILE if is_source_file(file) else WORD_LISTS if lists.uid_of(file) else None
    if file.is_member or options.format == WORD_LISTS or lists.described(file, options.encoding):
        return shown if options.format in (None, shown) else PAIRS if options.format == PAIRS else None
    return options.format or shown or PAIRS
