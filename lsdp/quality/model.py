"""What is wrong or idle in the model itself."""

from dataclasses import dataclass
from functools import lru_cache

from customisation.values import listed
from generator.dtd.ambiguity import ambiguous_name
from generator.dtd.declarations import Content
from generator.model import Model
from lsdp.query.counts import element_counts
from lsdp.query.guided.usage import references, rows_of
from lsdp.store.database import Store
from lsdp.text.plurals import pluralise


@dataclass(frozen=True)
class Remark:
    element: str
    text: str = ""
    is_declared: bool = True


@dataclass(frozen=True)
class ModelCheck:
    code: str
    title: str
    advice: str
    remarks: list[Remark]


def model_checks(store: Store) -> list[ModelCheck]:
    model = store.model
    unreachable = _unreachable(model)
    unused = [
        name for name in model.dtd.elements if store.usage and not rows_of(store, name) and name not in unreachable
    ]
    return [
        ModelCheck(
            "undeclared",
            "Elements that are not declared",
            "Declare them, or take them out of the content models and the data.",
            _undeclared(store),
        ),
        ModelCheck(
            "ambiguous",
            "Ambiguous content models",
            "LSDP reads them, but XML and SGML forbid them, and other tools may refuse the DTD.",
            _ambiguous(model),
        ),
        ModelCheck(
            "untyped",
            "References without targets",
            "They may point to anything. Choose their targets under Customise, and they will be checked.",
            _untyped(store),
        ),
        ModelCheck(
            "unreachable",
            "Elements that cannot be reached",
            f"No valid document under <{model.root}> can hold them.",
            [Remark(name) for name in unreachable],
        ),
        ModelCheck(
            "unused",
            "Elements that are not used",
            "The model allows them, and the station holds none.",
            [Remark(name) for name in unused],
        ),
    ]


def _undeclared(store: Store) -> list[Remark]:
    elements, namers = store.model.dtd.elements, dict[str, list[str]]()
    for element in elements.values():
        for name in (name for name in (*element.children, *element.inclusions) if name not in elements):
            namers.setdefault(name, []).append(f"<{element.name}>")
    remarks = [Remark(name, f"may stand in {listed(found, 4)}", False) for name, found in namers.items()]
    counts = element_counts(store).items()
    return remarks + [
        Remark(name, f"occurs {pluralise(it.count, 'time')} in the data", False) for name, it in counts if not it.table
    ]


@lru_cache(maxsize=16)
def _ambiguous(model: Model) -> list[Remark]:
    found = ((each.name, ambiguous_name(each.model)) for each in model.dtd.elements.values() if each.model)
    return [Remark(element, f"a <{name}> could match two places") for element, name in found if name]


def _unreachable(model: Model) -> list[str]:
    reached = set(model.dtd.descendants(model.root))
    is_open = any(model.dtd.elements[name].content is Content.ANY for name in reached)
    return [name for name in model.dtd.elements if reached.isdisjoint(model.dtd.kinds(name)) and not is_open]


def _untyped(store: Store) -> list[Remark]:
    """Those that the data uses come first."""
    model, remarks = store.model, list[tuple[bool, Remark]]()
    for element in () if model.dtd.has_locals else model.dtd.elements.values():
        settings, names = model.customisation.element(element.name), element.attributes
        untyped = [it for it in names if names[it].declared.is_reference and not settings.attribute(it).targets]
        used = [it for it in references(store) if it.element == element.name and it.attribute in untyped]
        uses = "".join(
            f"; {each.attribute} points to <{each.target}> in {pluralise(each.count, 'place')}" for each in used
        )
        remarks += [(not used, Remark(element.name, ", ".join(untyped) + uses))] if untyped else []
    return [remark for _, remark in sorted(remarks, key=lambda each: each[0])]
