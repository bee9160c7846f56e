"""lsdp evolve"""

import argparse
import shlex
from pathlib import Path

from django.core.management.base import CommandParser

from customisation.errors import Refusal
from generator.evolution.decisions import Decisions
from lsdp.cli.base import OpenEndedCommand, pairs
from lsdp.cli.progress import ProgressBar
from lsdp.files.inputs import open_files
from lsdp.modelling.evolving import proposals
from lsdp.modelling.evolving.planning import Plan, evolve, plan
from lsdp.modelling.evolving.questions import Question, Topic
from lsdp.registry.types import Proposal
from lsdp.stations.catalogue import find_station, opened
from lsdp.store.access import OPERATOR
from lsdp.store.database import Store
from lsdp.text.plurals import pluralise

_LINES_SHOWN = 40


class Command(OpenEndedCommand):
    help = "Move a station to a new DTD, with its data."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("files", nargs="*", type=Path, metavar="DTD", help="With the files that it includes.")
        parser.add_argument("--fit", action="store_true", help="In place of a DTD: allow what the data has.")
        parser.add_argument("--to-version", type=int, metavar="N", help="In place of a DTD: go back to this version.")
        repeated = {
            "--rename": ("OLD=NEW", "OLD is element or element/@attribute, and NEW a bare name."),
            "--map": ("ELEMENT/@ATTRIBUTE=OLD=NEW", "Replace a value."),
            "--fill": ("ELEMENT/@ATTRIBUTE=VALUE", "Give it this value where it is absent. {n} is a serial number."),
        }
        for name, (metavar, text) in repeated.items():
            parser.add_argument(name, action="append", default=[], metavar=metavar, help=text)
        parser.add_argument("--drop-data", action="store_true", help="Remove what the new DTD no longer declares.")
        parser.add_argument("--dry-run", action="store_true", help="Print the plan and its SQL, and change nothing.")

    def take_rest(self, options: argparse.Namespace, words: list[str]) -> None:
        options.files += map(Path, words)

    def run(self, options: argparse.Namespace) -> None:
        decisions = _decisions(options)
        with opened(find_station(options.station)) as store:
            with store.reading(), ProgressBar() as progress:
                proposal = _proposal(store, options)
                planned = plan(store, proposal, decisions, progress)
            if planned.is_empty:
                self.stdout.write(f"{options.station} already has this model. Nothing was changed.")
                return
            self._print(planned)
            if options.dry_run:
                self.stdout.write(f"{planned.sql}\nThis was a dry run: nothing was changed.")
                return
            with ProgressBar() as progress:
                evolve(store, proposal, decisions, planned.version, OPERATOR, progress)
            self.stdout.write(f"The model of {options.station} is now at version {store.model.version}.")

    def _print(self, planned: Plan) -> None:
        for heading, lines in planned.changes:
            self._section(heading, [each.text + f" ({each.count:,} in the data)" * bool(each.count) for each in lines])
        open_questions = [each for each in planned.questions if not each.answer]
        self._section("Not decided", [f"{each.text} {_option(each)}" for each in open_questions])
        self._section("Also", planned.notes)
        outcome = [
            f"{pluralise(planned.rewritten, 'record')} stored anew; {planned.turned_invalid:,} would turn invalid"
        ]
        outcome[0] += f", and {planned.mended:,} valid." if planned.mended else "."
        for each in planned.breaches:
            titles = ", ".join(f"“{title}”" for _, title in each.records)
            outcome.append(f"{each.count:,} × {each.message}{f' In {titles}.' if titles else ''}")
        if planned.undeclared and not planned.drops_data:
            outcome.append("What is no longer declared is kept. To remove it, add --drop-data.")
        self._section("The data", outcome)

    def _section(self, heading: str, lines: list[str]) -> None:
        more = [f"and {len(lines) - _LINES_SHOWN:,} more"] * (len(lines) > _LINES_SHOWN)
        if lines:
            self.stdout.write("\n  ".join([heading, *lines[:_LINES_SHOWN], *more]) + "\n\n")


def _proposal(store: Store, options: argparse.Namespace) -> Proposal:
    if bool(options.files) + options.fit + (options.to_version is not None) != 1:
        raise Refusal("Give a new DTD, or --fit, or --to-version; and just one of them.")
    if options.to_version is not None:
        if options.rename or options.map or options.fill:
            raise Refusal("Going back undoes the renames by itself. Leave out --rename, --map and --fill.")
        return proposals.from_version(store, options.to_version)
    return proposals.from_data(store) if options.fit else proposals.from_files(store, open_files(options.files))


def _decisions(options: argparse.Namespace) -> Decisions:
    values: dict[str, dict[str, str]] = {}
    for path, pair in pairs(options.map, "--map entry/@pos=noun=n"):
        values.setdefault(path, {}).update(pairs([pair], "--map entry/@pos=noun=n"))
    renames, fills = pairs(options.rename, "--rename gloss=def"), pairs(options.fill, "--fill entry/@status=draft")
    return Decisions(dict(renames), values, dict(fills), options.drop_data)


def _option(question: Question) -> str:
    flag, answer = "--map" if question.topic == Topic.VALUE else f"--{question.topic}", question.suggestion or "NEW"
    written = "=".join([question.path, *[question.value] * (question.topic == Topic.VALUE), answer])
    return f"{'Likely' if question.suggestion else 'Say so with'}: {flag} {shlex.quote(written)}"
