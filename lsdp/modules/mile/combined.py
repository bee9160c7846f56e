"""Two PAROLE lexicons and their bilingual layer as one document. IDs get a prefix, since the three may share some."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from customisation.errors import Refusal
from generator.dtd.content import Group, Leaf
from generator.dtd.conversion import convert
from generator.dtd.declarations import Content, Declared, Dtd, ElementType, Syntax
from generator.dtd.names import split_tokens
from lsdp.files.decoding import glimpse
from lsdp.files.inputs import InputFile, from_text
from lsdp.formats.output import OutputFile
from lsdp.markup.documents import InputDocument
from lsdp.markup.dtds import read_dtd
from lsdp.markup.tree import Close, Doctype, Element, Open, Part, Verbatim, gather
from lsdp.markup.upload import Upload
from lsdp.markup.writers import WRITERS
from lsdp.markup.xml.writer import xml_declaration
from lsdp.modules.mile import entries
from lsdp.modules.mile.bilingual import Bilingual, bilingual_of
from lsdp.modules.mile.descriptions import Side
from lsdp.store.access import OPERATOR
from lsdp.store.database import Store
from lsdp.store.models import Document, Identifier
from lsdp.store.reading.outline import read_document
from lsdp.transfer.dumping.markup import with_own_doctype

ROOT, LEXICON = "ParoleMultilingue", "Parole"
_HOLDERS = {Side.SOURCE: "SourceLexicon", Side.TARGET: "TargetLexicon"}
_PREFIXES = {Side.SOURCE: "S.", Side.TARGET: "T.", None: "M."}
# Gives an ID of a side, or with None of the layer, its other form.
Renaming = Callable[[Side | None, str], str]


def obstacle(bilingual: Bilingual) -> str | None:
    """Why the three cannot be one document."""
    source, target = (_shape(each.store.model.dtd) for each in (bilingual.source, bilingual.target))
    if any(each.store.model.root != LEXICON for each in (bilingual.source, bilingual.target)) or source != target:
        return "One document can hold both lexicons only if they are PAROLE lexicons with the same DTD."
    if shared := source.keys() & {*bilingual.store.model.dtd.elements, ROOT, *_HOLDERS.values()}:
        return f"The lexicons and the layer both have an element <{min(shared)}>, so one DTD cannot hold them."
    return None


def dump(store: Store, syntax: Syntax) -> OutputFile:
    def chunks() -> Iterator[str]:
        with bilingual_of(store, OPERATOR) as bilingual:
            dtd = convert(_dtd(bilingual), syntax)
            yield xml_declaration() if syntax is Syntax.XML else ""
            parts = with_own_doctype(_parts(bilingual), dtd, needs_declaration=True)
            yield from WRITERS[syntax](dtd, "  ", expands=True).write(parts)

    with bilingual_of(store, OPERATOR) as bilingual:
        if reason := obstacle(bilingual):
            raise Refusal(f"{reason} Dump the three stations one by one.")
    return OutputFile(f"{store.name}-whole.{syntax}", chunks())


def among(files: Sequence[InputFile]) -> Iterator[tuple[int, "Combined"]]:
    """Those of the files that are such documents, each with its place."""
    for at, file in enumerate(list(files)):
        if (
            (found := Upload([file]).documents if ROOT in glimpse(file) else None)
            and found[0].prolog.doctype
            and found[0].prolog.doctype.name == ROOT
        ):
            yield at, Combined(file)


class Combined:
    """It is read whole, into memory."""

    def __init__(self, file: InputFile) -> None:
        self._bundle, self._stem = Upload([file]), file.base_name.partition(".")[0]
        self._dtd = read_dtd(self._bundle)

    @cached_property
    def lexicon_dtd(self) -> Dtd:
        names = self._dtd.descendants(LEXICON) if LEXICON in self._dtd.elements else []
        return convert(
            replace(self._dtd, elements={name: it for name, it in self._dtd.elements.items() if name in names}),
            Syntax.XML,
        )

    def lexicon(self, side: Side) -> list[InputFile]:
        roots = [
            root for holder in self._root.elements() if holder.name == _HOLDERS[side] for root in holder.elements()
        ]
        documents = (
            with_own_doctype(_renamed([each], self._dtd, side, _bare), self.lexicon_dtd, needs_declaration=False)
            for each in roots
        )
        return [self._file(f"{side}-{at}", each) for at, each in enumerate(documents, 1)]

    def layer(self) -> InputFile:
        found = [entry for root in self._root.elements() if root.name == entries.ROOT for entry in root.children]
        parts = _renamed([Element(entries.ROOT, children=found)], self._dtd, None, _bare)
        return self._file("layer", [Doctype(f'<!DOCTYPE {entries.ROOT} SYSTEM "mile.dtd">'), *parts])

    @cached_property
    def _root(self) -> Element:
        parts = InputDocument(self._bundle.documents[0], self._dtd, self._bundle.include_resolver).parts(ROOT)
        return next(each for each in gather(parts) if isinstance(each, Element))

    def _file(self, name: str, parts: Iterable[Part]) -> InputFile:
        writer = WRITERS[Syntax.XML](self._dtd, "  ", expands=True, reindents=True)
        return from_text(f"{self._stem}-{name}.xml", xml_declaration() + "".join(writer.write(parts)))


def _shape(dtd: Dtd) -> dict[str, object]:
    elements = convert(dtd, Syntax.XML).elements.values()
    return {
        it.name: (str(it.model), it.content, [replace(each, help="") for each in it.attributes.values()])
        for it in elements
    }


def _dtd(bilingual: Bilingual) -> Dtd:
    """Here the layer's pointers are IDREFs, so that any parser checks them."""
    lexicon, layer = convert(bilingual.source.store.model.dtd, Syntax.XML), dict(bilingual.store.model.dtd.elements)
    for name, each in layer.items():
        pointers = {
            key: replace(it, declared=Declared.IDREF) for key, it in each.attributes.items() if key in entries.POINTERS
        }
        layer[name] = replace(each, attributes={**each.attributes, **pointers})
    members = {ROOT: (*map(Leaf, _HOLDERS.values()), Leaf(entries.ROOT, "*"))} | dict.fromkeys(
        _HOLDERS.values(), (Leaf(LEXICON, "*"),)
    )
    own = {name: ElementType(name, Content.MODEL, Group(",", each)) for name, each in members.items()}
    return replace(lexicon, elements={**own, **lexicon.elements, **layer}, entities={})


