"""What is wrong or idle in the model itself."""

from dataclasses import dataclass
from functools import lru_cache

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from customisation.values import join_with_or
from generator.dtd.ambiguity import ambiguous_name
from generator.dtd.declarations import Content
from generator.model import Model
from lsdp.query.counts import element_counts
from lsdp.query.guided.usage import count_rows, references
from lsdp.store.database import Store

_PARENTS_NAMED = 4


@dataclass(frozen=True)
class Remark:
    """What a check of the model has to say about one element."""

    element: str
    text: str = ""
    is_declared: bool = True


@dataclass(frozen=True)
class ModelCheck:
    """One check of the model, with what it found."""

    code: str
    title: str
    advice: str
    remarks: list[Remark]


def model_checks(store: Store) -> list[ModelCheck]:
    """Run all the checks of the model."""
    model = store.model
    unreachable = _unreachable(model)
    unused = []
    if store.usage:
        unused = [name for name in model.dtd.elements if not count_rows(store, name) and name not in unreachable]
    return [
        ModelCheck(
            "undeclared",
            _("Elements that are not declared"),
            _("Declare them, or take them out of the content models and the data."),
            _undeclared_in_model(model) + _undeclared_in_data(store),
        ),
        ModelCheck(
            "ambiguous",
            _("Ambiguous content models"),
            _("LSDP reads them, but XML and SGML forbid them, and other tools may refuse the DTD."),
            [
                Remark(element, _("a <%(child)s> could match two places") % {"child": child})
                for element, child in _ambiguous_children(model).items()
            ],
        ),
        ModelCheck(
            "untyped",
            _("References without targets"),
            _("They may point to anything. Choose their targets under Customise, and they will be checked."),
            _untyped_references(store),
        ),
        ModelCheck(
            "unreachable",
            _("Elements that cannot be reached"),
            _("No valid document under <%(root)s> can hold them.") % {"root": model.root},
            [Remark(name) for name in unreachable],
        ),
        ModelCheck(
            "unused",
            _("Elements that are not used"),
            _("The model allows them, and the station holds none."),
            [Remark(name) for name in unused],
        ),
    ]


def _undeclared_in_model(model: Model) -> list[Remark]:
    parents: dict[str, list[str]] = {}
    for element in model.dtd.elements.values():
        for name in (*element.children, *element.inclusions):
            if name not in model.dtd.elements:
                parents.setdefault(name, []).append(f"<{element.name}>")
    remarks = []
    for name, tags in parents.items():
        text = _("may stand in %(elements)s") % {"elements": join_with_or(tags, _PARENTS_NAMED)}
        remarks.append(Remark(name, text, is_declared=False))
    return remarks


def _undeclared_in_data(store: Store) -> list[Remark]:
    remarks = []
    for name, found in element_counts(store).items():
        if not found.table:
            text = ngettext("occurs %(count)s time in the data", "occurs %(count)s times in the data", found.count)
            remarks.append(Remark(name, text % {"count": f"{found.count:,}"}, is_declared=False))
    return remarks


@lru_cache(maxsize=16)
def _ambiguous_children(model: Model) -> dict[str, str]:
    """For each element whose content model is ambiguous, a child that could match two places in it."""
    found = {}
    for element in model.dtd.elements.values():
        if element.model and (child := ambiguous_name(element.model)):
            found[element.name] = child
    return found


def _unreachable(model: Model) -> list[str]:
    reached = set(model.dtd.descendants(model.root))
    if any(model.dtd.elements[name].content is Content.ANY for name in reached):
        return []
    return [name for name in model.dtd.elements if reached.isdisjoint(model.dtd.kinds(name))]


def _untyped_references(store: Store) -> list[Remark]:
    """The references that may point to anything. Those that the data uses come first."""
    model = store.model
    if model.dtd.has_locals:
        return []
    used: list[Remark] = []
    unused: list[Remark] = []
    for element in model.dtd.elements.values():
        settings = model.customisation.element(element.name)
        untyped = [
            name
            for name, attribute in element.attributes.items()
            if attribute.declared.is_reference and not settings.attribute(name).targets
        ]
        if untyped:
            uses = _describe_uses(store, element.name, untyped)
            remarks = used if uses else unused
            remarks.append(Remark(element.name, "; ".join([", ".join(untyped), *uses])))
    return used + unused


def _describe_uses(store: Store, element: str, attributes: list[str]) -> list[str]:
    uses = []
    for reference in references(store):
        if reference.element == element and reference.attribute in attributes:
            text = ngettext(
                "%(attribute)s points to <%(target)s> in %(count)s place",
                "%(attribute)s points to <%(target)s> in %(count)s places",
                reference.count,
            )
            count = f"{reference.count:,}"
            uses.append(text % {"attribute": reference.attribute, "target": reference.target, "count": count})
    return uses
