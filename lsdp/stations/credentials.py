"""Secrets that let someone in: API tokens and invitations. Each is shown once, and only its hash is kept."""

import hashlib
import secrets
from datetime import timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.stations.members import member_in, set_role
from lsdp.stations.models import Invitation, Station, Token
from lsdp.store.access import Role

INVITATION_LIFE = timedelta(days=7)
_SECRET_BYTES = 32
_MAX_LABEL_LENGTH = 100


def issue_token(user: User, label: str) -> str:
    """Create an API token, and return its secret."""
    secret = f"lsdp_{secrets.token_urlsafe(_SECRET_BYTES)}"
    Token.objects.create(digest=_digest(secret), user=user, label=label[:_MAX_LABEL_LENGTH])
    return secret


def user_of_token(secret: str) -> User | None:
    """Return the active user who has this API token, and note that it was used today."""
    token = Token.objects.select_related("user").filter(digest=_digest(secret), user__is_active=True).first()
    if token is None:
        return None
    today = timezone.now().date()
    if token.used_on != today:
        Token.objects.filter(pk=token.pk).update(used_on=today)
    return token.user


def invite(station: Station, role: Role, custom_role: str, note: str, by: User) -> str:
    """Create an invitation to a station, and return its secret."""
    secret = secrets.token_urlsafe(_SECRET_BYTES)
    station.invitations.create(
        digest=_digest(secret),
        expires_at=timezone.now() + INVITATION_LIFE,
        role=role,
        custom_role=custom_role,
        note=note,
        created_by=by,
    )
    return secret


def open_invitations() -> QuerySet[Invitation]:
    """Return the invitations that have not been used, and have not expired."""
    return Invitation.objects.filter(expires_at__gt=timezone.now(), station__is_ready=True)


def invitation_of(secret: str) -> Invitation | None:
    """Return the open invitation with this secret, as long as whoever made it is still an admin there."""
    invitation = open_invitations().filter(digest=_digest(secret)).first()
    if invitation is None:
        return None
    inviter = member_in(invitation.station, invitation.created_by)
    if inviter is None or not inviter.is_admin:
        return None
    return invitation


def accept_invitation(invitation: Invitation, user: User) -> None:
    """Use up an invitation, and give the user its role, unless they have a higher one. A new user is saved."""
    with transaction.atomic():
        deleted, _by_model = Invitation.objects.filter(pk=invitation.pk).delete()
        if not deleted:
            raise Refusal(_("Someone has just used this link. Ask for another."))
        user.save()
        member = member_in(invitation.station, user)
        if member is None or member.role < invitation.role or (member.custom_role and member.role == invitation.role):
            set_role(invitation.station, user, Role(invitation.role), invitation.custom_role)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
