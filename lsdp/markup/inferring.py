"""The DTD of an upload that brings none, or only part of one."""

from collections.abc import Callable
from dataclasses import replace

from customisation.errors import Place, Refusal
from customisation.values import listed
from generator.dtd.declarations import Dtd, Syntax
from lsdp.markup.documents import InputDocument
from lsdp.markup.dtds import standard_entity, surviving_entities
from lsdp.markup.observing import Observer
from lsdp.markup.tree import collector_paused
from lsdp.markup.upload import Upload


def infer_dtd(bundle: Upload, advance: Callable[[int], None]) -> Dtd:
    """All of every document is read, so that all are valid against it."""
    observer = Observer()
    entities = surviving_entities(bundle)
    dtd = Dtd(Syntax.XML, {}, entities)
    undeclared: set[str] = set()
    for file in bundle.documents:
        if file.evident_syntax is Syntax.SGML:
            raise Refusal(
                "This SGML has no DTD, and cannot be read without. Give its DTD with it.", Place(file.name, 1)
            )
        document = InputDocument(file, dtd, bundle.include_resolver, Syntax.XML)
        with collector_paused():
            observer.watch(document.parts("", advance=advance))
        undeclared.update(name for name in document.entity_names if name not in document.dtd.entities)
    standard = {name: entity for name in sorted(undeclared) if (entity := standard_entity(name))}
    if standard:
        names = listed([f"&{name};" for name in standard])
        bundle.include_resolver.notices.append(
            f"No file declares {names}. The standard characters of those names stand in."
        )
    return replace(dtd, elements=observer.declarations(), entities=entities | standard)
