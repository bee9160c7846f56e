"""Reads the characters of a DTD, stepping in and out of parameter entities."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NoReturn

from django.utils.functional import Promise
from django.utils.translation import gettext as _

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
_EXCERPT_LENGTH = 20


@dataclass(frozen=True)
class Source:
    """Text to parse, and where it begins."""

    text: str
    start: Place

    def without_declaration(self) -> "Source":
        """The source without the <?xml …?> that may open an included file."""
        match = _TEXT_DECLARATION.match(self.text)
        declaration = match[0] if match else ""
        return Source(self.text[len(declaration) :], self.start.after(declaration))


# Finds the file that an entity names, given the file that declared it. None leaves the entity empty.
Resolver = Callable[[ExternalId, str], Source | None]


class LostText(Exception):
    """A parameter entity's text is unknown, since the file that holds it, or that may declare it, is missing."""


@dataclass
class _Input:
    """The text of a file or a parameter entity, and how far it has been read. Only a file has a `start`."""

    text: str
    start: Place | None = None
    entity: str | None = None
    position: int = 0


class Scanner:
    """A cursor over a DTD's text. With `allows_gaps`, whatever depends on a missing file raises LostText."""

    def __init__(self, resolve: Resolver, *, allows_gaps: bool = False) -> None:
        self.input = _Input("")
        self.inline_comments: list[str] = []
        self.has_inline_comments = False
        self._resolve = resolve
        self._allows_gaps = allows_gaps
        self._has_gap = False
        # Each parameter entity, with the name of the file that declared it.
        self._parameters: dict[str, tuple[Entity, str]] = {}
        # The inputs to go back to, the innermost last.
        self._outer: list[_Input] = []
        self._expanded_length = 0
        self._entity_uses = 0

    def begin(self, source: Source) -> None:
        self.input = _Input(source.text, source.start)

    def declare(self, entity: Entity) -> None:
        """Add a parameter entity. The first declaration of a name counts."""
        start, _file = self._current_file()
        self._parameters.setdefault(entity.name, (entity, start.file))

    def _current_file(self) -> tuple[Place, _Input]:
        """Where the innermost input that is a file begins, and that input."""
        inputs = (self.input, *reversed(self._outer))
        return next((candidate.start, candidate) for candidate in inputs if candidate.start)

    def place(self) -> Place:
        """The line and column that have been reached in the innermost file."""
        start, file = self._current_file()
        return start.after(file.text[: file.position])

    def refuse(self, message: str) -> NoReturn:
        """Raise a refusal at the current place."""
        if self.input.start is None:
            message = _("%(message)s (in the text of %%%(entity)s;)") % {
                "message": message,
                "entity": self.input.entity,
            }
        raise Refusal(message, self.place())

    def expected(self, what: str | Promise) -> NoReturn:
        """Refuse what comes next, saying what should have come."""
        position = self.input.position
        found = self.input.text[position : position + _EXCERPT_LENGTH].partition("\n")[0]
        if found:
            message = _("Expected %(what)s, but found “%(found)s”. Correct the declaration.")
        else:
            message = _("Expected %(what)s, but found the end. Correct the declaration.")
        self.refuse(message % {"what": what, "found": found})

    def at_end(self) -> bool:
        return self.input.position >= len(self.input.text)

    def sees(self, *starts: str) -> bool:
        """Whether one of these comes next. Nothing is consumed."""
        return self.input.text.startswith(starts, self.input.position)

    def take(self, word: str) -> bool:
        """Consume `word` if it comes next."""
        if found := self.input.text.startswith(word, self.input.position):
            self.input.position += len(word)
        return found

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Consume what the pattern matches here, if anything."""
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
                self._read_inline_comment()
            else:
                return

    def _read_inline_comment(self) -> None:
        comment = self.match(_INLINE_COMMENT)
        if comment is None:
            self.refuse(_("This comment never ends. Close it with --."))
        self.inline_comments.append(comment[1])
        self.has_inline_comments = True

    def skip_past(self, ending: str) -> None:
        """Pass over the rest of a declaration unread, up to and including the character `ending`."""
        while not self.take(ending):
            if not self.at_end():
                self.match(_UNREAD)
            elif self._outer:
                self.input = self._outer.pop()
            else:
                self.expected(ending)

    def require(self, pattern: re.Pattern[str], what: str | Promise) -> str:
        """Consume and return what the pattern matches, or refuse, saying that `what` was expected."""
        match = self.match(pattern)
        if match is None:
            self.expected(what)
        return match[0]

    def name(self, what: str | Promise) -> str:
        """Consume a name, or refuse, saying that `what` was expected."""
        return self.require(NAME, what)

    def keyword(self, *words: str) -> str | None:
        """Consume the next name if it is one of `words`, in any case, and return it in capitals."""
        match = NAME.match(self.input.text, self.input.position)
        if match is None or match[0].upper() not in words:
            return None
        self.input.position = match.end()
        return match[0].upper()

    def literal(self) -> str | None:
        """Consume a quoted string, if one comes next, and return what is between the quotes."""
        if not self.sees('"', "'"):
            return None
        match = self.match(_LITERAL)
        if match is None:
            self.refuse(_("This quotation never ends. Add its closing quote."))
        return match[0][1:-1]

    def expand_literal(self, text: str, within: tuple[str, ...] = ()) -> str:
        """An entity's replacement text: parameter entities and character references are replaced at once.

        `within` names the entities that are already being expanded.
        """
        length = len(text)

        def replacement(match: re.Match[str]) -> str:
            nonlocal length
            if match["character"]:
                return character(match["character"])
            name = match["parameter"]
            if name not in self._parameters and (within or not match[0].endswith(";")):
                return match[0]
            value = self.expand_literal(self._entity_input(name, within).text, (*within, name))
            length += len(value)
            if length > limits.ENTITY_LENGTH:
                message = _("This entity expands past the limit of %(limit)s characters. Shorten it.")
                self.refuse(message % {"limit": f"{limits.ENTITY_LENGTH:,}"})
            return value

        try:
            return _IN_LITERAL.sub(replacement, text)
        except Refusal as refusal:
            raise Refusal(refusal.message, refusal.place or self.place()) from None

    def _enter(self, name: str) -> None:
        """Go on reading in the text of a parameter entity."""
        within = tuple(opened.entity for opened in (*self._outer, self.input) if opened.entity)
        entered = self._entity_input(name, within)
        self._outer.append(self.input)
        self.input = entered

    def _entity_input(self, name: str, within: tuple[str, ...]) -> _Input:
        if name not in self._parameters:
            if self._has_gap:
                raise LostText
            message = _("The parameter entity %%%(name)s; is not declared. Declare it before its first use.")
            self.refuse(message % {"name": name})
        if name in within:
            self.refuse(_("The parameter entity %%%(name)s; contains itself. Break the loop.") % {"name": name})
        entity, declared_in = self._parameters[name]
        if entity.kind is EntityKind.EXTERNAL and entity.external:
            found = self._read_file(name, entity.external, declared_in)
        else:
            found = _Input(entity.value, None, name)
        self._count_expansion(len(found.text), depth=len(within))
        return found

    def _count_expansion(self, length: int, depth: int) -> None:
        self._expanded_length += length
        self._entity_uses += 1
        if (
            self._expanded_length > limits.EXPANDED_LENGTH
            or self._entity_uses > limits.ENTITY_USES
            or depth > limits.NESTING
        ):
            message = _(
                "Parameter entities expand past the limit (%(length)s characters, "
                "%(uses)s uses, %(depth)s deep). Simplify them."
            )
            most = {"length": f"{limits.EXPANDED_LENGTH:,}", "uses": f"{limits.ENTITY_USES:,}", "depth": limits.NESTING}
            self.refuse(message % most)

    def _read_file(self, name: str, external: ExternalId, declared_in: str) -> _Input:
        try:
            source = self._resolve(external, declared_in)
        except Refusal as refusal:
            raise Refusal(refusal.message, refusal.place or self.place()) from None
        if source is None:
            if self._allows_gaps:
                self._has_gap = True
                raise LostText
            return _Input("", None, name)
        source = source.without_declaration()
        return _Input(source.text, source.start, name)
