"""The forms that change a DTD."""

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from customisation.values import join_with_or
from generator.dtd.declarations import Declared, ElementType
from generator.evolution.decisions import Decisions
from lsdp.modelling.evolving.proposals import Action, Amendment
from lsdp.modelling.evolving.questions import Question, Topic
from lsdp.web.forms.transfer import ManyFilesField

if TYPE_CHECKING:
    from django.utils.functional import _StrOrPromise

# The choice for "after all the other children". No element can have this name.
_LAST = "#last"
_VALUES_SHOWN = 4


class AmendmentForm(forms.Form):
    """A small change to one element. Several share a page, and only the one whose action was posted is bound."""

    action: Action
    title: "_StrOrPromise"
    name = forms.CharField(
        label=gettext_lazy("Name"), max_length=200, help_text=gettext_lazy("One word, with hyphens in place of spaces.")
    )

    def __init__(self, element: ElementType, posted: Mapping[str, Any]) -> None:
        data = posted if posted.get("action") == self.action else None
        super().__init__(data, prefix=self.action)
        self.element = element

    @property
    def is_possible(self) -> bool:
        """Whether the change makes sense for this element."""
        return True

    def amendment(self) -> Amendment:
        return Amendment(self.action, self.element.name, **self.cleaned_data)


class ChildForm(AmendmentForm):
    """Adds a child element."""

    action = Action.CHILD
    title = gettext_lazy("Add a child")
    after = forms.ChoiceField()
    repeats = forms.BooleanField(label=gettext_lazy("There may be several"), required=False)

    def __init__(self, element: ElementType, posted: Mapping[str, Any]) -> None:
        super().__init__(element, posted)
        self.fields["name"].help_text = _(
            "One word, with hyphens in place of spaces. A new element holds text; or name one that the DTD has."
        )
        if element.holds_text or not element.children:
            del self.fields["after"]
            del self.fields["repeats"]
            return
        places = [(_LAST, _("Last")), ("", _("First"))]
        places += [(name, _("After %(name)s") % {"name": name}) for name in element.children[:-1]]
        self.fields["after"] = forms.ChoiceField(label=_("Where"), choices=places, required=False, initial=_LAST)

    def clean_after(self) -> str | None:
        after: str = self.cleaned_data["after"]
        return None if after == _LAST else after


class AttributeForm(AmendmentForm):
    """Adds an attribute."""

    action = Action.ATTRIBUTE
    title = gettext_lazy("Add an attribute")
    declared = forms.ChoiceField(
        label=gettext_lazy("It holds"),
        choices=[
            (Declared.CDATA.value, gettext_lazy("Any text")),
            (Declared.ENUMERATION.value, gettext_lazy("One of a list")),
            (Declared.IDREF.value, gettext_lazy("A reference")),
            (Declared.IDREFS.value, gettext_lazy("Several references")),
            (Declared.ID.value, gettext_lazy("An ID, so that others can point here")),
        ],
    )
    choices = forms.CharField(
        label=gettext_lazy("The list"), required=False, help_text=gettext_lazy("Its values, with commas between them.")
    )
    is_required = forms.BooleanField(label=gettext_lazy("It must be filled in"), required=False)

    def clean_choices(self) -> list[str]:
        """Split the list at punctuation, or if it has none, at spaces."""
        if self.cleaned_data.get("declared") != Declared.ENUMERATION:
            return []
        text: str = self.cleaned_data["choices"]
        separator = r"[,;|]" if re.search(r"[,;|]", text) else r"\s"
        return [value.strip() for value in re.split(separator, text) if value.strip()]


class ValueForm(AmendmentForm):
    """Adds a value to the list of an attribute."""

    action = Action.VALUE
    title = gettext_lazy("Add a value")

    def __init__(self, element: ElementType, posted: Mapping[str, Any]) -> None:
        super().__init__(element, posted)
        self._enumerations = [
            attribute for attribute in element.attributes.values() if attribute.declared is Declared.ENUMERATION
        ]
        choices = [
            (attribute.name, f"{attribute.name} ({join_with_or(attribute.choices, _VALUES_SHOWN)})")
            for attribute in self._enumerations
        ]
        self.fields["attribute"] = forms.ChoiceField(label=_("To the list of"), choices=choices)
        self.fields["name"].label = _("New value")
        self.order_fields(["attribute"])

    @property
    def is_possible(self) -> bool:
        return bool(self._enumerations)


class RenameForm(AmendmentForm):
    """Renames an element, or one of its attributes."""

    action = Action.RENAME
    title = gettext_lazy("Rename")

    def __init__(self, element: ElementType, posted: Mapping[str, Any]) -> None:
        super().__init__(element, posted)
        choices = [("", _("The element %(name)s") % {"name": element.name})]
        choices += [(name, _("Its attribute %(name)s") % {"name": name}) for name in element.attributes]
        self.fields["attribute"] = forms.ChoiceField(label=_("What"), choices=choices, required=False)
        self.fields["name"].label = _("New name")
        self.fields["name"].help_text = _("This changes the files too. To change only what pages say, give it a label.")
        self.order_fields(["attribute"])


class UploadForm(forms.Form):
    """The files of a new DTD."""

    uploads = ManyFilesField(label=gettext_lazy("Files"))


def amendment_forms(element: ElementType, posted: Mapping[str, Any]) -> list[AmendmentForm]:
    """The forms for the small changes that are possible for an element."""
    all_forms = [form_class(element, posted) for form_class in (ChildForm, AttributeForm, ValueForm, RenameForm)]
    return [form for form in all_forms if form.is_possible]


def read_decisions(posted: Mapping[str, Any], questions: Sequence[Question]) -> Decisions:
    """Read the answers to a plan's questions. Where a rename is decided anew, those that stood on it are forgotten."""
    answers = [(question, _read_answer(posted, index, question)) for index, question in enumerate(questions)]
    new_renames = [
        question for question, answer in answers if question.topic == Topic.RENAME and answer != question.answer
    ]

    renames: dict[str, Any] = {}
    values: dict[str, Any] = {}
    fills: dict[str, Any] = {}
    for question, answer in answers:
        if not answer or _is_outdated(question, new_renames):
            continue
        if question.topic == Topic.RENAME:
            renames[question.path] = answer
        elif question.topic == Topic.VALUE:
            values.setdefault(question.path, {})[question.value] = answer
        elif question.topic == Topic.FILL:
            fills[question.path] = answer
    return Decisions(renames, values, fills, "drops_data" in posted)


def _read_answer(posted: Mapping[str, Any], index: int, question: Question) -> str:
    if posted.get("accept") == str(index):
        return question.suggestion
    answer: str = posted.get(f"answer-{index}", question.answer)
    return answer.strip()


def _is_outdated(question: Question, new_renames: list[Question]) -> bool:
    """Whether a question was asked on the strength of a rename that has just been decided anew."""
    if question in new_renames:
        return False
    element = _element_of(question)
    if question.topic == Topic.RENAME:
        # It stands on the rename of its own element, but not on that of a sibling.
        return any(rename.path == element for rename in new_renames)
    return any(element in (_element_of(rename), rename.answer) for rename in new_renames)


def _element_of(question: Question) -> str:
    return question.path.partition("/")[0]
