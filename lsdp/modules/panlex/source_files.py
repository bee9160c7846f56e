"""Reads PanLex's source files: simple and full, in any varieties or bilingual, and the full ones of 2015."""

from collections.abc import Iterator

from customisation.errors import Place, Refusal
from customisation.toml import suggestion
from lsdp.files.decoding import Text, glimpse
from lsdp.files.inputs import InputFile
from lsdp.files.lines import numbered_lines
from lsdp.modules.panlex.assertions import WORD_CLASSES, Denotation, Meaning, Phrase
from lsdp.modules.panlex.languages import fault_of
from lsdp.text.folding import plain

SIMPLE, FULL = ".", ":"
_OF_MEANINGS = ("mn", "mi", "df", "dm", "ex", "dn", "mcs1", "mcs2", "mpp")
_OF_DENOTATIONS = ("wc", "md", "dcs1", "dcs2", "dpp")
_LATER_CLASSES = {
    "CommonNoun": "noun", "Verbal": "verb", "Adjectival": "adjv", "Adverbial": "advb", "ProperNoun": "name",
    "Pronoun": "pron", "Determiner": "detr", "Preposition": "prep", "Postposition": "post", "Conjunction": "conj",
    "Interjection": "ijec", "Affix": "affx",
}  # fmt: skip


def is_source_file(file: InputFile) -> bool:
    first, second, *_ = [*glimpse(file).lstrip("\xef\xbb\xbf").split(maxsplit=2), "", ""]
    return first in (SIMPLE, FULL) and second.isdecimal()


class SourceFile:
    def __init__(self, text: Text, notices: list[str]) -> None:
        self._name, self._lines, self._notices = text.file.name, numbered_lines(text), notices
        self._line = 0
        # Those of a bilingual file.
        self._varieties: list[str] = []

    def meanings(self) -> Iterator[Meaning]:
        if (kind := self._argument("its first line")) not in (SIMPLE, FULL):
            raise self._fault("A source file begins with a line that is . or :. Correct it, or name another format.")
        if (layout := self._argument("its second line")) not in ("0", "2"):
            raise self._fault("The second line is 0, or 2 for a bilingual file. No other layout can be read.")
        self._varieties = [self._uid(self._argument("a variety")) for _ in range(int(layout))]
        meaning, is_announced = Meaning(), False
        for number, written in self._lines:
            self._line, line = number, plain(written)
            is_announced |= kind == FULL and line == "mn"
            if line == ("mn" if is_announced else ""):
                yield from [meaning] * (not meaning.is_empty)
                meaning = Meaning()
            elif line:
                meaning.line = meaning.line or self._line
                (self._simple if kind == SIMPLE else self._full)(meaning, line)
        yield from [meaning] * (not meaning.is_empty)

    def _simple(self, meaning: Meaning, line: str) -> None:
        found = (
            self._bilingual(meaning, line)
            if self._varieties
            else Phrase(self._uid(line), self._argument("an expression"))
        )
        meaning.denotations.append(Denotation(found))

    def _full(self, meaning: Meaning, keyword: str) -> None:
        if keyword in _OF_DENOTATIONS:
            if not meaning.denotations:
                raise self._fault(f"{keyword} belongs to an expression, and none comes before it. Move it.")
            self._describe(meaning.denotations[-1], keyword)
            return
        match keyword:
            case "ex" if self._varieties:
                meaning.denotations.append(Denotation(self._bilingual(meaning, self._argument("an expression"))))
            case "ex" | "dn":
                meaning.denotations.append(Denotation(self._phrase()))
            case "mi":
                self._identify(meaning, self._argument("an identifier"))
            case "df":
                meaning.definitions.append(self._phrase())
            case "dm" | "mcs1":
                meaning.domains.append(self._phrase())
            case "mcs2":
                if (kind := self._phrase().text) != "HasContext":
                    self._note(f"Classes of meanings under {kind} were loaded as domains.")
                meaning.domains.append(self._phrase())
            case "mpp":
                name, value = self._phrase(), self._argument("a value")
                if name.text == "identifier":
                    self._identify(meaning, value)
                else:
                    self._note(f"The property {name.text} of meanings was loaded as a definition.")
                    meaning.definitions.append(Phrase(name.variety, f"{name.text}: {value}"))
            case _:
                raise self._fault(
                    f"“{keyword[:40]}” is no keyword. {suggestion(keyword, (*_OF_MEANINGS, *_OF_DENOTATIONS))}"
                )

    def _describe(self, denotation: Denotation, keyword: str) -> None:
        match keyword:
            case "wc":
                if (name := self._argument("a word class")) not in WORD_CLASSES:
                    raise self._fault(f"“{name[:40]}” is no word class. {suggestion(name, WORD_CLASSES)}")
                denotation.word_classes.append(name)
            case "md":
                denotation.metadata.append((self._argument("a variable"), self._argument("a value")))
            case "dpp":
                denotation.metadata.append((self._phrase().text, self._argument("a value")))
            case _:
                kind, name = self._phrase().text if keyword == "dcs2" else "class", self._phrase().text
                if kind == "PartOfSpeechProperty" and _LATER_CLASSES.get(name, name) in WORD_CLASSES:
                    denotation.word_classes.append(_LATER_CLASSES.get(name, name))
                else:
                    denotation.metadata.append((kind, name))

    def _identify(self, meaning: Meaning, identifier: str) -> None:
        if meaning.identifier not in ("", identifier):
            raise self._fault("A meaning has one identifier. Remove this one, or put a blank line before it.")
        meaning.identifier = identifier

    def _bilingual(self, meaning: Meaning, text: str) -> Phrase:
        if len(meaning.denotations) > 1:
            self._note(
                f"Where a meaning has more than two expressions, all but the first were taken as {self._varieties[1]}."
            )
        return Phrase(self._varieties[bool(meaning.denotations)], text)

    def _phrase(self) -> Phrase:
        return Phrase(self._uid(self._argument("a variety")), self._argument("a text"))

    def _uid(self, text: str) -> str:
        if fault := fault_of(text):
            raise self._fault(str(fault))
        return text

    def _argument(self, what: str) -> str:
        self._line, line = next(self._lines, (self._line + 1, ""))
        if not (line := plain(line)):
            raise self._fault(f"The file lacks {what} here. Add it, or remove the blank line.")
        return line

    def _note(self, notice: str) -> None:
        self._notices += [f"{self._name}: {notice}"] * (f"{self._name}: {notice}" not in self._notices)

    def _fault(self, message: str) -> Refusal:
        return Refusal(message, Place(self._name, self._line))
