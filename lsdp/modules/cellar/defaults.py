"""The first customisation of a conceptual model: its records, headwords and styles, guessed from shapes and names."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from customisation.paths import Route, Step, ValuePath
from customisation.settings import Customisation, StationSettings, Style
from customisation.toml import read_customisation
from lsdp.modules.cellar.classes import TEXTS, TOP, Class, ConceptualModel, Dialect, Kind, Property
from lsdp.modules.cellar.generating import MODELS

_CONTAINER = re.compile(r"(?i)(project|dictionary|lexicon|database|db|list|corpus|collection|inventory)$")
_ENTRY = re.compile(r"(?i)(entry|lexeme)$")
_SENSE = re.compile(r"(?i)(sense|meaning)$")
_EXAMPLE = re.compile(r"(?i)example(sentence)?$")
# Names of properties, the likeliest first.
_HEADWORDS = ("headword", "citationform", "lexemeform", "lemma", "form", "name", "title", "label", "abbreviation")
_GLOSSES = ("gloss", "definition", "senses", "abbreviation", "description")
# With more kinds of record than this, the entries become the main kind.
_FEW_RECORDS = 8
_STYLES = {
    Style.DEFINITION: "definition",
    Style.TRANSLATION: "gloss translation",
    Style.GRAMMAR: "pos partofspeech",
    Style.PRONUNCIATION: "pronunciation",
    Style.HIDDEN: """datecreated datemodified forecolor backcolor undercolor understyle importresidue liftresidue
        homographnumber hidden isprotected isabstract donotuseforparsing parseiscurrent checksum""",
}


def guess_customisation(model: ConceptualModel) -> Customisation:
    """Guess a customisation, and lay it over the shipped ones for the built-in elements."""
    guess = Customisation(modules={"cellar": {"syntax": model.dialect.value}})
    records = _guess_records(model)
    entries_first = sorted(model.concrete(TOP), key=lambda name: not _ENTRY.search(name))
    for name in entries_first:
        guess = _with_class(guess, model, name, is_record=name in records)
    for prop in model.all_properties():
        guess = _with_property(guess, model, prop)
    if len(records) > _FEW_RECORDS and _ENTRY.search(guess.records[0]):
        guess = replace(guess, station=StationSettings(main=guess.records[0]))
    return guess.over(_shipped_customisation(model.dialect)).over(_shipped_customisation("values"))


def _shipped_customisation(name: str) -> Customisation:
    return read_customisation((MODELS / f"{name}.toml").read_text("utf-8"))


def _with_class(guess: Customisation, model: ConceptualModel, name: str, *, is_record: bool) -> Customisation:
    is_paper = model.dialect is Dialect.PAPER
    headword = _headword_routes(model, name)
    gloss = _gloss_routes(model, name, headword) if is_record else ()
    if is_record and not headword:
        headword = (Route(attribute="id" if is_paper else "guid"),)
    guess = guess.with_element(
        name,
        record=is_record or None,
        headword=ValuePath(headword) if headword else None,
        gloss=ValuePath(gloss) if gloss else None,
        style=_class_style(name),
        id_pattern="{element}-{n}" if is_paper and _is_referred_to(model, name) else None,
    )
    if model.dialect is Dialect.FIELDWORKS:
        for attribute in ("guid", "ownerguid"):
            guess = guess.with_attribute(name, attribute, derived=True)
    return guess


def _with_property(guess: Customisation, model: ConceptualModel, prop: Property) -> Customisation:
    element = model.element(prop.name)
    label = prop.name if element != prop.name else None
    if prop.kind is Kind.OWNING:
        # Senses and examples are recognisable without the label of their property.
        is_bare = _class_style(prop.signature) is not None
        return guess.with_element(element, style=None, bare=is_bare or None, label=label)
    style = next((style for style, names in _STYLES.items() if prop.name.lower() in names.split()), None)
    return guess.with_element(element, style=style, bare=None, label=label)


def _class_style(name: str) -> Style | None:
    if _SENSE.search(name):
        return Style.SENSE
    if _EXAMPLE.search(name):
        return Style.EXAMPLE
    return None


def _guess_records(model: ConceptualModel) -> set[str]:
    """The classes whose objects stand alone or in a container, which only gathers them, as a project or a list does."""
    owned: set[str] = set()
    for name in model.classes:
        for prop in _owning_properties(model, name):
            owned.update(_owned_classes(model, prop))
    unowned = [name for name in model.concrete(TOP) if name not in owned or model.classes[name].may_be_unowned]

    records = set(unowned)
    containers = [name for name in unowned if _looks_like_container(model, model.classes[name])]
    # The list grows as containers are found inside containers.
    for container in containers:
        for prop in _owning_properties(model, container):
            for name in _owned_classes(model, prop):
                records.add(name)
                if not prop.is_many and name not in containers and _only_gathers(model, name):
                    containers.append(name)
    return records.difference(containers) or set(model.concrete(TOP))


def _owning_properties(model: ConceptualModel, name: str) -> list[Property]:
    return [prop for prop in model.properties(name).values() if prop.kind is Kind.OWNING]


def _owned_classes(model: ConceptualModel, prop: Property) -> list[str]:
    """The classes that a property owns; none if it takes any object, or more of its own class."""
    if prop.signature in (TOP, prop.owner):
        return []
    return model.concrete(prop.signature)


def _looks_like_container(model: ConceptualModel, cls: Class) -> bool:
    if not cls.is_singleton and not _CONTAINER.search(cls.name):
        return False
    return bool(_owning_properties(model, cls.name))


def _only_gathers(model: ConceptualModel, name: str) -> bool:
    """Whether a class owns many objects, but never of its own class."""
    signatures = [prop.signature for prop in _owning_properties(model, name) if prop.is_many]
    return bool(signatures) and not any(name in model.concrete(signature) for signature in signatures)


def _is_referred_to(model: ConceptualModel, name: str) -> bool:
    return any(prop.kind is Kind.RELATIONSHIP for base in model.lineage(name) for prop in model.users(base.name))


def _headword_routes(model: ConceptualModel, name: str) -> tuple[Route, ...]:
    """The routes to the properties that are named like a headword, or else to the first text."""
    if routes := tuple(_routes_to_text(model, name, _HEADWORDS)):
        return routes
    texts = [prop.name.lower() for prop in model.properties(name).values() if prop.value_element in TEXTS]
    return tuple(_routes_to_text(model, name, texts[:1]))


def _gloss_routes(model: ConceptualModel, name: str, headword: tuple[Route, ...]) -> tuple[Route, ...]:
    return tuple(route for route in _routes_to_text(model, name, _GLOSSES) if route not in headword[:1])


def _routes_to_text(
    model: ConceptualModel, name: str, property_names: Sequence[str], *, goes_down: bool = True
) -> Iterator[Route]:
    """The routes to the texts of these properties, in a class or one level down in the objects that they own."""
    properties = {prop.name.lower(): prop for prop in model.properties(name).values()}
    for property_name in property_names:
        prop = properties.get(property_name)
        if prop is None:
            continue
        step = Step(model.element(prop.name))
        if prop.value_element in TEXTS:
            yield Route((step, Step(prop.value_element)))
        if prop.kind is Kind.OWNING and goes_down:
            for owned in _owned_classes(model, prop):
                for route in _routes_to_text(model, owned, property_names, goes_down=False):
                    yield Route((step, Step(owned), *route.steps))
