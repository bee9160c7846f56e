"""The registry of file formats. The commands, the pages and the API all take their formats from here.

A format is one `Format`. The setting `LSDP_FORMATS` names the lists that hold them, the core's own among them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Flag, auto
from typing import Any

from django.conf import settings
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.toml import suggestion
from generator.dtd.declarations import Syntax
from generator.model import Model
from lsdp.files.inputs import InputFile
from lsdp.formats.output_files import OutputFile
from lsdp.registry import modules
from lsdp.registry.types import DumpRequest, Label, LoadOptions, LoadReport, NewStation
from lsdp.store.database import Change, Store
from lsdp.store.progress import Progress

# The function that makes the files of a dump. The string is a stem for their names.
Write = Callable[[Store, DumpRequest, str, Progress], list[OutputFile]]


class Scope(Flag):
    """The parts of a station that a dump can be limited to."""

    WHOLE_ONLY = 0
    ELEMENT = auto()
    ID = auto()
    DOCUMENT = auto()
    DOMAIN = auto()
    RECORDS = auto()
    QUERY = auto()
    ANY = ELEMENT | ID | DOCUMENT | DOMAIN | RECORDS | QUERY


@dataclass(frozen=True)
class Reader:
    """How a format is loaded. Formats that may be mixed in one upload share a reader."""

    # Loads the files. It runs inside one change, which is undone if it raises or if this is a dry run.
    load: Callable[[Store, Change, Any, LoadOptions, Progress], LoadReport]
    # Slow work to do before the station is locked. `load` is then given its result in place of the files.
    prepare: Callable[[Store, Sequence[InputFile], LoadOptions], Any] | None = None
    # What the Load page calls the format, if not by its usual label.
    label: Label = ""


@dataclass(frozen=True)
class Writer:
    """How a format is dumped."""

    write: Write
    scopes: Scope = Scope.WHOLE_ONLY
    # Refuses a request for the wrong parts in the format's own words. It replaces the usual check of `scopes`.
    check: Callable[[Store, DumpRequest], None] | None = None
    # Whether its files belong together, under their own names, however few they are.
    is_folder: bool = False
    # What the format has no place for, as a sentence to those who dump in it.
    omits: Label = ""
    # Whether to tell those who ask for statuses, assignees and comments that they are left out.
    warns_of_management: bool = True
    is_in_dump_menu: bool = True


@dataclass(frozen=True)
class Format:
    """A file format that can be loaded, dumped, or both."""

    # As `--format` and the API spell it.
    name: str
    label: Label
    # In lower case, with the dot.
    suffixes: tuple[str, ...] = ()
    # Whether an upload is in this format, though none was named. By default the suffixes decide.
    recognises: Callable[[Sequence[InputFile], LoadOptions], bool] | None = None
    reader: Reader | None = None
    writer: Writer | None = None
    # The name of the module whose stations it is for. Empty if it is for any kind of station.
    module: str = ""
    # Any further condition on the station.
    requires: Callable[[Model], bool] | None = None
    # Gives a new station its DTD, for a format that holds or implies a model.
    add_model: Callable[[NewStation], NewStation] | None = None
    # For a format that wraps the station's own XML or SGML: replaces each such file by the document inside it.
    unwrap: Callable[[Sequence[InputFile]], Sequence[InputFile]] | None = None
    # XML, SGML and spreadsheets can hold any model. Naming one says only how a file is written, so a module's reader
    # may still take it. They are passed on as these two fields of `LoadOptions`, and not by name.
    syntax: Syntax | None = None
    is_sheet: bool = False

    @property
    def is_generic(self) -> bool:
        """Whether it is XML, SGML or a spreadsheet."""
        return self.syntax is not None or self.is_sheet

    @property
    def load_label(self) -> str:
        """What the Load page calls it."""
        if self.reader and self.reader.label:
            return str(self.reader.label)
        return str(self.label)

    def suits(self, model: Model) -> bool:
        """Whether a station with this model can use the format."""
        if self.module and not any(module.name == self.module for module in modules.modules_of(model)):
            return False
        return self.requires is None or self.requires(model)

    def matches(self, files: Sequence[InputFile], options: LoadOptions) -> bool:
        """Whether an upload is in this format: as the user says, or else as the files show."""
        if options.format:
            return options.format == self.name
        if self.recognises:
            return self.recognises(files, options)
        if options.syntax or options.is_sheet:
            return False
        return any(file.suffix in self.suffixes for file in files)


def without_progress(write: Callable[[Store, DumpRequest], list[OutputFile]]) -> Write:
    """Adapt a writing function that names its own files and reports no progress."""
    return lambda store, request, _stem, _progress: write(store, request)


def all_formats(model: Model | None = None) -> list[Format]:
    """The formats in the order of the settings. With a model, only those that suit it."""
    formats: list[Format] = []
    for path in settings.LSDP_FORMATS:
        formats += import_string(path)
    return [format for format in formats if model is None or format.suits(model)]


def readable_formats(model: Model | None = None) -> dict[str, Format]:
    """The formats that can be loaded, by name."""
    return {format.name: format for format in all_formats(model) if format.reader}


def writable_formats(model: Model | None = None) -> dict[str, Format]:
    """The formats that can be dumped, by name."""
    return {format.name: format for format in all_formats(model) if format.writer}


def load_menu(model: Model) -> dict[str, str]:
    """The labels of what a station reads besides XML, SGML and spreadsheets, by name."""
    return {name: format.load_label for name, format in readable_formats(model).items() if not format.is_generic}


def dump_menu(model: Model) -> list[Format]:
    """The formats that the Dump page offers. Those of the station's own modules come first."""
    offered = [format for format in all_formats(model) if format.writer and format.writer.is_in_dump_menu]
    return sorted(offered, key=lambda format: not format.module)


