"""Two PAROLE lexicons and their bilingual layer as one document. IDs get a prefix, since the three may share some."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.dtd.content import Group, Leaf
from generator.dtd.conversion import convert_dtd
from generator.dtd.declarations import Content, Declared, Dtd, ElementType, Syntax
from generator.dtd.names import split_tokens
from lsdp.files.decoding import peek_text
from lsdp.files.inputs import InputFile, from_text
from lsdp.formats.output_files import OutputFile
from lsdp.markup.documents import InputDocument
from lsdp.markup.dtds import read_dtd
from lsdp.markup.tree import Close, Doctype, Element, Open, Part, Verbatim, build_trees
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

ROOT = "ParoleMultilingue"
LEXICON = "Parole"
_WRAPPERS = {Side.SOURCE: "SourceLexicon", Side.TARGET: "TargetLexicon"}
_PREFIXES = {Side.SOURCE: "S.", Side.TARGET: "T.", None: "M."}
# Adds or removes the prefix of an ID. The side is None for an ID of the layer.
Renaming = Callable[[Side | None, str], str]


def why_not_combinable(bilingual: Bilingual) -> str | None:
    """Why the three stations cannot be one document, or None if they can."""
    source = bilingual.source.store.model
    target = bilingual.target.store.model
    structure = _structure(source.dtd)
    if source.root != LEXICON or target.root != LEXICON or structure != _structure(target.dtd):
        return _("One document can hold both lexicons only if they are PAROLE lexicons with the same DTD.")
    other_names = {*bilingual.store.model.dtd.elements, ROOT, *_WRAPPERS.values()}
    if shared := structure.keys() & other_names:
        message = _("The lexicons and the layer both have an element <%(name)s>, so one DTD cannot hold them.")
        return message % {"name": min(shared)}
    return None


def dump(store: Store, syntax: Syntax) -> OutputFile:
    """Write a bilingual station and its lexicons as one document. A refusal comes at once; the text, when read."""
    with bilingual_of(store, OPERATOR) as bilingual:
        if reason := why_not_combinable(bilingual):
            raise Refusal(_("%(reason)s Dump the three stations one by one.") % {"reason": reason})
    return OutputFile(f"{store.name}-whole.{syntax}", _write_chunks(store, syntax))


def find_combined(files: Sequence[InputFile]) -> Iterator[tuple[int, "CombinedDocument"]]:
    """The combined documents among some files, each with its index. The caller may replace files as it goes."""
    for index, file in enumerate(list(files)):
        if _is_combined(file):
            yield index, CombinedDocument(file)


def _is_combined(file: InputFile) -> bool:
    if ROOT not in peek_text(file):
        return False
    documents = Upload([file]).documents
    if not documents:
        return False
    doctype = documents[0].prolog.doctype
    return doctype is not None and doctype.name == ROOT


class CombinedDocument:
    """Splits a combined document into files for its three stations. It is read whole, into memory."""

    def __init__(self, file: InputFile) -> None:
        self._upload = Upload([file])
        self._stem = file.base_name.partition(".")[0]
        self._dtd = read_dtd(self._upload)

    @cached_property
    def lexicon_dtd(self) -> Dtd:
        """The part of the document's DTD that describes a lexicon."""
        names = self._dtd.descendants(LEXICON) if LEXICON in self._dtd.elements else []
        elements = {name: element for name, element in self._dtd.elements.items() if name in names}
        return convert_dtd(replace(self._dtd, elements=elements), Syntax.XML)

    def lexicon(self, side: Side) -> list[InputFile]:
        """The documents of one lexicon."""
        roots: list[Element] = []
        for wrapper in self._root.elements():
            if wrapper.name == _WRAPPERS[side]:
                roots += wrapper.elements()
        files = []
        for number, root in enumerate(roots, 1):
            parts = _rename_ids([root], self._dtd, side, _remove_prefix)
            document = with_own_doctype(parts, self.lexicon_dtd, needs_declaration=False)
            files.append(self._write_file(f"{side}-{number}", document))
        return files

    def layer(self) -> InputFile:
        """The bilingual layer, as one document."""
        layer = Element(entries.ROOT)
        for root in self._root.elements():
            if root.name == entries.ROOT:
                layer.children += root.children
        doctype = Doctype(f'<!DOCTYPE {entries.ROOT} SYSTEM "mile.dtd">')
        parts = _rename_ids([layer], self._dtd, None, _remove_prefix)
        return self._write_file("layer", [doctype, *parts])

    @cached_property
    def _root(self) -> Element:
        document = InputDocument(self._upload.documents[0], self._dtd, self._upload.include_resolver)
        return next(node for node in build_trees(document.parts(ROOT)) if isinstance(node, Element))

    def _write_file(self, name: str, parts: Iterable[Part]) -> InputFile:
        writer = WRITERS[Syntax.XML](self._dtd, "  ", expands=True, reindents=True)
        text = xml_declaration() + "".join(writer.write(parts))
        return from_text(f"{self._stem}-{name}.xml", text)


