"""Loads files into a station: all of them, or none."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Protocol

from django.db.models import Q

from customisation.errors import Place, Refusal
from customisation.settings import Customisation
from customisation.toml import suggestion
from generator.dtd.declarations import Dtd
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft
from lsdp.entries.guessing.first_guess import guess
from lsdp.files.inputs import InputFile, from_text
from lsdp.formats.sheets.reading import Sheet, is_sheet, read_sheet
from lsdp.markup.documents import InputDocument, Source
from lsdp.markup.tree import collector_paused
from lsdp.markup.upload import Upload
from lsdp.registry import modules
from lsdp.registry.formats import all_formats, format_to_load
from lsdp.registry.types import LoadOptions, LoadReport
from lsdp.spreadsheets.columns import columns_of
from lsdp.spreadsheets.loading import load_sheet, require_all_placed
from lsdp.store.access import Author
from lsdp.store.database import Change, Store
from lsdp.store.models import Problem, in_file_order
from lsdp.store.progress import SILENT, Progress
from lsdp.store.schema.customising import adopt, next_model
from lsdp.store.schema.versions import current_version, dtd_sources
from lsdp.store.validation.codes import UNDECLARED
from lsdp.store.validation.references import check_references
from lsdp.store.writing.conflicts import OnConflict
from lsdp.store.writing.load_damage import refusing_damage
from lsdp.store.writing.loading import Loaded, load_document

_PROBLEMS_SHOWN = 10


class Noticing(Protocol):
    """What files were read through. Its notices are whole only after the load."""

    @property
    def notices(self) -> list[str]: ...


def load_files(
    store: Store, files: Sequence[InputFile], options: LoadOptions, by: Author, progress: Progress = SILENT
) -> LoadReport:
    """Load files in whichever registered format they are in."""
    progress.begin("Reading the files")
    format = format_to_load(store.model, files, options)
    reader = format.reader
    assert reader
    prepared = reader.prepare(store, files, options) if reader.prepare else files
    with _loading(store, options, by) as change:
        report = reader.load(store, change, prepared, options, progress)
    if format.module:
        modules.keep_views(store)
    return report


def prepare_markup(
    store: Store, files: Sequence[InputFile], options: LoadOptions
) -> tuple[Upload, list[InputDocument]]:
    """Find the XML and SGML documents among the files, also inside those that wrap one."""
    # Several formats may share one function.
    for unwrap in dict.fromkeys(format.unwrap for format in all_formats(store.model) if format.unwrap):
        files = unwrap(files)
    return documents_among(store, files, options)


def load_markup(
    store: Store, change: Change, prepared: tuple[Upload, list[InputDocument]], options: LoadOptions, progress: Progress
) -> LoadReport:
    """Load XML and SGML documents. A station that was made from a bare DTD is customised from its first data."""
    upload, documents = prepared
    if current_version(store).is_provisional and not store.usage and not change.permissions:
        root, customisation = guess(store.model.dtd, documents, Customisation())
        guessed = replace(next_model(store.model, customisation), root=root)
        adopt(store, change, guessed, "Records and headwords were guessed from the first data.", progress.advance)
    return load_documents(store, change, documents, [upload], options, progress)


def has_sheet(files: Sequence[InputFile], options: LoadOptions) -> bool:
    """Whether any of the files is to be read as a spreadsheet."""
    return any(_counts_as_sheet(file, options) for file in files)


def prepare_sheet(store: Store, files: Sequence[InputFile], options: LoadOptions) -> Sheet:
    """Read the spreadsheet, which must be the only file."""
    sheet, others = sheet_among(files, options)
    assert sheet
    if others:
        raise Refusal("A spreadsheet is loaded by itself. Load the other files apart from it.", Place(sheet.name))
    return sheet


def _counts_as_sheet(file: InputFile, options: LoadOptions) -> bool:
    return is_sheet(file) or (options.is_sheet and file.suffix != ".dtd")


@contextmanager
def _loading(store: Store, options: LoadOptions, by: Author) -> Iterator[Change]:
    """The change in which a load is made."""
    with store.writing(by) as change:
        change.is_trial = options.dry_run
        if options.force:
            yield change
        else:
            with refusing_damage(store, change, allows_duplicates=options.on_conflict is OnConflict.KEEP):
                yield change


def documents_among(
    store: Store, files: Sequence[InputFile], options: LoadOptions
) -> tuple[Upload, list[InputDocument]]:
    own = [from_text(name, text) for name, text in dtd_sources(store).items()]
    bundle = Upload(files, encoding=options.encoding, also=own)
    if not (documents := open_documents(bundle, store.model.dtd, options)):
        raise Refusal("There is no document among the files. Give the XML or SGML files to load.")
    return bundle, documents


def sheet_among(files: Sequence[InputFile], options: LoadOptions) -> tuple[Sheet | None, list[InputFile]]:
    """The spreadsheet, if there is one, and the other files."""
    sheets = [each for each in files if _counts_as_sheet(each, options)]
    if len(sheets) > 1:
        raise Refusal(
            "Spreadsheets are loaded one at a time, since each has columns of its own.", Place(sheets[1].name)
        )
    sheet = read_sheet(sheets[0], options.encoding, options.sheet, has_header=options.has_header) if sheets else None
    return sheet, [each for each in files if each not in sheets]


def load_rows(store: Store, change: Change, sheet: Sheet, options: LoadOptions, progress: Progress) -> LoadReport:
    records = store.model.customisation.records
    if options.element and options.element not in records:
        raise Refusal(f"<{options.element}> is not a record element. {suggestion(options.element, records)}")
    columns = columns_of(desk := EditContext(store, Draft()), sheet, options.columns, options.element, options.part)
    notices = [*sheet.notices, *require_all_placed(desk, sheet, columns, list(options.columns))]
    loaded = load_sheet(store, change, sheet, columns, options.on_conflict, progress)
    return report_on(store, change, [loaded], notices, options, progress)


def open_documents(bundle: Upload, dtd: Dtd, options: LoadOptions) -> list[InputDocument]:
    return [InputDocument(file, dtd, bundle.include_resolver, options.syntax) for file in bundle.documents]


def load_documents(
    store: Store,
    change: Change,
    documents: Sequence[Source],
    origins: Sequence[Noticing],
    options: LoadOptions,
    progress: Progress,
) -> LoadReport:
    label = documents[0].name if len(documents) == 1 else f"{len(documents)} documents"
    progress.begin(f"Loading {label}", sum(document.length for document in documents))
    with collector_paused():
        loaded = [load_document(store, change, each, options.on_conflict, progress.advance) for each in documents]
    progress.begin("Checking references")
    check_references(store)
    notices = [notice for each in origins for notice in each.notices]
    for each in (it for it in loaded if not (it.added or it.replaced or it.skipped)):
        if store.objects(Problem).filter(document__name=each.document, code__in=UNDECLARED).exists():
            notices.append(f"{each.file} has no record of this model. If it is the wrong file, delete the document.")
    return report_on(store, change, loaded, notices, options, progress)


def report_on(
    store: Store, change: Change, loaded: list[Loaded], notices: list[str], options: LoadOptions, progress: Progress
) -> LoadReport:
    found = store.objects(Problem).filter(Q(document__change=change.number) | Q(record__change=change.number))
    count, first = found.count(), list(in_file_order(found)[:_PROBLEMS_SHOWN])
    if options.strict and first:
        others = f" There are {count:,} problems in all." if count > 1 else ""
        raise Refusal(f"{first[0].message}{others} Or load without --strict to fix it later.", first[0].place)
    progress.begin("Saving")
    undeclared = found.filter(code__in=UNDECLARED).count() if count else 0
    edit = change.number if loaded and loaded[0].is_sheet and loaded[0].added + loaded[0].replaced else None
    return LoadReport(tuple(loaded), tuple(dict.fromkeys(notices)), count, tuple(map(str, first)), undeclared, edit)
