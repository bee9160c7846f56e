"""The form that gives someone a role."""

from django import forms
from django.contrib.auth.models import User

from lsdp.store.access import Role


class MemberForm(forms.Form):
    user = forms.ModelChoiceField(
        User.objects.filter(is_active=True),
        label="Account",
        to_field_name="username",
        widget=forms.TextInput,
        error_messages={"invalid_choice": "There is no account of that name. An admin of the site can add one."},
    )
    role = forms.TypedChoiceField(
        choices=Role.choices, coerce=lambda it: Role(int(it)), required=False, empty_value=None
    )
