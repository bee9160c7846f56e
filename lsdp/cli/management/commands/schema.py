"""lsdp schema"""

import argparse

from django.core.management.base import CommandParser

from lsdp.cli.base import StationCommand
from lsdp.query.model_browser.downloads import SUFFIXES, schema_text
from lsdp.store.engines import DIALECTS


class Command(StationCommand):
    help = "Print a station's model."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--format", choices=list(SUFFIXES), default="dtd", help="Default: dtd.")
        parser.add_argument("--engine", choices=list(DIALECTS), help="Whose SQL to write. Default: the site's.")

    def run(self, options: argparse.Namespace) -> None:
        with self.reading(options) as store:
            engine = options.engine or store.engine.name
            self.stdout.write(schema_text(store, options.format, engine))