def _parts(bilingual: Bilingual) -> Iterator[Part]:
    spellings = {side: dict(_spellings(bilingual.lexicon(side).store)) for side in Side}

    def prefixed(side: Side | None, identifier: str) -> str:
        dtd = bilingual.lexicon(side).store.model.dtd if side else None
        return _PREFIXES[side] + ((side and dtd and spellings[side].get(dtd.fold(identifier))) or identifier)

    yield Open(Element(ROOT), is_spaced=False)
    for side in Side:
        store = bilingual.lexicon(side).store
        yield Open(Element(_HOLDERS[side]), is_spaced=False)
        yield from _renamed(_contents(store), store.model.dtd, side, prefixed)
        yield Close()
    yield from _renamed(_contents(bilingual.store), bilingual.store.model.dtd, None, prefixed)
    yield Close()


def _spellings(store: Store) -> Iterator[tuple[str, str]]:
    """In SGML a reference finds its ID in any case, but here it needs the very spelling."""
    found = store.objects(Identifier).values_list("value", "spelling") if store.model.dtd.folds_case else ()
    return ((value, spelling or value) for value, spelling in found)


def _contents(store: Store) -> Iterator[Part]:
    for document in store.objects(Document):
        yield from (each for each in read_document(store, document.pk) if not isinstance(each, Doctype | Verbatim))


def _bare(side: Side | None, identifier: str) -> str:
    return identifier.removeprefix(_PREFIXES[side])


def _renamed(parts: Iterable[Part], dtd: Dtd, side: Side | None, rename: Renaming) -> Iterator[Part]:
    for part in parts:
        top = part.element if isinstance(part, Open) else part
        waiting = [(top, side)] if isinstance(top, Element) else []
        while waiting:
            element, owner = waiting.pop()
            if side is None:
                owner = next((each for each, name in entries.SIDES.items() if name == element.name), owner)
            declared = dtd.elements[element.name].attributes if element.name in dtd.elements else {}
            for name, value in list(element.attributes.items()):
                if (name in declared and declared[name].declared.startswith("ID")) or (
                    side is None and name in entries.POINTERS
                ):
                    element.set(name, " ".join(rename(owner, each) for each in split_tokens(value)))
            waiting += ((child, owner) for child in element.elements())
        yield part
