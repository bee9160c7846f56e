"""The options and the report that `create` and `load` share."""

import argparse

from lsdp.cli.base import Command, pairs
from lsdp.registry import modules
from lsdp.registry.formats import readable_formats, with_format
from lsdp.registry.types import LoadOptions, LoadReport
from lsdp.store.writing.conflicts import OnConflict
from lsdp.text.plurals import pluralise


def add_load_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--strict", action="store_true", help="Refuse data that is not valid.")
    parser.add_argument("--encoding", metavar="E", help="The encoding of the documents, whatever they declare.")
    parser.add_argument(
        "--on-conflict",
        choices=[each.value for each in OnConflict],
        default=OnConflict.FAIL,
        help="What to do with a record whose ID the station already has. Default: fail.",
    )
    parser.add_argument("--format", choices=list(readable_formats()), help="Default: as the file shows.")
    parser.add_argument(
        "--map",
        action="append",
        default=[],
        metavar="COLUMN=PATH",
        help="Where a column of a spreadsheet goes; with no PATH, nowhere. With no DTD: headword, id, entry or sense.",
    )
    parser.add_argument("--sheet", metavar="NAME", help="Which sheet of a workbook. Default: the fullest.")
    parser.add_argument("--no-header", action="store_true", help="A spreadsheet’s first row is data, not names.")
    parser.add_argument("--element", metavar="E", help="The record element that a spreadsheet’s rows are of.")
    parser.add_argument("--rows", default="", metavar="PATH", help="What each row of a headword is. Default: a sense.")
    for name, option in modules.options().items():
        parser.add_argument(f"--{name}", choices=list(option.choices) or None, help=str(option.help))


def load_options(options: argparse.Namespace) -> LoadOptions:
    wanted = LoadOptions(
        strict=options.strict,
        encoding=options.encoding,
        on_conflict=OnConflict(options.on_conflict),
        sheet=options.sheet,
        has_header=not options.no_header,
        columns=dict(pairs(options.map, "--map Meaning=sense/def")),
        element=options.element,
        part=options.rows,
        settings={name: value for name in modules.options() if (value := getattr(options, name)) is not None},
        dry_run=getattr(options, "dry_run", False),
        force=getattr(options, "force", False),
    )
    return with_format(wanted, options.format)


def print_report(command: Command, report: LoadReport, station: str) -> None:
    for notice in (*report.notices, *report.first_problems):
        command.notice(notice)
    for file in report.files:
        outcome = [f"{pluralise(file.added, 'record')} added"]
        words = ("updated", "unchanged") if file.is_sheet or file.is_merged else ("replaced", "skipped")
        outcome += [
            f"{count:,} {what}" for count, what in zip((file.replaced, file.skipped), words, strict=True) if count
        ]
        outcome += [f"{file.removed:,} removed"] * bool(file.removed)
        if file.document is None:
            outcome.append("and nothing outside its records (such as a header) was loaded")
        elif not (file.file.endswith(file.document) or file.is_merged):
            outcome.append(f"as the document {file.document}")
        command.stdout.write(f"{file.file}: {', '.join(outcome)}.")
    if report.problems:
        command.notice(
            f"{pluralise(report.problems, 'problem')}; the data is kept. See them with: lsdp validate {station}"
        )
    if report.undeclared:
        command.notice(f"To declare what the DTD lacks, see the plan of: lsdp evolve {station} --fit --dry-run")
