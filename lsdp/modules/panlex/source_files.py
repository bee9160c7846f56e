"""Reads PanLex's source files: simple and full, in any varieties or bilingual, and the full ones of 2015."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from customisation.errors import Place, Refusal
from customisation.toml import suggestion
from lsdp.files.decoding import DecodedFile, peek_text
from lsdp.files.inputs import InputFile
from lsdp.files.lines import numbered_lines
from lsdp.modules.panlex.assertions import WORD_CLASSES, Denotation, Meaning, Phrase
from lsdp.modules.panlex.languages import uid_problem
from lsdp.text.folding import normalise_text

# The first line of a file.
SIMPLE = "."
FULL = ":"

_MEANING_KEYWORDS = ("mn", "mi", "df", "dm", "ex", "dn", "mcs1", "mcs2", "mpp")
_DENOTATION_KEYWORDS = ("wc", "md", "dcs1", "dcs2", "dpp")
# The word classes as the files of 2015 name them.
_LATER_WORD_CLASSES = {
    "CommonNoun": "noun", "Verbal": "verb", "Adjectival": "adjv", "Adverbial": "advb", "ProperNoun": "name",
    "Pronoun": "pron", "Determiner": "detr", "Preposition": "prep", "Postposition": "post", "Conjunction": "conj",
    "Interjection": "ijec", "Affix": "affx",
}  # fmt: skip
# The message for each kind of line that may be missing. It is translated only if it is raised.
_MISSING = {
    "first line": gettext_noop("The file lacks its first line here. Add it, or remove the blank line."),
    "second line": gettext_noop("The file lacks its second line here. Add it, or remove the blank line."),
    "variety": gettext_noop("The file lacks a variety here. Add it, or remove the blank line."),
    "expression": gettext_noop("The file lacks an expression here. Add it, or remove the blank line."),
    "text": gettext_noop("The file lacks a text here. Add it, or remove the blank line."),
    "identifier": gettext_noop("The file lacks an identifier here. Add it, or remove the blank line."),
    "word class": gettext_noop("The file lacks a word class here. Add it, or remove the blank line."),
    "variable": gettext_noop("The file lacks a variable here. Add it, or remove the blank line."),
    "value": gettext_noop("The file lacks a value here. Add it, or remove the blank line."),
}
# As it looks in a file that has not been decoded.
_BYTE_ORDER_MARK = "\xef\xbb\xbf"


def is_source_file(file: InputFile) -> bool:
    """Whether a file begins with the sign of a kind of source file, and a number."""
    words = peek_text(file).lstrip(_BYTE_ORDER_MARK).split(maxsplit=2)
    return len(words) > 1 and words[0] in (SIMPLE, FULL) and words[1].isdecimal()


class SourceFileParser:
    """Parses one source file, in which each keyword and each value has a line of its own."""

    def __init__(self, text: DecodedFile, notices: list[str]) -> None:
        self._file = text.file.name
        self._lines = numbered_lines(text)
        self._line_number = 0
        self._notices = notices
        # The two of a bilingual file. Otherwise empty.
        self._varieties: list[str] = []

    def meanings(self) -> Iterator[Meaning]:
        """The file's meanings. Blank lines separate them, until the keyword `mn` is used for that."""
        is_full = self._read_header() == FULL
        read_item = self._read_full_item if is_full else self._read_simple_item
        separator = ""
        meaning = Meaning()
        for number, written in self._lines:
            self._line_number = number
            line = normalise_text(written)
            if is_full and line == "mn":
                separator = line
            if line == separator:
                if not meaning.is_empty:
                    yield meaning
                meaning = Meaning()
            elif line:
                meaning.line = meaning.line or number
                read_item(meaning, line)
        if not meaning.is_empty:
            yield meaning

    def _read_header(self) -> str:
        """Returns SIMPLE or FULL."""
        kind = self._next_line("first line")
        if kind not in (SIMPLE, FULL):
            raise self._error(_("A source file begins with a line that is . or :. Correct it, or name another format."))
        variety_count = self._next_line("second line")
        if variety_count not in ("0", "2"):
            raise self._error(_("The second line is 0, or 2 for a bilingual file. No other layout can be read."))
        for _variety in range(int(variety_count)):
            self._varieties.append(self._checked_uid(self._next_line("variety")))
        return kind

    def _read_simple_item(self, meaning: Meaning, line: str) -> None:
        if self._varieties:
            expression = self._bilingual_expression(meaning, line)
        else:
            expression = Phrase(self._checked_uid(line), self._next_line("expression"))
        meaning.denotations.append(Denotation(expression))

    def _read_full_item(self, meaning: Meaning, keyword: str) -> None:
        if keyword in _DENOTATION_KEYWORDS:
            if not meaning.denotations:
                message = _("%(keyword)s belongs to an expression, and none comes before it. Move it.")
                raise self._error(message % {"keyword": keyword})
            self._read_denotation_item(meaning.denotations[-1], keyword)
            return
        match keyword:
            case "ex" if self._varieties:
                expression = self._bilingual_expression(meaning, self._next_line("expression"))
                meaning.denotations.append(Denotation(expression))
            case "ex" | "dn":
                meaning.denotations.append(Denotation(self._next_phrase()))
            case "mi":
                self._set_identifier(meaning, self._next_line("identifier"))
            case "df":
                meaning.definitions.append(self._next_phrase())
            case "dm" | "mcs1":
                meaning.domains.append(self._next_phrase())
            case "mcs2":
                superclass = self._next_phrase().text
                if superclass != "HasContext":
                    self._notice(_("Classes of meanings under %(name)s were loaded as domains.") % {"name": superclass})
                meaning.domains.append(self._next_phrase())
            case "mpp":
                self._read_meaning_property(meaning)
            case _:
                remedy = suggestion(keyword, (*_MEANING_KEYWORDS, *_DENOTATION_KEYWORDS))
                message = _("“%(keyword)s” is no keyword. %(suggestion)s")
                raise self._error(message % {"keyword": keyword[:40], "suggestion": remedy})

    def _read_meaning_property(self, meaning: Meaning) -> None:
        name = self._next_phrase()
        value = self._next_line("value")
        if name.text == "identifier":
            self._set_identifier(meaning, value)
        else:
            self._notice(_("The property %(name)s of meanings was loaded as a definition.") % {"name": name.text})
            meaning.definitions.append(Phrase(name.variety, f"{name.text}: {value}"))

    def _read_denotation_item(self, denotation: Denotation, keyword: str) -> None:
        match keyword:
            case "wc":
                name = self._next_line("word class")
                if name not in WORD_CLASSES:
                    message = _("“%(name)s” is no word class. %(suggestion)s")
                    raise self._error(message % {"name": name[:40], "suggestion": suggestion(name, WORD_CLASSES)})
                denotation.word_classes.append(name)
            case "md":
                variable = self._next_line("variable")
                denotation.metadata.append((variable, self._next_line("value")))
            case "dpp":
                variable = self._next_phrase().text
                denotation.metadata.append((variable, self._next_line("value")))
            case "dcs1" | "dcs2":
                superclass = self._next_phrase().text if keyword == "dcs2" else "class"
                name = self._next_phrase().text
                word_class = _LATER_WORD_CLASSES.get(name, name)
                if superclass == "PartOfSpeechProperty" and word_class in WORD_CLASSES:
                    denotation.word_classes.append(word_class)
                else:
                    denotation.metadata.append((superclass, name))

    def _set_identifier(self, meaning: Meaning, identifier: str) -> None:
        if meaning.identifier not in ("", identifier):
            raise self._error(_("A meaning has one identifier. Remove this one, or put a blank line before it."))
        meaning.identifier = identifier

    def _bilingual_expression(self, meaning: Meaning, text: str) -> Phrase:
        """A meaning's first expression is in the first variety, and any other in the second."""
        first, second = self._varieties
        if len(meaning.denotations) > 1:
            message = _("Where a meaning has more than two expressions, all but the first were taken as %(variety)s.")
            self._notice(message % {"variety": second})
        return Phrase(second if meaning.denotations else first, text)

    def _next_phrase(self) -> Phrase:
        variety = self._checked_uid(self._next_line("variety"))
        return Phrase(variety, self._next_line("text"))

    def _checked_uid(self, text: str) -> str:
        if problem := uid_problem(text):
            raise self._error(str(problem))
        return text

    def _next_line(self, expected: str) -> str:
        """The next line, which must not be blank. `expected` is a key of `_MISSING`."""
        self._line_number, written = next(self._lines, (self._line_number + 1, ""))
        line = normalise_text(written)
        if not line:
            raise self._error(_(_MISSING[expected]))
        return line

    def _notice(self, message: str) -> None:
        """Add a notice, once for the file."""
        notice = f"{self._file}: {message}"
        if notice not in self._notices:
            self._notices.append(notice)

    def _error(self, message: str) -> Refusal:
        return Refusal(message, Place(self._file, self._line_number))
