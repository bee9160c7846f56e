"""Reads the DTD of an upload, or the entities that one document adds to a station's DTD."""

from dataclasses import replace
from html.entities import html5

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
from lsdp.markup.upload import Candidate, Upload

_STANDARD_OWNERS = ("ISO 8879", "ISO 9573", "-//W3C//")
_INFER = "Or have a DTD made from the data with --infer."


class NoDtd(Refusal):
    """There are documents, and nothing declares their elements."""


class MissingDtd(NoDtd):
    """Their DOCTYPE or their DTD names a file that would, and it is missing."""


def read_dtd(bundle: Upload, like: Dtd | None = None, *, needs_all: bool = False) -> Dtd:
    """The internal subset of the first document that has a DOCTYPE, then the main DTD.

    With `like`, it is to take the place of that DTD, and so has its syntax. Without `needs_all`, an internal
    subset that declares elements will do when the main DTD is missing.
    """
    first = _leading_document(bundle)
    doctype = first.prolog.doctype if first else None
    main = bundle.main_dtd(first)
    sources = _sources(bundle, first, main)
    includes = _Includes(bundle.include_resolver, strict=True)
    try:
        found = includes.parse(sources)
    except Refusal as refusal:
        if includes.lacks_file and like is None and first and first.evident_syntax is not Syntax.SGML:
            raise MissingDtd(f"{refusal.message} {_INFER}", refusal.place) from None
        raise
    if not any(isinstance(statement, ElementStatement) for statement in found.sequence):
        raise _no_elements(main, first)
    if doctype and doctype.external and not main:
        if needs_all and first and first.evident_syntax is not Syntax.SGML and not found.uses_sgml:
            raise _no_elements(main, first)
        bundle.include_resolver.notices.append(
            f"{doctype.place}: {doctype.external} was not given, so it was left out."
        )
    evident = first.evident_syntax if first else None
    syntax = Syntax.SGML if found.uses_sgml or evident is Syntax.SGML else Syntax.XML
    minds_case = evident is Syntax.XML or bool(first and first.prolog.minds_case)
    if like and like.syntax is Syntax.XML and found.uses_sgml:
        message = "This DTD is written in SGML, and the station’s is in XML. Give one in XML."
        raise Refusal(message, replace(sources[-1].start, line=1))
    syntax, folds_case = (like.syntax, like.folds_case) if like else (syntax, syntax is Syntax.SGML and not minds_case)
    try:
        return assemble(found, syntax, folds_case=folds_case)
    except Refusal as refusal:
        raise Refusal(refusal.message, refusal.place or replace(sources[-1].start, line=1)) from None


def surviving_entities(bundle: Upload) -> dict[str, Entity]:
    """The general entities that can still be read from a DTD of which some files are missing."""
    first = _leading_document(bundle)
    sources = _sources(bundle, first, bundle.main_dtd(first))
    return _Includes(bundle.include_resolver, strict=False).parse(sources).entities


def standard_entity(name: str) -> Entity | None:
    """A declaration for a name of the ISO and HTML character sets; None for any other name."""
    text = standard_text(name)
    return Entity(name, EntityKind.TEXT, "".join(f"&#{ord(character)};" for character in text)) if text else None


def _leading_document(bundle: Upload) -> Candidate | None:
    documents = bundle.documents
    return next((document for document in documents if document.prolog.doctype), documents[0] if documents else None)


def _sources(bundle: Upload, first: Candidate | None, main: InputFile | None) -> list[Source]:
    doctype = first.prolog.doctype if first else None
    sources = [doctype.subset] if doctype and doctype.subset else []
    if main:
        sources.append(_declarations(main, bundle.include_resolver))
    return sources


def with_own_entities(dtd: Dtd, document: Candidate, include_resolver: IncludeResolver) -> Dtd:
    """The station's DTD, with the entities that the document declares put before its own."""
    doctype = document.prolog.doctype
    if not (doctype and doctype.subset):
        return dtd
    found = _Includes(include_resolver, strict=False).parse([doctype.subset])
    if dtd.elements and _declares_more(found, dtd):
        include_resolver.notices.append(
            f"{doctype.place}: The DOCTYPE declares elements or attributes that the station's DTD does not. "
            "Those that are used are kept, and listed as problems."
        )
    return replace(dtd, entities={**dtd.entities, **found.entities}, switches={**dtd.switches, **found.switches})


class _Includes:
    """Supplies included files. The standard character entity sets need not be given: their meaning is known."""

    def __init__(self, include_resolver: IncludeResolver, *, strict: bool) -> None:
        self._library = include_resolver
        self._strict = strict
        self._lacks_standard_set = False
        self.lacks_file = False

    def parse(self, sources: list[Source]) -> Statements:
        found = parse_statements(sources, self._resolve, allows_gaps=not self._strict)
        if self._lacks_standard_set and self._strict:
            self._library.notices.append("The DTD names standard character entities; built-in ones stand in for them.")
            for name in (name[:-1] for name in html5 if name.endswith(";")):
                if entity := standard_entity(name):
                    found.entities.setdefault(name, entity)
        return found

    def _resolve(self, external: ExternalId, base: str) -> Source | None:
        if file := self._library.find(external, base):
            return self._library.source(file)
        if external.public and external.public.startswith(_STANDARD_OWNERS) and "//ENTITIES " in external.public:
            self._lacks_standard_set = True
        elif self._strict:
            self.lacks_file = True
            raise Refusal(
                f"The DTD includes {external}, which is not among the files. "
                "Put it in the DTD's folder or zip, with a catalog if it has only a public identifier: "
                "nothing is fetched from anywhere else."
            )
        else:
            self._library.notices.append(f"{base}: {external} was not given, so it was left out.")
        return None


def _declarations(file: InputFile, include_resolver: IncludeResolver) -> Source:
    """An SGML DTD is often wrapped in a DOCTYPE of its own."""
    source = include_resolver.source(file)
    doctype = read_prolog(decode(file)).doctype
    return doctype.subset if doctype and doctype.subset else source


def _declares_more(found: Statements, dtd: Dtd) -> bool:
    for statement in found.sequence:
        if isinstance(statement, ElementStatement | AttlistStatement):
            wanted = {dtd.fold(each.name) for each in getattr(statement, "attributes", ())}
            for element in map(dtd.find, statement.names):
                if element is None and isinstance(statement, ElementStatement):
                    return True
                if element and not wanted <= set(map(dtd.fold, element.attributes)):
                    return True
    return False


def _no_elements(main: InputFile | None, first: Candidate | None) -> Refusal:
    doctype = first.prolog.doctype if first else None
    if main:
        return Refusal("This DTD declares no element. Give the main file of the DTD.", Place(main.name, 1))
    if doctype and doctype.external:
        remedy = "Give that DTD with the document, or have one made from the data with --infer."
        return MissingDtd(
            f"The DOCTYPE names {doctype.external}, which is not among the files. {remedy}", doctype.place
        )
    if first:
        return NoDtd("This file has no DTD. Give its DTD with it.", Place(first.name, 1))
    return Refusal("There is neither a DTD nor a document among the files. Give at least a DTD.")
