"""Loads files into a station: all of them, or none."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Protocol

from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from customisation.audience import for_audience
from customisation.errors import Place, Refusal
from customisation.settings import Customisation
from customisation.toml import suggestion
from generator.dtd.declarations import Dtd
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft
from lsdp.entries.guessing.first_guess import guess_customisation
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
from lsdp.store.schema.customising import adopt_model, next_model
from lsdp.store.schema.versions import current_version, dtd_sources
from lsdp.store.validation.codes import UNDECLARED
from lsdp.store.validation.references import check_references
from lsdp.store.writing.conflicts import OnConflict
from lsdp.store.writing.load_damage import refusing_damage
from lsdp.store.writing.loading import Loaded, load_document

_PROBLEMS_SHOWN = 10


class NoticeSource(Protocol):
    """Whatever files were read through. Its notices are complete only after the load."""

    @property
    def notices(self) -> list[str]: ...


def load_files(
    store: Store, files: Sequence[InputFile], options: LoadOptions, by: Author, progress: Progress = SILENT
) -> LoadReport:
    """Load files in whichever registered format they are in."""
    progress.begin(_("Reading the files"))
    format = format_to_load(store.model, files, options)
    reader = format.reader
    assert reader
    prepared = reader.prepare(store, files, options) if reader.prepare else files
    with _loading(store, options, by) as change:
        report = reader.load(store, change, prepared, options, progress)
    if format.module:
        modules.refresh_views(store)
    return report


def prepare_markup(
    store: Store, files: Sequence[InputFile], options: LoadOptions
) -> tuple[Upload, list[InputDocument]]:
    """Find the XML and SGML documents among the files, also inside those that wrap one."""
    # Several formats may share one function.
    for unwrap in dict.fromkeys(format.unwrap for format in all_formats(store.model) if format.unwrap):
        files = unwrap(files)
    return find_documents(store, files, options)


def load_markup(
    store: Store, change: Change, prepared: tuple[Upload, list[InputDocument]], options: LoadOptions, progress: Progress
) -> LoadReport:
    """Load XML and SGML documents. A station that was made from a bare DTD is customised from its first data."""
    upload, documents = prepared
    if current_version(store).is_provisional and not store.usage and not change.permissions:
        root, customisation = guess_customisation(store.model.dtd, documents, Customisation())
        guessed = replace(next_model(store.model, customisation), root=root)
        adopt_model(store, change, guessed, "Records and headwords were guessed from the first data.", progress.advance)
    return load_documents(store, change, documents, [upload], options, progress)


def has_sheet(files: Sequence[InputFile], options: LoadOptions) -> bool:
    """Whether any of the files is to be read as a spreadsheet."""
    return any(_counts_as_sheet(file, options) for file in files)


def prepare_sheet(store: Store, files: Sequence[InputFile], options: LoadOptions) -> Sheet:
    """Read the spreadsheet, which must be the only file."""
    sheet, others = separate_sheet(files, options)
    assert sheet
    if others:
        raise Refusal(_("A spreadsheet is loaded by itself. Load the other files apart from it."), Place(sheet.name))
    return sheet


def _counts_as_sheet(file: InputFile, options: LoadOptions) -> bool:
    return is_sheet(file) or (options.is_sheet and file.suffix != ".dtd")


@contextmanager
def _loading(store: Store, options: LoadOptions, by: Author) -> Iterator[Change]:
    """The change in which a load is made. Unless forced, it refuses to damage the station's IDs and links."""
    with store.writing(by) as change:
        change.is_trial = options.dry_run
        if options.force:
            yield change
        else:
            with refusing_damage(store, change, allows_duplicates=options.on_conflict is OnConflict.KEEP):
                yield change


def find_documents(
    store: Store, files: Sequence[InputFile], options: LoadOptions
) -> tuple[Upload, list[InputDocument]]:
    """Sort the files as an upload, and open its documents. They may include the files of the station's own DTD."""
    dtd_files = [from_text(name, text) for name, text in dtd_sources(store).items()]
    upload = Upload(files, encoding=options.encoding, also=dtd_files)
    documents = open_documents(upload, store.model.dtd, options)
    if not documents:
        raise Refusal(_("There is no document among the files. Give the XML or SGML files to load."))
    return upload, documents


def open_documents(upload: Upload, dtd: Dtd, options: LoadOptions) -> list[InputDocument]:
    """The documents of an upload, ready to be parsed under this DTD."""
    return [InputDocument(file, dtd, upload.include_resolver, options.syntax) for file in upload.documents]


