"""Reads the DTD of an upload, or the entities that one document adds to a station's DTD."""

from dataclasses import replace
from html.entities import html5

from django.utils.translation import gettext as _

from customisation.audience import for_audience
from customisation.errors import Place, Refusal
from generator.dtd.assembly import assemble
from generator.dtd.declarations import Dtd, Entity, EntityKind, ExternalId, Syntax
from generator.dtd.entities import standard_text
from generator.dtd.parser import parse_statements
from generator.dtd.scanner import Source
from generator.dtd.statements import AttlistStatement, ElementStatement, Statements
from lsdp.files.decoding import decode
from lsdp.files.inputs import InputFile
from lsdp.markup.includes import IncludeResolver
from lsdp.markup.prolog import read_prolog
from lsdp.markup.upload import Upload, UploadedDocument

_STANDARD_OWNERS = ("ISO 8879", "ISO 9573", "-//W3C//")


class NoDtd(Refusal):
    """There are documents, and nothing declares their elements."""


class MissingDtd(NoDtd):
    """The DOCTYPE or the DTD names a file that would declare the elements, and it is missing."""


def read_dtd(upload: Upload, like: Dtd | None = None, *, needs_all: bool = False) -> Dtd:
    """Parse an upload's DTD: the internal subset of the first document that has a DOCTYPE, then the main DTD.

    With `like`, it is to take the place of that DTD, and so has its syntax. Without `needs_all`, an internal
    subset that declares elements will do when the main DTD is missing.
    """
    first = _leading_document(upload)
    doctype = first.prolog.doctype if first else None
    # A DTD can be made from the data only if that is XML.
    may_infer = first is not None and first.evident_syntax is not Syntax.SGML
    main = upload.main_dtd(first)
    sources = _sources(upload, first, main)
    parser = _IncludingParser(upload.include_resolver, strict=True)
    try:
        found = parser.parse(sources)
    except Refusal as refusal:
        if parser.lacks_file and like is None and may_infer:
            remedy = for_audience(
                command="Or have a DTD made from the data with --infer.",
                browser=_("Or have a DTD made from the data."),
            )
            raise MissingDtd(f"{refusal.message} {remedy}", refusal.place) from None
        raise

    if not any(isinstance(statement, ElementStatement) for statement in found.sequence):
        raise _no_elements(main, first)
    if doctype and doctype.external and not main:
        if needs_all and may_infer and not found.uses_sgml:
            raise _no_elements(main, first)
        upload.include_resolver.notices.append(_left_out_notice(doctype.external, str(doctype.place)))

    dtd_start = replace(sources[-1].start, line=1)
    if like and like.syntax is Syntax.XML and found.uses_sgml:
        raise Refusal(_("This DTD is written in SGML, and the station’s is in XML. Give one in XML."), dtd_start)
    syntax, folds_case = _syntax_and_folding(found, first, like)
    try:
        return assemble(found, syntax, folds_case=folds_case)
    except Refusal as refusal:
        raise Refusal(refusal.message, refusal.place or dtd_start) from None


def surviving_entities(upload: Upload) -> dict[str, Entity]:
    """The general entities that can still be read from a DTD of which some files are missing."""
    first = _leading_document(upload)
    sources = _sources(upload, first, upload.main_dtd(first))
    return _IncludingParser(upload.include_resolver, strict=False).parse(sources).entities


def standard_entity(name: str) -> Entity | None:
    """A declaration for a name of the ISO and HTML character sets; None for any other name."""
    text = standard_text(name)
    if not text:
        return None
    references = "".join(f"&#{ord(character)};" for character in text)
    return Entity(name, EntityKind.TEXT, references)


def with_own_entities(dtd: Dtd, document: UploadedDocument, include_resolver: IncludeResolver) -> Dtd:
    """The station's DTD, with the entities that the document declares put before its own."""
    doctype = document.prolog.doctype
    if not (doctype and doctype.subset):
        return dtd
    found = _IncludingParser(include_resolver, strict=False).parse([doctype.subset])
    if dtd.elements and _declares_more(found, dtd):
        notice = _(
            "The DOCTYPE declares elements or attributes that the station's DTD does not. "
            "Those that are used are kept, and listed as problems."
        )
        include_resolver.notices.append(f"{doctype.place}: {notice}")
    return replace(dtd, entities={**dtd.entities, **found.entities}, switches={**dtd.switches, **found.switches})


