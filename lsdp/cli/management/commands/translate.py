"""lsdp translate"""

import argparse

from django.core.management.base import CommandParser

from lsdp.cli.base import PROBLEMS_FOUND, StationCommand
from lsdp.modules.panlex.translating import translate


class Command(StationCommand):
    help = "Translate an expression in a PanLex station."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("text", metavar="TEXT")
        parser.add_argument("--from", dest="source", metavar="UID", required=True, help="Its variety, such as eng-000.")
        parser.add_argument("--to", dest="target", metavar="UID", required=True)
        parser.add_argument(
            "--distance", type=int, choices=[1, 2], default=1, help="With 2, inferred translations too."
        )
        parser.add_argument("--json", action="store_true")

    def run(self, options: argparse.Namespace) -> int:
        with self.reading(options) as store:
            answer = translate(store, options.text, options.source, options.target, options.distance)
        if not answer.is_exact:
            instead = f" Taken as {', '.join(each.text for each in answer.found)}." * bool(answer.found)
            self.notice(f"{options.source} has no expression “{options.text}”.{instead}")
        if options.json:
            self.print_json([each.described() for each in answer.translations])
        for each in () if options.json else answer.translations:
            through = f"through {', '.join(it.text for it in each.vias)}"
            evidence = through if each.paths else ", ".join(it.label for it in each.sources)
            self.stdout.write(f"{each.expression.text}\t{each.score}\t{evidence}")
        return 0 if answer.translations else PROBLEMS_FOUND
