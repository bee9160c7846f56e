"""Builds elements from SGML's tags and text, supplying the start and end tags that were left out."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from django.utils.translation import gettext as _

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
        """Whether a child of this name, or TEXT, may come next."""
        if name in self.exclusions:
            return False
        return self.state is None or self.state.after(name) is not None or name in self.inclusions

    def after(self, name: str) -> "_Context":
        """The context after that child. One that the model has no place for changes nothing."""
        state = self.state.after(name) if self.state else None
        if state is None or state is self.state:
            return self
        return replace(self, state=state)


@dataclass(slots=True)
class _LineEnds:
    """A line end that is held back in an open element, with the asides after it.

    SGML ignores the first and the last line end in an element, so a line end waits until data follows it.
    """

    is_at_start: bool = True
    waiting: list[Node] = field(default_factory=list)


class Structure:
    """Takes tags and text in the order of the document, and builds elements on a `Builder`'s stack."""

    def __init__(self, dtd: Dtd, root: str, stack: list[Element]) -> None:
        self._dtd = dtd
        self._stack = stack
        # These two run parallel to the stack. The first item of each is that of the document itself.
        self._contexts = [_Context("", None, start_state(Group(",", (Leaf(root),))))]
        self._line_ends = [_LineEnds()]
        self._current_values: dict[tuple[str, str], str] = {}
        self._has_root = False

    @property
    def open_type(self) -> ElementType | None:
        """The declaration of the innermost open element, if it has one."""
        return self._contexts[-1].type

    @property
    def open_names(self) -> Iterable[str]:
        """The names of the open elements, the innermost first."""
        return (context.name for context in reversed(self._contexts))

    def start(self, element: Element, place: Place) -> None:
        """Take a start tag."""
        declared = self._dtd.elements.get(element.name)
        needs_implied_tags = declared and not self._contexts[-1].takes(element.name)
        if needs_implied_tags and not self._imply_tags(element.name, place, is_lenient=False):
            self._imply_tags(element.name, place, is_lenient=True)
        if declared and self.open_type is None and self._must_end_undeclared(declared):
            self.end(element.name, place)
        self._open(element, place)
        if declared and declared.is_empty_with(element.attributes):
            self._close()

    def end(self, name: str | None, place: Place) -> None:
        """Take an end tag; None is the empty one, </>."""
        name = name or self._contexts[-1].name
        if not name or name not in self.open_names:
            self._report_stray_end(name, place)
            return
        while self._contexts[-1].name != name:
            context = self._contexts[-1]
            if context.type and not context.type.omit_end:
                message = problem_messages.TAG_MISSING(element=context.name)
                self.aside(ReaderProblem("tag-missing", message, place.line, place.column))
            self._close()
        self._close()

    def finish(self, place: Place) -> None:
        """Close what is open at the end of the document, or refuse if an end tag is needed."""
        if not self._has_root:
            raise Refusal(_("This file holds no element. Check that it is the right file."), place)
        while len(self._contexts) > 1:
            declared = self.open_type
            if declared and not declared.omit_end:
                element = self._stack[-1]
                message = _("The file ends while <%(name)s> from line %(line)s is open. It may have been cut short.")
                raise Refusal(message % {"name": element.name, "line": element.line}, place)
            self._close()

    def text(self, text: str, place: Place) -> None:
        """Take characters as written, among which white space and line ends may be mere layout."""
        if not self._keeps_space():
            text = text.lstrip(SPACE)
            if not text:
                return
        if not self._contexts[-1].takes(TEXT) and not text.strip(SPACE):
            return
        self._admit_text(place)
        line_ends = self._line_ends[-1]
        if line_ends.is_at_start:
            text = text.removeprefix("\n")
            line_ends.is_at_start = False
        data = text.removesuffix("\n")
        if data or line_ends.waiting[-1:] == ["\n"]:
            self._release_line_ends()
        if data:
            self._stack[-1].children.append(data)
        if data != text:
            line_ends.waiting.append("\n")

    def data(self, node: str | Reference, place: Place) -> None:
        """Take characters that came from a reference, which always count."""
        self._admit_text(place)
        self._release_line_ends()
        self._stack[-1].children.append(node)

    def aside(self, node: Node) -> None:
        """Take a node that is not data, such as a comment. It stays behind any line end that is waiting."""
        if waiting := self._line_ends[-1].waiting:
            waiting.append(node)
        else:
            self._stack[-1].children.append(node)

    def _report_stray_end(self, name: str, place: Place) -> None:
        declared = self._dtd.elements.get(name)
        message = problem_messages.TAG_STRAY(name=name)
        if not (declared and declared.omit_end):
            raise Refusal(str(message), place)
        self.aside(ReaderProblem("tag-stray", message, place.line, place.column))

    def _keeps_space(self) -> bool:
        declared = self.open_type
        return declared.holds_text if declared else len(self._contexts) > 1

    def _admit_text(self, place: Place) -> None:
        """Move to where text may stand, implying tags if need be."""
        if not self._contexts[-1].takes(TEXT):
            self._imply_tags(TEXT, place, is_lenient=False)
        if len(self._contexts) == 1:
            raise Refusal(_("This text lies outside the root element. Move it inside, or remove it."), place)
        self._contexts[-1] = self._contexts[-1].after(TEXT)

    def _release_line_ends(self) -> None:
        line_ends = self._line_ends[-1]
        self._stack[-1].children += line_ends.waiting
        line_ends.waiting.clear()
        line_ends.is_at_start = False

    def _open(self, element: Element, place: Place) -> None:
        parent = self._contexts[-1]
        if len(self._contexts) == 1 and self._has_root:
            raise Refusal(_("The root element has already ended. Move this inside it, or remove it."), place)
        if len(self._contexts) > limits.DEPTH:
            raise too_deep(place)
        self._has_root = True
        self._contexts[-1] = parent.after(element.name)
        self._contexts.append(self._context(element.name, parent))
        if declared := self.open_type:
            self._fill_current_attributes(element, declared)
        self._release_line_ends()
        self._stack[-1].children.append(element)
        self._stack.append(element)
        self._line_ends.append(_LineEnds())

    def _close(self) -> None:
        self._contexts.pop()
        element = self._stack.pop()
        waiting = self._line_ends.pop().waiting
        element.children += [node for node in waiting if node != "\n"]

    def _context(self, name: str, parent: _Context) -> _Context:
        declared = self._dtd.elements.get(name)
        if declared is None:
            return _Context(name, None, None, parent.inclusions, parent.exclusions)
        inclusions = parent.inclusions.union(declared.inclusions)
        exclusions = parent.exclusions.union(declared.exclusions)
        return _Context(name, declared, declared.start, inclusions, exclusions)

    def _fill_current_attributes(self, element: Element, declared: ElementType) -> None:
        """Give a #CURRENT attribute that is left out its last value, among the elements of one ATTLIST."""
        for name, attribute in declared.attributes.items():
            if attribute.presence is not Presence.CURRENT:
                continue
            key = (name, attribute.shared_as)
            if name in element.attributes:
                self._current_values[key] = element.attributes[name]
            elif key in self._current_values:
                element.attributes[name] = self._current_values[key]

    def _imply_tags(self, name: str, place: Place, *, is_lenient: bool) -> bool:
        """Imply the tags that let `name` come next, if there are such. Leniently, unfinished elements may end too."""
        # They are tried on a copy, so that nothing changes unless they lead to a place for it.
        contexts = list(self._contexts)
        # The name of each start tag, and None for each end tag.
        implied: list[str | None] = []
        while not contexts[-1].takes(name):
            innermost = contexts[-1]
            required_name = innermost.state.required() if innermost.state else None
            required = self._dtd.elements.get(required_name) if required_name else None
            is_complete = innermost.state is None or innermost.state.is_complete
            may_omit_end = innermost.type and innermost.type.omit_end
            is_below_root = len(contexts) > 2
            if required and not is_lenient and _may_be_implied(required) and len(implied) < _MOST_IMPLIED:
                contexts[-1] = innermost.after(required.name)
                contexts.append(self._context(required.name, innermost))
                implied.append(required.name)
            elif implied and implied[-1]:
                return False  # An element whose start tag is implied may not be empty.
            elif (is_complete or is_lenient) and may_omit_end and is_below_root:
                contexts.pop()
                implied.append(None)
            else:
                return False
        for start_tag in implied:
            if start_tag:
                self._open(Element(start_tag, line=place.line, column=place.column), place)
            else:
                self._close()
        return True

    def _must_end_undeclared(self, declared: ElementType) -> bool:
        """Whether this is the next of a series, so that an undeclared element left open does not swallow the rest."""
        name = declared.name
        if not declared.omit_end or name not in self.open_names:
            return False
        may_contain_itself = set(self._dtd.parents[name]) & set(self._dtd.descendants(name))
        return not may_contain_itself


def _may_be_implied(element: ElementType) -> bool:
    return element.omit_start and element.content in (Content.MODEL, Content.ANY)
