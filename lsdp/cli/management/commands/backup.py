"""lsdp backup"""

import argparse
from pathlib import Path

from django.core.management.base import CommandParser

from lsdp.cli.base import StationCommand
from lsdp.cli.progress import ProgressBar
from lsdp.formats.output_files import write_file
from lsdp.stations.catalogue import find_station
from lsdp.transfer.backups import backup_file


class Command(StationCommand):
    help = "Write a whole station to one file, while people go on working."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("-o", "--output", type=Path, metavar="FILE", required=True)

    def run(self, options: argparse.Namespace) -> None:
        station = find_station(options.station)
        with ProgressBar() as progress:
            write_file(backup_file(station, progress), options.output)
        self.notice(f"Backed up {options.station} to {options.output}.")
