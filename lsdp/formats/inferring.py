"""The DTD of an upload that brings none."""

from collections.abc import Callable
from dataclasses import replace

from customisation.errors import Place, Refusal
from generator.dtd.declarations import Dtd, Syntax
from lsdp.formats.bundle import Bundle
from lsdp.formats.documents import InputDocument
from lsdp.formats.observing import Observer
from lsdp.formats.tree import collector_paused


def infer_dtd(bundle: Bundle, advance: Callable[[int], None]) -> Dtd:
    """All of every document is read, so that all are valid against it."""
    observer, dtd = Observer(), Dtd(Syntax.XML, {})
    for at, file in enumerate(bundle.documents):
        if file.evident_syntax is Syntax.SGML:
            raise Refusal(
                "This SGML has no DTD, and cannot be read without. Give its DTD with it.", Place(file.name, 1)
            )
        document = InputDocument(file, dtd, bundle.library, Syntax.XML)
        with collector_paused():
            observer.watch(document.parts("", advance=advance))
        dtd = dtd if at else replace(dtd, entities=document.dtd.entities)
    return replace(dtd, elements=observer.declarations())
