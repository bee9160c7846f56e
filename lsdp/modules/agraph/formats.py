"""The formats of annotation graphs. One reader takes them all, and tells them apart file by file."""

from collections.abc import Sequence

from django.utils.translation import gettext_lazy as _

from generator.dtd.declarations import Syntax
from lsdp.files.inputs import InputFile
from lsdp.formats.sheets.reading import is_sheet
from lsdp.modules.agraph import dumping, loading
from lsdp.registry.formats import Format, Reader, Scope, Writer, without_progress
from lsdp.registry.types import LoadOptions


def _recognises(files: Sequence[InputFile], options: LoadOptions) -> bool:
    """The reader takes anything but SGML and spreadsheets. A .txt file is TIMIT's."""
    if options.syntax is Syntax.SGML or any(file.suffix in (".sgml", ".sgm") for file in files):
        return False
    is_one_sheet = len(files) == 1 and is_sheet(files[0]) and files[0].suffix != ".txt"
    return not (options.is_sheet or is_one_sheet)


_READER = Reader(loading.load)

FORMATS = [
    Format(
        loading.AIF,
        "AIF",
        suffixes=(".xml",),
        recognises=_recognises,
        reader=_READER,
        writer=Writer(without_progress(dumping.as_aif), Scope.ID | Scope.DOCUMENT),
        module="agraph",
    ),
    Format(
        loading.TIMIT,
        _("TIMIT: .phn, .wrd and .txt files"),
        suffixes=(".phn", ".wrd", ".txt"),
        recognises=_recognises,
        reader=_READER,
        module="agraph",
    ),
    Format(
        loading.TEXTGRID,
        _("Praat TextGrids"),
        suffixes=(".textgrid",),
        recognises=_recognises,
        reader=_READER,
        writer=Writer(
            without_progress(dumping.as_textgrids),
            Scope.ID | Scope.DOCUMENT,
            omits=_("A TextGrid has no place for IDs, signals or metadata. AIF holds everything."),
        ),
        module="agraph",
    ),
    Format(
        loading.ELAN,
        _("ELAN files"),
        suffixes=(".eaf",),
        recognises=_recognises,
        reader=_READER,
        writer=Writer(
            without_progress(dumping.as_elan),
            Scope.ID | Scope.DOCUMENT,
            omits=_("An ELAN file has only the label of each annotation, and no time before 0. AIF holds everything."),
        ),
        module="agraph",
    ),
]
