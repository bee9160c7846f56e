"""Signing in, joining, and accounts with their passwords and tokens."""

from typing import Any

from axes.utils import reset
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.contrib.auth.views import LoginView, PasswordChangeView, PasswordResetConfirmView
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.http import urlsafe_base64_encode
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.stations import credentials, members
from lsdp.store.engines import current_engine
from lsdp.web.access import Request, site_admin_view

_BACKEND = "django.contrib.auth.backends.ModelBackend"


class SignIn(LoginView):
    template_name = "accounts/sign_in.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(lacks_admin=members.lacks_admin(), **kwargs)


class ChangePassword(SuccessMessageMixin, PasswordChangeView):  # type: ignore[type-arg]
    template_name = "accounts/password.html"
    success_url = reverse_lazy("stations")
    success_message = "Your password is changed."


class ResetPassword(PasswordResetConfirmView):
    """Reached by a link that an admin of the site hands over."""

    template_name = "accounts/reset.html"
    success_url = reverse_lazy("stations")
    post_reset_login, post_reset_login_backend = True, _BACKEND


def locked_out(request: HttpRequest, *_: object) -> HttpResponse:
    return render(request, "accounts/locked_out.html", status=429)


@login_not_required
def join(request: HttpRequest, token: str) -> HttpResponse:
    invitation = credentials.invitation_of(token)
    if invitation is None:
        return render(request, "accounts/spent.html", {"is_invitation": True}, status=410)
    form: UserCreationForm[User] = UserCreationForm(request.POST or None)
    known = request.user if isinstance(request.user, User) else None
    if request.method != "POST" or not (known or form.is_valid()):
        return render(request, "accounts/join.html", {"invitation": invitation, "form": form})
    try:
        credentials.accept(invitation, user := known or form.save(commit=False))
    except Refusal:
        return render(request, "accounts/spent.html", {"is_invitation": True}, status=410)
    login(request, user, _BACKEND)
    return redirect("records", invitation.station.name)


def tokens(request: Request) -> HttpResponse:
    if "revoke" in request.POST:
        request.user.tokens.filter(
            pk__in=[each for each in request.POST.getlist("revoke") if each.isdecimal()]
        ).delete()
        return redirect("tokens")
    secret = credentials.issue_token(request.user, request.POST["label"]) if "label" in request.POST else ""
    return render(request, "accounts/tokens.html", {"tokens": request.user.tokens.order_by("pk"), "secret": secret})


@require_POST
@site_admin_view
def manage(request: Request, key: int) -> HttpResponse:
    user = get_object_or_404(User.objects.exclude(pk=request.user.pk), pk=key)
    if "reset" in request.POST:
        reset(username=user.username)
        arguments = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
        link = request.build_absolute_uri(reverse("reset-password", args=arguments))
        return render(request, "accounts/index.html", _accounts(UserCreationForm()) | {"link": link, "owner": user})
    User.objects.filter(pk=key).update(is_active="open" in request.POST)
    return redirect("accounts")


def _accounts(form: "UserCreationForm[User]") -> dict[str, Any]:
    return {"form": form, "users": User.objects.order_by("username").prefetch_related("memberships__station")}


@login_not_required
def first_admin(request: HttpRequest, token: str) -> HttpResponse:
    with current_engine().lock("first-admin", 30):
        if not members.is_first_admin_token(token):
            return render(request, "accounts/spent.html", status=410)
        form: UserCreationForm[User] = UserCreationForm(request.POST or None, instance=User(is_superuser=True))
        if not form.is_valid():
            return render(request, "accounts/first_admin.html", {"form": form})
        login(request, form.save(), _BACKEND)
    return redirect("stations")


@login_not_required
def guest(request: HttpRequest, token: str) -> HttpResponse:
    user = members.guest_for(token)
    if user is None:
        return render(request, "accounts/spent.html", status=410)
    login(request, user, _BACKEND)
    return redirect("stations")


@site_admin_view
def index(request: Request) -> HttpResponse:
    form: UserCreationForm[User] = UserCreationForm(request.POST or None)
    if form.is_valid():
        messages.success(request, f"Added {form.save().username}. Give them a role on a station’s Members page.")
        return redirect("accounts")
    return render(request, "accounts/index.html", _accounts(form))
