"""Secrets that let someone in: API tokens and invitations. Each is shown once, and only its hash is kept."""

import hashlib
import secrets
from datetime import timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from customisation.errors import Refusal
from lsdp.stations.members import member_in, set_role
from lsdp.stations.models import Invitation, Station, Token
from lsdp.store.access import Role

INVITATION_LIFE = timedelta(days=7)


def issue_token(user: User, label: str) -> str:
    secret = f"lsdp_{secrets.token_urlsafe(32)}"
    Token.objects.create(digest=_digest(secret), user=user, label=label[:100])
    return secret


def user_of_token(secret: str) -> User | None:
    token = Token.objects.select_related("user").filter(digest=_digest(secret), user__is_active=True).first()
    if token and token.used_on != (today := timezone.now().date()):
        Token.objects.filter(pk=token.pk).update(used_on=today)
    return token.user if token else None


def invite(station: Station, role: Role, custom_role: str, note: str, by: User) -> str:
    secret, expires_at = secrets.token_urlsafe(32), timezone.now() + INVITATION_LIFE
    details = {"role": role, "custom_role": custom_role, "note": note, "created_by": by}
    station.invitations.create(digest=_digest(secret), expires_at=expires_at, **details)
    return secret


def open_invitations() -> QuerySet[Invitation]:
    return Invitation.objects.filter(expires_at__gt=timezone.now(), station__is_ready=True)


def invitation_of(secret: str) -> Invitation | None:
    """It holds only while whoever made it is still an admin there."""
    found = open_invitations().filter(digest=_digest(secret)).first()
    maker = member_in(found.station, found.created_by) if found else None
    return found if maker and maker.is_admin else None


def accept(invitation: Invitation, user: User) -> None:
    """A new user is saved with it. A member keeps a higher role than the one offered."""
    with transaction.atomic():
        if not Invitation.objects.filter(pk=invitation.pk).delete()[0]:
            raise Refusal("Someone has just used this link. Ask for another.")
        user.save()
        held = member_in(invitation.station, user)
        if held is None or held.role < invitation.role or (held.custom_role and held.role == invitation.role):
            set_role(invitation.station, user, Role(invitation.role), invitation.custom_role)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
