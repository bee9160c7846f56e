"""Accounts, and their roles in stations."""

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.contrib.auth.models import User
from django.core import signing
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.stations.catalogue import find_station
from lsdp.stations.models import Membership, Station
from lsdp.store.access import OPERATOR, Author, NotAllowed, Role
from lsdp.store.database import Store
from lsdp.store.models import CustomRole

_LINK_SECONDS = 24 * 60 * 60
_FIRST_ADMIN_SALT = "lsdp.first-admin"
_GUEST_SALT = "lsdp.guest"
_GUEST_NAME = "demo"


def member_in(station: Station, user: User) -> Author | None:
    """Return the user with their role in the station, or None if they have none. A site admin is an admin."""
    if not user.is_active:
        return None
    if user.is_superuser:
        return Author(user.username, Role.ADMIN)
    membership = station.memberships.filter(user=user).first()
    if membership is None:
        return None
    return Author(user.username, Role(membership.role), membership.custom_role)


def author_in(station: Station, user: User) -> Author:
    """Return the user with their role in the station, or refuse if they are not a member."""
    if author := member_in(station, user):
        return author
    raise NotAllowed(_("You are not a member of this station. Ask one of its admins."))


def member_names(station: str) -> list[str]:
    """Return the names of the users to whom work in the station can be given."""
    users = User.objects.filter(Q(is_superuser=True) | Q(memberships__station__name=station), is_active=True)
    return sorted(set(users.values_list("username", flat=True)), key=str.casefold)


def stations_of(user: User) -> QuerySet[Station]:
    """Return the stations in which the user has a role."""
    stations = Station.objects.filter(is_ready=True)
    return stations if user.is_superuser else stations.filter(memberships__user=user)


def set_role(station: Station, user: User, role: Role | None, custom_role: str = "") -> None:
    """Give a user a role in a station, or with None, end their membership."""
    if role is None:
        station.memberships.filter(user=user).delete()
    else:
        Membership.objects.update_or_create(
            station=station, user=user, defaults={"role": role, "custom_role": custom_role}
        )


def role_names(store: Store) -> list[str]:
    """Return the names of the built-in roles, and then of the station's custom ones."""
    built_in = [name.lower() for name in Role.names]
    custom = store.objects(CustomRole).values_list("name", flat=True)
    return [*built_in, *custom]


def parse_role(store: Store, name: str) -> tuple[Role, str]:
    """Return the role that a name stands for, and the name again if it is a custom role, or else ""."""
    if name.upper() in Role.names:
        return Role[name.upper()], ""
    choices = role_names(store)
    if name not in choices:
        message = _("“%(name)s” is not a role. Choose from: %(choices)s.")
        raise Refusal(message % {"name": name, "choices": ", ".join(choices)})
    return Role.EDITOR, name


def lacks_admin() -> bool:
    """Whether nobody can yet sign in as an admin of the site."""
    admins = User.objects.filter(is_superuser=True, is_active=True)
    return not admins.exclude(password__startswith=UNUSABLE_PASSWORD_PREFIX).exists()


def first_admin_token() -> str:
    """Return a token for the link by which the site's first admin makes an account."""
    return signing.dumps("first admin", salt=_FIRST_ADMIN_SALT)


def is_first_admin_token(token: str) -> bool:
    """Check a token from `first_admin_token`. It is spent as soon as the site has an admin."""
    return _read_token(token, _FIRST_ADMIN_SALT) is not None and lacks_admin()


def guest_token() -> str:
    """Return a token that signs in the demo's guest: an admin who has no password, and is created if need be."""
    guests = User.objects.filter(
        username__startswith=_GUEST_NAME, password__startswith=UNUSABLE_PASSWORD_PREFIX, is_superuser=True
    )
    guest = guests.first() or User.objects.create_superuser(_free_guest_name())
    return signing.dumps([guest.pk, guest.get_session_auth_hash()], salt=_GUEST_SALT)


def _free_guest_name() -> str:
    name = _GUEST_NAME
    number = 0
    while User.objects.filter(username=name).exists():
        number += 1
        name = f"{_GUEST_NAME}{number}"
    return name


def guest_for(token: str) -> User | None:
    """Return the guest that a token signs in, unless it has expired or their password has changed."""
    match _read_token(token, _GUEST_SALT):
        case [int(key), auth_hash]:
            user = User.objects.filter(pk=key, is_active=True).first()
            if user and user.get_session_auth_hash() == auth_hash:
                return user
    return None


def _read_token(token: str, salt: str) -> object:
    try:
        return signing.loads(token, salt=salt, max_age=_LINK_SECONDS)
    except signing.BadSignature:
        return None


def find_readable_station(name: str, by: Author) -> Station:
    """Return another station than the one that someone is working in, if they may read it.

    A stranger does not learn whether it exists.
    """
    if by is OPERATOR:
        return find_station(name)
    user = User.objects.filter(username=by.name).first()
    station = stations_of(user).filter(name=name).first() if user else None
    if station is None:
        message = _("This needs the station “%(name)s”, which is gone, or of which you are not a member. Ask an admin.")
        raise NotAllowed(message % {"name": name})
    return station
