"""lsdp validate"""

import argparse
from collections import Counter
from collections.abc import Iterator

from django.core.management.base import CommandParser

from customisation.errors import Refusal
from lsdp.cli.base import PROBLEMS_FOUND, StationCommand
from lsdp.quality.checks import live_checks
from lsdp.quality.problems import every_live_problem
from lsdp.store.database import Store
from lsdp.store.models import Problem, in_file_order
from lsdp.text.plurals import pluralise


class Command(StationCommand):
    help = "List the errors in a station's data, and then the warnings."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--errors", action="store_true", help="Leave out the warnings.")
        parser.add_argument("--json", action="store_true", help="Print a list of objects.")

    def run(self, options: argparse.Namespace) -> int:
        counts: Counter[str] = Counter()
        described = []
        with self.reading(options) as store:
            for problem in self._problems(store, only_errors=options.errors):
                counts[problem.severity] += 1
                if options.json:
                    described.append(_describe(problem))
                else:
                    self.stdout.write(str(problem))
        if options.json:
            self.print_json(described)
        totals = ", ".join(pluralise(count, severity) for severity, count in counts.items())
        self.notice(f"{totals}." if totals else "No problems.")
        return PROBLEMS_FOUND if counts["error"] else 0

    def _problems(self, store: Store, *, only_errors: bool) -> Iterator[Problem]:
        """The stored problems, and then those that the checks find now."""
        yield from in_file_order(store.objects(Problem)).iterator()
        for check in live_checks(store):
            if only_errors and check.severity != "error":
                continue
            try:
                yield from every_live_problem(store, check)
            except Refusal as refusal:
                if check.severity == "error":
                    raise Refusal(f"The rule “{check.title}” could not be checked. {refusal}") from None
                self.notice(f"“{check.title}” could not be checked. {refusal}")


def _describe(problem: Problem) -> dict[str, object]:
    record = problem.record
    return {
        "code": problem.code,
        "severity": problem.severity,
        "message": problem.message,
        "message_code": problem.message_code,
        "parameters": problem.parameters,
        "file": problem.place.file,
        "line": problem.line,
        "column": problem.column,
        "element": problem.element,
        "record": (record.identifier or str(record.key)) if record else None,
        "headword": record.title if record else None,
    }
