"""Finds the problems that an edit would add. Those that a record already had do not stand in its way."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.dtd.completion import faults
from generator.dtd.declarations import Content
from generator.dtd.names import NAME_PATTERN
from lsdp.drafts.children import ChildList
from lsdp.drafts.context import EditContext
from lsdp.entries.paths import first_value, follow
from lsdp.markup.tree import Element
from lsdp.store.batching import batched
from lsdp.store.database import rules_of
from lsdp.store.models import Identifier, Problem
from lsdp.store.validation.codes import OF_CUSTOMISED_VALUES, Code
from lsdp.store.validation.content import Checker
from lsdp.store.validation.findings import Findings
from lsdp.store.validation.references import astray_message, dangling_message, problem_of, repeated_message

_OF_CONTENT = (Code.ELEMENT_MISPLACED, Code.ELEMENT_MISSING, Code.TEXT_MISPLACED, Code.NOT_EMPTY)
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_END_TAG = re.compile(rf"</(>|{NAME_PATTERN})")


@dataclass(frozen=True)
class EditProblem:
    key: int
    # Empty if it is about the element's text or its children.
    attribute: str
    message: str
    line: int = 0
    # Whether it only says that something is not filled in yet.
    is_gap: bool = False


def new_problems(
    desk: EditContext, trees: Sequence[Element], stored: Sequence[Element], *, checks_ids: bool = True
) -> list[EditProblem]:
    """`stored` are the same records as the station has them, less those that are new.

    Without `checks_ids`, duplicate IDs and missing targets are left to the caller.
    """
    try:
        trees = _propagated(desk, trees, stored)
    except Refusal as refusal:
        return [EditProblem(trees[0].key, "", refusal.message)]
    own = [tree.key for tree in stored]
    before, after = _problems(desk, stored, own), _problems(desk, trees, own)
    if not checks_ids:
        after = [problem for problem in after if problem.code not in (Code.ID_DUPLICATE, Code.REFERENCE_DANGLING)]
    allowed = Counter(map(_signature, before))
    old, new = ({each.key: each for tree in side for each in tree.walk()} for side in (stored, trees))
    issues = []
    for problem in after:
        # A slow pattern may answer one time and not the next, which must not count against a value left alone.
        if problem.code in OF_CUSTOMISED_VALUES:
            if not _has_same_value(problem, old, new):
                issues.append(_issue(desk, problem))
            continue
        allowed[_signature(problem)] -= 1
        is_new = allowed[_signature(problem)] < 0
        if is_new or (
            problem.code in _OF_CONTENT and _faults(desk, new[problem.row]) > _faults(desk, old[problem.row])
        ):
            issues.append(_issue(desk, problem))
    for element in new.values():
        issues += _control_characters(element, old.get(element.key))
        declared = desk.model.dtd.elements.get(element.name)
        if declared and declared.content is Content.CDATA and _END_TAG.search(element.own_text()):
            issues.append(
                EditProblem(
                    element.key, "", "SGML cannot hold </ before a letter here. Put a space in it.", element.line
                )
            )
    return issues + [issue for tree in trees if tree.key < 0 for issue in _lacking_headword(desk, tree)]


def _propagated(desk: EditContext, trees: Sequence[Element], stored: Sequence[Element]) -> Sequence[Element]:
    """The records as the station's rules will complete them when they are saved."""
    rules = rules_of(desk.store, desk.by)
    if rules is None:
        return trees
    originals = {tree.key: tree for tree in stored}
    copies = [tree.copy() for tree in trees]
    for copy in copies:
        if copy.key in originals:
            rules.propagate(originals[copy.key], copy)
    return copies


def _has_same_value(problem: Problem, old: dict[int, Element], new: dict[int, Element]) -> bool:
    before = old.get(problem.row)
    after = new[problem.row]
    if before is None or before.name != after.name:
        return False
    if problem.attribute:
        return before.attributes.get(problem.attribute) == after.attributes.get(problem.attribute)
    return before.own_text() == after.own_text()


