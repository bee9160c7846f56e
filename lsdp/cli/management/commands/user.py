"""lsdp user"""

import argparse
import getpass
import io
import sys
from typing import NamedTuple

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.core.management.base import CommandParser
from django.db import transaction

from customisation.errors import Refusal
from lsdp.cli import base
from lsdp.stations.catalogue import find_station, open_station_store
from lsdp.stations.members import parse_role, set_role
from lsdp.stations.models import Station
from lsdp.store.access import Role


class _Grant(NamedTuple):
    """A role to give in one station."""

    station: Station
    role: Role
    custom_role: str


class Command(base.Command):
    help = "Add an account, or change its roles or password."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("action", choices=["add", "change"])
        parser.add_argument("name", metavar="NAME")
        parser.add_argument("--admin", action="store_true", help="Make it an admin of the whole site.")
        parser.add_argument(
            "--role",
            action="append",
            default=[],
            metavar="STATION:ROLE",
            help="reader, commenter, editor, admin, or one of the station’s own. May repeat.",
        )
        parser.add_argument("--password-stdin", action="store_true", help="Read the password from standard input.")

    def run(self, options: argparse.Namespace) -> None:
        grants = [_parse_grant(text) for text in options.role]
        is_new = options.action == "add"
        user = self._account(options.name, is_new=is_new)
        if options.admin:
            user.is_superuser = True
        if options.password_stdin:
            _set_password(user, _piped_password())
        elif is_new and sys.stdin.isatty():
            _set_password(user, getpass.getpass())
        elif is_new:
            user.set_unusable_password()
            self.notice(f"It has no password yet. Give it one with: lsdp user change {user.username} --password-stdin")
        with transaction.atomic():
            user.save()
            for grant in grants:
                set_role(grant.station, user, grant.role, grant.custom_role)
        self.stdout.write(f"{'Added' if is_new else 'Changed'} {user.username}.")

    def _account(self, name: str, *, is_new: bool) -> User:
        """The account to change, or a new one that is not saved yet."""
        user = User.objects.filter(username=name).first()
        if user and is_new:
            raise Refusal(f"There is already an account “{name}”. Choose another name, or use: lsdp user change")
        if user is None and not is_new:
            raise Refusal(f"There is no account “{name}”. Add it with: lsdp user add")
        user = user or User(username=name)
        try:
            user.clean_fields(exclude=["password"])
        except ValidationError as error:
            raise Refusal(f"“{name}” cannot name an account. {' '.join(error.messages)}") from None
        return user


def _parse_grant(text: str) -> _Grant:
    station_name, colon, role_name = text.partition(":")
    if not colon:
        raise Refusal(f"“{text}” does not say where. Write --role STATION:ROLE.")
    station = find_station(station_name)
    with open_station_store(station) as store:
        role, custom_role = parse_role(store, role_name)
    return _Grant(station, role, custom_role)


def _piped_password() -> str:
    """Read the password from standard input.

    A pipe is read as UTF-8 whatever the system's code page, so that the password is the one typed in a browser.
    """
    if isinstance(sys.stdin, io.TextIOWrapper) and not sys.stdin.isatty():
        sys.stdin.reconfigure(encoding="utf-8-sig")
    try:
        return sys.stdin.readline().rstrip("\r\n")
    except UnicodeDecodeError:
        raise Refusal("The password is not in UTF-8. Send it as UTF-8, or type it.") from None


def _set_password(user: User, password: str) -> None:
    if not password:
        raise Refusal("The password is empty. Give one.")
    user.set_password(password)
