"""lsdp sql"""

import argparse

from django.core.management.base import CommandParser

from lsdp.cli.base import StationCommand
from lsdp.formats.tab_separated import tab_separated_line
from lsdp.query.console import run_select
from lsdp.stations.catalogue import find_station, open_station_store


class Command(StationCommand):
    help = "Run a SELECT on a station's tables."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("query", metavar="QUERY", help="Double quotes name tables and columns, on both engines.")
        parser.add_argument("--json", action="store_true", help="Print a list of objects.")

    def run(self, options: argparse.Namespace) -> None:
        with open_station_store(find_station(options.station)) as store:
            result = run_select(store, options.query)
        if options.json:
            self.print_json([dict(zip(result.columns, row, strict=True)) for row in result.rows])
        else:
            lines = map(tab_separated_line, [result.columns, *result.rows])
            self.stdout.write("".join(lines))
