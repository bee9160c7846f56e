"""Finds the problems that an edit would add. Those that a record already had do not stand in its way."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.dtd.completion import count_content_problems
from generator.dtd.declarations import Content
from generator.dtd.names import NAME_PATTERN
from lsdp.drafts.children import ChildList
from lsdp.drafts.context import EditContext
from lsdp.entries.paths import first_value, follow_route
from lsdp.markup.tree import Element
from lsdp.store.batching import batched
from lsdp.store.database import rules_of
from lsdp.store.models import Identifier, Link, Problem
from lsdp.store.validation.codes import OF_CUSTOMISED_VALUES, Code
from lsdp.store.validation.content import Checker
from lsdp.store.validation.findings import Findings
from lsdp.store.validation.references import dangling_message, duplicate_id_message, problem_of, wrong_target_message

_OF_CONTENT = (Code.ELEMENT_MISPLACED, Code.ELEMENT_MISSING, Code.TEXT_MISPLACED, Code.NOT_EMPTY)
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_END_TAG = re.compile(rf"</(>|{NAME_PATTERN})")


@dataclass(frozen=True)
class EditProblem:
    """A problem that keeps a draft from being saved, worded for the form."""

    key: int
    # Empty if it is about the element's text or its children.
    attribute: str
    message: str
    line: int = 0
    # Whether it only says that something is not filled in yet.
    is_gap: bool = False


def new_problems(
    context: EditContext, trees: Sequence[Element], stored: Sequence[Element], *, checks_ids: bool = True
) -> list[EditProblem]:
    """The problems that saving `trees` would add. `stored` are those of the same records that the station has.

    Without `checks_ids`, duplicate IDs and missing targets are left to the caller.
    """
    try:
        trees = _propagate(context, trees, stored)
    except Refusal as refusal:
        return [EditProblem(trees[0].key, "", refusal.message)]
    own_keys = [tree.key for tree in stored]
    before = _all_problems(context, stored, own_keys)
    after = _all_problems(context, trees, own_keys)
    if not checks_ids:
        after = [problem for problem in after if problem.code not in (Code.ID_DUPLICATE, Code.REFERENCE_DANGLING)]
    old = elements_by_key(stored)
    new = elements_by_key(trees)
    found = [_for_form(context, problem) for problem in _added_problems(context, before, after, old, new)]
    for element in new.values():
        found += _control_characters(element, old.get(element.key))
        found += _end_tag_in_cdata(context, element)
    for tree in trees:
        if tree.key < 0:
            found += _missing_headword(context, tree)
    return found


def elements_by_key(trees: Sequence[Element]) -> dict[int, Element]:
    """Every element of these records."""
    return {element.key: element for tree in trees for element in tree.walk()}


def _propagate(context: EditContext, trees: Sequence[Element], stored: Sequence[Element]) -> Sequence[Element]:
    """The records as the station's rules will complete them when they are saved."""
    rules = rules_of(context.store, context.by)
    if rules is None:
        return trees
    originals = {tree.key: tree for tree in stored}
    copies = [tree.copy() for tree in trees]
    for copy in copies:
        if copy.key in originals:
            rules.propagate(originals[copy.key], copy)
    return copies


def _added_problems(
    context: EditContext, before: list[Problem], after: list[Problem], old: dict[int, Element], new: dict[int, Element]
) -> Iterator[Problem]:
    """Those of the problems `after` that are new, or worse than they were `before`."""
    allowed = Counter(map(_signature, before))
    for problem in after:
        # A slow pattern may answer one time and not the next, which must not count against a value left alone.
        if problem.code in OF_CUSTOMISED_VALUES:
            if not _has_same_value(problem, old, new):
                yield problem
            continue
        signature = _signature(problem)
        allowed[signature] -= 1
        is_new = allowed[signature] < 0
        if is_new or (problem.code in _OF_CONTENT and _is_worse(context, old[problem.row], new[problem.row])):
            yield problem


def _has_same_value(problem: Problem, old: dict[int, Element], new: dict[int, Element]) -> bool:
    before = old.get(problem.row)
    after = new[problem.row]
    if before is None or before.name != after.name:
        return False
    if problem.attribute:
        return before.attributes.get(problem.attribute) == after.attributes.get(problem.attribute)
    return before.own_text() == after.own_text()


def _signature(problem: Problem) -> tuple[object, ...]:
    """What makes two problems the same one, before and after an edit."""
    if problem.code == Code.ID_DUPLICATE:
        return (problem.code, problem.value)
    if problem.code in _OF_CONTENT:
        return ("content", problem.row)
    return (problem.row, problem.coded_message)


def _is_worse(context: EditContext, old: Element, new: Element) -> bool:
    """Whether an element whose content was invalid is now further from its content model."""
    return _count_content_errors(context, new) > _count_content_errors(context, old)


