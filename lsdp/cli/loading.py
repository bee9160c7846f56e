"""The options and the report that `create` and `load` share."""

import argparse

from lsdp.cli.base import Command, parse_pairs
from lsdp.registry import modules
from lsdp.registry.formats import readable_formats, with_format
from lsdp.registry.types import LoadOptions, LoadReport
from lsdp.store.writing.conflicts import OnConflict
from lsdp.store.writing.loading import Loaded
from lsdp.text.plurals import pluralise


def add_load_options(parser: argparse.ArgumentParser) -> None:
    """Add the options of a load, the modules' own among them."""
    parser.add_argument("--strict", action="store_true", help="Refuse data that is not valid.")
    parser.add_argument("--encoding", metavar="E", help="The encoding of the documents, whatever they declare.")
    parser.add_argument(
        "--on-conflict",
        choices=[choice.value for choice in OnConflict],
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
    """The options of a load, from the parsed command line."""
    settings = {name: getattr(options, name) for name in modules.options()}
    wanted = LoadOptions(
        strict=options.strict,
        encoding=options.encoding,
        on_conflict=OnConflict(options.on_conflict),
        sheet=options.sheet,
        has_header=not options.no_header,
        columns=dict(parse_pairs(options.map, "--map Meaning=sense/def")),
        element=options.element,
        part=options.rows,
        settings={name: value for name, value in settings.items() if value is not None},
        # `create` has neither of these.
        dry_run=getattr(options, "dry_run", False),
        force=getattr(options, "force", False),
    )
    return with_format(wanted, options.format)


def print_report(command: Command, report: LoadReport, station: str) -> None:
    """Print a line for each file to standard output, and the notices and problems to standard error."""
    for notice in (*report.notices, *report.first_problems):
        command.notice(notice)
    for loaded in report.files:
        command.stdout.write(f"{loaded.file}: {_outcome(loaded)}.")
    if report.problems:
        problems = pluralise(report.problems, "problem")
        command.notice(f"{problems}; the data is kept. See them with: lsdp validate {station}")
    if report.undeclared:
        command.notice(f"To declare what the DTD lacks, see the plan of: lsdp evolve {station} --fit --dry-run")


def _outcome(loaded: Loaded) -> str:
    """What became of one file's records."""
    is_update = loaded.is_sheet or loaded.is_merged
    parts = [f"{pluralise(loaded.added, 'record')} added"]
    if loaded.replaced:
        parts.append(f"{loaded.replaced:,} {'updated' if is_update else 'replaced'}")
    if loaded.skipped:
        parts.append(f"{loaded.skipped:,} {'unchanged' if is_update else 'skipped'}")
    if loaded.removed:
        parts.append(f"{loaded.removed:,} removed")
    if loaded.document is None:
        parts.append("and nothing outside its records (such as a header) was loaded")
    elif not loaded.file.endswith(loaded.document) and not loaded.is_merged:
        parts.append(f"as the document {loaded.document}")
    return ", ".join(parts)
