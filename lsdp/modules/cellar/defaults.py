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
_ENTRY, _SENSE = re.compile(r"(?i)(entry|lexeme)$"), re.compile(r"(?i)(sense|meaning)$")
_EXAMPLE = re.compile(r"(?i)example(sentence)?$")
_HEADWORDS = ("headword", "citationform", "lexemeform", "lemma", "form", "name", "title", "label", "abbreviation")
_GLOSSES = ("gloss", "definition", "senses", "abbreviation", "description")
_FEW_RECORDS = 8
_STYLES = {
    Style.DEFINITION: "definition",
    Style.TRANSLATION: "gloss translation",
    Style.GRAMMAR: "pos partofspeech",
    Style.PRONUNCIATION: "pronunciation",
    Style.HIDDEN: """datecreated datemodified forecolor backcolor undercolor understyle importresidue liftresidue
        homographnumber hidden isprotected isabstract donotuseforparsing parseiscurrent checksum""",
}


def defaults_of(model: ConceptualModel) -> Customisation:
    values, own = (read_customisation((MODELS / f"{it}.toml").read_text("utf-8")) for it in ("values", model.dialect))
    chosen, records = Customisation(modules={"cellar": {"syntax": model.dialect.value}}), _records(model)
    for name in sorted(model.concrete(TOP), key=lambda name: not _ENTRY.search(name)):
        headword, is_record = _headword(model, name), name in records
        bare_id = Route(attribute="id" if model.dialect is Dialect.PAPER else "guid")
        chosen = chosen.with_element(
            name,
            record=is_record or None,
            headword=ValuePath(headword or (bare_id,)) if headword or is_record else None,
            gloss=ValuePath(gloss) if is_record and (gloss := _gloss(model, name, headword)) else None,
            style=Style.SENSE if _SENSE.search(name) else Style.EXAMPLE if _EXAMPLE.search(name) else None,
            id_pattern="{element}-{n}" if model.dialect is Dialect.PAPER and _is_referred_to(model, name) else None,
        )
        for attribute in ("guid", "ownerguid") if model.dialect is Dialect.FIELDWORKS else ():
            chosen = chosen.with_attribute(name, attribute, derived=True)
    for each in (it for owner in model.classes.values() for it in owner.properties):
        style = next((style for style, names in _STYLES.items() if each.name.lower() in names.split()), None)
        is_evident = each.kind is Kind.OWNING and bool(_SENSE.search(each.signature) or _EXAMPLE.search(each.signature))
        label = each.name if model.element(each.name) != each.name else None
        style = style if each.kind is not Kind.OWNING else None
        chosen = chosen.with_element(model.element(each.name), style=style, bare=is_evident or None, label=label)
    if len(records) > _FEW_RECORDS and _ENTRY.search(chosen.records[0]):
        chosen = replace(chosen, station=StationSettings(main=chosen.records[0]))
    return chosen.over(own).over(values)


def _records(model: ConceptualModel) -> set[str]:
    """The objects that stand alone or in a container. A container only gathers them, as a project or a list does."""
    owned = {name for each in model.classes.values() for it in _owning(model, each.name) for name in _held(model, it)}
    tops = [model.classes[it] for it in model.concrete(TOP) if it not in owned or model.classes[it].may_be_unowned]
    found = {each.name for each in tops}
    containers = [it.name for it in tops if (it.is_singleton or _CONTAINER.search(it.name)) and _owning(model, it.name)]
    for container in containers:
        for each in _owning(model, container):
            found.update(_held(model, each))
            inner = (model.classes[name] for name in _held(model, each) if not each.is_many and name not in containers)
            containers += [it.name for it in inner if _only_gathers(model, it)]
    return found.difference(containers) or set(model.concrete(TOP))


def _owning(model: ConceptualModel, name: str) -> list[Property]:
    return [each for each in model.properties(name).values() if each.kind is Kind.OWNING]


def _held(model: ConceptualModel, owning: Property) -> list[str]:
    """Leaving out what it holds only because it holds anything, or because it is part of the same."""
    return [] if owning.signature in (TOP, owning.owner) else model.concrete(owning.signature)


def _only_gathers(model: ConceptualModel, own: Class) -> bool:
    many = [each for each in _owning(model, own.name) if each.is_many]
    return bool(many) and not any(own.name in model.concrete(each.signature) for each in many)


def _is_referred_to(model: ConceptualModel, name: str) -> bool:
    return any(each.kind is Kind.RELATIONSHIP for base in model.line(name) for each in model.users(base.name))


def _headword(model: ConceptualModel, name: str) -> tuple[Route, ...]:
    first = (each.name.lower() for each in model.properties(name).values() if each.holder in TEXTS)
    return tuple(_routes(model, name, _HEADWORDS)) or tuple(_routes(model, name, list(first)[:1]))


def _gloss(model: ConceptualModel, name: str, headword: tuple[Route, ...]) -> tuple[Route, ...]:
    return tuple(each for each in _routes(model, name, _GLOSSES) if each not in headword[:1])


def _routes(model: ConceptualModel, name: str, wanted: Sequence[str], *, goes_down: bool = True) -> Iterator[Route]:
    properties = {each.name.lower(): each for each in model.properties(name).values()}
    for each in (properties[it] for it in wanted if it in properties):
        step = Step(model.element(each.name))
        if each.holder in TEXTS:
            yield Route((step, Step(each.holder)))
        for held in _held(model, each) if each.kind is Kind.OWNING and goes_down else ():
            yield from (Route((step, Step(held), *it.steps)) for it in _routes(model, held, wanted, goes_down=False))
