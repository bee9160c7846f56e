"""Checks elements against the content models of the DTD, as they stream past."""

from dataclasses import dataclass, replace

from customisation import problem_messages
from customisation.messages import Message, shorten, some_of
from customisation.settings import Customisation, ValueSettings
from generator.dtd.automaton import State
from generator.dtd.content import TEXT
from generator.dtd.declarations import Content, Dtd, ElementType, Presence
from generator.dtd.names import SPACE
from lsdp.markup.tree import Element, Node, ReaderProblem, Reference
from lsdp.store.validation.attributes import AttributeChecks, customised_value_problem
from lsdp.store.validation.codes import Code
from lsdp.store.validation.findings import Findings


@dataclass(frozen=True, slots=True)
class _Rule:
    """What the model demands of one kind of element, worked out once."""

    declared: ElementType
    # The first state of its content model, if it has one.
    start: State | None
    needs_attributes: bool
    # Whether any single text is valid content, so that there is nothing to check.
    takes_bare_text: bool
    # The customisation's limits on its text, if there are any.
    text: ValueSettings | None
    # Whether it is declared EMPTY, or a #CONREF attribute can make it so.
    may_be_emptied: bool


@dataclass(frozen=True, slots=True)
class SgmlExceptions:
    """The SGML inclusions and exclusions that are in force."""

    inclusions: frozenset[str] = frozenset()
    exclusions: frozenset[str] = frozenset()


class ContentCheck:
    """Checks the children of one element in turn. It stops at the first problem, as the rest would echo it."""

    __slots__ = ("_dtd", "_element", "_findings", "_must_be_empty", "_seen", "_state", "_targets", "exceptions")

    def __init__(
        self, element: Element, rule: _Rule | None, around: SgmlExceptions, dtd: Dtd, findings: Findings
    ) -> None:
        self._element = element
        self._dtd = dtd
        self._findings = findings
        self._must_be_empty = bool(rule and rule.may_be_emptied and rule.declared.is_empty_with(element.attributes))
        self._state = rule.start if rule and not self._must_be_empty else None
        # The locally declared children so far. Each may come only once.
        self._seen: set[str] | None = set() if rule and dtd.locals_of(element.name) else None
        self._targets = rule.declared.targets if rule else ()
        self.exceptions = around
        if rule and (rule.declared.inclusions or rule.declared.exclusions):
            inclusions = around.inclusions.union(rule.declared.inclusions)
            exclusions = around.exclusions.union(rule.declared.exclusions)
            self.exceptions = SgmlExceptions(inclusions, exclusions)

    def add(self, child: Node) -> None:
        """Check the next child."""
        if type(child) is ReaderProblem:
            self._findings.add_reader_problem(child, self._element)
        elif self._must_be_empty:
            self._must_be_empty = False
            self._fail(Code.NOT_EMPTY, problem_messages.MUST_BE_EMPTY(element=self._element.name))
        elif type(child) is Element:
            self._add_element(child)
        elif isinstance(child, str | Reference):
            text = child if isinstance(child, str) else child.text
            self._add_text(text.strip(SPACE))

    def end(self) -> None:
        """Check that no further child is required."""
        if self._state and not self._state.is_complete:
            required = self._state.required()
            wanted = [required] if required else self._state.allowed()
            message = problem_messages.CHILD_MISSING(element=self._element.name, elements=some_of(wanted))
            self._fail(Code.ELEMENT_MISSING, message)

    def _add_text(self, text: str) -> None:
        if text and self._state:
            self._state = self._state.after(TEXT)
            if self._state is None:
                message = problem_messages.TEXT_MISPLACED(element=self._element.name, text=shorten(text))
                self._fail(Code.TEXT_MISPLACED, message)

    def _add_element(self, child: Element) -> None:
        state = self._state
        name = child.name
        if self._targets and self._findings.targets is not None:
            self._findings.targets[child.key] = self._targets
        if name in self.exceptions.exclusions:
            message = problem_messages.CHILD_EXCLUDED(child=name, element=self._element.name)
            self._findings.problem(Code.ELEMENT_MISPLACED, message, self._element, (child.line, child.column))
        elif state is None:
            return
        elif self._seen and name in self._seen:
            message = problem_messages.CHILD_REPEATED(element=self._element.name, child=name)
            self._fail(Code.ELEMENT_MISPLACED, message, child)
        elif following := state.after(name):
            self._state = following
            if self._seen is not None and name in self._dtd.locals_of(self._element.name):
                self._seen.add(name)
        elif name in self._dtd.elements and name not in self.exceptions.inclusions:
            self._report_misplaced(child, state)

    def _report_misplaced(self, child: Element, state: State) -> None:
        parent = self._element.name
        allowed = [name for name in state.allowed() if name != TEXT]
        # The elements after which this child would be in place.
        missing = []
        for name in allowed:
            following = state.after(name)
            if following and following.after(child.name):
                missing.append(name)
        if missing:
            required = state.required()
            if required and required in missing:
                missing = [required]
            message = problem_messages.CHILD_MISSING_BEFORE(element=parent, elements=some_of(missing), child=child.name)
            self._fail(Code.ELEMENT_MISSING, message, child)
        elif allowed:
            message = problem_messages.OTHER_CHILD_EXPECTED(child=child.name, element=parent, elements=some_of(allowed))
            self._fail(Code.ELEMENT_MISPLACED, message, child)
        else:
            message = problem_messages.CHILD_MISPLACED(child=child.name, element=parent)
            self._fail(Code.ELEMENT_MISPLACED, message, child)

    def _fail(self, code: Code, message: Message, child: Element | None = None) -> None:
        """Report a problem, at a child if one is given, and stop following the content model."""
        self._state = None
        line_and_column = (child.line, child.column) if child else None
        self._findings.problem(code, message, self._element, line_and_column)


