"""The DTD of an upload that brings none, or only part of one."""

from collections.abc import Callable
from dataclasses import replace

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from customisation.values import join_with_or
from generator.dtd.declarations import Dtd, Syntax
from lsdp.markup.documents import InputDocument
from lsdp.markup.dtds import standard_entity, surviving_entities
from lsdp.markup.observing import Observer
from lsdp.markup.tree import collector_paused
from lsdp.markup.upload import Upload


def infer_dtd(upload: Upload, advance: Callable[[int], None]) -> Dtd:
    """Make a DTD from the upload's XML. All of every document is read, so that all are valid against it."""
    observer = Observer()
    entities = surviving_entities(upload)
    dtd = Dtd(Syntax.XML, {}, entities)
    undeclared: set[str] = set()
    for file in upload.documents:
        if file.evident_syntax is Syntax.SGML:
            message = _("This SGML has no DTD, and cannot be read without. Give its DTD with it.")
            raise Refusal(message, Place(file.name, 1))
        document = InputDocument(file, dtd, upload.include_resolver, Syntax.XML)
        with collector_paused():
            observer.watch(document.parts("", advance=advance))
        undeclared.update(name for name in document.entity_names if name not in document.dtd.entities)

    standard = {}
    for name in sorted(undeclared):
        if entity := standard_entity(name):
            standard[name] = entity
    if standard:
        names = join_with_or([f"&{name};" for name in standard])
        notice = _("No file declares %(names)s. The standard characters of those names stand in.") % {"names": names}
        upload.include_resolver.notices.append(notice)
    return replace(dtd, elements=observer.declarations(), entities=entities | standard)
