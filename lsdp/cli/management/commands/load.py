"""lsdp load"""

import argparse
from pathlib import Path

from django.core.management.base import CommandParser

from lsdp.cli.base import StationCommand
from lsdp.cli.loading import add_load_options, load_options, print_report
from lsdp.cli.progress import ProgressBar
from lsdp.files.inputs import open_files
from lsdp.stations.catalogue import find_station, open_station_store
from lsdp.store.access import OPERATOR
from lsdp.transfer.loading import load_files


class Command(StationCommand):
    help = "Load documents into a station: all of them, or none."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="A document, a zip or a folder.")
        add_load_options(parser)
        parser.add_argument("--dry-run", action="store_true", help="Report what would happen, and change nothing.")
        parser.add_argument(
            "--force", action="store_true", help="Load even if that repeats the station’s IDs, or breaks its links."
        )

    def run(self, options: argparse.Namespace) -> None:
        with open_station_store(find_station(options.station)) as store, ProgressBar() as progress:
            files = open_files(options.files)
            report = load_files(store, files, load_options(options), OPERATOR, progress)
        print_report(self, report, options.station)
        if options.dry_run:
            self.stdout.write("This was a dry run: nothing was changed.")
