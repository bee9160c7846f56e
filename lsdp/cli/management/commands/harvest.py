"""lsdp harvest"""

import argparse

from django.core.management.base import CommandParser

from lsdp.cli.base import StationCommand
from lsdp.cli.loading import print_report
from lsdp.cli.progress import ProgressBar
from lsdp.modules.panlex.harvesting import harvest
from lsdp.modules.panlex.module import PanlexModule
from lsdp.stations.catalogue import find_station, open_station_store
from lsdp.store.access import OPERATOR


class Command(StationCommand):
    help = "Make another station an approver of a PanLex station."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("other", metavar="OTHER", help="The station to read.")
        parser.add_argument("--from", dest="source", metavar="UID", required=True, help="The variety of its headwords.")
        parser.add_argument("--to", dest="target", metavar="UID", required=True, help="That of their translations.")
        parser.add_argument("--headwords", metavar="PATH", help="Default: that of its list.")
        parser.add_argument("--translations", metavar="PATH", help="Default: that of the glosses in its list.")
        for name in ("approver", "quality", "licence", "group"):
            parser.add_argument(f"--{name}", help=str(PanlexModule.options[name].help))

    def run(self, options: argparse.Namespace) -> None:
        # To `harvest`, "station" is the one to read.
        arguments = vars(options) | {"station": options.other}
        with open_station_store(find_station(options.station)) as store, ProgressBar() as progress:
            report = harvest(store, arguments, OPERATOR, progress)
        print_report(self, report, options.station)
