"""The forms that customise a station. Each yields a patch of just the settings that were changed."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from customisation.settings import Numbering, Style, ValueType
from customisation.toml import as_tables
from generator.dtd.declarations import Attribute, Declared, ElementType
from generator.model import Model
from lsdp.modelling.customising import Patch, records_patch
from lsdp.store.database import Store


class RecordForm(forms.Form):
    """One row of the table of record elements."""

    element = forms.CharField(required=False)
    is_record = forms.BooleanField(required=False)
    headword = forms.CharField(required=False)
    gloss = forms.CharField(required=False)


class _BaseRecordFormSet(forms.BaseFormSet):  # type: ignore[type-arg]
    """The table of record elements, with their headwords and glosses."""

    def __init__(self, store: Store, data: Any = None) -> None:
        self._model = store.model
        initial = []
        for name in self._model.customisation.records:
            settings = self._model.customisation.element(name)
            headword = str(settings.headword or "")
            gloss = str(settings.gloss or "")
            initial.append({"element": name, "is_record": True, "headword": headword, "gloss": gloss})
        super().__init__(data, initial=initial)

    def patch(self) -> Patch:
        records = {}
        for form in self.forms:
            row = form.cleaned_data
            if row.get("element") and row["is_record"]:
                records[row["element"]] = (row["headword"], row["gloss"])
        return records_patch(self._model, records)


RecordFormSet: Any = forms.formset_factory(RecordForm, _BaseRecordFormSet, extra=1)


class PairsField(forms.CharField):
    """A dictionary, typed as lines of `key = value`. With `of_lists`, each value is a list of words."""

    widget = forms.Textarea(attrs={"rows": 3})

    def __init__(self, label: str, help_text: str, *, of_lists: bool = False) -> None:
        super().__init__(label=label, help_text=help_text, required=False)
        self._of_lists = of_lists

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        lines = []
        for key, item in value.items():
            text = " ".join(item) if self._of_lists else item
            lines.append(f"{key} = {text}" if text else key)
        return "\n".join(lines)

    def to_python(self, value: Any) -> Any:
        pairs = {}
        for line in (value or "").splitlines():
            if line.strip():
                key, _separator, text = line.partition(" = ")
                pairs[key.strip()] = text.split() if self._of_lists else text.strip()
        return pairs

    def has_changed(self, initial: Any, data: Any) -> bool:
        return bool(self.to_python(self.prepare_value(initial)) != self.to_python(data))

    def run_validators(self, value: Any) -> None:
        """Run none, since the validators of a CharField expect text."""


class ListField(forms.CharField):
    """A list, typed with commas between its items."""

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        items = [item.strip() for item in (value or "").split(",")]
        return [item for item in items if item]

    def has_changed(self, initial: Any, data: Any) -> bool:
        return bool((initial or []) != self.to_python(data))


class SettingsForm(forms.Form):
    """The settings in one TOML table. `keys` is the path to that table."""

    def __init__(self, model: Model, keys: Sequence[str], data: Any, fields: dict[str, forms.Field]) -> None:
        table = as_tables(model.chosen)
        for key in keys:
            table = table.get(key, {})
        # The forms of one page share their first two keys: "elements" and the element's name.
        prefix = "/".join(keys[2:]) or None
        super().__init__(data, initial=table, prefix=prefix, label_suffix="")
        self.keys = list(keys)
        self.fields = fields

    def patch(self) -> list[tuple[Sequence[str], Any]]:
        """The settings that were changed. One that was emptied is removed."""
        return [([*self.keys, name], self.cleaned_data[name] or None) for name in self.changed_data]


def station_forms(model: Model, data: Any) -> list[SettingsForm]:
    """The forms for the settings of the station as a whole."""
    fields: dict[str, forms.Field] = {
        "language": _text_field(_("Language"), _("A code such as es or zh-Hant. It decides the order of the list.")),
        "alphabet": _text_field(
            _("Own alphabet"), _("Letters in order, with spaces between: a b c ch d. It overrides the language.")
        ),
        "palette": _text_field(
            _("Character palette"), _("What the editor offers to insert, with spaces between: ə ʃ ŋ ˈ")
        ),
        "statuses": ListField(
            label=_("Statuses"),
            help_text=_("The stages of a record. Default: draft, in review, approved"),
            required=False,
        ),
    }
    groups = PairsField(
        _("Groups of elements"), _("One to a line, as word = Noun Verb. A group can be a target."), of_lists=True
    )
    return [SettingsForm(model, ["station"], data, fields), SettingsForm(model, [], data, {"groups": groups})]


class ElementForms:
    """The forms for one element, its text and its attributes, which are posted together."""

    def __init__(self, model: Model, element: ElementType, data: Any) -> None:
        keys = ["elements", element.name]
        self.general = SettingsForm(model, keys, data, _general_fields(model, element))
        self.typesetting = SettingsForm(model, keys, data, _typesetting_fields(element))
        self._forms = [self.general, self.typesetting]

        self.text = None
        if element.holds_text:
            self.text = SettingsForm(model, [*keys, "text"], data, _value_fields())
            self._forms.append(self.text)

        self.attributes = []
        for name, attribute in element.attributes.items():
            form = SettingsForm(model, [*keys, "attributes", name], data, _attribute_fields(model, attribute))
            self.attributes.append((attribute, form))
            self._forms.append(form)

    def is_valid(self) -> bool:
        # Every form must be cleaned, to show its errors.
        results = [form.is_valid() for form in self._forms]
        return all(results)

    def patch(self) -> Patch:
        """The settings that were changed, in all the forms."""
        patch = [change for form in self._forms for change in form.patch()]
        # An element that is made an heir gives up its own settings, or they would hide what it inherits.
        if "inherits" in self.general.changed_data and self.general.cleaned_data["inherits"]:
            kept = {key: value for key, value in self.general.initial.items() if key == "label"}
            return [(self.general.keys, kept), *patch]
        return patch


def _general_fields(model: Model, element: ElementType) -> dict[str, forms.Field]:
    others = [name for name in model.dtd.elements if name != element.name]
    fields: dict[str, forms.Field] = {
        "label": _text_field(_("Label"), _("What forms and entries call it.")),
        "help": _text_field(
            _("Help"), _("Shown in forms, in place of the DTD’s comment."), widget=forms.Textarea(attrs={"rows": 2})
        ),
        "language": _text_field(_("Language"), _("Of its text, such as es.")),
        "inherits": _menu_field(
            _("Take the settings of"), others, _("Its own settings give way. Any that you then set here count first.")
        ),
        "private": _private_field(),
        "record": forms.BooleanField(label=_("It is a record: listed, opened and saved as one"), required=False),
        "headword": _text_field(_("Headword"), _("For a record: a path such as form/orth.")),
        "gloss": _text_field(_("Gloss"), _("For a record: what the list shows beside the headword.")),
    }
    if element.id_attribute:
        fields["id_pattern"] = _text_field(
            _("Pattern of new IDs"), _("With {headword}, {n}, {parent} or {element}, as in w-{headword}-{n}.")
        )
    return fields


def _typesetting_fields(element: ElementType) -> dict[str, forms.Field]:
    styles = [style for style in Style if style is not Style.LANGUAGE]
    return {
        "style": _menu_field(_("Style"), styles),
        "numbering": _menu_field(_("Numbering"), Numbering),
        "before": _text_field(_("Before it"), strip=False),
        "after": _text_field(_("After it"), strip=False),
        "separator": _text_field(_("Between two"), strip=False),
        "label_from": _menu_field(_("Label it with"), element.attributes),
    }


def _value_fields() -> dict[str, forms.Field]:
    return {
        "type": _menu_field(_("Type"), ValueType),
        "pattern": _text_field(_("Pattern"), _("A regular expression.")),
        "min_length": forms.IntegerField(label=_("Least length"), min_value=0, required=False),
        "max_length": forms.IntegerField(label=_("Greatest length"), min_value=0, required=False),
        "vocabulary": PairsField(_("Vocabulary"), _("One value to a line, with a label if you like: n = noun")),
        "open": forms.BooleanField(label=_("Other values are allowed too"), required=False),
    }


def _attribute_fields(model: Model, attribute: Attribute) -> dict[str, forms.Field]:
    fields: dict[str, forms.Field] = {
        "label": _text_field(_("Label")),
        "help": _text_field(_("Help")),
        "style": _menu_field(_("Style"), Style),
    }
    if attribute.declared is Declared.ID:
        return fields
    fields["private"] = _private_field()
    if attribute.declared.is_reference:
        return {"targets": _targets_field(model), **fields}
    return fields | _value_fields()


def _text_field(label: str, help_text: str = "", **options: Any) -> forms.CharField:
    return forms.CharField(label=label, help_text=help_text, required=False, **options)


def _menu_field(label: str, values: Iterable[str] | type[StrEnum], help_text: str = "") -> forms.ChoiceField:
    choices = [("", "—"), *((str(value), str(value)) for value in values)]
    return forms.ChoiceField(label=label, choices=choices, required=False, help_text=help_text)


def _private_field() -> forms.BooleanField:
    return forms.BooleanField(label=_("Only for members: left out of the public pages and of print"), required=False)


def _targets_field(model: Model) -> forms.MultipleChoiceField:
    elements_with_ids = [name for name, element in model.dtd.elements.items() if element.id_attribute]
    choices = [(name, name) for name in (*model.chosen.groups, *elements_with_ids)]
    return forms.MultipleChoiceField(
        label=_("Points to"), choices=choices, widget=forms.CheckboxSelectMultiple, required=False
    )
