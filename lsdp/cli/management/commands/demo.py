"""lsdp demo"""

import argparse

from django.core.management.base import CommandParser
from django.urls import reverse

from lsdp.cli import base
from lsdp.cli.serving import add_port_option, listen, serve
from lsdp.examples.stations import create_examples
from lsdp.stations.members import guest_token


class Command(base.Command):
    help = "Serve the example stations, and print a link that signs you in."

    def add_arguments(self, parser: CommandParser) -> None:
        add_port_option(parser)

    def run(self, options: argparse.Namespace) -> None:
        listener = listen("127.0.0.1", options.port)
        create_examples()
        serve(listener, self._announce)

    def _announce(self, site_url: str) -> None:
        link = site_url + reverse("guest", args=[guest_token()])
        self.stdout.write(f"Open this link to sign in: {link}")
        self.stdout.flush()
        self.notice("Ctrl-C stops the server.")
