"""lsdp agquery"""

import argparse

from django.core.management.base import CommandParser

from customisation.errors import Refusal
from lsdp.cli.base import PROBLEMS_FOUND, StationCommand
from lsdp.modules.agraph.query_parser import BadQuery
from lsdp.modules.agraph.querying import run_query


class Command(StationCommand):
    help = "Run a path query on annotation graphs."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("query", metavar="QUERY", help="Such as: SELECT I WHERE X.[id:I].Y <- db/wrd;")
        parser.add_argument("--json", action="store_true")

    def run(self, options: argparse.Namespace) -> int:
        with self.reading(options) as store:
            try:
                query, matches = run_query(store, options.query)
            except BadQuery as refusal:
                raise Refusal(f"{refusal.message}\n{refusal.pointer}", refusal.place) from None
        if options.json:
            self.print_json([dict(zip(query.selected, match.values, strict=True)) for match in matches])
        else:
            for match in matches:
                cells = list(match.values)
                if match.arc:
                    cells.append(match.arc.label)
                self.stdout.write("\t".join(cells))
        return 0 if matches else PROBLEMS_FOUND
