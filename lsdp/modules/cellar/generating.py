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
_OBJECT_ATTRIBUTES = {
    Dialect.PAPER: [Attribute("id", Declared.ID)],
    Dialect.FIELDWORKS: [
        Attribute("guid", Declared.ID, is_guid=True),
        Attribute("ownerguid", help="Only where FieldWorks names another owner than the one that it stands in."),
    ],
}


def generate_dtd(model: ConceptualModel) -> Dtd:
    """Declare the root, an element for each class, one for each name of a property, and the built-in ones."""
    built_in = _built_in_elements(model.dialect)
    classes = [_class_element(model, cls) for cls in model.classes.values()]
    declarations_by_property = defaultdict(list)
    for element in classes:
        for name, declaration in element.locals.items():
            declarations_by_property[name].append(declaration)
    properties = [_property_element(name, declarations) for name, declarations in declarations_by_property.items()]

    elements = {element.name: element for element in (_root_element(model), *classes, *properties)}
    elements.update(built_in)
    if "Custom" in built_in and model.concrete("StText"):
        # A custom field can own a structured text.
        content = _choice([*built_in["Custom"].children, *model.concrete("StText")], "*")
        elements["Custom"] = replace(built_in["Custom"], model=content)
    # GUIDs are the same in either case.
    return Dtd(Syntax.XML, elements, folds_case=model.dialect is Dialect.FIELDWORKS)


def _root_element(model: ConceptualModel) -> ElementType:
    children = list(model.concrete(TOP))
    if "AdditionalFields" in _built_in_elements(model.dialect):
        children.insert(0, "AdditionalFields")
    attributes = {"version": Attribute("version")}
    return ElementType(model.root, Content.MODEL, _choice(children, "*"), attributes, help=model.summary)


def _class_element(model: ConceptualModel, cls: Class) -> ElementType:
    children = [model.element(name) for name in model.properties(cls.name)]
    if model.dialect is Dialect.FIELDWORKS:
        children.append("Custom")
    return ElementType(
        cls.name,
        Content.MODEL if children else Content.EMPTY,
        _choice(children, "*") if children else None,
        {attribute.name: attribute for attribute in _OBJECT_ATTRIBUTES[model.dialect]},
        help=cls.summary,
        base=cls.base,
        locals={model.element(prop.name): _local_declaration(model, prop) for prop in cls.properties},
    )


def _local_declaration(model: ConceptualModel, prop: Property) -> Local:
    """What a property's element may hold in the class that declares it."""
    children = [prop.value_element]
    if prop.kind is Kind.OWNING:
        children = model.concrete(prop.signature) or [prop.signature]
    is_typed_link = prop.kind is Kind.RELATIONSHIP and prop.signature in model.classes and prop.signature != TOP
    targets = (prop.signature,) if is_typed_link else ()
    return Local(_choice(children, "*" if prop.is_many else "?"), targets, prop.summary)


def _property_element(name: str, declarations: list[Local]) -> ElementType:
    """The element of a property. One that several classes declare allows all that any of them does."""
    children = dict.fromkeys(child for declaration in declarations for child, _repeats in leaves(declaration.model))
    is_many = any(declaration.model.occurs == "*" for declaration in declarations)
    help_text = declarations[0].help if len(declarations) == 1 else ""
    return ElementType(name, Content.MODEL, _choice(children, "*" if is_many else "?"), help=help_text)


def _choice(names: Iterable[str], occurs: str) -> Group:
    members = tuple(map(Leaf, names))
    return Group("|" if len(members) > 1 else ",", members, occurs)


@cache
def _built_in_elements(dialect: Dialect) -> dict[str, ElementType]:
    elements: dict[str, ElementType] = {}
    for name in (dialect, "values"):
        dtd = read_dtd(Upload([from_path(MODELS / f"{name}.dtd")]))
        elements.update(dtd.elements)
    if guid := elements["Link"].attributes.get("guid"):
        elements["Link"] = replace(elements["Link"], attributes={"guid": replace(guid, is_guid=True)})
    return elements
