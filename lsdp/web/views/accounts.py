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
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.stations import credentials, members
from lsdp.store.engines import current_engine
from lsdp.web.access import Request, site_admin_view

_BACKEND = "django.contrib.auth.backends.ModelBackend"
_FIRST_ADMIN_LOCK_SECONDS = 30


class SignIn(LoginView):
    """The sign-in page. It says so if the site has no admin yet."""

    template_name = "accounts/sign_in.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(lacks_admin=members.lacks_admin(), **kwargs)


class ChangePassword(SuccessMessageMixin, PasswordChangeView):  # type: ignore[type-arg]
    """The page on which users change their own password."""

    template_name = "accounts/password.html"
    success_url = reverse_lazy("stations")
    success_message = gettext_lazy("Your password is changed.")


class ResetPassword(PasswordResetConfirmView):
    """The page for setting a new password, reached by a link that an admin of the site hands over."""

    template_name = "accounts/reset.html"
    success_url = reverse_lazy("stations")
    post_reset_login = True
    post_reset_login_backend = _BACKEND


def locked_out(request: HttpRequest, *_details: object) -> HttpResponse:
    """The answer that django-axes gives after too many failed sign-ins."""
    return render(request, "accounts/locked_out.html", status=429)


@login_not_required
def join(request: HttpRequest, token: str) -> HttpResponse:
    """Accept an invitation to a station, with the account that is signed in or with a new one."""
    invitation = credentials.invitation_of(token)
    if invitation is None:
        return render(request, "accounts/spent.html", {"is_invitation": True}, status=410)
    form: UserCreationForm[User] = UserCreationForm(request.POST or None)
    signed_in = request.user if isinstance(request.user, User) else None
    if request.method != "POST" or not (signed_in or form.is_valid()):
        return render(request, "accounts/join.html", {"invitation": invitation, "form": form})

    user = signed_in or form.save(commit=False)
    try:
        credentials.accept_invitation(invitation, user)
    except Refusal:
        return render(request, "accounts/spent.html", {"is_invitation": True}, status=410)
    login(request, user, _BACKEND)
    return redirect("records", invitation.station.name)


@login_not_required
def first_admin(request: HttpRequest, token: str) -> HttpResponse:
    """Create the site's first admin. The lock stops two people from using the link at once."""
    with current_engine().lock("first-admin", _FIRST_ADMIN_LOCK_SECONDS):
        if not members.is_first_admin_token(token):
            return render(request, "accounts/spent.html", status=410)
        form: UserCreationForm[User] = UserCreationForm(request.POST or None, instance=User(is_superuser=True))
        if not form.is_valid():
            return render(request, "accounts/first_admin.html", {"form": form})
        login(request, form.save(), _BACKEND)
    return redirect("stations")


@login_not_required
def guest(request: HttpRequest, token: str) -> HttpResponse:
    """Sign a guest in by a link."""
    user = members.guest_for(token)
    if user is None:
        return render(request, "accounts/spent.html", status=410)
    login(request, user, _BACKEND)
    return redirect("stations")


def tokens(request: Request) -> HttpResponse:
    """List, issue and revoke the user's API tokens. A new token's secret is shown just once."""
    if "revoke" in request.POST:
        keys = [key for key in request.POST.getlist("revoke") if key.isdecimal()]
        request.user.tokens.filter(pk__in=keys).delete()
        return redirect("tokens")
    secret = ""
    if "label" in request.POST:
        secret = credentials.issue_token(request.user, request.POST["label"])
    return render(request, "accounts/tokens.html", {"tokens": request.user.tokens.order_by("pk"), "secret": secret})


@site_admin_view
def index(request: Request) -> HttpResponse:
    """List the site's accounts, and add one."""
    form: UserCreationForm[User] = UserCreationForm(request.POST or None)
    if not form.is_valid():
        return render(request, "accounts/index.html", _index_context(form))
    user = form.save()
    message = _("Added %(name)s. Give them a role on a station’s Members page.")
    messages.success(request, message % {"name": user.username})
    return redirect("accounts")


@require_POST
@site_admin_view
def manage(request: Request, key: int) -> HttpResponse:
    """Open or close someone else's account, or lift its lock-out and make a link to reset its password."""
    user = get_object_or_404(User.objects.exclude(pk=request.user.pk), pk=key)
    if "reset" in request.POST:
        reset(username=user.username)
        context = _index_context(UserCreationForm()) | {"link": _reset_link(request, user), "owner": user}
        return render(request, "accounts/index.html", context)
    User.objects.filter(pk=key).update(is_active="open" in request.POST)
    return redirect("accounts")


def _reset_link(request: Request, user: User) -> str:
    encoded_key = urlsafe_base64_encode(str(user.pk).encode())
    token = default_token_generator.make_token(user)
    return request.build_absolute_uri(reverse("reset-password", args=[encoded_key, token]))


def _index_context(form: "UserCreationForm[User]") -> dict[str, Any]:
    return {"form": form, "users": User.objects.order_by("username").prefetch_related("memberships__station")}
