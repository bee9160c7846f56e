"""lsdp evolve"""

import argparse
import shlex
from pathlib import Path

from django.core.management.base import CommandParser

from customisation.errors import Refusal
from generator.evolution.decisions import Decisions
from lsdp.cli.base import OpenEndedCommand, parse_pairs
from lsdp.cli.progress import ProgressBar
from lsdp.files.inputs import open_files
from lsdp.modelling.evolving import proposals
from lsdp.modelling.evolving.planning import Plan, evolve, make_plan
from lsdp.modelling.evolving.questions import Question, Topic
from lsdp.registry.types import Proposal
from lsdp.stations.catalogue import find_station, open_station_store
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
        repeatable = {
            "--rename": ("OLD=NEW", "OLD is element or element/@attribute, and NEW a bare name."),
            "--map": ("ELEMENT/@ATTRIBUTE=OLD=NEW", "Replace a value."),
            "--fill": ("ELEMENT/@ATTRIBUTE=VALUE", "Give it this value where it is absent. {n} is a serial number."),
        }
        for name, (metavar, text) in repeatable.items():
            parser.add_argument(name, action="append", default=[], metavar=metavar, help=text)
        parser.add_argument("--drop-data", action="store_true", help="Remove what the new DTD no longer declares.")
        parser.add_argument("--dry-run", action="store_true", help="Print the plan and its SQL, and change nothing.")

    def take_rest(self, options: argparse.Namespace, words: list[str]) -> None:
        options.files += map(Path, words)

    def run(self, options: argparse.Namespace) -> None:
        decisions = _decisions(options)
        with open_station_store(find_station(options.station)) as store:
            with store.reading(), ProgressBar() as progress:
                proposal = _proposal(store, options)
                planned = make_plan(store, proposal, decisions, progress)
            if planned.is_empty:
                self.stdout.write(f"{options.station} already has this model. Nothing was changed.")
                return
            self._print_plan(planned)
            if options.dry_run:
                self.stdout.write(f"{planned.sql}\nThis was a dry run: nothing was changed.")
                return
            with ProgressBar() as progress:
                evolve(store, proposal, decisions, planned.version, OPERATOR, progress)
            self.stdout.write(f"The model of {options.station} is now at version {store.model.version}.")

    def _print_plan(self, planned: Plan) -> None:
        for heading, changes in planned.changes:
            lines = []
            for change in changes:
                usage = f" ({change.count:,} in the data)" if change.count else ""
                lines.append(change.text + usage)
            self._print_section(heading, lines)
        open_questions = [question for question in planned.questions if not question.answer]
        self._print_section(
            "Not decided", [f"{question.text} {_how_to_answer(question)}" for question in open_questions]
        )
        self._print_section("Also", planned.notes)
        self._print_section("The data", _effects_on_data(planned))

    def _print_section(self, heading: str, lines: list[str]) -> None:
        if not lines:
            return
        shown = lines[:_LINES_SHOWN]
        if len(lines) > _LINES_SHOWN:
            shown.append(f"and {len(lines) - _LINES_SHOWN:,} more")
        self.stdout.write("\n  ".join([heading, *shown]) + "\n\n")


def _effects_on_data(planned: Plan) -> list[str]:
    summary = f"{pluralise(planned.rewritten, 'record')} stored anew; {planned.turned_invalid:,} would turn invalid"
    if planned.mended:
        summary += f", and {planned.mended:,} valid"
    lines = [f"{summary}."]
    for breach in planned.breaches:
        line = f"{breach.count:,} × {breach.message}"
        if titles := ", ".join(f"“{title}”" for _key, title in breach.records):
            line += f" In {titles}."
        lines.append(line)
    if planned.undeclared and not planned.drops_data:
        lines.append("What is no longer declared is kept. To remove it, add --drop-data.")
    return lines


def _proposal(store: Store, options: argparse.Namespace) -> Proposal:
    sources = [bool(options.files), options.fit, options.to_version is not None]
    if sources.count(True) != 1:
        raise Refusal("Give a new DTD, or --fit, or --to-version; and just one of them.")
    if options.to_version is not None:
        if options.rename or options.map or options.fill:
            raise Refusal("Going back undoes the renames by itself. Leave out --rename, --map and --fill.")
        return proposals.from_version(store, options.to_version)
    if options.fit:
        return proposals.from_data(store)
    return proposals.from_files(store, open_files(options.files))


def _decisions(options: argparse.Namespace) -> Decisions:
    map_example = "--map entry/@pos=noun=n"
    new_values: dict[str, dict[str, str]] = {}
    for path, old_and_new in parse_pairs(options.map, map_example):
        new_values.setdefault(path, {}).update(parse_pairs([old_and_new], map_example))
    renames = dict(parse_pairs(options.rename, "--rename gloss=def"))
    fills = dict(parse_pairs(options.fill, "--fill entry/@status=draft"))
    return Decisions(renames, new_values, fills, options.drop_data)


def _how_to_answer(question: Question) -> str:
    """The option that answers a question, with the likely answer if there is one."""
    answer = question.suggestion or "NEW"
    if question.topic == Topic.VALUE:
        flag = "--map"
        argument = f"{question.path}={question.value}={answer}"
    else:
        flag = f"--{question.topic}"
        argument = f"{question.path}={answer}"
    lead = "Likely" if question.suggestion else "Say so with"
    return f"{lead}: {flag} {shlex.quote(argument)}"
