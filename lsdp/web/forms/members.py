"""The forms that share a station."""

from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from lsdp.stations.models import Station


class MemberForm(forms.Form):
    """Gives an account a role in a station. An empty role takes it away."""

    user = forms.ModelChoiceField(
        User.objects.filter(is_active=True),
        label=gettext_lazy("Account"),
        to_field_name="username",
        widget=forms.TextInput,
        error_messages={
            "invalid_choice": gettext_lazy("There is no account of that name. An admin of the site can add one.")
        },
    )

    def __init__(self, roles: list[str], data: Any) -> None:
        super().__init__(data)
        choices = [(role, role) for role in roles]
        self.fields["role"] = forms.ChoiceField(label=_("Role"), choices=choices, required=False)


class InvitationForm(forms.Form):
    """Makes a link through which someone can join a station."""

    note = forms.CharField(
        label=gettext_lazy("Who it is for"),
        max_length=100,
        required=False,
        help_text=gettext_lazy("Only to remind you."),
    )

    def __init__(self, roles: list[str], data: Any) -> None:
        super().__init__(data, prefix="invitation")
        choices = [(role, role) for role in roles]
        self.fields["role"] = forms.ChoiceField(label=_("Role"), choices=choices, initial="editor")


class PublishingForm(forms.ModelForm):  # type: ignore[type-arg]
    """Whether a station is public, and how it presents itself."""

    about = forms.CharField(
        label=gettext_lazy("About this dictionary"),
        required=False,
        max_length=5_000,
        widget=forms.Textarea(attrs={"rows": 5}),
        help_text=gettext_lazy(
            "Who made it, and on what terms it may be used. It opens the public pages and the printed book."
        ),
    )

    class Meta:
        model = Station
        fields = ["title", "about", "is_public"]
        labels = {
            "title": gettext_lazy("Title"),
            "is_public": gettext_lazy("Anyone may read and search it, without signing in"),
        }
        help_texts = {"is_public": ""}
