"""lsdp serve"""

import argparse

from django.core.management.base import CommandParser
from django.urls import reverse

from lsdp.cli import base
from lsdp.cli.serving import WORKERS, add_port_option, listen, log_work, serve
from lsdp.stations.members import first_admin_token, lacks_admin


class Command(base.Command):
    help = "Run the web server and its job workers."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", metavar="H", help="Default: this machine only.")
        add_port_option(parser)
        parser.add_argument("--workers", type=int, default=WORKERS, metavar="N", help=f"For jobs. Default: {WORKERS}.")

    def run(self, options: argparse.Namespace) -> None:
        log_work()
        listener = listen(options.host, options.port)
        serve(listener, self._announce, options.workers)

    def _announce(self, site_url: str) -> None:
        if lacks_admin():
            link = site_url + reverse("first-admin", args=[first_admin_token()])
            self.stdout.write(f"Make the first admin here (the link works once): {link}")
        self.stdout.write(f"LSDP is at {site_url}/ (Ctrl-C stops it)")
        self.stdout.flush()
