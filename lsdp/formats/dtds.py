"""Reads the DTD of an upload, or the entities that one document adds to a station's DTD."""

from dataclasses import replace
from html.entities import html5

from customisation.errors import Place, Refusal
from generator.dtd.assembly import assemble
from generator.dtd.declarations import Dtd, Entity, EntityKind, ExternalId, Syntax
from generator.dtd.parser import parse_statements
from generator.dtd.scanner import Source
from generator.dtd.statements import AttlistStatement, ElementStatement, Statements
from lsdp.formats.bundle import Bundle, Candidate
from lsdp.formats.decoding import decode
from lsdp.formats.files import InputFile
from lsdp.formats.library import Library
from lsdp.formats.prolog import read_prolog

_STANDARD_OWNERS = ("ISO 8879", "ISO 9573", "-//W3C//")


class NoDtd(Refusal):
    """There are documents, and nothing declares their elements."""


class MissingDtd(NoDtd):
    """Their DOCTYPE names a file that would."""


def read_dtd(bundle: Bundle, like: Dtd | None = None) -> Dtd:
    """The internal subset of the first document that has a DOCTYPE, then the main DTD.

    With `like`, it is to take the place of that DTD, and so has its syntax.
    """
    documents = bundle.documents
    first = next((each for each in documents if each.prolog.doctype), documents[0] if documents else None)
    doctype = first.prolog.doctype if first else None
    main = bundle.main_dtd(first)
    sources = [doctype.subset] if doctype and doctype.subset else []
    if main:
        sources.append(_declarations(main, bundle.library))
    found = _Includes(bundle.library, strict=True).parse(sources)
    if not any(isinstance(statement, ElementStatement) for statement in found.sequence):
        raise _no_elements(main, first)
    if doctype and doctype.external and not main:
        bundle.library.notices.append(f"{doctype.place}: {doctype.external} was not given, so it was left out.")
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


def with_own_entities(dtd: Dtd, document: Candidate, library: Library) -> Dtd:
    """The station's DTD, with the entities that the document declares put before its own."""
    doctype = document.prolog.doctype
    if not (doctype and doctype.subset):
        return dtd
    found = _Includes(library, strict=False).parse([doctype.subset])
    if _declares_more(found, dtd):
        library.notices.append(
            f"{doctype.place}: The DOCTYPE declares elements or attributes that the station's DTD does not. "
            "Those that are used are kept, and listed as problems."
        )
    return replace(dtd, entities={**dtd.entities, **found.entities}, switches={**dtd.switches, **found.switches})


class _Includes:
    """Supplies included files. The standard character entity sets need not be given: their meaning is known."""

    def __init__(self, library: Library, *, strict: bool) -> None:
        self._library = library
        self._strict = strict
        self._lacks_standard_set = False

    def parse(self, sources: list[Source]) -> Statements:
        found = parse_statements(sources, self._resolve)
        if self._lacks_standard_set and self._strict:
            self._library.notices.append("The DTD names standard character entities; built-in ones stand in for them.")
            for name in (name[:-1] for name in html5 if name.endswith(";")):
                numbered = "".join(f"&#{ord(character)};" for character in html5[f"{name};"])
                found.entities.setdefault(name, Entity(name, EntityKind.TEXT, numbered))
        return found

    def _resolve(self, external: ExternalId, base: str) -> Source | None:
        if file := self._library.find(external, base):
            return self._library.source(file)
        if external.public and external.public.startswith(_STANDARD_OWNERS) and "//ENTITIES " in external.public:
            self._lacks_standard_set = True
        elif self._strict:
            raise Refusal(
                f"The DTD includes {external}, which is not among the files. "
                "Put it in the DTD's folder or zip, with a catalog if it has only a public identifier: "
                "nothing is fetched from anywhere else."
            )
        else:
            self._library.notices.append(f"{base}: {external} was not given, so it was left out.")
        return None


def _declarations(file: InputFile, library: Library) -> Source:
    """An SGML DTD is often wrapped in a DOCTYPE of its own."""
    source = library.source(file)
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
