"""lsdp create"""

import argparse
from pathlib import Path

from django.core.management.base import CommandParser

from customisation.errors import Refusal
from generator.model import Model
from lsdp.cli.base import OpenEndedCommand
from lsdp.cli.loading import add_load_options, load_options, print_report
from lsdp.cli.progress import ProgressBar
from lsdp.files.inputs import from_path, open_files
from lsdp.modelling.creating import create_station
from lsdp.registry.modules import find_template, templates
from lsdp.registry.types import NewStation
from lsdp.store.access import OPERATOR
from lsdp.text.plurals import pluralise

_RECORD_ELEMENTS_SHOWN = 8


class Command(OpenEndedCommand):
    help = "Make a station from a DTD, documents, or a spreadsheet."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="A DTD, a document, a zip or a folder.")
        parser.add_argument("--root", metavar="E", help="The root element. Default: that of the documents.")
        parser.add_argument("--customisation", type=Path, metavar="F", help="A TOML file. What it omits is guessed.")
        parser.add_argument("--title", default="", help="The name that pages show.")
        parser.add_argument("--template", metavar="NAME", help=f"In place of a DTD: {', '.join(templates())}.")
        for part, label in _tie_labels().items():
            help_text = f"For a template that needs it: the {label.lower()}."
            parser.add_argument(f"--{part}", metavar="STATION", help=help_text)
        parser.add_argument("--infer", action="store_true", help="Make a DTD if the named one, or a part, is missing.")
        add_load_options(parser)

    def take_rest(self, options: argparse.Namespace, words: list[str]) -> None:
        options.files += map(Path, words)

    def run(self, options: argparse.Namespace) -> None:
        new = _new_station(options)
        with ProgressBar() as progress:
            _station, report = create_station(new, OPERATOR, progress)
        print_report(self, report, new.name)
        with self.reading(options) as store:
            self.stdout.write(f"Created {new.name}: {_summary(store.model)}.")


def _new_station(options: argparse.Namespace) -> NewStation:
    customisation = from_path(options.customisation) if options.customisation else None
    files = open_files(options.files)
    wanted = load_options(options)
    if not files and not options.template:
        raise Refusal("There is nothing to make a station from. Give a DTD or a document, or name a --template.")
    return NewStation(
        name=options.station,
        files=files,
        title=options.title,
        root=options.root,
        customisation=customisation,
        options=wanted,
        template=options.template,
        ties=_chosen_ties(options),
        infers=options.infer,
    )


def _tie_labels() -> dict[str, str]:
    """The label of each part that a station can play for any template."""
    labels = {}
    for template in templates().values():
        for part, label in template.ties.items():
            labels[part] = str(label)
    return labels


def _chosen_ties(options: argparse.Namespace) -> dict[str, str]:
    ties = {}
    for part in _tie_labels():
        if station := getattr(options, part):
            if not options.template or part not in find_template(options.template).ties:
                raise Refusal(f"--{part} does not suit this kind of station. Leave it out, or name another --template.")
            ties[part] = station
    return ties


def _summary(model: Model) -> str:
    records = model.customisation.records
    listed = ", ".join(f"<{name}>" for name in records[:_RECORD_ELEMENTS_SHOWN])
    if len(records) > _RECORD_ELEMENTS_SHOWN:
        listed += f" and {len(records) - _RECORD_ELEMENTS_SHOWN} more"
    return f"{pluralise(len(model.schema.tables), 'table')}, listing {listed}"
