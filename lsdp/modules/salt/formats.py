"""The formats of a Salt station. One reader takes them all, and tells them apart file by file."""

from collections.abc import Sequence

from django.utils.translation import gettext_lazy as _

from lsdp.files.inputs import InputFile
from lsdp.modules.salt import dumping, loading
from lsdp.registry.formats import Format, Reader, Scope, Writer, without_progress
from lsdp.registry.types import LoadOptions


def _recognises(files: Sequence[InputFile], options: LoadOptions) -> bool:
    if options.is_sheet or options.syntax:
        return False
    return any(map(loading.detect_format, files))


_READER = Reader(loading.load)

FORMATS = [
    Format(
        loading.SALT,
        _("A SaltXML project"),
        suffixes=(".salt",),
        recognises=_recognises,
        reader=_READER,
        writer=Writer(
            without_progress(dumping.as_salt),
            Scope.ID | Scope.DOCUMENT,
            is_folder=True,
            omits=_("SaltXML has no place for processing annotations. XML holds them."),
        ),
        module="salt",
    ),
    Format(
        loading.CONLLU,
        "CoNLL-U",
        suffixes=(".conllu", ".conll"),
        recognises=_recognises,
        reader=_READER,
        writer=Writer(
            without_progress(dumping.as_conllu),
            Scope.ID | Scope.DOCUMENT,
            omits=_("CoNLL-U has no place for constituent trees, layers or spans of your own. SaltXML holds them all."),
        ),
        module="salt",
    ),
    Format(
        loading.TEXT,
        _("Plain text"),
        suffixes=(".txt", ".text"),
        recognises=_recognises,
        reader=_READER,
        module="salt",
    ),
]
