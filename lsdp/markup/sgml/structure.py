"""Builds elements from SGML's tags and text, supplying the start and end tags that were left out."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from customisation import problem_messages
from customisation.errors import Place, Refusal
from generator.dtd.automaton import State, start_state
from generator.dtd.content import TEXT, Group, Leaf
from generator.dtd.declarations import Content, Dtd, ElementType, Presence
from generator.dtd.names import SPACE
from lsdp.files import limits
from lsdp.markup.builder import too_deep
from lsdp.markup.tree import Element, Node, ReaderProblem, Reference

_MOST_IMPLIED = 30


@dataclass(frozen=True, slots=True)
class _Context:
    """What may come next in an open element. An undeclared one has no type, and takes anything."""

    name: str
    type: ElementType | None
    state: State | None
    inclusions: frozenset[str] = frozenset()
    exclusions: frozenset[str] = frozenset()

    def takes(self, name: str) -> bool:
        return name not in self.exclusions and (
            self.state is None or self.state.after(name) is not None or name in self.inclusions
        )

    def after(self, name: str) -> "_Context":
        state = self.state and self.state.after(name)
        return replace(self, state=state) if state and state is not self.state else self


@dataclass(slots=True)
class _Lines:
    """SGML ignores the first and the last line end in an element, so a line end waits until data follows it."""

    is_at_start: bool = True
    waiting: list[Node] = field(default_factory=list)


class Structure:
    def __init__(self, dtd: Dtd, root: str, stack: list[Element]) -> None:
        self._dtd = dtd
        self._stack = stack
        self._current: dict[tuple[str, str], str] = {}
        self._contexts = [_Context("", None, start_state(Group(",", (Leaf(root),))))]
        self._lines = [_Lines()]
        self._has_root = False

    @property
    def open_type(self) -> ElementType | None:
        return self._contexts[-1].type

    @property
    def open_names(self) -> Iterable[str]:
        return (context.name for context in reversed(self._contexts))

    def start(self, element: Element, place: Place) -> None:
        declared = self._dtd.elements.get(element.name)
        needs_room = declared and not self._contexts[-1].takes(element.name)
        if needs_room and not self._make_room(element.name, place, is_lenient=False):
            self._make_room(element.name, place, is_lenient=True)
        if declared and self.open_type is None and self._must_end_undeclared(declared):
            self.end(element.name, place)
        self._open(element, place)
        if declared and declared.is_empty_with(element.attributes):
            self._close()

    def end(self, name: str | None, place: Place) -> None:
        """An end tag; None is the empty one, </>."""
        name = name or self._contexts[-1].name
        if not name or name not in self.open_names:
            declared = self._dtd.elements.get(name)
            message = problem_messages.TAG_STRAY(name=name)
            if not (declared and declared.omit_end):
                raise Refusal(str(message), place)
            self.aside(ReaderProblem("tag-stray", message, place.line, place.column))
            return
        while (context := self._contexts[-1]).name != name:
            if context.type and not context.type.omit_end:
                message = problem_messages.TAG_MISSING(element=context.name)
                self.aside(ReaderProblem("tag-missing", message, place.line, place.column))
            self._close()
        self._close()

    def finish(self, place: Place) -> None:
        if not self._has_root:
            raise Refusal("This file holds no element. Check that it is the right file.", place)
        while len(self._contexts) > 1:
            element, declared = self._stack[-1], self.open_type
            if declared and not declared.omit_end:
                message = f"The file ends while <{element.name}> from line {element.line} is open."
                raise Refusal(f"{message} It may have been cut short.", place)
            self._close()

    def text(self, text: str, place: Place) -> None:
        """Characters as written, among which white space and line ends may be mere layout."""
        if not self._keeps_space() and not text.strip(SPACE):
            return
        if self._contexts[-1].takes(TEXT) or text.strip(SPACE):
            if not self._keeps_space():
                text = text.lstrip(SPACE)
            self._admit_text(place)
            lines = self._lines[-1]
            if lines.is_at_start:
                text, lines.is_at_start = text.removeprefix("\n"), False
            data = text.removesuffix("\n")
            if data or lines.waiting[-1:] == ["\n"]:
                self._release()
            if data:
                self._stack[-1].children.append(data)
            if data != text:
                lines.waiting.append("\n")

    def data(self, node: str | Reference, place: Place) -> None:
        """Characters that came from a reference, which always count."""
        self._admit_text(place)
        self._release()
        self._stack[-1].children.append(node)

    def aside(self, node: Node) -> None:
        (self._lines[-1].waiting or self._stack[-1].children).append(node)

    def _keeps_space(self) -> bool:
        declared = self.open_type
        return declared.holds_text if declared else len(self._contexts) > 1

    def _admit_text(self, place: Place) -> None:
        if not self._contexts[-1].takes(TEXT):
            self._make_room(TEXT, place, is_lenient=False)
        if len(self._contexts) == 1:
            raise Refusal("This text lies outside the root element. Move it inside, or remove it.", place)
        self._contexts[-1] = self._contexts[-1].after(TEXT)

    def _release(self) -> None:
        lines = self._lines[-1]
        self._stack[-1].children += lines.waiting
        lines.waiting.clear()
        lines.is_at_start = False

    def _open(self, element: Element, place: Place) -> None:
        parent = self._contexts[-1]
        if len(self._contexts) == 1 and self._has_root:
            raise Refusal("The root element has already ended. Move this inside it, or remove it.", place)
        if len(self._contexts) > limits.DEPTH:
            raise too_deep(place)
        self._has_root = True
        self._contexts[-1] = parent.after(element.name)
        self._contexts.append(self._context(element.name, parent))
        if declared := self.open_type:
            self._carry_current(element, declared)
        self._release()
        self._stack[-1].children.append(element)
        self._stack.append(element)
        self._lines.append(_Lines())

    def _close(self) -> None:
        self._contexts.pop()
        self._stack.pop().children += [node for node in self._lines.pop().waiting if node != "\n"]

    def _context(self, name: str, parent: _Context) -> _Context:
        declared = self._dtd.elements.get(name)
        if declared is None:
            return _Context(name, None, None, parent.inclusions, parent.exclusions)
        inclusions = parent.inclusions.union(declared.inclusions)
        exclusions = parent.exclusions.union(declared.exclusions)
        return _Context(name, declared, declared.start, inclusions, exclusions)

    def _carry_current(self, element: Element, declared: ElementType) -> None:
        """A #CURRENT attribute that is left out has its last value, among the elements of one ATTLIST."""
        for name, attribute in declared.attributes.items():
            if attribute.presence is Presence.CURRENT:
                shared = (name, attribute.shared_as)
                if name in element.attributes:
                    self._current[shared] = element.attributes[name]
                elif shared in self._current:
                    element.attributes[name] = self._current[shared]

    def _make_room(self, name: str, place: Place, *, is_lenient: bool) -> bool:
        """Imply the tags that let `name` come next, if there are such. Leniently, unfinished elements may end too."""
        contexts = list(self._contexts)
        implied: list[str | None] = []
        while not (top := contexts[-1]).takes(name):
            required = self._dtd.elements.get((top.state and top.state.required()) or "")
            is_complete = top.state is None or top.state.is_complete
            if required and not is_lenient and _may_be_implied(required) and len(implied) < _MOST_IMPLIED:
                contexts[-1:] = [top.after(required.name), self._context(required.name, top)]
                implied.append(required.name)
            elif any(implied[-1:]):
                return False  # An element whose start tag is implied may not be empty.
            elif (is_complete or is_lenient) and top.type and top.type.omit_end and len(contexts) > 2:
                contexts.pop()
                implied.append(None)
            else:
                return False
        for step in implied:
            if step:
                self._open(Element(step, line=place.line, column=place.column), place)
            else:
                self._close()
        return True

    def _must_end_undeclared(self, declared: ElementType) -> bool:
        """Whether this is the next of a series, so that an undeclared element left open does not swallow the rest."""
        name = declared.name
        if not declared.omit_end or name not in self.open_names:
            return False
        return not set(self._dtd.parents[name]) & set(self._dtd.descendants(name))


def _may_be_implied(element: ElementType) -> bool:
    return element.omit_start and element.content in (Content.MODEL, Content.ANY)