def _count_content_errors(context: EditContext, element: Element) -> int:
    dtd = context.model.dtd
    start = dtd.elements[element.name].start
    if start is None:
        return len(element.elements())
    names = ChildList([element], dtd, context.around).names(element.children)
    return count_content_problems(start, names)


def _all_problems(context: EditContext, trees: Sequence[Element], own_keys: list[int]) -> list[Problem]:
    """The problems that these trees would have in place of the stored records `own_keys`."""
    model = context.model
    findings = Findings(None, model.dtd, 0)
    checker = Checker(model.dtd, model.customisation, findings)
    rules = rules_of(context.store, context.by)
    for tree in trees:
        checker.tree(tree, context.around)
        if rules:
            findings.add_rule_problems(rules.find_problems(tree))
    identifiers, links, problems = findings.found()

    owners = _owners_elsewhere(context, identifiers, links, own_keys)
    # Of two with one ID, the element that had it first keeps it.
    for identifier in sorted(identifiers, key=lambda found: found.row < 0):
        if identifier.value in owners:
            problems.append(problem_of(identifier, Code.ID_DUPLICATE, duplicate_id_message(identifier)))
        owners.setdefault(identifier.value, set()).add(identifier.element)

    local_targets = findings.targets or {}
    for link in links:
        if link.is_loose:
            continue
        targets = local_targets.get(link.row) or model.targets([link.element], link.attribute)
        if link.value not in owners:
            problems.append(problem_of(link, Code.REFERENCE_DANGLING, dangling_message(link)))
        elif targets and owners[link.value].isdisjoint(targets):
            problems.append(problem_of(link, Code.REFERENCE_TARGET, wrong_target_message(targets)(link)))
    return problems


def _owners_elsewhere(
    context: EditContext, identifiers: list[Identifier], links: list[Link], own_keys: list[int]
) -> dict[str, set[str]]:
    """For each of these IDs that is in use outside the records `own_keys`, the names of the elements that have it."""
    values = {identifier.value for identifier in identifiers} | {link.value for link in links}
    owners: dict[str, set[str]] = {}
    for batch in batched(values):
        elsewhere = context.store.objects(Identifier).filter(value__in=batch).exclude(record__in=own_keys)
        for value, element in elsewhere.values_list("value", "element"):
            owners.setdefault(value, set()).add(element)
    return owners


def _for_form(context: EditContext, problem: Problem) -> EditProblem:
    """The problem in the words of the form, which shows no markup, and puts a value's problem beside the value."""
    model = context.model
    coded = problem.coded_message
    if problem.code == Code.ATTRIBUTE_MISSING:
        label = model.label(problem.element, problem.attribute)
        message = _("Fill in “%(field)s”: it is required.") % {"field": label}
    elif problem.code == Code.VALUE_UNCHECKED:
        message = _("It could not be checked. %(reason)s") % coded.parameters
    elif problem.code.startswith("value-"):
        message = _("It must be %(wanted)s.") % coded.parameters
    else:
        message = coded.worded(lambda name: f"“{model.label(name)}”")
    attribute = problem.attribute
    if problem.code == Code.ID_DUPLICATE and (id_attribute := model.dtd.elements[problem.element].id_attribute):
        attribute = id_attribute.name
    return EditProblem(problem.row, attribute, message, problem.line, is_gap=problem.code == Code.ATTRIBUTE_MISSING)


def _values_of(element: Element) -> dict[str, str]:
    """An element's values by attribute, with its text under the empty name."""
    return {"": element.own_text(), **element.attributes}


def _control_characters(element: Element, earlier: Element | None) -> Iterator[EditProblem]:
    old_values = _values_of(earlier) if earlier else {}
    for attribute, value in _values_of(element).items():
        # One that the value had, from SGML, is data.
        added = [character for character in _CONTROL.findall(value) if character not in old_values.get(attribute, "")]
        if added:
            message = _("Remove the invisible character U+%(number)s, which a dictionary file cannot hold.")
            yield EditProblem(element.key, attribute, message % {"number": f"{ord(added[0]):04X}"}, element.line)


def _end_tag_in_cdata(context: EditContext, element: Element) -> Iterator[EditProblem]:
    declared = context.model.dtd.elements.get(element.name)
    if declared and declared.content is Content.CDATA and _END_TAG.search(element.own_text()):
        message = _("SGML cannot hold </ before a letter here. Put a space in it.")
        yield EditProblem(element.key, "", message, element.line)


def _missing_headword(context: EditContext, record: Element) -> Iterator[EditProblem]:
    path = context.model.customisation.element(record.name).headword
    if not path or first_value(path, record, context.model.dtd):
        return
    message = _("A new record needs its headword.")
    route = path.routes[0]
    if holder := next(iter(follow_route(route, record)), None):
        yield EditProblem(holder.key, route.attribute or "", message, record.line, is_gap=True)
    else:
        yield EditProblem(record.key, "", message, record.line, is_gap=True)
