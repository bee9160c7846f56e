"""The class manager's form: one class, with a row for each of its properties."""

from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from lsdp.modules.cellar.amending import ClassEdit, PropertyEdit
from lsdp.modules.cellar.classes import BASIC_TYPES, TOP, VERBS, Cardinality, Class, ConceptualModel, Kind, Property

# Each value is a kind and a cardinality.
_BASIC_VALUE = f"{Kind.BASIC} {Cardinality.ATOMIC}"
_HOLDS_CHOICES = [
    (_BASIC_VALUE, gettext_lazy("is a value of type")),
    *((f"{kind} {cardinality}", verb) for (kind, cardinality), verb in VERBS.items()),
]
_SPARE_ROWS = 3
_MAX_NAME_LENGTH = 60


class PropertyForm(forms.Form):
    """The row of one property."""

    was = forms.CharField(required=False, widget=forms.HiddenInput)
    name = forms.CharField(
        max_length=_MAX_NAME_LENGTH, widget=forms.TextInput({"aria-label": gettext_lazy("Name of the property")})
    )
    holds = forms.ChoiceField(
        choices=_HOLDS_CHOICES, initial=_BASIC_VALUE, widget=forms.Select({"aria-label": gettext_lazy("Kind")})
    )
    summary = forms.CharField(required=False, widget=forms.TextInput({"aria-label": gettext_lazy("Description")}))

    def __init__(self, *args: Any, classes: list[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # A property may refer to a class that the model lacks, and must be able to keep it.
        signatures = [*classes, self.initial.get("signature", TOP)]
        choices = {
            _("Types"): {name: name for name in BASIC_TYPES},
            _("Classes"): {name: name for name in signatures if name not in BASIC_TYPES},
        }
        widget = forms.Select({"aria-label": _("Type or class")})
        self.fields["signature"] = forms.ChoiceField(choices=choices, initial="String", widget=widget)

    def clean(self) -> None:
        is_basic = self.cleaned_data.get("holds", "").startswith(Kind.BASIC)
        signature = self.cleaned_data.get("signature")
        if signature and is_basic and signature not in BASIC_TYPES:
            message = _("%(name)s is a class. Say whether the property owns it or refers to it.")
            self.add_error("holds", message % {"name": signature})
        elif signature in BASIC_TYPES and not is_basic:
            self.add_error("signature", _("%(name)s is a type of value. Choose a class.") % {"name": signature})

    def edit(self) -> PropertyEdit:
        """The change that the valid row asks for."""
        data = self.cleaned_data
        kind, cardinality = data["holds"].split()
        return PropertyEdit(
            old_name=data["was"],
            name=data["name"],
            kind=Kind(kind),
            signature=data["signature"],
            cardinality=Cardinality(cardinality),
            summary=" ".join(data["summary"].split()),
        )


class ClassForm(forms.Form):
    """A class. `rows` is the formset of its properties."""

    name = forms.CharField(label=gettext_lazy("Name"), max_length=_MAX_NAME_LENGTH)
    base = forms.ChoiceField(
        label=gettext_lazy("A kind of"), help_text=gettext_lazy("It has all the properties of that class.")
    )
    is_abstract = forms.BooleanField(label=gettext_lazy("Abstract: only its subclasses have objects"), required=False)
    summary = forms.CharField(label=gettext_lazy("Description"), required=False, widget=forms.Textarea({"rows": 3}))
    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, model: ConceptualModel, cls: Class, version: int, data: QueryDict | None) -> None:
        initial = {
            "name": cls.name,
            "base": cls.base,
            "is_abstract": cls.is_abstract,
            "summary": cls.summary,
            "version": version,
        }
        super().__init__(data, initial=initial)
        self._old_name = cls.name
        self._version = version

        names = sorted(model.classes, key=str.casefold)
        bases = [(name, name) for name in names if not _is_kind_of(model, name, cls.name)]
        self.fields["base"].choices = bases  # type: ignore[attr-defined]

        formset = forms.formset_factory(PropertyForm, extra=_SPARE_ROWS, can_delete=True, can_delete_extra=False)
        rows = [_initial_row(prop) for prop in cls.properties]
        self.rows = formset(data, initial=rows, form_kwargs={"classes": names})

    def clean_version(self) -> int:
        if self.cleaned_data["version"] != self._version:
            raise forms.ValidationError(_("Someone has changed the model since you began. Open the class again."))
        return self._version

    def is_valid(self) -> bool:
        is_class_valid = super().is_valid()
        are_rows_valid = self.rows.is_valid()
        return is_class_valid and are_rows_valid

    def edit(self) -> ClassEdit:
        """The change that the valid form asks for."""
        data = self.cleaned_data
        return ClassEdit(
            old_name=self._old_name,
            name=data["name"],
            base=data["base"],
            is_abstract=data["is_abstract"],
            summary=" ".join(data["summary"].split()),
            properties=[row.edit() for row in self.rows if row.cleaned_data and not row.cleaned_data.get("DELETE")],
        )


def _is_kind_of(model: ConceptualModel, name: str, base: str) -> bool:
    return any(cls.name == base for cls in model.lineage(name))


def _initial_row(prop: Property) -> dict[str, str]:
    return {
        "was": prop.name,
        "name": prop.name,
        "holds": f"{prop.kind} {prop.cardinality}",
        "signature": prop.signature,
        "summary": prop.summary,
    }
