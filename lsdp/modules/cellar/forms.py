"""The class manager's form: one class, with a row for each of its properties."""

from typing import Any

from django import forms
from django.http import QueryDict

from lsdp.modules.cellar.amending import ClassEdit, PropertyEdit
from lsdp.modules.cellar.classes import BASIC_TYPES, TOP, Cardinality, Class, ConceptualModel, Kind

_VERBS = {Kind.OWNING: "owns", Kind.RELATIONSHIP: "refers to"}
_HOLDS = [
    (f"{Kind.BASIC} {Cardinality.ATOMIC}", "is a value of type"),
    *((f"{kind} {each}", f"{verb} {each.label}") for kind, verb in _VERBS.items() for each in Cardinality),
]
_SPARE_ROWS = 3


class PropertyForm(forms.Form):
    was = forms.CharField(required=False, widget=forms.HiddenInput)
    name = forms.CharField(max_length=60, widget=forms.TextInput({"aria-label": "Name of the property"}))
    holds = forms.ChoiceField(choices=_HOLDS, initial=_HOLDS[0][0], widget=forms.Select({"aria-label": "Kind"}))
    summary = forms.CharField(required=False, widget=forms.TextInput({"aria-label": "Description"}))

    def __init__(self, *args: Any, classes: list[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._classes = list(dict.fromkeys([*classes, self.initial.get("signature", TOP)]))
        names = [each for each in self._classes if each not in BASIC_TYPES]
        choices = {"Types": {each: each for each in BASIC_TYPES}, "Classes": {each: each for each in names}}
        widget = forms.Select({"aria-label": "Type or class"})
        self.fields["signature"] = forms.ChoiceField(choices=choices, initial="String", widget=widget)

    def clean(self) -> None:
        holds, signature = self.cleaned_data.get("holds", ""), self.cleaned_data.get("signature")
        if signature and holds.startswith(Kind.BASIC) and signature not in BASIC_TYPES:
            self.add_error("holds", f"{signature} is a class. Say whether the property owns it or refers to it.")
        elif signature in BASIC_TYPES and not holds.startswith(Kind.BASIC):
            self.add_error("signature", f"{signature} is a type of value. Choose a class.")

    def edit(self) -> PropertyEdit:
        given = self.cleaned_data
        kind, cardinality = given["holds"].split()
        summary = " ".join(given["summary"].split())
        return PropertyEdit(
            given["was"], given["name"], Kind(kind), given["signature"], Cardinality(cardinality), summary
        )


class ClassForm(forms.Form):
    name = forms.CharField(max_length=60)
    base = forms.ChoiceField(label="A kind of", help_text="It has all the properties of that class.")
    is_abstract = forms.BooleanField(label="Abstract: only its subclasses have objects", required=False)
    summary = forms.CharField(label="Description", required=False, widget=forms.Textarea({"rows": 3}))
    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, model: ConceptualModel, own: Class, version: int, data: QueryDict | None) -> None:
        initial = {"name": own.name, "base": own.base, "is_abstract": own.is_abstract, "summary": own.summary}
        super().__init__(data, initial=initial | {"version": version})
        self._was, self._version, names = own.name, version, sorted(model.classes, key=str.casefold)
        bases = [(it, it) for it in names if all(each.name != own.name for each in model.line(it))]
        self.fields["base"].choices = bases  # type: ignore[attr-defined]
        rows = [
            {"was": it.name, "name": it.name, "holds": f"{it.kind} {it.cardinality}"}
            | {"signature": it.signature, "summary": it.summary}
            for it in own.properties
        ]
        factory = forms.formset_factory(PropertyForm, extra=_SPARE_ROWS, can_delete=True, can_delete_extra=False)
        self.rows = factory(data, initial=rows, form_kwargs={"classes": names})

    def clean_version(self) -> int:
        if self.cleaned_data["version"] != self._version:
            raise forms.ValidationError("Someone has changed the model since you began. Open the class again.")
        return self._version

    def is_valid(self) -> bool:
        return all([super().is_valid(), self.rows.is_valid()])

    def edit(self) -> ClassEdit:
        given, rows = self.cleaned_data, (each for each in self.rows if each.cleaned_data)
        kept = [each.edit() for each in rows if not each.cleaned_data.get("DELETE")]
        return ClassEdit(
            self._was, given["name"], given["base"], given["is_abstract"], " ".join(given["summary"].split()), kept
        )
