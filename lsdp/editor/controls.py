"""Chooses the control that suits each value: a text box, a menu, a picker, or text with markup."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.settings import Style, ValueSettings, ValueType
from customisation.values import read_date
from generator.dtd.declarations import Attribute, Declared, Dtd, EntityKind, Presence
from generator.dtd.entities import PREDEFINED, EntityTexts
from generator.dtd.names import split_tokens
from generator.model import Model
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import DraftRecord
from lsdp.drafts.identifiers import id_of
from lsdp.drafts.references import creatable_targets
from lsdp.editor import inputs
from lsdp.editor.commands import search_field
from lsdp.entries.paths import first_value
from lsdp.markup.tree import Element, Reference
from lsdp.query.display.targets import Choice, choices_of, few_targets
from lsdp.query.search.languages import languages
from lsdp.store.validation.attributes import fragment_ids
from lsdp.store.validation.references import pointers, resolve_ids

_LONGEST_LINE = 60
_MOST_CREATABLE = 3
# The targets of a reference depend on its element, and at most on that one's parent and grandparent.
_NAMES_FOR_TARGETS = 3


@dataclass
class Control:
    """One field of the form. `kind` is line, text, date, menu, entity, picker, image or audio."""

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
    """Makes the controls of one form, and caches the choices that they share."""

    def __init__(self, context: EditContext) -> None:
        self._context = context
        self._model = context.model
        self._entities_by_document: dict[int | None, dict[str, str]] = {}
        self._target_menus: dict[tuple[str, ...], list[Choice] | None] = {}

    def text(self, element: Element, draft_record: DraftRecord) -> Control | None:
        """The control for an element's text. None if that is more than one text or one entity, and so has markup."""
        control = self._new_control(element, "", inputs.text_field(element), element.own_text())
        if self._takes_entity(element):
            return self._as_entity_menu(control, element, draft_record)
        if not all(isinstance(child, str) for child in element.children):
            return None
        control.kind = "text"
        return self._fit_to_type(control, self._model.customisation.element(element.name).text, "#text")

    def attribute(self, path: Sequence[Element], name: str) -> Control:
        """The control for an attribute of the last element of a path."""
        element = path[-1]
        declared = self._model.dtd.elements.get(element.name)
        attribute = declared.attributes[name] if declared and name in declared.attributes else Attribute(name)
        value = element.attributes.get(name, "")
        control = self._new_control(element, name, inputs.attribute_field(element, name), value)
        control.is_required = attribute.presence is Presence.REQUIRED and attribute.declared is not Declared.ID
        control.placeholder = attribute.default or ""
        if attribute.declared.is_reference or self._is_pointer(element.name, name, value):
            return self._as_reference(control, path, attribute)
        if attribute.declared is Declared.ID:
            control.placeholder = _("made when saved") if element.key < 0 else ""
            return control
        settings = self._model.customisation.element(element.name).attribute(name)
        if attribute.choices:
            labels = settings.vocabulary or {}
            return _as_menu(control, {choice: labels.get(choice, "") for choice in attribute.choices})
        if settings.style is Style.LANGUAGE:
            control.options = [(language, "") for language in languages(self._context.store)]
            return control
        control.kind = "line" if _fits_one_line(value) else "text"
        return self._fit_to_type(control, settings, f"@{name}")

    def entities(self, draft_record: DraftRecord) -> dict[str, str]:
        """The entities that a record may use, each with its text."""
        document = draft_record.document
        if document not in self._entities_by_document:
            self._entities_by_document[document] = _text_entities(self._context.dtd_of(draft_record))
        return self._entities_by_document[document]

    def _new_control(self, element: Element, attribute: str, name: str, value: str) -> Control:
        return Control(
            kind="line",
            name=name,
            key=element.key,
            attribute=attribute,
            label=self._model.label(element.name, attribute or None),
            value=value,
            help=self._model.help(element.name, attribute or None),
            language=language_of(element, self._model),
            element=element.name,
        )

    def _takes_entity(self, element: Element) -> bool:
        """Whether an element holds just one entity, or is empty and of a kind that mostly does."""
        if element.children:
            return len(element.children) == 1 and isinstance(element.children[0], Reference)
        usage = self._context.sampled_usage
        used = usage.entities.get(element.name)
        return used is not None and 2 * used.total() > usage.seen[element.name]

    def _is_pointer(self, element: str, attribute: str, value: str) -> bool:
        """Whether a value has the form `#id`, or is empty where the station's values have it."""
        if value:
            return bool(fragment_ids(value))
        return (element, attribute) in self._context.sampled_usage.pointers

    def _fit_to_type(self, control: Control, settings: ValueSettings, field_name: str) -> Control:
        if settings.type in (ValueType.IMAGE, ValueType.AUDIO) and "\n" not in control.value:
            control.kind = settings.type
        elif settings.type is ValueType.BOOLEAN:
            return _as_menu(control, {"true": _("yes"), "false": _("no")})
        elif settings.vocabulary and not settings.open:
            return _as_menu(control, settings.vocabulary)
        elif settings.type is ValueType.DATE and _suits_date_picker(control.value):
            control.kind = "date"
        elif _fits_one_line(control.value):
            usual_values = self._context.sampled_usage.usual_values(control.element, field_name)
            suggestions = settings.vocabulary or dict.fromkeys(usual_values, "")
            control.options = list(suggestions.items())
            if control.options or settings.type:
                control.kind = "line"
        return control

    def _as_entity_menu(self, control: Control, element: Element, draft_record: DraftRecord) -> Control:
        control.kind = "entity"
        control.name = inputs.entity_field(element)
        control.value = ""
        options = self.entities(draft_record)
        current = element.children[0] if element.children else None
        if isinstance(current, Reference):
            control.value = current.name
            options = {current.name: current.text} | options
        used = self._context.sampled_usage.entities.get(element.name, Counter())
        control.options = [(name, options[name]) for name, _count in used.most_common() if name in options]
        control.more_options = [(name, text) for name, text in options.items() if name not in used]
        return control

    def _as_reference(self, control: Control, path: Sequence[Element], attribute: Attribute) -> Control:
        """A picker or, for a single reference with few possible targets, a menu."""
        element = path[-1]
        control.kind = "picker"
        control.line = [ancestor.name for ancestor in path[-_NAMES_FOR_TARGETS:]]
        control.search = search_field(element, attribute.name)
        control.is_list = attribute.declared is Declared.IDREFS
        control.opens_inline = self._context.opens_inline(element.name, attribute.name)
        new_kinds = creatable_targets(self._context, control.line, attribute.name)[:_MOST_CREATABLE]
        control.creates = [(name, self._model.label(name)) for name in new_kinds]
        control.links = [self._target(token.removeprefix("#")) for token in split_tokens(control.value)]

        targets = self._model.targets(control.line, attribute.name)
        if not targets or attribute.declared is not Declared.IDREF:
            return control
        if targets not in self._target_menus:
            self._target_menus[targets] = few_targets(self._context.store, targets)
        choices = self._target_menus[targets]
        if choices is None:
            return control
        return _as_menu(control, self._target_labels(control, choices))

    def _target(self, identifier: str) -> Choice:
        known = self._known_targets.get(self._model.dtd.fold(identifier))
        return known or Choice(identifier, identifier, is_missing=True)

    def _target_labels(self, control: Control, choices: list[Choice]) -> dict[str, str]:
        """The current target comes first, under the value as it is written."""
        fold = self._model.dtd.fold
        labels = {control.value: str(control.links[0])} if control.links else {}
        for choice in choices:
            if fold(choice.identifier) != fold(control.value.strip()):
                labels[choice.identifier] = str(choice)
        return labels

    @cached_property
    def _known_targets(self) -> dict[str, Choice]:
        """By folded ID: all that the draft points to, fetched in one query, and the draft's own IDs."""
        store = self._context.store
        draft = self._context.draft
        dtd = self._model.dtd
        pointed_to = (written for element in draft.elements() for _attribute, written in pointers(element, dtd))
        owners = resolve_ids(store, pointed_to, draft.records[0].document or 0)
        known = dict(zip(map(dtd.fold, owners), choices_of(store, owners.values()), strict=True))
        remark = _("not saved yet")
        for draft_record in draft.records:
            tree = draft_record.tree
            title = first_value(self._model.customisation.element(tree.name).headword, tree, dtd)
            for element in tree.walk():
                if identifier := id_of(element, dtd):
                    known.setdefault(dtd.fold(identifier), Choice(identifier, title or identifier, remark))
        return known


def language_of(element: Element, model: Model) -> str:
    """The language that an element states, or that the customisation gives its kind."""
    return element.attributes.get("xml:lang") or model.customisation.element(element.name).language or ""


def _text_entities(dtd: Dtd) -> dict[str, str]:
    """The entities that are plain text, with that text."""
    texts = EntityTexts(dtd.entities)
    found = {}
    for name, entity in dtd.entities.items():
        if entity.kind is EntityKind.PI or name in PREDEFINED:
            continue
        with suppress(Refusal):
            if text := texts.text(name):
                found[name] = text
    return found


def _as_menu(control: Control, labels: Mapping[str, str]) -> Control:
    """Make a control a menu. A value that is not on the menu is put on it, so that it survives a save."""
    options = {value: label or value for value, label in labels.items()}
    if control.value and control.value not in options:
        options = {control.value: control.value} | options
    control.kind = "menu"
    control.options = list(options.items())
    return control


def _fits_one_line(value: str) -> bool:
    return len(value) <= _LONGEST_LINE and "\n" not in value and "\r" not in value


def _suits_date_picker(value: str) -> bool:
    """A browser's date field would drop any other value."""
    return not value or (read_date(value) is not None and value == value.strip())
