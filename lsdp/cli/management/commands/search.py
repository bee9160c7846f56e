"""lsdp search"""

import argparse

from django.core.management.base import CommandParser

from customisation.errors import Refusal
from lsdp.cli.base import PROBLEMS_FOUND, OpenEndedCommand
from lsdp.formats.tabular import tabular_line
from lsdp.query.search.finding import find
from lsdp.query.search.listing import described
from lsdp.query.search.terms import Search
from lsdp.store.models import Record


class Command(OpenEndedCommand):
    help = "Find records by headword or by any word, the best first. Without TEXT, list them in order."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("text", metavar="TEXT", nargs="?", default="", help="* stands for any letters, ? for one.")
        parser.add_argument("--limit", type=int, metavar="N", help="Print no more than this many.")
        parser.add_argument("--exact", action="store_true", help="Mind case and accents, and find only whole words.")
        parser.add_argument("--reverse", action="store_true", help="Without TEXT, list in rhyme order.")
        parser.add_argument("--json", action="store_true", help="Print a list of objects.")

    def take_rest(self, options: argparse.Namespace, words: list[str]) -> None:
        options.text = " ".join([options.text, *words])

    def run(self, options: argparse.Namespace) -> int:
        if options.limit is not None and options.limit < 1:
            raise Refusal(f"--limit is {options.limit}. Give a number from 1 up, or leave it out.")
        search = Search(options.text.encode(errors="replace").decode(), options.exact)
        with self.reading(options) as store:
            records = store.objects(Record).order_by("rhyme_key" if options.reverse else "sort_key", "key")
            most = min(options.limit or store.state.next_key, store.state.next_key)
            with store.time_limit():
                found = find(store, search, 0, most).records if search.text else list(records[:most])
        if options.json:
            self.print_json([described(record) for record in found])
        else:
            self.stdout.write("".join(tabular_line([it.title, it.gloss, it.identifier]) for it in found), ending="")
        if not found:
            self.notice("Nothing matched.")
        return 0 if found else PROBLEMS_FOUND