def query_formats() -> list[Format]:
    """The formats in which any station can export the results of a query."""
    general = [format for format in all_formats() if not format.module and not format.requires]
    return [format for format in general if format.writer and Scope.QUERY in format.writer.scopes]


def with_format(options: LoadOptions, name: str | None) -> LoadOptions:
    """The options of a load, given the format that the user named, if any."""
    if not name:
        return options
    format = readable_formats().get(name)
    if format and format.is_generic:
        return replace(options, syntax=format.syntax or options.syntax, is_sheet=format.is_sheet)
    return replace(options, format=name)


def with_model(new: NewStation) -> NewStation:
    """The new station, with a DTD if its files are in a format that brings one."""
    for format in reversed(all_formats()):
        if not new.dtd and format.add_model and format.matches(new.files, new.options):
            new = format.add_model(new)
    return new


def format_to_load(model: Model, files: Sequence[InputFile], options: LoadOptions) -> Format:
    """The format in which to read an upload.

    The formats are asked from last to first, so that XML, which takes anything, is the last resort.
    """
    formats = readable_formats(model)
    if options.format and options.format not in formats:
        names = ", ".join(name for name, format in formats.items() if not format.is_sheet)
        message = _("This kind of station does not read the format “%(name)s”. It reads %(formats)s and spreadsheets.")
        raise Refusal(message % {"name": options.format, "formats": names})
    modules.check_options(model, options)
    return next(format for format in reversed(formats.values()) if format.matches(files, options))


def find_writer(name: str | None, model: Model | None = None) -> Writer:
    """The writer of a format. With no name, that of XML and SGML. With a model, the format must suit it."""
    formats = writable_formats()
    format = formats.get(Syntax.XML if name is None else name)
    if format is None or format.writer is None:
        message = _("There is no format “%(name)s”. %(suggestion)s")
        raise Refusal(message % {"name": name, "suggestion": suggestion(name or "", formats)})
    if model is not None and not format.suits(model):
        message = _("The format %(name)s is for another kind of station. Dump this one as xml.")
        raise Refusal(message % {"name": name})
    return format.writer
