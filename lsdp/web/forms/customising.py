"""The forms that customise a station. Each yields a patch of just the settings that were changed."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import Any

from django import forms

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


class _RecordForms(forms.BaseFormSet):  # type: ignore[type-arg]
    def __init__(self, store: Store, data: Any = None) -> None:
        self._model = model = store.model
        settings = ((name, model.customisation.element(name)) for name in model.customisation.records)
        initial = [
            {"element": name, "is_record": True, "headword": str(each.headword or ""), "gloss": str(each.gloss or "")}
            for name, each in settings
        ]
        super().__init__(data, initial=initial)

    def patch(self) -> Patch:
        rows = (form.cleaned_data for form in self.forms if form.cleaned_data.get("element"))
        chosen = {row["element"]: (row["headword"], row["gloss"]) for row in rows if row["is_record"]}
        return records_patch(self._model, chosen)


RecordForms: Any = forms.formset_factory(RecordForm, _RecordForms, extra=1)


class PairsField(forms.CharField):
    """A table as lines of `key = value`."""

    widget = forms.Textarea(attrs={"rows": 3})

    def __init__(self, label: str, help_text: str, *, of_lists: bool = False) -> None:
        super().__init__(label=label, help_text=help_text, required=False)
        self._of_lists = of_lists

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        texts = {key: " ".join(each) if self._of_lists else each for key, each in value.items()}
        return "\n".join(f"{key} = {text}" if text else key for key, text in texts.items())

    def to_python(self, value: Any) -> Any:
        pairs = (line.partition(" = ") for line in (value or "").splitlines() if line.strip())
        return {key.strip(): text.split() if self._of_lists else text.strip() for key, _, text in pairs}

    def has_changed(self, initial: Any, data: Any) -> bool:
        return bool(self.to_python(self.prepare_value(initial)) != self.to_python(data))

    def run_validators(self, value: Any) -> None:
        """Those of a CharField expect text."""


class ListField(forms.CharField):
    """A list with commas between."""

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        return [word for each in (value or "").split(",") if (word := each.strip())]

    def has_changed(self, initial: Any, data: Any) -> bool:
        return bool((initial or []) != self.to_python(data))


def _text(label: str, help_text: str = "", **options: Any) -> forms.CharField:
    return forms.CharField(label=label, help_text=help_text, required=False, **options)


def _menu(label: str, choices: Iterable[str] | type[StrEnum], help_text: str = "") -> forms.ChoiceField:
    options = [("", "—"), *((str(each), str(each)) for each in choices)]
    return forms.ChoiceField(label=label, choices=options, required=False, help_text=help_text)


def _private() -> forms.BooleanField:
    return forms.BooleanField(label="Only for members: left out of the public pages and of print", required=False)


class SettingsForm(forms.Form):
    """The settings in one TOML table."""

    def __init__(self, model: Model, keys: Sequence[str], data: Any, fields: dict[str, forms.Field]) -> None:
        table = as_tables(model.chosen)
        for key in keys:
            table = table.get(key, {})
        super().__init__(data, initial=table, prefix="/".join(keys[2:]) or None, label_suffix="")
        self.keys, self.fields = list(keys), fields

    def patch(self) -> list[tuple[Sequence[str], Any]]:
        return [([*self.keys, name], self.cleaned_data[name] or None) for name in self.changed_data]


def station_forms(model: Model, data: Any) -> list[SettingsForm]:
    own: dict[str, forms.Field] = {
        "language": _text("Language", "A code such as es or zh-Hant. It decides the order of the list."),
        "alphabet": _text(
            "Own alphabet", "Letters in order, with spaces between: a b c ch d. It overrides the language."
        ),
        "palette": _text("Character palette", "What the editor offers to insert, with spaces between: ə ʃ ŋ ˈ"),
        "statuses": ListField(
            label="Statuses", help_text="The stages of a record. Default: draft, in review, approved", required=False
        ),
    }
    groups = PairsField(
        "Groups of elements", "One to a line, as word = Noun Verb. A group can be a target.", of_lists=True
    )
    return [SettingsForm(model, ["station"], data, own), SettingsForm(model, [], data, {"groups": groups})]


class ElementForms:
    def __init__(self, model: Model, element: ElementType, data: Any) -> None:
        keys = ["elements", element.name]
        self.general = SettingsForm(model, keys, data, _general_fields(model, element))
        self.typesetting = SettingsForm(model, keys, data, _typesetting_fields(element))
        self.text = SettingsForm(model, [*keys, "text"], data, _value_fields()) if element.holds_text else None
        self.attributes = [
            (attribute, SettingsForm(model, [*keys, "attributes", name], data, _attribute_fields(model, attribute)))
            for name, attribute in element.attributes.items()
        ]
        self._all = [self.general, self.typesetting, *filter(None, [self.text]), *(it for _, it in self.attributes)]

    def is_valid(self) -> bool:
        return all([form.is_valid() for form in self._all])  # noqa: C419 (each must be cleaned, to show its errors)

    def patch(self) -> Patch:
        patch = [change for form in self._all for change in form.patch()]
        # An element that is made an heir gives up its own settings, or they would hide what it inherits.
        if "inherits" in self.general.changed_data and self.general.cleaned_data["inherits"]:
            kept = {key: value for key, value in self.general.initial.items() if key == "label"}
            return [(self.general.keys, kept), *patch]
        return patch


def _general_fields(model: Model, element: ElementType) -> dict[str, forms.Field]:
    others = [name for name in model.dtd.elements if name != element.name]
    fields: dict[str, forms.Field] = {
        "label": _text("Label", "What forms and entries call it."),
        "help": _text(
            "Help", "Shown in forms, in place of the DTD’s comment.", widget=forms.Textarea(attrs={"rows": 2})
        ),
        "language": _text("Language", "Of its text, such as es."),
        "inherits": _menu(
            "Take the settings of", others, "Its own settings give way. Any that you then set here count first."
        ),
        "private": _private(),
        "record": forms.BooleanField(label="It is a record: listed, opened and saved as one", required=False),
        "headword": _text("Headword", "For a record: a path such as form/orth."),
        "gloss": _text("Gloss", "For a record: what the list shows beside the headword."),
    }
    pattern = _text("Pattern of new IDs", "With {headword}, {n}, {parent} or {element}, as in w-{headword}-{n}.")
    return fields | ({"id_pattern": pattern} if element.id_attribute else {})


def _typesetting_fields(element: ElementType) -> dict[str, forms.Field]:
    return {
        "style": _menu("Style", (each for each in Style if each is not Style.LANGUAGE)),
        "numbering": _menu("Numbering", Numbering),
        "before": _text("Before it", strip=False),
        "after": _text("After it", strip=False),
        "separator": _text("Between two", strip=False),
        "label_from": _menu("Label it with", element.attributes),
    }


def _value_fields() -> dict[str, forms.Field]:
    return {
        "type": _menu("Type", ValueType),
        "pattern": _text("Pattern", "A regular expression."),
        "min_length": forms.IntegerField(label="Least length", min_value=0, required=False),
        "max_length": forms.IntegerField(label="Greatest length", min_value=0, required=False),
        "vocabulary": PairsField("Vocabulary", "One value to a line, with a label if you like: n = noun"),
        "open": forms.BooleanField(label="Other values are allowed too", required=False),
    }


def _attribute_fields(model: Model, attribute: Attribute) -> dict[str, forms.Field]:
    fields: dict[str, forms.Field] = {"label": _text("Label"), "help": _text("Help"), "style": _menu("Style", Style)}
    fields |= {} if attribute.declared is Declared.ID else {"private": _private()}
    if attribute.declared.is_reference:
        names = [*model.chosen.groups, *(name for name, each in model.dtd.elements.items() if each.id_attribute)]
        choices, widget = [(name, name) for name in names], forms.CheckboxSelectMultiple
        return {
            "targets": forms.MultipleChoiceField(label="Points to", choices=choices, widget=widget, required=False)
        } | fields
    return fields if attribute.declared is Declared.ID else fields | _value_fields()
