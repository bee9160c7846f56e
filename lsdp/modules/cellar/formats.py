"""The format of a CELLAR station: a FieldWorks project."""

from collections.abc import Sequence

from django.utils.translation import gettext_lazy as _

from lsdp.files.inputs import InputFile
from lsdp.formats.sheets.reading import is_sheet
from lsdp.markup.documents import Source
from lsdp.modules.cellar import fwdata_writing
from lsdp.modules.cellar.fwdata_reading import Project, is_fwdata
from lsdp.modules.cellar.nested import Nested
from lsdp.modules.cellar.reading import model_of
from lsdp.registry.formats import Format, Reader, Writer, without_progress
from lsdp.registry.types import LoadOptions, LoadReport
from lsdp.store.database import Change, Store
from lsdp.store.progress import Progress
from lsdp.transfer.loading import NoticeSource, find_documents, load_documents


def _recognises(files: Sequence[InputFile], options: LoadOptions) -> bool:
    """The reader takes nested XML as well as projects, so it leaves only spreadsheets to others."""
    return not (options.is_sheet or any(map(is_sheet, files)))


def _load(
    store: Store, change: Change, files: Sequence[InputFile], options: LoadOptions, progress: Progress
) -> LoadReport:
    classes = model_of(store)
    flat = [file for file in files if is_fwdata(file) or (options.format and not file.is_member)]
    projects = [Project(file, options.encoding, classes, store.model) for file in flat]
    sources: list[Source] = [Nested(project.document, classes) for project in projects]
    origins: list[NoticeSource] = list(projects)
    # A project's folder or backup holds other XML too.
    others = [file for file in files if file not in flat and not (flat and file.is_member)]
    if others:
        upload, documents = find_documents(store, others, options)
        sources += [Nested(document, classes) for document in documents]
        origins.append(upload)
    return load_documents(store, change, sources, origins, options, progress)


FORMATS = [
    Format(
        "fwdata",
        _("A FieldWorks project (.fwdata)"),
        suffixes=(".fwdata",),
        recognises=_recognises,
        reader=Reader(_load),
        writer=Writer(without_progress(fwdata_writing.dump)),
        module="cellar",
    ),
]
