"""lsdp list"""

import argparse

from django.core.management.base import CommandParser

from lsdp.cli import base
from lsdp.stations.models import Station


class Command(base.Command):
    help = "List the stations."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--json", action="store_true", help="Print a list of objects.")

    def run(self, options: argparse.Namespace) -> None:
        stations = Station.objects.filter(is_ready=True)
        if options.json:
            self.print_json([{"name": station.name, "title": station.title} for station in stations])
        elif stations:
            for station in stations:
                self.stdout.write(station.name if station.title == station.name else f"{station.name}\t{station.title}")
        else:
            self.notice("There is no station yet. Make one with: lsdp create NAME FILE...")
