"""lsdp info"""

import argparse
from dataclasses import asdict

from django.core.management.base import CommandParser

from lsdp.cli.base import StationCommand
from lsdp.query.counts import element_counts
from lsdp.store.models import Document, Problem, Record
from lsdp.text.plurals import pluralise


class Command(StationCommand):
    help = "Show what a station holds."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--json", action="store_true", help="Print an object.")

    def run(self, options: argparse.Namespace) -> None:
        with self.reading(options) as store:
            model, counts = store.model, element_counts(store)
            records, problems = store.objects(Record).count(), store.objects(Problem).count()
            documents = [document.name for document in store.objects(Document)]
        headwords = {
            name: str(model.customisation.element(name).headword or "") for name in model.customisation.records
        }
        if options.json:
            self.print_json(
                {
                    "name": options.station,
                    "syntax": model.dtd.syntax,
                    "root": model.root,
                    "documents": documents,
                    "records": records,
                    "record_elements": headwords,
                    "problems": problems,
                    "elements": {name: asdict(count) for name, count in counts.items()},
                }
            )
            return
        write = self.stdout.write
        write(f"{options.station}: {pluralise(records, 'record')}, {pluralise(problems, 'problem')}")
        write(f"Documents: {', '.join(documents) or 'none'}")
        for name, headword in headwords.items():
            write(f"Record element: <{name}>, with the headword {headword or 'not known'}")
        used = {name: each for name, each in counts.items() if each.count}
        width = max(map(len, used), default=0)
        for name, each in used.items():
            write(f"{each.count:>12,}  {name:<{width}}  {each.table or '(not declared)'}")
        write(f"{pluralise(len(counts) - len(used), 'declared element')} not in use")
