"""Accounts, and their roles in stations."""

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.contrib.auth.models import User
from django.core import signing
from django.db.models import Q, QuerySet

from customisation.errors import Refusal
from lsdp.stations.catalogue import find_station
from lsdp.stations.models import Membership, Station
from lsdp.store.access import OPERATOR, Author, NotAllowed, Role
from lsdp.store.database import Store
from lsdp.store.models import CustomRole

_LINK_SECONDS = 24 * 60 * 60


def member_in(station: Station, user: User) -> Author | None:
    if user.is_active and user.is_superuser:
        return Author(user.username, Role.ADMIN)
    membership = station.memberships.filter(user=user).first() if user.is_active else None
    return Author(user.username, Role(membership.role), membership.custom_role) if membership else None


def author_in(station: Station, user: User) -> Author:
    if author := member_in(station, user):
        return author
    raise NotAllowed("You are not a member of this station. Ask one of its admins.")


def names_in(station: str) -> list[str]:
    """Those to whom work can be given."""
    users = User.objects.filter(Q(is_superuser=True) | Q(memberships__station__name=station), is_active=True)
    return sorted(set(users.values_list("username", flat=True)), key=str.casefold)


def stations_of(user: User) -> QuerySet[Station]:
    stations = Station.objects.filter(is_ready=True)
    return stations if user.is_superuser else stations.filter(memberships__user=user)


def set_role(station: Station, user: User, role: Role | None, custom_role: str = "") -> None:
    if role is None:
        station.memberships.filter(user=user).delete()
    else:
        Membership.objects.update_or_create(
            station=station, user=user, defaults={"role": role, "custom_role": custom_role}
        )


def role_names(store: Store) -> list[str]:
    return [*map(str.lower, Role.names), *store.objects(CustomRole).values_list("name", flat=True)]


def parse_role(store: Store, name: str) -> tuple[Role, str]:
    """With the name of the custom role, if it is one."""
    if name.upper() in Role.names:
        return Role[name.upper()], ""
    if name not in role_names(store):
        raise Refusal(f"“{name}” is not a role. Choose from: {', '.join(role_names(store))}.")
    return Role.EDITOR, name


def lacks_admin() -> bool:
    """Whether nobody can yet sign in as an admin of the site."""
    admins = User.objects.filter(is_superuser=True, is_active=True)
    return not admins.exclude(password__startswith=UNUSABLE_PASSWORD_PREFIX).exists()


def first_admin_token() -> str:
    return signing.dumps("first admin", salt="lsdp.first-admin")


def is_first_admin_token(token: str) -> bool:
    """The token is spent as soon as the site has an admin."""
    return _unsigned(token, "lsdp.first-admin") is not None and lacks_admin()


def guest_token() -> str:
    """A token that signs in the demo's guest: an admin who has no password."""
    guests = User.objects.filter(username__startswith="demo", password__startswith=UNUSABLE_PASSWORD_PREFIX)
    names = (f"demo{number or ''}" for number in range(User.objects.count() + 1))
    guest = guests.filter(is_superuser=True).first() or User.objects.create_superuser(
        next(name for name in names if not User.objects.filter(username=name).exists())
    )
    return signing.dumps([guest.pk, guest.get_session_auth_hash()], salt="lsdp.guest")


def guest_for(token: str) -> User | None:
    match _unsigned(token, "lsdp.guest"):
        case [int(key), proof]:
            user = User.objects.filter(pk=key, is_active=True).first()
            return user if user and user.get_session_auth_hash() == proof else None
    return None


def _unsigned(token: str, salt: str) -> object:
    try:
        return signing.loads(token, salt=salt, max_age=_LINK_SECONDS)
    except signing.BadSignature:
        return None


def find_readable(name: str, by: Author) -> Station:
    """Another station than the one that someone is working in. A stranger does not learn whether it exists."""
    if by is OPERATOR:
        return find_station(name)
    user = User.objects.filter(username=by.name).first()
    if station := user and stations_of(user).filter(name=name).first():
        return station
    raise NotAllowed(f"This needs the station “{name}”, which is gone, or of which you are not a member. Ask an admin.")
