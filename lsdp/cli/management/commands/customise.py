"""lsdp customise"""

import argparse
from pathlib import Path

from django.core.management.base import CommandParser

from customisation.toml import as_tables
from lsdp.cli.base import StationCommand
from lsdp.cli.progress import ProgressBar
from lsdp.files.inputs import from_path
from lsdp.modelling.creating import read_customisation_file
from lsdp.modelling.customising import Patch, customise, preview_patch
from lsdp.stations.catalogue import find_station, open_station_store
from lsdp.store.access import OPERATOR
from lsdp.store.database import Store

_EXAMPLES_SHOWN = 5
_LONGEST_EXAMPLE = 40


class Command(StationCommand):
    help = "Apply a customisation to a station."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", type=Path, metavar="FILE", help="A TOML file. What it omits is guessed.")
        parser.add_argument("--dry-run", action="store_true", help="Only report the values that would not fit.")

    def run(self, options: argparse.Namespace) -> None:
        with open_station_store(find_station(options.station)) as store:
            chosen = read_customisation_file(from_path(options.file), store.model.dtd, store.model.chosen)
            # The empty path stands for the whole customisation.
            patch: Patch = [([], as_tables(chosen))]
            self._warn_of_values(store, patch)
            if options.dry_run:
                self.stdout.write("This was a dry run: nothing was changed.")
                return
            with ProgressBar() as progress:
                customise(store, patch, f"Applied {options.file.name}.", OPERATOR, progress)
            self.stdout.write(f"The model of {options.station} is now at version {store.model.version}.")

    def _warn_of_values(self, store: Store, patch: Patch) -> None:
        """Name the fields with values that could not be checked, and then those with values that would not fit."""
        fields = preview_patch(store, patch).fields
        for field in fields:
            if field.unchecked:
                self.notice(
                    f"{field.attribute or 'The text'} of <{field.element}>: {field.unchecked:,} of {field.total:,} "
                    f"values could not be checked. They are kept, and listed as problems. {field.why_unchecked}"
                )
        for field in fields:
            if field.unfit:
                misfits = field.misfits[:_EXAMPLES_SHOWN]
                examples = ", ".join(f"“{misfit.value[:_LONGEST_EXAMPLE]}”" for misfit in misfits)
                self.notice(
                    f"{field.attribute or 'The text'} of <{field.element}>: {field.unfit:,} of {field.total:,} values "
                    f"are not {field.wanted}, such as {examples}. They are kept, and listed as problems."
                )