def separate_sheet(files: Sequence[InputFile], options: LoadOptions) -> tuple[Sheet | None, list[InputFile]]:
    """Read the spreadsheet, if there is one. Return it with the other files."""
    sheets = [file for file in files if _counts_as_sheet(file, options)]
    if not sheets:
        return None, list(files)
    if len(sheets) > 1:
        message = _("Spreadsheets are loaded one at a time, since each has columns of its own.")
        raise Refusal(message, Place(sheets[1].name))
    sheet = read_sheet(sheets[0], options.encoding, options.sheet, has_header=options.has_header)
    return sheet, [file for file in files if file not in sheets]


def load_rows(store: Store, change: Change, sheet: Sheet, options: LoadOptions, progress: Progress) -> LoadReport:
    """Load the rows of a spreadsheet as records."""
    records = store.model.customisation.records
    if options.element and options.element not in records:
        message = _("<%(element)s> is not a record element. %(suggestion)s")
        raise Refusal(message % {"element": options.element, "suggestion": suggestion(options.element, records)})
    context = EditContext(store, Draft())
    columns = columns_of(context, sheet, options.columns, options.element, options.part)
    notices = [*sheet.notices, *require_all_placed(context, sheet, columns, list(options.columns))]
    loaded = load_sheet(store, change, sheet, columns, options.on_conflict, progress)
    return finish_load(store, change, [loaded], notices, options, progress)


def load_documents(
    store: Store,
    change: Change,
    documents: Sequence[Source],
    origins: Sequence[NoticeSource],
    options: LoadOptions,
    progress: Progress,
) -> LoadReport:
    """Load documents, and then check the references of the whole station. `origins` add their notices."""
    progress.begin(_loading_stage(documents), sum(document.length for document in documents))
    with collector_paused():
        loaded = [
            load_document(store, change, document, options.on_conflict, progress.advance) for document in documents
        ]
    progress.begin(_("Checking references"))
    check_references(store)
    notices: list[str] = []
    for origin in origins:
        notices += origin.notices
    for result in loaded:
        if _is_of_another_model(store, result):
            message = _("%(file)s has no record of this model. If it is the wrong file, delete the document.")
            notices.append(message % {"file": result.file})
    return finish_load(store, change, loaded, notices, options, progress)


def _loading_stage(documents: Sequence[Source]) -> str:
    count = len(documents)
    if count == 1:
        return _("Loading %(name)s") % {"name": documents[0].name}
    return ngettext("Loading %(count)s document", "Loading %(count)s documents", count) % {"count": count}


def _is_of_another_model(store: Store, loaded: Loaded) -> bool:
    """Whether a file gave no records, and has things that the DTD does not declare."""
    if loaded.added or loaded.replaced or loaded.skipped:
        return False
    return store.objects(Problem).filter(document__name=loaded.document, code__in=UNDECLARED).exists()


def finish_load(
    store: Store, change: Change, loaded: list[Loaded], notices: list[str], options: LoadOptions, progress: Progress
) -> LoadReport:
    """The report with which every load ends. A strict load is refused here if it has brought any problem."""
    problems = store.objects(Problem).filter(Q(document__change=change.number) | Q(record__change=change.number))
    count = problems.count()
    first_problems = list(in_file_order(problems)[:_PROBLEMS_SHOWN])
    if options.strict and first_problems:
        raise _strict_refusal(first_problems[0], count)
    progress.begin(_("Saving"))
    has_sheet_changed_records = bool(loaded) and loaded[0].is_sheet and loaded[0].added + loaded[0].replaced > 0
    return LoadReport(
        files=tuple(loaded),
        notices=tuple(dict.fromkeys(notices)),
        problems=count,
        first_problems=tuple(map(str, first_problems)),
        undeclared=problems.filter(code__in=UNDECLARED).count() if count else 0,
        edit=change.number if has_sheet_changed_records else None,
    )


def _strict_refusal(first: Problem, count: int) -> Refusal:
    sentences = [first.message]
    if count > 1:
        total = ngettext("There is %(count)s problem in all.", "There are %(count)s problems in all.", count)
        sentences.append(total % {"count": f"{count:,}"})
    remedy = for_audience(
        command="Or load without --strict to fix it later.",
        browser=_("Or load without the option “Refuse invalid data” to fix it later."),
    )
    return Refusal(" ".join([*sentences, remedy]), first.place)
