"""Who is asking, and what they may open."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib.auth.models import User
from django.http import HttpRequest
from ninja.errors import HttpError
from ninja.security import HttpBearer

from lsdp.stations.catalogue import open_station_store
from lsdp.stations.credentials import user_of_token
from lsdp.stations.members import author_in, stations_of
from lsdp.stations.models import Station
from lsdp.store.access import Author, Role
from lsdp.store.database import Store


class Request(HttpRequest):
    """A request whose token has been accepted."""

    auth: User


class TokenAuth(HttpBearer):
    """Finds the user by the token in the `Authorization` header."""

    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        return user_of_token(token)


def find_station_for(request: Request, name: str, role: Role) -> tuple[Station, Author]:
    """The station, and the user as an author in it, who must have this role.

    A stranger gets the same answer whether or not the station exists.
    """
    station = stations_of(request.auth).filter(name=name).first()
    if station is None:
        status = 404 if request.auth.is_superuser else 403
        raise HttpError(status, "There is no such station, or you are not a member.")
    author = author_in(station, request.auth)
    author.require(role)
    return station, author


@contextmanager
def open_for_reading(request: Request, name: str) -> Iterator[Store]:
    """Open a station to read it, under the time limit for queries."""
    station, _author = find_station_for(request, name, Role.READER)
    with open_station_store(station) as store, store.reading(), store.time_limit():
        yield store


@contextmanager
def open_for_changing(request: Request, name: str, role: Role = Role.EDITOR) -> Iterator[tuple[Store, Author]]:
    """Open a station to change it. The caller begins the transaction."""
    station, author = find_station_for(request, name, role)
    with open_station_store(station) as store:
        yield store, author