class _IncludingParser:
    """Parses declarations, supplying the files that they include. If it is `strict`, a missing one is refused.

    The standard character entity sets need not be given: their meaning is known.
    """

    def __init__(self, include_resolver: IncludeResolver, *, strict: bool) -> None:
        self.lacks_file = False
        self._include_resolver = include_resolver
        self._strict = strict
        self._lacks_standard_set = False

    def parse(self, sources: list[Source]) -> Statements:
        found = parse_statements(sources, self._resolve, allows_gaps=not self._strict)
        if self._lacks_standard_set and self._strict:
            notice = _("The DTD names standard character entities; built-in ones stand in for them.")
            self._include_resolver.notices.append(notice)
            names = [name.removesuffix(";") for name in html5 if name.endswith(";")]
            for name in names:
                if entity := standard_entity(name):
                    found.entities.setdefault(name, entity)
        return found

    def _resolve(self, external: ExternalId, base: str) -> Source | None:
        if file := self._include_resolver.find(external, base):
            return self._include_resolver.source(file)
        if _is_standard_set(external):
            self._lacks_standard_set = True
        elif self._strict:
            self.lacks_file = True
            message = _(
                "The DTD includes %(file)s, which is not among the files. "
                "Put it in the DTD's folder or zip, with a catalog if it has only a public identifier: "
                "nothing is fetched from anywhere else."
            )
            raise Refusal(message % {"file": external})
        else:
            self._include_resolver.notices.append(_left_out_notice(external, base))
        return None


def _is_standard_set(external: ExternalId) -> bool:
    public = external.public or ""
    return public.startswith(_STANDARD_OWNERS) and "//ENTITIES " in public


def _left_out_notice(external: ExternalId, named_at: str) -> str:
    notice = _("%(file)s was not given, so it was left out.") % {"file": external}
    return f"{named_at}: {notice}"


def _leading_document(upload: Upload) -> UploadedDocument | None:
    """The first document that has a DOCTYPE, or else the first of all."""
    for document in upload.documents:
        if document.prolog.doctype:
            return document
    return upload.documents[0] if upload.documents else None


def _sources(upload: Upload, first: UploadedDocument | None, main: InputFile | None) -> list[Source]:
    doctype = first.prolog.doctype if first else None
    sources = []
    if doctype and doctype.subset:
        sources.append(doctype.subset)
    if main:
        sources.append(_declarations(main, upload.include_resolver))
    return sources


def _declarations(file: InputFile, include_resolver: IncludeResolver) -> Source:
    """The declarations in a file. An SGML DTD is often wrapped in a DOCTYPE of its own."""
    source = include_resolver.source(file)
    doctype = read_prolog(decode(file)).doctype
    return doctype.subset if doctype and doctype.subset else source


def _syntax_and_folding(found: Statements, first: UploadedDocument | None, like: Dtd | None) -> tuple[Syntax, bool]:
    """The syntax of a DTD, and whether its names are the same in any case."""
    if like:
        return like.syntax, like.folds_case
    evident = first.evident_syntax if first else None
    if not found.uses_sgml and evident is not Syntax.SGML:
        return Syntax.XML, False
    minds_case = evident is Syntax.XML or (first is not None and first.prolog.minds_case)
    return Syntax.SGML, not minds_case


def _declares_more(found: Statements, dtd: Dtd) -> bool:
    """Whether the statements declare an element that the DTD lacks, or a new attribute for one that it has."""
    for statement in found.sequence:
        if isinstance(statement, ElementStatement):
            if not all(dtd.find(name) for name in statement.names):
                return True
        elif isinstance(statement, AttlistStatement):
            wanted = {dtd.fold(attribute.name) for attribute in statement.attributes}
            for element in map(dtd.find, statement.names):
                if element and not wanted <= set(map(dtd.fold, element.attributes)):
                    return True
    return False


def _no_elements(main: InputFile | None, first: UploadedDocument | None) -> Refusal:
    """The refusal for an upload whose elements are not declared."""
    if main:
        return Refusal(_("This DTD declares no element. Give the main file of the DTD."), Place(main.name, 1))
    if first is None:
        return Refusal(_("There is neither a DTD nor a document among the files. Give at least a DTD."))
    doctype = first.prolog.doctype
    if doctype and doctype.external:
        cause = _("The DOCTYPE names %(file)s, which is not among the files.") % {"file": doctype.external}
        remedy = for_audience(
            command="Give that DTD with the document, or have one made from the data with --infer.",
            browser=_("Give that DTD with the document, or have one made from the data."),
        )
        return MissingDtd(f"{cause} {remedy}", doctype.place)
    return NoDtd(_("This file has no DTD. Give its DTD with it."), Place(first.name, 1))
