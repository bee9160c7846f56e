"""Checks elements against the content models of the DTD, as they stream past."""

from dataclasses import dataclass, replace

from customisation.settings import Customisation, ValueSettings
from customisation.values import listed
from generator.dtd.automaton import State
from generator.dtd.content import TEXT
from generator.dtd.declarations import Content, Dtd, ElementType, Presence
from generator.dtd.names import SPACE
from lsdp.markup.tree import Element, Node, ReaderProblem, Reference
from lsdp.store.validation.attributes import AttributeChecks, quoted, unfit
from lsdp.store.validation.codes import Code
from lsdp.store.validation.findings import Findings


@dataclass(frozen=True, slots=True)
class _Rule:
    declared: ElementType
    start: State | None
    needs_attributes: bool
    takes_bare_text: bool
    text: ValueSettings | None
    may_be_emptied: bool


@dataclass(frozen=True, slots=True)
class SgmlExceptions:
    """The SGML inclusions and exclusions that are in force."""

    inclusions: frozenset[str] = frozenset()
    exclusions: frozenset[str] = frozenset()


class ContentCheck:
    """Follows the children of one element. After its first fault the rest would only be echoes, so it stops."""

    __slots__ = ("_dtd", "_element", "_findings", "_must_be_empty", "_seen", "_state", "_targets", "exceptions")

    def __init__(
        self, element: Element, rule: _Rule | None, around: SgmlExceptions, dtd: Dtd, findings: Findings
    ) -> None:
        self._element, self._dtd, self._findings = element, dtd, findings
        self._must_be_empty = bool(rule and rule.may_be_emptied and rule.declared.is_empty_with(element.attributes))
        self._state = rule.start if rule and not self._must_be_empty else None
        self._seen: set[str] | None = set() if rule and dtd.locals_of(element.name) else None
        self._targets = rule.declared.targets if rule else ()
        self.exceptions = around
        if rule and (rule.declared.inclusions or rule.declared.exclusions):
            own = rule.declared
            self.exceptions = SgmlExceptions(
                around.inclusions.union(own.inclusions), around.exclusions.union(own.exclusions)
            )

    def add(self, child: Node) -> None:
        if type(child) is ReaderProblem:
            self._findings.flaw(child, self._element)
        elif self._must_be_empty:
            self._must_be_empty = False
            self._fault(Code.NOT_EMPTY, f"<{self._element.name}> must be empty. Move its content elsewhere.")
        elif type(child) is Element:
            self._child(child)
        elif isinstance(child, str | Reference):
            self._text((child if isinstance(child, str) else child.text).strip(SPACE))

    def end(self) -> None:
        if self._state and not self._state.is_complete:
            wanted = _tags([required] if (required := self._state.required()) else self._state.allowed())
            self._fault(Code.ELEMENT_MISSING, f"<{self._element.name}> lacks {wanted}. Add one.")

    def _text(self, text: str) -> None:
        if text and self._state:
            self._state = self._state.after(TEXT)
            if self._state is None:
                message = f"<{self._element.name}> may not hold the text {quoted(text)} here."
                self._fault(Code.TEXT_MISPLACED, f"{message} Put it in an element, or remove it.")

    def _child(self, child: Element) -> None:
        state, name = self._state, child.name
        if self._targets and self._findings.targets is not None:
            self._findings.targets[child.key] = self._targets
        if name in self.exceptions.exclusions:
            message = f"<{name}> is excluded inside <{self._element.name}>. Move or remove it."
            self._findings.problem(Code.ELEMENT_MISPLACED, message, self._element, (child.line, child.column))
        elif state is None:
            return
        elif self._seen and name in self._seen:
            self._fault(Code.ELEMENT_MISPLACED, f"<{self._element.name}> has <{name}> twice. Merge the two.", child)
        elif following := state.after(name):
            self._state = following
            if self._seen is not None and name in self._dtd.locals_of(self._element.name):
                self._seen.add(name)
        elif name in self._dtd.elements and name not in self.exceptions.inclusions:
            self._misplaced(child, state)

    def _misplaced(self, child: Element, state: State) -> None:
        parent, allowed = f"<{self._element.name}>", [each for each in state.allowed() if each != TEXT]
        if bridges := [each for each in allowed if (then := state.after(each)) and then.after(child.name)]:
            required = state.required()
            wanted = _tags([required] if required in bridges and required else bridges)
            self._fault(Code.ELEMENT_MISSING, f"{parent} needs {wanted} before <{child.name}>. Add one.", child)
        else:
            remedy = f"Move it, or use {_tags(allowed)}." if allowed else "Move or remove it."
            self._fault(Code.ELEMENT_MISPLACED, f"<{child.name}> may not stand here in {parent}. {remedy}", child)

    def _fault(self, code: Code, message: str, at: Element | None = None) -> None:
        self._state = None
        self._findings.problem(code, message, self._element, (at.line, at.column) if at else None)


