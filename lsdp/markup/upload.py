"""Sorts the files of one upload into DTDs, documents and the rest."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from customisation.errors import Refusal
from generator.dtd.declarations import Syntax
from lsdp.files.decoding import DecodedFile, decode, peek_text
from lsdp.files.inputs import InputFile
from lsdp.markup.includes import DTD_SUFFIXES, IncludeResolver, is_catalog
from lsdp.markup.prolog import Prolog, read_prolog, skip_miscellany

_DTD_START = re.compile(r"<!(ELEMENT|ATTLIST|ENTITY|NOTATION|\[)|%[\w.-]+;", re.IGNORECASE)
_INCLUDED = re.compile(r"""<!ENTITY\s+[^\s%]+\s+(?:SYSTEM|PUBLIC\s+["'][^>]*?["'])\s+["']([^"']+)["']""")
_SGML_SUFFIXES = (".sgml", ".sgm")
_NOT_DATA = (".dcl", ".decl", ".xsd", ".xsl", ".xslt", ".rng", ".sch", ".svg", ".md")
# How many files a message names.
_MOST_IGNORED_NAMED = 5
_MOST_CANDIDATES_NAMED = 8
_LONGEST_DTD_FILE = 1 << 26


@dataclass(frozen=True)
class UploadedDocument:
    """A document whose prolog has been read."""

    text: DecodedFile
    prolog: Prolog

    @property
    def name(self) -> str:
        return self.text.file.name

    @property
    def evident_syntax(self) -> Syntax | None:
        """The syntax that the file itself shows. If it shows none, its DTD decides."""
        prolog = self.prolog
        suffix = self.text.file.suffix
        if prolog.xml_declaration:
            return Syntax.XML
        if prolog.sgml_declaration or suffix in _SGML_SUFFIXES:
            return Syntax.SGML
        # Only SGML allows a DOCTYPE to name its DTD without a system identifier.
        if prolog.doctype and prolog.doctype.external and not prolog.doctype.external.system:
            return Syntax.SGML
        return Syntax.XML if suffix == ".xml" else None


class Upload:
    """The files that were handed in together, sorted by what they are."""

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
                self._add(file)
        self.include_resolver = IncludeResolver([*self.dtds, *files, *also])

    def _add(self, file: InputFile) -> None:
        start = peek_text(file)
        position = skip_miscellany(start)
        if file.suffix in DTD_SUFFIXES or _DTD_START.match(start, position):
            self.dtds.append(file)
        elif file.suffix in _NOT_DATA:
            self._others.append(file)
        elif start.startswith("<", position) or not file.is_member:
            # A file that was given by itself is meant as a document, whatever it looks like.
            self._documents.append(file)
        else:
            self._others.append(file)

    @cached_property
    def documents(self) -> list[UploadedDocument]:
        """The documents, less those that are only an entity of another."""
        candidates = []
        included_names = set()
        for file in self._documents:
            text = decode(file, self._encoding)
            prolog = read_prolog(text)
            candidates.append(UploadedDocument(text, prolog))
            for identifier in _INCLUDED.findall(prolog.text):
                included_names.add(PurePosixPath(identifier).name)
        return [
            candidate
            for candidate in candidates
            if candidate.prolog.doctype or candidate.text.file.base_name not in included_names
        ]

    @property
    def notices(self) -> list[str]:
        """What the user should be told of how the files were read."""
        notices = [document.text.notice for document in self.documents if document.text.notice]
        notices += self.include_resolver.notices
        ignored = [file.name for file in self._others if file.name not in self.include_resolver.texts]
        if ignored:
            notices.append(_ignored_notice(ignored))
        return notices

    def main_dtd(self, first: UploadedDocument | None) -> InputFile | None:
        """The DTD to start from: the one that the user singled out, else the one that the DOCTYPE of `first` names."""
        doctype = first.prolog.doctype if first else None
        external = doctype.external if doctype else None
        subset = doctype.subset if doctype else None

        # What the internal subset includes is a module, and cannot stand in for the DTD that the DOCTYPE names.
        subset_text = subset.text if subset and external else ""
        dtds = [file for file in self.dtds if not _is_named_in(subset_text, file)]
        whole_dtds = [file for file in dtds if file.suffix == ".dtd" or file.suffix not in DTD_SUFFIXES]
        given_alone = [file for file in whole_dtds if not file.is_member]
        if len(given_alone) == 1:
            return given_alone[0]
        if first and external and (named := self.include_resolver.find(external, first.name)):
            return named
        if subset and not external:
            return None

        tops = self._not_included(given_alone or whole_dtds or dtds)
        if len(tops) > 1:
            names = ", ".join(file.name for file in tops[:_MOST_CANDIDATES_NAMED])
            message = _("Any of these could be the main DTD: %(names)s. Give the main one as a file by itself.")
            raise Refusal(message % {"names": names})
        return tops[0] if tops else None

    def _not_included(self, files: list[InputFile]) -> list[InputFile]:
        """Those that no other part of the DTD mentions; of several, those that mention most."""
        if len(files) < 2:
            return files
        texts = {file: decode(file).read(_LONGEST_DTD_FILE) for file in self.dtds}

        def mentions(user: InputFile, used: InputFile) -> bool:
            return user is not used and _is_named_in(texts[user], used)

        def is_unmentioned(file: InputFile) -> bool:
            return not any(mentions(other, file) for other in texts)

        tops = list(filter(is_unmentioned, files)) or files
        counts = {}
        for top in tops:
            counts[top] = sum(mentions(top, other) for other in texts)
        most = max(counts.values())
        return [top for top in tops if counts[top] == most]


def _ignored_notice(names: list[str]) -> str:
    named = ", ".join(names[:_MOST_IGNORED_NAMED])
    more = len(names) - _MOST_IGNORED_NAMED
    if more <= 0:
        return _("Passed over, as neither a DTD nor a document: %(names)s.") % {"names": named}
    message = ngettext(
        "Passed over, as neither a DTD nor a document: %(names)s and %(count)s more.",
        "Passed over, as neither a DTD nor a document: %(names)s and %(count)s more.",
        more,
    )
    return message % {"names": named, "count": more}


def _is_named_in(declarations: str, file: InputFile) -> bool:
    return bool(re.search(rf"""["'/]{re.escape(file.base_name)}["']""", declarations))