def _structure(dtd: Dtd) -> dict[str, object]:
    """What a DTD declares for each element, less its help texts, for comparing two DTDs."""
    structure: dict[str, object] = {}
    for element in convert_dtd(dtd, Syntax.XML).elements.values():
        attributes = [replace(attribute, help="") for attribute in element.attributes.values()]
        structure[element.name] = (str(element.model), element.content, attributes)
    return structure


def _write_chunks(store: Store, syntax: Syntax) -> Iterator[str]:
    with bilingual_of(store, OPERATOR) as bilingual:
        dtd = convert_dtd(_combined_dtd(bilingual), syntax)
        yield xml_declaration() if syntax is Syntax.XML else ""
        parts = with_own_doctype(_combined_parts(bilingual), dtd, needs_declaration=True)
        yield from WRITERS[syntax](dtd, "  ", expands=True).write(parts)


def _combined_dtd(bilingual: Bilingual) -> Dtd:
    """The DTD of the whole document. Here the layer's pointers are IDREFs, so that any parser checks them."""
    lexicon = convert_dtd(bilingual.source.store.model.dtd, Syntax.XML)

    root_members = (*map(Leaf, _WRAPPERS.values()), Leaf(entries.ROOT, "*"))
    elements = {ROOT: ElementType(ROOT, Content.MODEL, Group(",", root_members))}
    for wrapper in _WRAPPERS.values():
        elements[wrapper] = ElementType(wrapper, Content.MODEL, Group(",", (Leaf(LEXICON, "*"),)))
    elements.update(lexicon.elements)

    for name, element in bilingual.store.model.dtd.elements.items():
        attributes = dict(element.attributes)
        for pointer in entries.POINTERS:
            if pointer in attributes:
                attributes[pointer] = replace(attributes[pointer], declared=Declared.IDREF)
        elements[name] = replace(element, attributes=attributes)
    return replace(lexicon, elements=elements, entities={})


def _combined_parts(bilingual: Bilingual) -> Iterator[Part]:
    spellings = {side: _id_spellings(bilingual.lexicon(side).store) for side in Side}

    def add_prefix(side: Side | None, identifier: str) -> str:
        if side is not None:
            folded = bilingual.lexicon(side).store.model.dtd.fold(identifier)
            identifier = spellings[side].get(folded) or identifier
        return _PREFIXES[side] + identifier

    yield Open(Element(ROOT), is_spaced=False)
    for side in Side:
        store = bilingual.lexicon(side).store
        yield Open(Element(_WRAPPERS[side]), is_spaced=False)
        yield from _rename_ids(_station_parts(store), store.model.dtd, side, add_prefix)
        yield Close()
    yield from _rename_ids(_station_parts(bilingual.store), bilingual.store.model.dtd, None, add_prefix)
    yield Close()


def _id_spellings(store: Store) -> dict[str, str]:
    """How each folded ID is spelled. In SGML a reference finds its ID in any case, but here it needs the spelling."""
    if not store.model.dtd.folds_case:
        return {}
    rows = store.objects(Identifier).values_list("value", "spelling")
    return {value: spelling or value for value, spelling in rows}


def _station_parts(store: Store) -> Iterator[Part]:
    for document in store.objects(Document):
        for part in read_document(store, document.pk):
            if not isinstance(part, Doctype | Verbatim):
                yield part


def _remove_prefix(side: Side | None, identifier: str) -> str:
    return identifier.removeprefix(_PREFIXES[side])


def _rename_ids(parts: Iterable[Part], dtd: Dtd, side: Side | None, rename: Renaming) -> Iterator[Part]:
    """Pass on the parts of a lexicon, or with None of the layer, renaming their IDs and references in place."""
    for part in parts:
        root = part.element if isinstance(part, Open) else part
        if isinstance(root, Element):
            _rename_ids_in_tree(root, dtd, side, rename)
        yield part


def _rename_ids_in_tree(root: Element, dtd: Dtd, side: Side | None, rename: Renaming) -> None:
    is_layer = side is None
    sides_by_element = {name: named_side for named_side, name in entries.SIDES.items()}
    waiting = [(root, side)]
    while waiting:
        element, owner = waiting.pop()
        if is_layer:
            # Inside <Source> and <Target>, the IDs are those of that lexicon.
            owner = sides_by_element.get(element.name, owner)
        declarations = dtd.elements[element.name].attributes if element.name in dtd.elements else {}
        for name, value in list(element.attributes.items()):
            holds_ids = name in declarations and declarations[name].declared.startswith("ID")
            if holds_ids or (is_layer and name in entries.POINTERS):
                element.set(name, " ".join(rename(owner, token) for token in split_tokens(value)))
        waiting += ((child, owner) for child in element.elements())