class Checker:
    def __init__(self, dtd: Dtd, customisation: Customisation, findings: Findings) -> None:
        self._dtd = dtd
        self._findings = findings
        self._customisation = customisation
        self._attributes = AttributeChecks(dtd, customisation, findings)
        self._rules: dict[str, _Rule] = {}
        self._local_rules: dict[tuple[str, str], _Rule] = {}

    def tree(self, element: Element, around: SgmlExceptions, parent: str = "") -> None:
        rule, children = self._rules.get(element.name) or self._rule(element.name), element.children
        if rule and rule.takes_bare_text and len(children) == 1 and type(children[0]) in (str, Reference):
            if element.attributes or rule.needs_attributes:
                self._attributes.check(element, rule.declared)
            return
        content = self.open(element, around, parent)
        for child in children:
            if type(child) is Element:
                content.add(child)
                self.tree(child, content.exceptions, element.name)
            elif not (type(child) is str and child.isspace() and child.isascii() and rule and not rule.may_be_emptied):
                content.add(child)
        content.end()
        if rule and rule.text:
            self.text(element, element.own_text())

    def accepts(self, name: str, children: tuple[str, ...]) -> bool:
        """Whether the element holds only elements, and nothing could be said against these, in any context."""
        rule = self._rules.get(name) or self._rule(name)
        if not rule or not rule.declared.holds_only_elements or rule.may_be_emptied or rule.text:
            return False
        has_context = rule.declared.inclusions or rule.declared.exclusions or self._dtd.locals_of(name)
        state = None if has_context else rule.start
        for child in children:
            state = state and state.after(child)
        return bool(state and state.is_complete)

    def takes_bare_text(self, name: str) -> bool:
        rule = self._rules.get(name) or self._rule(name)
        return bool(rule and rule.takes_bare_text)

    def attributes(self, element: Element) -> None:
        self._attributes.check(element, self._dtd.elements[element.name])

    def text(self, element: Element, text: str) -> None:
        rule = self._rules.get(element.name)
        if rule and rule.text and (fault := unfit(element.name, None, text, rule.text)):
            self._findings.problem(*fault, element)

    def open(self, element: Element, around: SgmlExceptions, parent: str = "") -> ContentCheck:
        """Check an element's name and attributes, and return the check for its content."""
        rule = self._rules.get(element.name) or self._rule(element.name)
        if rule is None:
            message = f"<{element.name}> is not in the DTD. Rename or remove it, or declare it."
            self._findings.problem(Code.ELEMENT_UNDECLARED, message, element)
        elif element.attributes or rule.needs_attributes:
            self._attributes.check(element, rule.declared)
        if rule and self._dtd.has_locals and (local := self._dtd.locals_of(parent).get(element.name)):
            if (parent, element.name) not in self._local_rules:
                self._local_rules[parent, element.name] = replace(rule, declared=local, start=local.start)
            rule = self._local_rules[parent, element.name]
        return ContentCheck(element, rule, around, self._dtd, self._findings)

    def content(self, element: Element, children: list[str], around: SgmlExceptions) -> None:
        """Check only the sequence of an element's children, given their names."""
        check = ContentCheck(element, self._rule(element.name), around, self._dtd, self._findings)
        for name in children:
            check.add(Element(name))
        check.end()

    def _rule(self, name: str) -> _Rule | None:
        declared = self._dtd.elements.get(name)
        if declared is None:
            return None
        start = declared.start
        after_text = start and start.after(TEXT)
        text = self._customisation.element(name).text
        presences = {attribute.presence for attribute in declared.attributes.values()}
        may_be_emptied = declared.content is Content.EMPTY or Presence.CONREF in presences
        self._rules[name] = _Rule(
            declared,
            start,
            needs_attributes=bool(presences & {Presence.REQUIRED, Presence.CURRENT}),
            takes_bare_text=bool(after_text and after_text.is_complete) and not (may_be_emptied or text.constrains),
            text=text if text.constrains else None,
            may_be_emptied=may_be_emptied,
        )
        return self._rules[name]


def _tags(names: list[str]) -> str:
    return listed([f"<{name}>" for name in names])
