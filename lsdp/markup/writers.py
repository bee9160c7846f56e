"""The writer for each syntax."""

from generator.dtd.declarations import Syntax
from lsdp.markup.sgml.writer import SgmlWriter
from lsdp.markup.writing import Writer
from lsdp.markup.xml.writer import XmlWriter

WRITERS: dict[Syntax, type[Writer]] = {Syntax.XML: XmlWriter, Syntax.SGML: SgmlWriter}
