"""lsdp restore"""

import argparse
from pathlib import Path

from django.core.management.base import CommandParser

from customisation.errors import Refusal
from lsdp.cli.base import StationCommand
from lsdp.cli.progress import ProgressBar
from lsdp.stations.models import Station
from lsdp.transfer.backups import members_in, restore_backup


class Command(StationCommand):
    help = "Make a station from a backup, on either engine."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--replace", action="store_true", help="Put it in place of the station of that name.")

    def run(self, options: argparse.Namespace) -> None:
        stations = Station.objects.filter(is_ready=True)
        exists = stations.filter(name=options.station).exists()
        if exists and not options.replace:
            remedy = "Restore under another name, or add --replace to give up all that it holds now."
            raise Refusal(f"There is already a station “{options.station}”. {remedy}")
        with ProgressBar() as progress:
            station = restore_backup(options.station, options.file, progress, replaces=exists)
        if not exists and (members := members_in(options.file)):
            named = ", ".join(f"{name} ({role})" for name, role in members.items())
            self.notice(f"Its members were {named}. Invite them, or use: lsdp user change NAME --role STATION:ROLE")
        for name in station.ties.values():
            if not stations.filter(name=name).exists():
                self.notice(f"It depends on the station “{name}”. Restore that too.")
        self.stdout.write(f"Restored {station.name}.")
