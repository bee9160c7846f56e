"""The formats of a PanLex station. One reader takes them all, and tells them apart file by file."""

from functools import partial

from django.utils.translation import gettext_lazy as _

from lsdp.modules.panlex import loading
from lsdp.modules.panlex.source_files import FULL, SIMPLE
from lsdp.modules.panlex.writing import source_files
from lsdp.registry.formats import Format, Reader, Scope, Writer, without_progress

FORMATS = [
    Format(
        loading.SOURCE_FILE,
        _("PanLex source files, full"),
        suffixes=(".txt",),
        recognises=loading.are_lists,
        reader=Reader(loading.load, label=_("PanLex source files")),
        writer=Writer(
            without_progress(partial(source_files, FULL)),
            Scope.ID | Scope.DOCUMENT,
            omits=_("A source file has no place for the details of its approver or its varieties. XML holds them."),
        ),
        module="panlex",
    ),
    Format(
        "panlex-simple",
        _("PanLex source files, simple"),
        suffixes=(".txt",),
        writer=Writer(
            without_progress(partial(source_files, SIMPLE)),
            Scope.ID | Scope.DOCUMENT,
            omits=_(
                "A simple source file has only the translations: no definitions, domains, word classes or metadata."
            ),
        ),
        module="panlex",
    ),
    Format(
        loading.PAIRS,
        _("Two columns of words"),
        suffixes=(".txt", ".tsv", ".csv"),
        recognises=loading.are_lists,
        reader=Reader(loading.load),
        module="panlex",
    ),
    Format(
        loading.WORD_LISTS,
        _("Aligned lists, named as eng-000.txt is"),
        suffixes=(".txt",),
        recognises=loading.are_lists,
        reader=Reader(loading.load),
        module="panlex",
    ),
]
