"""lsdp validate"""

import argparse

from django.core.management.base import CommandParser

from lsdp.cli.base import PROBLEMS_FOUND, StationCommand
from lsdp.query.census import counted
from lsdp.store.models import Problem, in_file_order


class Command(StationCommand):
    help = "List the problems in a station's data."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--json", action="store_true", help="Print a list of objects.")

    def run(self, options: argparse.Namespace) -> int:
        with self.reading(options) as store:
            problems = in_file_order(store.objects(Problem))
            if options.json:
                self.print_json([_described(problem) for problem in problems.iterator()])
            else:
                for problem in problems.iterator():
                    self.stdout.write(str(problem))
            count = problems.count()
        self.notice(f"{counted(count, 'problem')}." if count else "No problems.")
        return PROBLEMS_FOUND if count else 0


def _described(problem: Problem) -> dict[str, object]:
    record = problem.record
    return {
        "code": problem.code,
        "severity": "error",
        "message": problem.message,
        "file": problem.place.file,
        "line": problem.line,
        "column": problem.column,
        "element": problem.element,
        "record": record and (record.identifier or str(record.key)),
        "headword": record and record.title,
    }
