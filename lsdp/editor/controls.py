"""Chooses the control that suits each value: a text box, a menu, a picker, or text with markup."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from customisation.errors import Refusal
from customisation.settings import Style, ValueSettings, ValueType
from customisation.values import read_date
from generator.dtd.declarations import Attribute, Declared, Dtd, EntityKind, Presence
from generator.dtd.entities import PREDEFINED, EntityTexts
from generator.dtd.names import split_tokens
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import DraftRecord
from lsdp.drafts.identifiers import id_of
from lsdp.drafts.references import creatable
from lsdp.editor import inputs
from lsdp.editor.commands import search_field
from lsdp.entries.paths import first_value
from lsdp.markup.tree import Element, Reference
from lsdp.query.display.targets import Choice, choices_of, few_targets
from lsdp.query.search.languages import languages
from lsdp.store.validation.attributes import fragments
from lsdp.store.validation.references import pointers, resolve

_BOOLEANS = {"true": "yes", "false": "no"}
_LONG = 60
_MOST_CREATABLE = 3


@dataclass
class Control:
    """`kind` is line, text, date, menu, entity, picker, image or audio."""

    kind: str
    name: str
    key: int
    attribute: str
    label: str
    value: str
    help: str = ""
    language: str = ""
    placeholder: str = ""
    is_required: bool = False
    # Values with their labels: the choices of a menu, or the suggestions of a box.
    options: list[tuple[str, str]] = field(default_factory=list)
    more_options: list[tuple[str, str]] = field(default_factory=list)
    links: list[Choice] = field(default_factory=list)
    element: str = ""
    # The names that lead down to the element.
    line: list[str] = field(default_factory=list)
    search: str = ""
    creates: list[tuple[str, str]] = field(default_factory=list)
    is_list: bool = False
    opens_inline: bool = False
    is_locked: bool = False
    # Whether chosen words can be made a run of their own.
    splits: bool = False
    errors: list[str] = field(default_factory=list)


class Controls:
    def __init__(self, desk: EditContext) -> None:
        self._desk, self._model = desk, desk.model
        self._entity_options: dict[int | None, dict[str, str]] = {}
        self._menus: dict[tuple[str, ...], list[Choice] | None] = {}

    def text(self, element: Element, unit: DraftRecord) -> Control | None:
        """None if the content is more than one text or one entity, and so needs the control for markup."""
        children, sampled_usage = element.children, self._desk.sampled_usage
        control = self._control(element, "", inputs.text_field(element), element.own_text())
        is_entity = len(children) == 1 and isinstance(children[0], Reference)
        usual = sampled_usage.entities.get(element.name)
        if is_entity or (not children and usual and 2 * usual.total() > sampled_usage.seen[element.name]):
            return self._entities(control, element, unit)
        if not all(isinstance(child, str) for child in children):
            return None
        control.kind = "text"
        return self._typed(control, self._model.customisation.element(element.name).text, "#text")

    def attribute(self, path: Sequence[Element], name: str) -> Control:
        element = path[-1]
        declared = self._model.dtd.elements.get(element.name)
        attribute = (declared and declared.attributes.get(name)) or Attribute(name)
        value = element.attributes.get(name, "")
        control = self._control(element, name, inputs.attribute_field(element, name), value)
        control.is_required = attribute.presence is Presence.REQUIRED and attribute.declared is not Declared.ID
        control.placeholder = attribute.default or ""
        is_pointer = fragments(value) or (not value and (element.name, name) in self._desk.sampled_usage.pointers)
        if attribute.declared.is_reference or is_pointer:
            return self._reference(control, path, attribute)
        if attribute.declared is Declared.ID:
            control.placeholder = "made when saved" if element.key < 0 else ""
            return control
        settings = self._model.customisation.element(element.name).attribute(name)
        if settings.style is Style.LANGUAGE and not attribute.choices:
            control.options = [(each, "") for each in languages(self._desk.store)]
            return control
        if attribute.choices:
            labels = settings.vocabulary or {}
            return _menu(control, {choice: labels.get(choice, "") for choice in attribute.choices})
        control.kind = "text" if len(value) > _LONG or "\n" in value or "\r" in value else "line"
        return self._typed(control, settings, f"@{name}")

    def entities(self, unit: DraftRecord) -> dict[str, str]:
        if unit.document not in self._entity_options:
            self._entity_options[unit.document] = _entity_options(self._desk.dtd_of(unit))
        return self._entity_options[unit.document]

    def _control(self, element: Element, attribute: str, name: str, value: str) -> Control:
        model, which = self._model, attribute or None
        language = element.attributes.get("xml:lang") or model.customisation.element(element.name).language or ""
        label, help = model.label(element.name, which), model.help(element.name, which)
        return Control("line", name, element.key, attribute, label, value, help, language, element=element.name)

    def _typed(self, control: Control, settings: ValueSettings, field: str) -> Control:
        if settings.type in (ValueType.IMAGE, ValueType.AUDIO) and "\n" not in control.value:
            control.kind = settings.type
        elif settings.type is ValueType.BOOLEAN:
            return _menu(control, _BOOLEANS)
        elif settings.vocabulary and not settings.open:
            return _menu(control, settings.vocabulary)
        elif settings.type is ValueType.DATE and _suits_date_picker(control.value):
            control.kind = "date"
        elif "\n" not in control.value and "\r" not in control.value and len(control.value) <= _LONG:
            usual = dict.fromkeys(self._desk.sampled_usage.usual_values(control.element, field), "")
            control.options = list((settings.vocabulary or usual).items())
            control.kind = "line" if control.options or settings.type else control.kind
        return control

    def _entities(self, control: Control, element: Element, unit: DraftRecord) -> Control:
        current = next(iter(element.children), None)
        control.kind, control.name = "entity", inputs.entity_field(element)
        control.value = current.name if isinstance(current, Reference) else ""
        usual = [name for name, _ in self._desk.sampled_usage.entities.get(element.name, Counter()).most_common()]
        options = self.entities(unit)
        if isinstance(current, Reference):
            options = {current.name: current.text} | options
        control.options = [(name, options[name]) for name in usual if name in options]
        control.more_options = [(name, text) for name, text in options.items() if name not in usual]
        return control

    def _reference(self, control: Control, path: Sequence[Element], attribute: Attribute) -> Control:
        desk, name, element = self._desk, attribute.name, path[-1]
        control.line = [each.name for each in path[-3:]]
        control.kind, control.search = "picker", search_field(element, name)
        control.is_list, control.opens_inline = (
            attribute.declared is Declared.IDREFS,
            desk.opens_inline(element.name, name),
        )
        control.creates = [
            (each, self._model.label(each)) for each in creatable(desk, control.line, name)[:_MOST_CREATABLE]
        ]
        written = (token.removeprefix("#") for token in split_tokens(control.value))
        control.links = [
            self._known.get(self._model.dtd.fold(each)) or Choice(each, each, is_missing=True) for each in written
        ]
        targets = self._model.targets(control.line, name)
        if targets and attribute.declared is Declared.IDREF:
            if targets not in self._menus:
                self._menus[targets] = few_targets(desk.store, targets)
            if (choices := self._menus[targets]) is not None:
                fold = self._model.dtd.fold
                labels = {
                    it.identifier: str(it) for it in choices if fold(it.identifier) != fold(control.value.strip())
                }
                return _menu(control, dict(zip([control.value], map(str, control.links), strict=False)) | labels)
        return control

    @cached_property
    def _known(self) -> dict[str, Choice]:
        """All that the draft points to, in one query; and the draft's own IDs."""
        desk, dtd = self._desk, self._model.dtd
        written = (each for element in desk.draft.elements() for _, each in pointers(element, dtd))
        found = resolve(desk.store, written, desk.draft.records[0].document or 0)
        known = dict(zip(map(dtd.fold, found), choices_of(desk.store, found.values()), strict=True))
        for unit in desk.draft.records:
            title = first_value(self._model.customisation.element(unit.tree.name).headword, unit.tree, dtd)
            for identifier in filter(None, (id_of(each, dtd) for each in unit.tree.walk())):
                known.setdefault(dtd.fold(identifier), Choice(identifier, title or identifier, "not saved yet"))
        return known


def _entity_options(dtd: Dtd) -> dict[str, str]:
    """The entities that are plain text, with that text."""
    texts, options = EntityTexts(dtd.entities), {}
    for name, entity in dtd.entities.items():
        with suppress(Refusal):
            if entity.kind is not EntityKind.PI and name not in PREDEFINED and (text := texts.text(name)):
                options[name] = text
    return options


def _menu(control: Control, labels: Mapping[str, str]) -> Control:
    """A value that is not on the menu is put on it, so that it survives a save."""
    options = {value: label or value for value, label in labels.items()}
    if control.value and control.value not in options:
        options = {control.value: control.value} | options
    control.kind, control.options = "menu", list(options.items())
    return control


def _suits_date_picker(value: str) -> bool:
    """A browser's date field would drop any other value."""
    return not value or (read_date(value) is not None and value == value.strip())
