"""Reads the characters of a DTD, stepping in and out of parameter entities."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NoReturn

from customisation.errors import Place, Refusal
from generator.dtd import limits
from generator.dtd.declarations import Entity, EntityKind, ExternalId
from generator.dtd.entities import CHARACTER_PATTERN, character
from generator.dtd.names import NAME, NAME_PATTERN

_SPACE = re.compile(r"[ \t\n\r]*")
_PARAMETER = re.compile(rf"%({NAME_PATTERN});?")
_IN_LITERAL = re.compile(rf"{CHARACTER_PATTERN}|%(?P<parameter>{NAME_PATTERN});?")
_LITERAL = re.compile(r"\"[^\"]*\"|'[^']*'")
_INLINE_COMMENT = re.compile(r"--(.*?)--", re.DOTALL)
_UNREAD = re.compile(rf"{_LITERAL.pattern}|{_INLINE_COMMENT.pattern}|[\w.:-]+|.", re.DOTALL)
_TEXT_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*>")


@dataclass(frozen=True)
class Source:
    """Text to parse, and where it begins."""

    text: str
    start: Place

    def without_declaration(self) -> "Source":
        """Less the <?xml …?> that may open an included file."""
        heading = found[0] if (found := _TEXT_DECLARATION.match(self.text)) else ""
        return Source(self.text[len(heading) :], self.start.after(heading))


# Finds the file that an entity names, given the file that declared it. None leaves the entity empty.
Resolver = Callable[[ExternalId, str], Source | None]


class LostText(Exception):
    """A parameter entity's text is unknown, since the file that holds it, or that may declare it, is missing."""


@dataclass
class _Input:
    text: str
    start: Place | None = None
    entity: str | None = None
    position: int = 0


class Scanner:
    def __init__(self, resolve: Resolver, *, allows_gaps: bool = False) -> None:
        """With `allows_gaps`, whatever depends on a missing file raises LostText."""
        self._allows_gaps = allows_gaps
        self._has_gap = False
        self.inline_comments: list[str] = []
        self.has_inline_comments = False
        self._resolve = resolve
        self._parameters: dict[str, tuple[Entity, str]] = {}
        self._outer: list[_Input] = []
        self._expanded = self._uses = 0
        self.input = _Input("")

    def begin(self, source: Source) -> None:
        self.input = _Input(source.text, source.start)

    def declare(self, entity: Entity) -> None:
        self._parameters.setdefault(entity.name, (entity, self._file()[0].file))

    def _file(self) -> tuple[Place, _Input]:
        """The innermost input that is a file, and where it begins."""
        return next((each.start, each) for each in (self.input, *reversed(self._outer)) if each.start)

    def place(self) -> Place:
        start, file = self._file()
        return start.after(file.text[: file.position])

    def refuse(self, message: str) -> NoReturn:
        inside = f" (in the text of %{self.input.entity};)" if self.input.start is None else ""
        raise Refusal(message + inside, self.place())

    def expected(self, what: str) -> NoReturn:
        ahead = self.input.text[self.input.position :][:20].partition("\n")[0]
        self.refuse(f"Expected {what}, but found {f'“{ahead}”' if ahead else 'the end'}. Correct the declaration.")

    def at_end(self) -> bool:
        return self.input.position >= len(self.input.text)

    def sees(self, *starts: str) -> bool:
        return self.input.text.startswith(starts, self.input.position)

    def take(self, word: str) -> bool:
        if found := self.input.text.startswith(word, self.input.position):
            self.input.position += len(word)
        return found

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := pattern.match(self.input.text, self.input.position):
            self.input.position = match.end()
        return match

    def skip(self, *, comments: bool = True) -> None:
        """Pass over separators: white space, the edges of entities and, where SGML has them, comments."""
        while True:
            self.match(_SPACE)
            if self.at_end():
                if not self._outer:
                    return
                self.input = self._outer.pop()
            elif reference := self.match(_PARAMETER):
                self._enter(reference[1])
            elif comments and self.sees("--"):
                comment = self.match(_INLINE_COMMENT) or self.refuse("This comment never ends. Close it with --.")
                self.inline_comments.append(comment[1])
                self.has_inline_comments = True
            else:
                return

    def skip_past(self, ending: str) -> None:
        """Pass over the rest of a declaration unread, up to and including the character `ending`."""
        while not self.take(ending):
            if not self.at_end():
                self.match(_UNREAD)
            elif self._outer:
                self.input = self._outer.pop()
            else:
                self.expected(ending)

    def name(self, what: str) -> str:
        return (self.match(NAME) or self.expected(what))[0]

    def keyword(self, *words: str) -> str | None:
        """Take the next name if it is one of `words`, in any case."""
        match = NAME.match(self.input.text, self.input.position)
        if match is None or match[0].upper() not in words:
            return None
        self.input.position = match.end()
        return match[0].upper()

    def literal(self) -> str | None:
        if not self.sees('"', "'"):
            return None
        return (self.match(_LITERAL) or self.refuse("This quotation never ends. Add its closing quote."))[0][1:-1]

    def expand_literal(self, text: str, within: tuple[str, ...] = ()) -> str:
        """An entity's replacement text: parameter entities and character references are replaced at once."""
        length = len(text)

        def replace(match: re.Match[str]) -> str:
            nonlocal length
            if match["character"]:
                return character(match["character"])
            name = match["parameter"]
            if name not in self._parameters and (within or not match[0].endswith(";")):
                return match[0]
            value = self.expand_literal(self._text_of(name, within).text, (*within, name))
            length += len(value)
            if length > limits.ENTITY_LENGTH:
                self.refuse(f"This entity expands past the limit of {limits.ENTITY_LENGTH:,} characters. Shorten it.")
            return value

        try:
            return _IN_LITERAL.sub(replace, text)
        except Refusal as refusal:
            raise Refusal(refusal.message, refusal.place or self.place()) from None

    def _enter(self, name: str) -> None:
        entered = self._text_of(name, tuple(each.entity for each in (*self._outer, self.input) if each.entity))
        self._outer.append(self.input)
        self.input = entered

    def _text_of(self, name: str, within: tuple[str, ...]) -> _Input:
        if name not in self._parameters:
            if self._has_gap:
                raise LostText
            self.refuse(f"The parameter entity %{name}; is not declared. Declare it before its first use.")
        if name in within:
            self.refuse(f"The parameter entity %{name}; contains itself. Break the loop.")
        entity, declared_in = self._parameters[name]
        found = _Input(entity.value, None, name)
        if entity.kind is EntityKind.EXTERNAL and entity.external:
            found = self._read(name, entity.external, declared_in)
        self._expanded += len(found.text)
        self._uses += 1
        if self._expanded > limits.EXPANDED_LENGTH or self._uses > limits.ENTITY_USES or len(within) > limits.NESTING:
            self.refuse(
                f"Parameter entities expand past the limit ({limits.EXPANDED_LENGTH:,} characters, "
                f"{limits.ENTITY_USES:,} uses, {limits.NESTING} deep). Simplify them."
            )
        return found

    def _read(self, name: str, external: ExternalId, declared_in: str) -> _Input:
        try:
            source = self._resolve(external, declared_in)
        except Refusal as refusal:
            raise Refusal(refusal.message, refusal.place or self.place()) from None
        if source is None and self._allows_gaps:
            self._has_gap = True
            raise LostText
        if source is None:
            return _Input("", None, name)
        source = source.without_declaration()
        return _Input(source.text, source.start, name)
