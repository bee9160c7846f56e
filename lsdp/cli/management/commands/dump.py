"""lsdp dump"""

import argparse
import os
import sys
from pathlib import Path

from django.core.management.base import CommandParser

from customisation.errors import Refusal
from lsdp.cli.base import PROBLEMS_FOUND, StationCommand
from lsdp.cli.progress import ProgressBar
from lsdp.formats.output_files import OutputFile, write_file, write_folder, write_zip
from lsdp.registry.formats import find_writer, writable_formats
from lsdp.registry.types import DumpRequest
from lsdp.store.progress import SILENT
from lsdp.transfer.dumping.dump import dump_files, dump_notices
from lsdp.transfer.dumping.extracts import NothingMatched

_NAMES_SHOWN = 5


class Command(StationCommand):
    help = "Write a station, or part of it, as XML, SGML or tables."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--element", metavar="E", help="Only the occurrences of this element.")
        parser.add_argument("--id", help="Only the element with this ID.")
        parser.add_argument("--domain", action="store_true", help="Add all that its references reach.")
        parser.add_argument("--document", metavar="D", help="Only this document.")
        parser.add_argument("--format", choices=list(writable_formats()), help="Default: the syntax that it came in.")
        parser.add_argument("--management", action="store_true", help="Add status, assignee, comments and so on.")
        parser.add_argument("-o", "--output", metavar="FILE", help="For many files, a folder or a .zip.")

    def run(self, options: argparse.Namespace) -> int:
        request = DumpRequest(
            element=options.element,
            identifier=options.id,
            domain=options.domain,
            document=options.document,
            format=options.format,
            management=options.management,
        )
        with self.reading(options) as store, ProgressBar() as bar:
            # A bar would be drawn over a dump that goes to the terminal.
            progress = SILENT if options.output is None and sys.stdout.isatty() else bar
            try:
                files = dump_files(store, request, options.station, progress)
            except NothingMatched as refusal:
                self.notice(str(refusal))
                return PROBLEMS_FOUND
            is_folder = find_writer(options.format).is_folder
            if options.output:
                is_folder = is_folder or options.output.endswith(("/", os.sep))
                _write_to_path(files, Path(options.output), is_folder=is_folder)
            else:
                _write_to_stdout(files, is_folder=is_folder)
        for notice in dump_notices(request, files):
            self.notice(notice)
        return 0


def _write_to_stdout(files: list[OutputFile], *, is_folder: bool) -> None:
    if is_folder:
        raise Refusal("This format is many files. Name a folder or a .zip for them with -o.")
    if len(files) > 1:
        names = ", ".join(file.name for file in files[:_NAMES_SHOWN])
        if len(files) > _NAMES_SHOWN:
            names += ", …"
        remedy = "Choose one with --document or --id, or name a folder or a .zip for all with -o."
        raise Refusal(f"The station holds {len(files)} documents: {names}. {remedy}")
    files[0].write(sys.stdout.buffer)


def _write_to_path(files: list[OutputFile], output: Path, *, is_folder: bool) -> None:
    if output.suffix == ".zip":
        write_zip(files, output)
    elif is_folder or len(files) > 1 or output.is_dir():
        if output.is_file():
            raise Refusal(f"These are several files, and {output} is no folder. Name a folder or a .zip.")
        write_folder(files, output)
    elif output.parent.is_dir():
        write_file(files[0], output)
    else:
        raise Refusal(f"There is no folder {output.parent}. Make it first, or choose another.")
