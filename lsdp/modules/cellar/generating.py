"""The DTD of a conceptual model. Objects and their properties alternate, and every property may be missing."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

from generator.dtd.content import Group, Leaf, leaves
from generator.dtd.declarations import Attribute, Content, Declared, Dtd, ElementType, Local, Syntax
from lsdp.files.inputs import from_path
from lsdp.markup.dtds import read_dtd
from lsdp.markup.upload import Upload
from lsdp.modules.cellar.classes import TOP, Class, ConceptualModel, Dialect, Kind, Property

MODELS = Path(__file__).parent / "models"
_ATTRIBUTES = {
    Dialect.PAPER: [Attribute("id", Declared.ID)],
    Dialect.FIELDWORKS: [
        Attribute("guid", Declared.ID, is_guid=True),
        Attribute("ownerguid", help="Only where FieldWorks names another owner than the one that it stands in."),
    ],
}


def dtd_of(model: ConceptualModel) -> Dtd:
    classes = [_class(model, each) for each in model.classes.values()]
    built_in, uses = _built_in(model.dialect), defaultdict(list)
    for name, local in (pair for each in classes for pair in each.locals.items()):
        uses[name].append(local)
    tops = [*(["AdditionalFields"] if "AdditionalFields" in built_in else []), *model.concrete(TOP)]
    root = ElementType(
        model.root, Content.MODEL, _choice(tops, "*"), {"version": Attribute("version")}, help=model.summary
    )
    elements = {each.name: each for each in (root, *classes, *(_property(*each) for each in uses.items()))} | built_in
    if "Custom" in built_in and model.concrete("StText"):
        holds = _choice([*built_in["Custom"].children, *model.concrete("StText")], "*")
        elements["Custom"] = replace(built_in["Custom"], model=holds)
    # GUIDs are the same in either case.
    return Dtd(Syntax.XML, elements, folds_case=model.dialect is Dialect.FIELDWORKS)


def _class(model: ConceptualModel, own: Class) -> ElementType:
    children = [*map(model.element, model.properties(own.name)), *["Custom"] * (model.dialect is Dialect.FIELDWORKS)]
    return ElementType(
        own.name,
        Content.MODEL if children else Content.EMPTY,
        _choice(children, "*") if children else None,
        {each.name: each for each in _ATTRIBUTES[model.dialect]},
        help=own.summary,
        base=own.base,
        locals={model.element(each.name): _local(model, each) for each in own.properties},
    )


def _local(model: ConceptualModel, own: Property) -> Local:
    names = [own.holder] if own.holder else model.concrete(own.signature) or [own.signature]
    is_typed = own.kind is Kind.RELATIONSHIP and own.signature in model.classes and own.signature != TOP
    return Local(_choice(names, "*" if own.is_many else "?"), (own.signature,) * is_typed, own.summary)


def _property(name: str, uses: list[Local]) -> ElementType:
    """One that several classes have allows all that any of them does."""
    children = dict.fromkeys(child for each in uses for child, _ in leaves(each.model))
    model = _choice(children, "*" if any(each.model.occurs == "*" for each in uses) else "?")
    return ElementType(name, Content.MODEL, model, help=uses[0].help if len(uses) == 1 else "")


def _choice(names: Iterable[str], occurs: str) -> Group:
    members = tuple(map(Leaf, names))
    return Group("|" if len(members) > 1 else ",", members, occurs)


@cache
def _built_in(dialect: Dialect) -> dict[str, ElementType]:
    dtds = (read_dtd(Upload([from_path(MODELS / f"{name}.dtd")])) for name in (dialect, "values"))
    elements = {name: each for dtd in dtds for name, each in dtd.elements.items()}
    if guid := elements["Link"].attributes.get("guid"):
        elements["Link"] = replace(elements["Link"], attributes={"guid": replace(guid, is_guid=True)})
    return elements
