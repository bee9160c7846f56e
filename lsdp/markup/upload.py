"""Sorts the files of one upload into DTDs, documents and the rest."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath

from customisation.errors import Refusal
from generator.dtd.declarations import Syntax
from lsdp.files.decoding import Text, decode, glimpse
from lsdp.files.inputs import InputFile
from lsdp.markup.includes import DTD_SUFFIXES, IncludeResolver, is_catalog
from lsdp.markup.prolog import MISCELLANY, Prolog, read_prolog

_DTD_START = re.compile(r"<!(ELEMENT|ATTLIST|ENTITY|NOTATION|\[)|%[\w.-]+;", re.IGNORECASE)
_INCLUDED = re.compile(r"""<!ENTITY\s+[^\s%]+\s+(?:SYSTEM|PUBLIC\s+["'][^>]*?["'])\s+["']([^"']+)["']""")
_SGML_SUFFIXES = (".sgml", ".sgm")
_NOT_DATA = (".dcl", ".decl", ".xsd", ".xsl", ".xslt", ".rng", ".sch", ".svg", ".md")


@dataclass(frozen=True)
class Candidate:
    """A document whose prolog has been read."""

    text: Text
    prolog: Prolog

    @property
    def name(self) -> str:
        return self.text.file.name

    @property
    def evident_syntax(self) -> Syntax | None:
        """The syntax that the file itself shows. If it shows none, its DTD decides."""
        prolog, suffix = self.prolog, self.text.file.suffix
        if prolog.xml_declaration:
            return Syntax.XML
        if prolog.sgml_declaration or suffix in _SGML_SUFFIXES:
            return Syntax.SGML
        if prolog.doctype and prolog.doctype.external and not prolog.doctype.external.system:
            return Syntax.SGML
        return Syntax.XML if suffix == ".xml" else None


class Upload:
    def __init__(
        self, files: Sequence[InputFile], *, encoding: str | None = None, also: Sequence[InputFile] = ()
    ) -> None:
        """`also` are further files that those handed in may include."""
        self.dtds: list[InputFile] = []
        self._encoding = encoding
        self._documents: list[InputFile] = []
        self._others: list[InputFile] = []
        for file in files:
            if not is_catalog(file.base_name):
                self._kind_of(file).append(file)
        self.include_resolver = IncludeResolver([*self.dtds, *files, *also])

    def _kind_of(self, file: InputFile) -> list[InputFile]:
        start = glimpse(file)
        position = found.end() if (found := MISCELLANY.match(start)) else 0
        if file.suffix in DTD_SUFFIXES or _DTD_START.match(start, position):
            return self.dtds
        is_markup = start.startswith("<", position) and file.suffix not in _NOT_DATA
        return self._documents if is_markup or not (file.is_member or file.suffix in _NOT_DATA) else self._others

    @cached_property
    def documents(self) -> list[Candidate]:
        """The documents, less those that are only an entity of another."""
        texts = (decode(file, self._encoding) for file in self._documents)
        candidates = [Candidate(text, read_prolog(text)) for text in texts]
        included = {PurePosixPath(name).name for each in candidates for name in _INCLUDED.findall(each.prolog.text)}
        return [each for each in candidates if each.prolog.doctype or each.text.file.base_name not in included]

    @property
    def notices(self) -> list[str]:
        notices = [each.text.notice for each in self.documents if each.text.notice] + self.include_resolver.notices
        if passed := [file.name for file in self._others if file.name not in self.include_resolver.texts]:
            more = f" and {len(passed) - 5} more" if len(passed) > 5 else ""
            notices.append(f"Passed over, as neither a DTD nor a document: {', '.join(passed[:5])}{more}.")
        return notices

    def main_dtd(self, first: Candidate | None) -> InputFile | None:
        """The DTD to start from: the one that the user singled out, else the one that the DOCTYPE names."""
        doctype = first.prolog.doctype if first else None
        # What the internal subset includes is a module, and cannot stand in for the DTD that the DOCTYPE names.
        subset = doctype.subset.text if doctype and doctype.external and doctype.subset else ""
        dtds = [file for file in self.dtds if not _is_named_in(subset, file)]
        whole = [file for file in dtds if file.suffix == ".dtd" or file.suffix not in DTD_SUFFIXES]
        given = [file for file in whole if not file.is_member]
        if len(given) == 1:
            return given[0]
        if (
            first
            and doctype
            and doctype.external
            and (named := self.include_resolver.find(doctype.external, first.name))
        ):
            return named
        if doctype and doctype.subset and not doctype.external:
            return None
        tops = self._not_included(given or whole or dtds)
        if len(tops) > 1:
            names = ", ".join(file.name for file in tops[:8])
            raise Refusal(f"Any of these could be the main DTD: {names}. Give the main one as a file by itself.")
        return tops[0] if tops else None

    def _not_included(self, files: list[InputFile]) -> list[InputFile]:
        """Those that no other part of the DTD mentions; of several, those that mention most."""
        if len(files) < 2:
            return files
        texts = {file: decode(file).read(1 << 26) for file in self.dtds}

        def mentions(user: InputFile, used: InputFile) -> bool:
            return user is not used and _is_named_in(texts[user], used)

        tops = [file for file in files if not any(mentions(other, file) for other in texts)] or files
        reach = {top: sum(mentions(top, other) for other in texts) for top in tops}
        return [top for top in tops if reach[top] == max(reach.values())]


def _is_named_in(declarations: str, file: InputFile) -> bool:
    return bool(re.search(rf"""["'/]{re.escape(file.base_name)}["']""", declarations))
