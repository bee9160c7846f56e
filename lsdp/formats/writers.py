"""The writer for each syntax."""

from generator.dtd.declarations import Syntax
from lsdp.formats.sgml.writer import SgmlWriter
from lsdp.formats.writing import Writer
from lsdp.formats.xml.writer import XmlWriter

WRITERS: dict[Syntax, type[Writer]] = {Syntax.XML: XmlWriter, Syntax.SGML: SgmlWriter}
