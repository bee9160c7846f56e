"""Writes stored parts as a document: under its own DOCTYPE where that still holds, else under one written for it."""

import re
from collections.abc import Iterable, Iterator

from customisation.errors import Place, Refusal
from generator.dtd.conversion import convert
from generator.dtd.declarations import Dtd, Syntax
from generator.dtd.names import split_tokens
from generator.dtd.writer import write_dtd
from lsdp.markup.sgml.writer import SGML_DECLARATION
from lsdp.markup.tree import Doctype, Element, Open, Part, Verbatim
from lsdp.markup.writers import WRITERS
from lsdp.markup.writing import Unwritable
from lsdp.markup.xml.writer import FORBIDDEN, xml_declaration
from lsdp.store.database import Store
from lsdp.store.models import Document, Identifier, Record


def as_markup(store: Store, sources: list[Document], parts: Iterable[Part], syntax: Syntax) -> Iterator[str]:
    dtd, first = store.model.dtd, sources[0]
    is_as_written = all(each.syntax == syntax and each.prolog_checksum == first.prolog_checksum for each in sources)
    if syntax is Syntax.XML:
        yield xml_declaration(first.standalone if is_as_written else "")
    if not is_as_written:
        if dtd.folds_case and syntax is Syntax.XML:
            parts = _with_exact_references(parts, store)
        parts = with_own_doctype(parts, convert(dtd, syntax), needs_declaration=not dtd.folds_case)
    indent = first.indent if syntax is Syntax.XML else first.indent or ""
    try:
        yield from WRITERS[syntax](dtd, indent, expands=not is_as_written).write(parts)
    except Unwritable as refusal:
        if record := store.objects(Record).filter(key__in=refusal.keys).first():
            raise Refusal(f"In the record “{record.title}”: {refusal.message}", Place(record.document.name)) from None
        raise Refusal(refusal.message, Place(first.name) if len(sources) == 1 else None) from None


def with_own_doctype(parts: Iterable[Part], dtd: Dtd, *, needs_declaration: bool) -> Iterator[Part]:
    """The whole DTD goes into the internal subset, so that the document stands alone."""
    is_sgml, parts = dtd.syntax is Syntax.SGML, iter(parts)
    if not is_sgml:
        _require_xml_characters(dtd)
    if is_sgml and needs_declaration:
        yield Verbatim(SGML_DECLARATION)
    for part in parts:
        if isinstance(part, Open | Element):
            root = part.element if isinstance(part, Open) else part
            yield Doctype(f"<!DOCTYPE {root.name} [\n{write_dtd(dtd)}]>")
            yield part
            break
        if not isinstance(part, Doctype | Verbatim):
            yield part
    yield from parts


def _require_xml_characters(dtd: Dtd) -> None:
    values = {f"The entity &{name};": entity.value for name, entity in dtd.entities.items()}
    for element in dtd.elements.values():
        for attribute in element.attributes.values():
            values[f"The default of {attribute.name} in <{element.name}>"] = attribute.default or ""
    for holder, value in values.items():
        if found := FORBIDDEN.search(value):
            raise Unwritable(found, holder, "XML forbids it. Remove it from the DTD, or dump as SGML.")


def _with_exact_references(parts: Iterable[Part], store: Store) -> Iterator[Part]:
    """In SGML a reference finds its ID in any case. XML needs the very spelling."""
    dtd = store.model.dtd
    spelled = dict(store.objects(Identifier).order_by("-id").values_list("value", "spelling").iterator())
    for part in parts:
        top = part.element if isinstance(part, Open) else part
        for element in top.walk() if isinstance(top, Element) else ():
            declared = dtd.elements[element.name].attributes if element.name in dtd.elements else {}
            for name, value in element.attributes.items():
                if name in declared and declared[name].declared.is_reference:
                    found = ((token, dtd.fold(token)) for token in split_tokens(value))
                    tokens = ((spelled[key] or key) if key in spelled else token for token, key in found)
                    element.attributes[name] = " ".join(tokens)
        yield part


def renamed(doctype: Doctype, root: str) -> Doctype:
    return Doctype(re.sub(r"(?<=\s)[^\s\[>]+", lambda _: root, doctype.text, count=1))
