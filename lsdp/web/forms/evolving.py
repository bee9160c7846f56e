"""The forms that change a DTD."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms

from customisation.values import listed
from generator.dtd.declarations import Declared, ElementType
from generator.evolution.decisions import Decisions
from lsdp.modelling.evolving.proposals import Action, Amendment
from lsdp.modelling.evolving.questions import Question, Topic
from lsdp.web.forms.transfer import ManyFilesField

_NAME_HELP = "One word, with hyphens in place of spaces."
_LAST = "#last"


class AmendmentForm(forms.Form):
    action: Action
    title: str
    name = forms.CharField(max_length=200, help_text=_NAME_HELP)

    def __init__(self, element: ElementType, posted: Mapping[str, Any]) -> None:
        super().__init__(posted if posted.get("action") == self.action else None, prefix=self.action)
        self.element = element

    @property
    def is_possible(self) -> bool:
        return True

    def amendment(self) -> Amendment:
        return Amendment(self.action, self.element.name, **self.cleaned_data)


class ChildForm(AmendmentForm):
    action, title = Action.CHILD, "Add a child"
    after = forms.ChoiceField()
    repeats = forms.BooleanField(label="There may be several", required=False)

    def __init__(self, element: ElementType, posted: Mapping[str, Any]) -> None:
        super().__init__(element, posted)
        self.fields["name"].help_text = f"{_NAME_HELP} A new element holds text; or name one that the DTD has."
        places = [(_LAST, "Last"), ("", "First"), *((name, f"After {name}") for name in element.children[:-1])]
        self.fields["after"] = forms.ChoiceField(label="Where", choices=places, required=False, initial=_LAST)
        if element.holds_text or not element.children:
            del self.fields["after"], self.fields["repeats"]

    def clean_after(self) -> str | None:
        return None if self.cleaned_data["after"] == _LAST else str(self.cleaned_data["after"])


class AttributeForm(AmendmentForm):
    action, title = Action.ATTRIBUTE, "Add an attribute"
    declared = forms.ChoiceField(
        label="It holds",
        choices=[
            (Declared.CDATA.value, "Any text"),
            (Declared.ENUMERATION.value, "One of a list"),
            (Declared.IDREF.value, "A reference"),
            (Declared.IDREFS.value, "Several references"),
            (Declared.ID.value, "An ID, so that others can point here"),
        ],
    )
    choices = forms.CharField(label="The list", required=False, help_text="Its values, with commas between them.")
    is_required = forms.BooleanField(label="It must be filled in", required=False)

    def clean_choices(self) -> list[str]:
        is_list = self.cleaned_data.get("declared") == Declared.ENUMERATION
        text: str = self.cleaned_data["choices"]
        words = re.split(r"[,;|]" if re.search(r"[,;|]", text) else r"\s", text)
        return [each.strip() for each in words if each.strip() and is_list]


class ValueForm(AmendmentForm):
    action, title = Action.VALUE, "Add a value"

    def __init__(self, element: ElementType, posted: Mapping[str, Any]) -> None:
        super().__init__(element, posted)
        self._lists = [each for each in element.attributes.values() if each.declared is Declared.ENUMERATION]
        choices = [(each.name, f"{each.name} ({listed(each.choices, 4)})") for each in self._lists]
        self.fields["attribute"] = forms.ChoiceField(label="To the list of", choices=choices)
        self.fields["name"].label = "New value"
        self.order_fields(["attribute"])

    @property
    def is_possible(self) -> bool:
        return bool(self._lists)


class RenameForm(AmendmentForm):
    action, title = Action.RENAME, "Rename"

    def __init__(self, element: ElementType, posted: Mapping[str, Any]) -> None:
        super().__init__(element, posted)
        choices = [
            ("", f"The element {element.name}"),
            *((name, f"Its attribute {name}") for name in element.attributes),
        ]
        self.fields["attribute"] = forms.ChoiceField(label="What", choices=choices, required=False)
        self.fields["name"].label = "New name"
        self.fields["name"].help_text = "This changes the files too. To change only what pages say, give it a label."
        self.order_fields(["attribute"])


class UploadForm(forms.Form):
    uploads = ManyFilesField(label="Files")


def amendment_forms(element: ElementType, posted: Mapping[str, Any]) -> list[AmendmentForm]:
    every = (kind(element, posted) for kind in (ChildForm, AttributeForm, ValueForm, RenameForm))
    return [form for form in every if form.is_possible]


def decisions_in(posted: Mapping[str, Any], questions: Sequence[Question]) -> Decisions:
    """Where a rename is decided anew, the answers that stood on it are forgotten."""
    answers = [
        (each, each.suggestion if posted.get("accept") == str(at) else posted.get(f"answer-{at}", each.answer).strip())
        for at, each in enumerate(questions)
    ]
    renamed = [each for each, answer in answers if each.topic == Topic.RENAME and answer != each.answer]
    names = {name for each in renamed for name in (each.path.partition("/")[0], each.answer)}
    chosen: dict[str, dict[str, Any]] = {topic: {} for topic in Topic}
    for each, answer in answers:
        is_sibling = each.topic == Topic.RENAME and not any(it.path == each.path.partition("/")[0] for it in renamed)
        if answer and (each in renamed or is_sibling or each.path.partition("/")[0] not in names):
            holder = chosen[each.topic].setdefault(each.path, {}) if each.topic == Topic.VALUE else chosen[each.topic]
            holder[each.value if each.topic == Topic.VALUE else each.path] = answer
    return Decisions(chosen[Topic.RENAME], chosen[Topic.VALUE], chosen[Topic.FILL], "drops_data" in posted)