class Checker:
    """Checks elements against the DTD and the customisation, and adds what it finds to `findings`."""

    def __init__(self, dtd: Dtd, customisation: Customisation, findings: Findings) -> None:
        self._dtd = dtd
        self._findings = findings
        self._customisation = customisation
        self._attributes = AttributeChecks(dtd, customisation, findings)
        # Looked up inline, and not through a method, since a load does so for every element.
        self._rules: dict[str, _Rule] = {}
        self._local_rules: dict[tuple[str, str], _Rule] = {}

    def tree(self, element: Element, around: SgmlExceptions, parent: str = "") -> None:
        """Check an element and all that it holds."""
        rule = self._rules.get(element.name) or self._make_rule(element.name)
        children = element.children
        if rule and rule.takes_bare_text and len(children) == 1 and type(children[0]) in (str, Reference):
            if element.attributes or rule.needs_attributes:
                self._attributes.check(element, rule.declared)
            return
        content = self.open(element, around, parent)
        ignores_layout = rule and not rule.may_be_emptied
        for child in children:
            if type(child) is Element:
                content.add(child)
                self.tree(child, content.exceptions, element.name)
            elif not (ignores_layout and type(child) is str and child.isspace() and child.isascii()):
                content.add(child)
        content.end()
        if rule and rule.text:
            self.text(element, element.own_text())

    def accepts(self, name: str, children: tuple[str, ...]) -> bool:
        """Whether the element holds only elements, and these children are valid in it wherever it stands."""
        rule = self._rules.get(name) or self._make_rule(name)
        if not rule or not rule.declared.holds_only_elements or rule.may_be_emptied or rule.text:
            return False
        if rule.declared.inclusions or rule.declared.exclusions or self._dtd.locals_of(name):
            return False
        state = rule.start
        for child in children:
            if state is None:
                return False
            state = state.after(child)
        return bool(state and state.is_complete)

    def takes_bare_text(self, name: str) -> bool:
        """Whether any single text is valid content of this element."""
        rule = self._rules.get(name) or self._make_rule(name)
        return bool(rule and rule.takes_bare_text)

    def attributes(self, element: Element) -> None:
        """Check only the attributes of a declared element."""
        self._attributes.check(element, self._dtd.elements[element.name])

    def text(self, element: Element, text: str) -> None:
        """Check an element's text against the customisation."""
        rule = self._rules.get(element.name)
        if not rule or not rule.text:
            return
        if problem := customised_value_problem(element.name, None, text, rule.text):
            self._findings.problem(*problem, element)

    def open(self, element: Element, around: SgmlExceptions, parent: str = "") -> ContentCheck:
        """Check an element's name and attributes, and return the check for its content."""
        rule = self._rules.get(element.name) or self._make_rule(element.name)
        if rule is None:
            message = problem_messages.ELEMENT_UNDECLARED(element=element.name)
            self._findings.problem(Code.ELEMENT_UNDECLARED, message, element)
        elif element.attributes or rule.needs_attributes:
            self._attributes.check(element, rule.declared)
        if rule and self._dtd.has_locals:
            rule = self._rule_inside(parent, element.name, rule)
        return ContentCheck(element, rule, around, self._dtd, self._findings)

    def content(self, element: Element, children: list[str], around: SgmlExceptions) -> None:
        """Check only the sequence of an element's children, given their names."""
        check = ContentCheck(element, self._make_rule(element.name), around, self._dtd, self._findings)
        for name in children:
            check.add(Element(name))
        check.end()

    def _rule_inside(self, parent: str, name: str, general_rule: _Rule) -> _Rule:
        """The rule of an element inside a parent that may declare it locally."""
        local = self._dtd.locals_of(parent).get(name)
        if local is None:
            return general_rule
        if (parent, name) not in self._local_rules:
            self._local_rules[parent, name] = replace(general_rule, declared=local, start=local.start)
        return self._local_rules[parent, name]

    def _make_rule(self, name: str) -> _Rule | None:
        """Work out and cache the rule of an element. One that is not declared has none."""
        declared = self._dtd.elements.get(name)
        if declared is None:
            return None
        start = declared.start
        after_text = start.after(TEXT) if start else None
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