def _signature(problem: Problem) -> tuple[object, ...]:
    if problem.code == Code.ID_DUPLICATE:
        return (problem.code, problem.value)
    return ("content", problem.row) if problem.code in _OF_CONTENT else (problem.row, problem.coded_message)


def _faults(desk: EditContext, element: Element) -> int:
    start, names = desk.model.dtd.elements[element.name].start, ChildList([element], desk.model.dtd, desk.around).names
    return faults(start, names(element.children)) if start else len(element.elements())


def _problems(desk: EditContext, trees: Sequence[Element], own: list[int]) -> list[Problem]:
    model, findings = desk.model, Findings(None, desk.model.dtd, 0)
    checker = Checker(model.dtd, model.customisation, findings)
    rules = rules_of(desk.store, desk.by)
    for tree in trees:
        checker.tree(tree, desk.around)
        findings.faults(rules.faults(tree) if rules else ())
    identifiers, links, problems = findings.found()
    values = list({each.value for each in identifiers} | {each.value for each in links})
    owners: dict[str, set[str]] = {}
    for batch in batched(values):
        elsewhere = desk.store.objects(Identifier).filter(value__in=batch)
        for value, element in elsewhere.exclude(record__in=own).values_list("value", "element"):
            owners.setdefault(value, set()).add(element)
    # Of two with one ID, the element that had it first keeps it.
    for each in sorted(identifiers, key=lambda it: it.row < 0):
        if each.value in owners:
            problems.append(problem_of(each, Code.ID_DUPLICATE, repeated_message(each)))
        owners.setdefault(each.value, set()).add(each.element)
    for link in (link for link in links if not link.is_loose):
        targets = (findings.targets or {}).get(link.row) or model.targets([link.element], link.attribute)
        if link.value not in owners:
            problems.append(problem_of(link, Code.REFERENCE_DANGLING, dangling_message(link)))
        elif targets and owners[link.value].isdisjoint(targets):
            problems.append(problem_of(link, Code.REFERENCE_TARGET, astray_message(targets)(link)))
    return problems


def _issue(desk: EditContext, problem: Problem) -> EditProblem:
    """The problem in the words of the form, which shows no markup."""
    model, attribute = desk.model, problem.attribute
    coded = problem.coded_message
    message = coded.worded(lambda name: f"“{model.label(name)}”")
    if problem.code == Code.ATTRIBUTE_MISSING:
        message = f"Fill in “{model.label(problem.element, attribute)}”: it is required."
    elif problem.code == Code.VALUE_UNCHECKED:
        message = _("It could not be checked. %(reason)s") % coded.parameters
    elif problem.code.startswith("value-"):
        message = _("It must be %(wanted)s.") % coded.parameters
    elif problem.code == Code.ID_DUPLICATE and (declared := model.dtd.elements[problem.element].id_attribute):
        attribute = declared.name
    return EditProblem(problem.row, attribute, message, problem.line, problem.code == Code.ATTRIBUTE_MISSING)


def _control_characters(element: Element, earlier: Element | None) -> Iterator[EditProblem]:
    had = {"": earlier.own_text(), **earlier.attributes} if earlier else {}
    for attribute, value in {"": element.own_text(), **element.attributes}.items():
        # One that the value had, from SGML, is data.
        found = [character for character in _CONTROL.findall(value) if character not in had.get(attribute, "")]
        if found:
            message = f"Remove the invisible character U+{ord(found[0]):04X}, which a dictionary file cannot hold."
            yield EditProblem(element.key, attribute, message, element.line)


def _lacking_headword(desk: EditContext, record: Element) -> Iterator[EditProblem]:
    path = desk.model.customisation.element(record.name).headword
    if path and not first_value(path, record, desk.model.dtd):
        holder = next(iter(follow(path.routes[0], record)), None)
        key, attribute = (holder.key, path.routes[0].attribute or "") if holder else (record.key, "")
        yield EditProblem(key, attribute, "A new record needs its headword.", record.line, is_gap=True)
