"""lsdp delete"""

import argparse

from django.core.management.base import CommandParser

from customisation.errors import Refusal
from lsdp.cli.base import StationCommand
from lsdp.editing.dumping import find_document
from lsdp.stations.catalogue import delete_station, find_station, opened
from lsdp.store.access import OPERATOR
from lsdp.store.removal import remove_document


class Command(StationCommand):
    help = "Delete a station, or one of its documents, for good."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--document", metavar="D", help="Delete only this document.")
        parser.add_argument("--yes", action="store_true", help="Say that you mean it.")

    def run(self, options: argparse.Namespace) -> None:
        station = find_station(options.station)
        what = station.name if options.document is None else options.document
        if not options.yes:
            raise Refusal(f"This deletes {what} for good. Dump it first if in doubt, then add --yes.")
        if options.document is None:
            delete_station(station)
        else:
            with opened(station) as store:
                remove_document(store, find_document(store, options.document), OPERATOR)
        self.stdout.write(f"Deleted {what}.")
