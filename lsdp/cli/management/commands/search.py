"""lsdp search"""

import argparse

from django.core.management.base import CommandParser

from customisation.errors import Refusal
from lsdp.cli.base import PROBLEMS_FOUND, OpenEndedCommand
from lsdp.formats.tab_separated import tab_separated_line
from lsdp.query.search.finding import search_records
from lsdp.query.search.listing import record_summary
from lsdp.query.search.terms import Search
from lsdp.store.database import Store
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
        with self.reading(options) as store:
            records = _find_records(store, options)
        if options.json:
            self.print_json([record_summary(record) for record in records])
        else:
            lines = [tab_separated_line([record.title, record.gloss, record.identifier]) for record in records]
            self.stdout.write("".join(lines), ending="")
        if not records:
            self.notice("Nothing matched.")
            return PROBLEMS_FOUND
        return 0


def _find_records(store: Store, options: argparse.Namespace) -> list[Record]:
    # Bytes of the command line that are not UTF-8 arrive as lone surrogates, which no database takes.
    text = options.text.encode(errors="replace").decode()
    search = Search(text, options.exact)
    # There are fewer records than keys, and a database may not take a much larger limit.
    limit = store.state.next_key
    if options.limit:
        limit = min(options.limit, limit)
    with store.time_limit():
        if search.text:
            return search_records(store, search, 0, limit).records
        order = "rhyme_key" if options.reverse else "sort_key"
        return list(store.objects(Record).order_by(order, "key")[:limit])
