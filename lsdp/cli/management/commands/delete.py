"""lsdp delete"""

import argparse

from django.core.management.base import CommandParser

from customisation.errors import Refusal
from lsdp.cli.base import StationCommand
from lsdp.stations.catalogue import delete_station, find_station, open_station_store
from lsdp.stations.models import Station
from lsdp.store.access import OPERATOR
from lsdp.store.writing.removal import links_into, remove_document
from lsdp.text.plurals import pluralise
from lsdp.transfer.dumping.documents import find_document


class Command(StationCommand):
    help = "Delete a station, or one of its documents, for good."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--document", metavar="D", help="Delete only this document.")
        parser.add_argument("--yes", action="store_true", help="Say that you mean it.")

    def run(self, options: argparse.Namespace) -> None:
        station = find_station(options.station)
        if options.document is None:
            _require_yes(options, station.name)
            delete_station(station)
            self.stdout.write(f"Deleted {station.name}.")
        else:
            self._delete_document(station, options)

    def _delete_document(self, station: Station, options: argparse.Namespace) -> None:
        with open_station_store(station) as store:
            document = find_document(store, options.document)
            broken_links = links_into(store, document).count()
            warning = f"It breaks {pluralise(broken_links, 'link')} from other documents." if broken_links else ""
            _require_yes(options, options.document, warning)
            remove_document(store, document, OPERATOR)
        if warning:
            self.notice(f"{warning} See them with: lsdp validate {station.name}")
        self.stdout.write(f"Deleted {options.document}.")


def _require_yes(options: argparse.Namespace, name: str, warning: str = "") -> None:
    if not options.yes:
        sentences = [f"This deletes {name} for good.", warning, "Dump it first if in doubt, then add --yes."]
        raise Refusal(" ".join(filter(None, sentences)))
