"""lsdp info"""

import argparse
from dataclasses import asdict
from typing import Any

from django.core.management.base import CommandParser

from lsdp.cli.base import StationCommand
from lsdp.query.counts import element_counts
from lsdp.store.database import Store
from lsdp.store.models import Document, Problem, Record
from lsdp.text.plurals import pluralise


class Command(StationCommand):
    help = "Show what a station holds."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--json", action="store_true", help="Print an object.")

    def run(self, options: argparse.Namespace) -> None:
        with self.reading(options) as store:
            info = _describe(store, options.station)
        if options.json:
            self.print_json(info)
        else:
            self._print_text(info)

    def _print_text(self, info: dict[str, Any]) -> None:
        write = self.stdout.write
        write(f"{info['name']}: {pluralise(info['records'], 'record')}, {pluralise(info['problems'], 'problem')}")
        write(f"Documents: {', '.join(info['documents']) or 'none'}")
        for name, headword in info["record_elements"].items():
            write(f"Record element: <{name}>, with the headword {headword or 'not known'}")
        used = {name: usage for name, usage in info["elements"].items() if usage["count"]}
        width = max(map(len, used), default=0)
        for name, usage in used.items():
            write(f"{usage['count']:>12,}  {name:<{width}}  {usage['table'] or '(not declared)'}")
        unused = len(info["elements"]) - len(used)
        write(f"{pluralise(unused, 'declared element')} not in use")


def _describe(store: Store, station: str) -> dict[str, Any]:
    """The object that `--json` prints."""
    model = store.model
    headwords = {name: str(model.customisation.element(name).headword or "") for name in model.customisation.records}
    return {
        "name": station,
        "syntax": model.dtd.syntax,
        "root": model.root,
        "documents": [document.name for document in store.objects(Document)],
        "records": store.objects(Record).count(),
        "record_elements": headwords,
        "problems": store.objects(Problem).count(),
        "elements": {name: asdict(usage) for name, usage in element_counts(store).items()},
    }
