"""Reads DTDs and documents from text, with no station."""

from generator.dtd.declarations import Syntax
from lsdp.files.inputs import from_text
from lsdp.markup.documents import InputDocument
from lsdp.markup.dtds import read_dtd
from lsdp.markup.tree import Element, build_trees
from lsdp.markup.upload import Upload


def dtd_of(text, **included):
    files = [from_text("m.dtd", text), *(from_text(f"{name}.ent", each) for name, each in included.items())]
    return read_dtd(Upload(files))


def document_of(dtd, text, syntax=Syntax.SGML):
    bundle = Upload([from_text("m.dtd", dtd), from_text(f"d.{syntax}", text)])
    return InputDocument(bundle.documents[0], read_dtd(bundle), bundle.include_resolver)


def root_of(dtd, text, syntax=Syntax.SGML):
    document = document_of(dtd, text, syntax)
    nodes = build_trees(document.parts(document.dtd.likely_root()))
    return next(node for node in nodes if isinstance(node, Element))


def shape(element):
    """An element in short: name[attribute=value](children)."""
    attributes = "".join(f"[{name}={value}]" for name, value in element.attributes.items())
    inside = "".join(
        shape(child) if isinstance(child, Element) else child if isinstance(child, str) else getattr(child, "text", "")
        for child in element.children
    )
    return f"{element.name}{attributes}({inside})"
