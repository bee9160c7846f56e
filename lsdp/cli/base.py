"""What every command shares: a ready site, plain refusals, and the exit status."""

import argparse
import json
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.db import DatabaseError

from customisation.errors import Refusal
from lsdp.stations.catalogue import find_station, open_station_store
from lsdp.stations.site import prepare_site
from lsdp.store.commits import CommitWatch, Outcome
from lsdp.store.database import Store

# Exit statuses.
PROBLEMS_FOUND = 1
_INTERRUPTED = 130


class Command(BaseCommand):
    """The base class of our commands. A command overrides `run`."""

    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        "--version", "--verbosity", "--settings", "--pythonpath", "--traceback", "--no-color", "--force-color",
    }  # fmt: skip
    # Whether `CommitWatch` sees all that the command changes. If not, a failure says nothing of the outcome.
    counts_commits = False

    def run(self, options: argparse.Namespace) -> int | None:
        """Do the work, and return the exit status if it is not 0."""
        raise NotImplementedError

    def run_from_argv(self, argv: list[str]) -> None:
        # Being told to stop must undo a half-done change, as Ctrl-C does.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        super().run_from_argv(argv)

    def handle(self, *args: Any, **options: Any) -> None:
        """Run the command, and turn the failures that a user can do something about into refusals."""
        watch = CommitWatch()
        try:
            prepare_site()
            status = self.run(argparse.Namespace(**options))
            self.stdout.flush()
        except KeyboardInterrupt:
            self.notice(self._with_outcome("Stopped.", watch))
            status = _INTERRUPTED
        except BrokenPipeError:
            # The reader has had enough, as `head` does. Python's own flush at exit must not fail again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            status = 0
        except OSError as error:
            message = f"{error.filename or 'A file'} cannot be used: {error.strerror}. Check its folder."
            raise Refusal(self._with_outcome(message, watch)) from None
        except DatabaseError as error:
            message = f"The database refused: {error.args[-1]}."
            if self.counts_commits:
                message = f"{message} {watch.outcome.message}"
            raise Refusal(message) from None
        except Refusal as refusal:
            if watch.outcome is Outcome.UNCHANGED:
                raise
            raise Refusal(self._with_outcome(str(refusal), watch)) from None
        if status:
            sys.exit(status)

    def _with_outcome(self, message: str, watch: CommitWatch) -> str:
        """The message, saying if anything was changed. People take a failure to have changed nothing."""
        if not self.counts_commits or watch.outcome is Outcome.UNCHANGED:
            return message
        return f"{message} {watch.outcome.message}"

    def notice(self, text: str) -> None:
        """Write a line to standard error, without the colour of an error."""
        self.stderr.write(text, style_func=str)

    def print_json(self, value: object) -> None:
        self.stdout.write(json.dumps(value, ensure_ascii=False, indent=2, default=str))


class StationCommand(Command):
    """A command whose first argument is a station."""

    counts_commits = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("station", metavar="STATION")

    @contextmanager
    def reading(self, options: argparse.Namespace) -> Iterator[Store]:
        """Open the command's station to read it."""
        with open_station_store(find_station(options.station)) as store, store.reading():
            yield store


class OpenEndedCommand(StationCommand):
    """A command whose last argument is optional.

    argparse takes that as left out once an option follows STATION, so the words that it leaves over are added to it.
    """

    def take_rest(self, options: argparse.Namespace, words: list[str]) -> None:
        """Add the words that argparse left over to the last argument."""
        raise NotImplementedError

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)

        def parse(arguments: list[str]) -> argparse.Namespace:
            options, rest = parser.parse_known_args(arguments)
            words = [word for word in rest if word != "--"]
            if unknown := [word for word in words if word.startswith("--")]:
                parser.error(f"unrecognized arguments: {' '.join(unknown)}")
            self.take_rest(options, words)
            return options

        parser.parse_args = parse  # type: ignore[method-assign,assignment]
        return parser


def parse_pairs(words: list[str], example: str) -> list[tuple[str, str]]:
    """Split each KEY=VALUE at its first equals sign. `example` is shown if one has none."""
    pairs = []
    for word in words:
        key, equals, value = word.partition("=")
        if not equals:
            raise Refusal(f"“{word}” lacks an equals sign. Write it as in {example}.")
        pairs.append((key, value))
    return pairs
