"""lsdp token"""

import argparse

from django.contrib.auth.models import User
from django.core.management.base import CommandParser

from customisation.errors import Refusal
from lsdp.cli import base
from lsdp.stations.credentials import issue_token


class Command(base.Command):
    help = "Print a new API token for an account, or list or revoke its tokens."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", metavar="NAME")
        action = parser.add_mutually_exclusive_group()
        action.add_argument("--label", default="command line", help="What the new token is for.")
        action.add_argument("--list", action="store_true", help="List the tokens, with their numbers.")
        action.add_argument("--revoke", metavar="N", help="Revoke the token with this number, or “all”.")

    def run(self, options: argparse.Namespace) -> None:
        user = User.objects.filter(username=options.name).first()
        if user is None:
            raise Refusal(f"There is no account “{options.name}”. Add it with: lsdp user add")
        if options.list:
            for token in user.tokens.order_by("pk"):
                self.stdout.write(f"{token.pk}\t{token.label}\t{token.used_on or 'never used'}")
        elif options.revoke is None:
            self.stdout.write(issue_token(user, options.label))
        else:
            _revoke(user, options.revoke)


def _revoke(user: User, which: str) -> None:
    keys = [token.pk for token in user.tokens.all() if which in ("all", str(token.pk))]
    if not keys:
        raise Refusal(f"{user.username} has no token “{which}”. See their numbers with --list.")
    user.tokens.filter(pk__in=keys).delete()
