"""lsdp translate"""

import argparse

from django.core.management.base import CommandParser

from lsdp.cli.base import PROBLEMS_FOUND, StationCommand
from lsdp.modules.panlex.translating import Translation, translate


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
            notice = f"{options.source} has no expression “{options.text}”."
            if answer.found:
                notice += f" Taken as {', '.join(expression.text for expression in answer.found)}."
            self.notice(notice)
        if options.json:
            self.print_json([translation.as_json() for translation in answer.translations])
        else:
            for translation in answer.translations:
                self.stdout.write(f"{translation.expression.text}\t{translation.score}\t{_evidence(translation)}")
        return 0 if answer.translations else PROBLEMS_FOUND


def _evidence(translation: Translation) -> str:
    """The expressions through which a translation was inferred, or else the sources that attest it."""
    if translation.paths:
        return "through " + ", ".join(expression.text for expression in translation.intermediates)
    return ", ".join(source.label for source in translation.sources)
