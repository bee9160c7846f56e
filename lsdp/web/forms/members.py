"""The forms that share a station."""

from typing import Any

from django import forms
from django.contrib.auth.models import User

from lsdp.stations.models import Station


class MemberForm(forms.Form):
    user = forms.ModelChoiceField(
        User.objects.filter(is_active=True),
        label="Account",
        to_field_name="username",
        widget=forms.TextInput,
        error_messages={"invalid_choice": "There is no account of that name. An admin of the site can add one."},
    )

    def __init__(self, roles: list[str], data: Any) -> None:
        super().__init__(data)
        self.fields["role"] = forms.ChoiceField(choices=[(each, each) for each in roles], required=False)


class InvitationForm(forms.Form):
    note = forms.CharField(label="Who it is for", max_length=100, required=False, help_text="Only to remind you.")

    def __init__(self, roles: list[str], data: Any) -> None:
        super().__init__(data, prefix="invitation")
        self.fields["role"] = forms.ChoiceField(choices=[(each, each) for each in roles], initial="editor")


class PublishingForm(forms.ModelForm):  # type: ignore[type-arg]
    about = forms.CharField(
        label="About this dictionary",
        required=False,
        max_length=5_000,
        widget=forms.Textarea(attrs={"rows": 5}),
        help_text="Who made it, and on what terms it may be used. It opens the public pages and the printed book.",
    )

    class Meta:
        model = Station
        fields = ["title", "about", "is_public"]
        labels = {"is_public": "Anyone may read and search it, without signing in"}
        help_texts = {"is_public": ""}
