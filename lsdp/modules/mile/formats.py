"""The formats of a bilingual station: one document that holds its two lexicons too."""

from collections.abc import Sequence
from functools import partial

from django.utils.translation import gettext_lazy as _

from generator.dtd.declarations import Syntax
from lsdp.files.inputs import InputFile
from lsdp.formats.output_files import OutputFile
from lsdp.modules.mile import combined
from lsdp.registry.formats import Format, Writer, without_progress
from lsdp.registry.types import DumpRequest
from lsdp.store.database import Store


def _write(syntax: Syntax, store: Store, request: DumpRequest) -> list[OutputFile]:
    return [combined.dump(store, syntax=syntax)]


def _unwrap(files: Sequence[InputFile]) -> Sequence[InputFile]:
    """Of a document that holds the lexicons too, only the layer is loaded."""
    unwrapped = list(files)
    for index, document in list(combined.find_combined(files)):
        unwrapped[index] = document.layer()
    return unwrapped


FORMATS = [
    Format(
        "mile-xml",
        _("With both lexicons (XML)"),
        suffixes=(".xml",),
        writer=Writer(without_progress(partial(_write, Syntax.XML))),
        unwrap=_unwrap,
        module="mile",
    ),
    Format(
        "mile-sgml",
        _("With both lexicons (SGML)"),
        suffixes=(".sgml",),
        writer=Writer(without_progress(partial(_write, Syntax.SGML))),
        unwrap=_unwrap,
        module="mile",
    ),
]
