"""lsdp create"""

import argparse
from pathlib import Path

from django.core.management.base import CommandParser

from lsdp.cli.base import StationCommand
from lsdp.cli.loading import add_load_options, load_options, print_report
from lsdp.cli.progress import ProgressBar
from lsdp.editing.creating import NewStation, create_station
from lsdp.formats.files import from_path, open_files
from lsdp.query.census import counted
from lsdp.store.access import OPERATOR


class Command(StationCommand):
    help = "Make a station from a DTD, documents, or both."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="A DTD, a document, a zip or a folder.")
        parser.add_argument("--root", metavar="E", help="The root element. Default: that of the documents.")
        parser.add_argument("--customisation", type=Path, metavar="F", help="A TOML file. What it omits is guessed.")
        parser.add_argument("--title", default="", help="The name that pages show.")
        add_load_options(parser)

    def run(self, options: argparse.Namespace) -> None:
        customisation = from_path(options.customisation) if options.customisation else None
        files = open_files(options.files)
        new = NewStation(options.station, files, options.title, options.root, customisation, load_options(options))
        with ProgressBar() as progress:
            _, report = create_station(new, OPERATOR, progress)
        print_report(self, report, new.name)
        with self.reading(options) as store:
            model = store.model
            records = ", ".join(f"<{name}>" for name in model.customisation.records)
            self.stdout.write(f"Created {new.name}: {counted(len(model.schema.tables), 'table')}, listing {records}.")
