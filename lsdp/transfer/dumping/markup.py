"""Writes stored parts as a document: under its own DOCTYPE where that still holds, else under one written for it."""

import re
from collections.abc import Iterable, Iterator

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from generator.dtd.conversion import convert_dtd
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
    """The text of one document, in chunks. `sources` are the stored documents that the parts come from."""
    dtd = store.model.dtd
    first = sources[0]
    keeps_doctype = all(
        source.syntax == syntax and source.prolog_checksum == first.prolog_checksum for source in sources
    )
    if syntax is Syntax.XML:
        yield xml_declaration(first.standalone if keeps_doctype else "")
    if not keeps_doctype:
        if dtd.folds_case and syntax is Syntax.XML:
            parts = _with_exact_references(parts, store)
        parts = with_own_doctype(parts, convert_dtd(dtd, syntax), needs_declaration=not dtd.folds_case)
    indent = first.indent
    if syntax is Syntax.SGML and indent is None:
        indent = ""
    try:
        yield from WRITERS[syntax](dtd, indent, expands=not keeps_doctype).write(parts)
    except Unwritable as refusal:
        raise _with_place(refusal, store, sources) from None


def _with_place(refusal: Unwritable, store: Store, sources: list[Document]) -> Refusal:
    """The refusal, naming the record or else the document that cannot be written."""
    if record := store.objects(Record).filter(key__in=refusal.keys).first():
        message = _("In the record “%(title)s”: %(message)s") % {"title": record.title, "message": refusal.message}
        return Refusal(message, Place(record.document.name))
    return Refusal(refusal.message, Place(sources[0].name) if len(sources) == 1 else None)


def with_own_doctype(parts: Iterable[Part], dtd: Dtd, *, needs_declaration: bool) -> Iterator[Part]:
    """The parts under a new DOCTYPE. Its internal subset has the whole DTD, so that the document stands alone."""
    is_sgml = dtd.syntax is Syntax.SGML
    parts = iter(parts)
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
    """Refuse a DTD whose entities or defaults have a character that only SGML allows."""
    remedy = _("XML forbids it. Remove it from the DTD, or dump as SGML.")
    for name, entity in dtd.entities.items():
        if found := FORBIDDEN.search(entity.value):
            raise Unwritable(found, _("The entity &%(name)s;") % {"name": name}, remedy)
    for element in dtd.elements.values():
        for attribute in element.attributes.values():
            if found := FORBIDDEN.search(attribute.default or ""):
                names = {"attribute": attribute.name, "element": element.name}
                raise Unwritable(found, _("The default of %(attribute)s in <%(element)s>") % names, remedy)


def _with_exact_references(parts: Iterable[Part], store: Store) -> Iterator[Part]:
    """Respell each reference as its ID is spelled. In SGML it finds the ID in any case, but not in XML."""
    dtd = store.model.dtd
    spellings = dict(store.objects(Identifier).order_by("-id").values_list("value", "spelling").iterator())

    def respell(token: str) -> str:
        folded = dtd.fold(token)
        if folded in spellings:
            return spellings[folded] or folded
        return token

    for part in parts:
        top = part.element if isinstance(part, Open) else part
        if isinstance(top, Element):
            for element in top.walk():
                declared = dtd.elements[element.name].attributes if element.name in dtd.elements else {}
                for name, value in element.attributes.items():
                    if name in declared and declared[name].declared.is_reference:
                        element.attributes[name] = " ".join(map(respell, split_tokens(value)))
        yield part


def doctype_with_root(doctype: Doctype, root: str) -> Doctype:
    """The same DOCTYPE for another root element."""
    return Doctype(re.sub(r"(?<=\s)[^\s\[>]+", lambda _match: root, doctype.text, count=1))
