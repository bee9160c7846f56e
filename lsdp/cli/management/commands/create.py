"""lsdp create"""

import argparse
from dataclasses import replace
from pathlib import Path

from django.core.management.base import CommandParser

from customisation.errors import Refusal
from lsdp.cli.base import OpenEndedCommand
from lsdp.cli.loading import add_load_options, load_options, print_report
from lsdp.cli.progress import ProgressBar
from lsdp.files.inputs import from_path, open_files
from lsdp.modelling.creating import create_station
from lsdp.registry.modules import template_named, templates
from lsdp.registry.types import NewStation
from lsdp.store.access import OPERATOR
from lsdp.text.plurals import pluralise


class Command(OpenEndedCommand):
    help = "Make a station from a DTD, documents, or a spreadsheet."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="A DTD, a document, a zip or a folder.")
        parser.add_argument("--root", metavar="E", help="The root element. Default: that of the documents.")
        parser.add_argument("--customisation", type=Path, metavar="F", help="A TOML file. What it omits is guessed.")
        parser.add_argument("--title", default="", help="The name that pages show.")
        parser.add_argument("--template", metavar="NAME", help=f"In place of a DTD: {', '.join(templates())}.")
        for part, label in _ties().items():
            parser.add_argument(
                f"--{part}", metavar="STATION", help=f"For a template that needs it: the {label.lower()}."
            )
        parser.add_argument("--infer", action="store_true", help="Make a DTD if the named one, or a part, is missing.")
        add_load_options(parser)

    def take_rest(self, options: argparse.Namespace, words: list[str]) -> None:
        options.files += map(Path, words)

    def run(self, options: argparse.Namespace) -> None:
        customisation = from_path(options.customisation) if options.customisation else None
        files = open_files(options.files)
        new = NewStation(options.station, files, options.title, options.root, customisation, load_options(options))
        ties = {part: name for part in _ties() if (name := getattr(options, part))}
        if not (files or options.template):
            raise Refusal("There is nothing to make a station from. Give a DTD or a document, or name a --template.")
        if stray := next(
            (it for it in ties if not options.template or it not in template_named(options.template).ties), None
        ):
            raise Refusal(f"--{stray} does not suit this kind of station. Leave it out, or name another --template.")
        new = replace(new, template=options.template, ties=ties, infers=options.infer)
        with ProgressBar() as progress:
            _, report = create_station(new, OPERATOR, progress)
        print_report(self, report, new.name)
        with self.reading(options) as store:
            model = store.model
            first, others = model.customisation.records[:8], model.customisation.records[8:]
            records = ", ".join(f"<{name}>" for name in first) + f" and {len(others)} more" * bool(others)
            self.stdout.write(f"Created {new.name}: {pluralise(len(model.schema.tables), 'table')}, listing {records}.")


def _ties() -> dict[str, str]:
    return {part: str(label) for template in templates().values() for part, label in template.ties.items()}
