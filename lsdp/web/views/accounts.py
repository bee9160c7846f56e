"""Signing in, the first admin, and accounts."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.models import User
from django.contrib.auth.views import LoginView, PasswordChangeView
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy

from lsdp.stations import members
from lsdp.store.engines import current_engine
from lsdp.web.access import Request, site_admin_view


class SignIn(LoginView):
    template_name = "accounts/sign_in.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(lacks_admin=members.lacks_admin(), **kwargs)


class ChangePassword(SuccessMessageMixin, PasswordChangeView):  # type: ignore[type-arg]
    template_name = "accounts/password.html"
    success_url = reverse_lazy("stations")
    success_message = "Your password is changed."


@login_not_required
def first_admin(request: HttpRequest, token: str) -> HttpResponse:
    with current_engine().lock("first-admin", 30):
        if not members.is_first_admin_token(token):
            return render(request, "accounts/spent.html", status=410)
        form: UserCreationForm[User] = UserCreationForm(request.POST or None, instance=User(is_superuser=True))
        if not form.is_valid():
            return render(request, "accounts/first_admin.html", {"form": form})
        login(request, form.save())
    return redirect("stations")


@login_not_required
def guest(request: HttpRequest, token: str) -> HttpResponse:
    user = members.guest_for(token)
    if user is None:
        return render(request, "accounts/spent.html", status=410)
    login(request, user)
    return redirect("stations")


@site_admin_view
def index(request: Request) -> HttpResponse:
    form: UserCreationForm[User] = UserCreationForm(request.POST or None)
    if form.is_valid():
        messages.success(request, f"Added {form.save().username}. Give them a role on a station’s Members page.")
        return redirect("accounts")
    users = User.objects.order_by("username").prefetch_related("memberships__station")
    return render(request, "accounts/index.html", {"form": form, "users": users})
