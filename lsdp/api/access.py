"""Who is asking, and what they may open."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib.auth.models import User
from django.http import HttpRequest
from ninja.errors import HttpError
from ninja.security import HttpBearer

from lsdp.stations.catalogue import opened
from lsdp.stations.credentials import user_of_token
from lsdp.stations.members import author_in, stations_of
from lsdp.stations.models import Station
from lsdp.store.access import Author, Role
from lsdp.store.database import Store


class Request(HttpRequest):
    auth: User


class TokenAuth(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        return user_of_token(token)


def admitted(request: Request, name: str, role: Role) -> tuple[Station, Author]:
    """A stranger gets the same answer whether or not the station exists."""
    station = stations_of(request.auth).filter(name=name).first()
    if station is None:
        raise HttpError(404 if request.auth.is_superuser else 403, "There is no such station, or you are not a member.")
    author = author_in(station, request.auth)
    author.require(role)
    return station, author


@contextmanager
def reading(request: Request, name: str) -> Iterator[Store]:
    with opened(admitted(request, name, Role.READER)[0]) as store, store.reading(), store.time_limit():
        yield store


@contextmanager
def changing(request: Request, name: str, role: Role = Role.EDITOR) -> Iterator[tuple[Store, Author]]:
    station, author = admitted(request, name, role)
    with opened(station) as store:
        yield store, author
