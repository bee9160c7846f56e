"""The types that modules share with the core."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from customisation.settings import Customisation
from generator.dtd.declarations import Dtd, Syntax
from lsdp.files.inputs import InputFile
from lsdp.store.database import Store
from lsdp.store.models import Problem, Record, SavedQuery
from lsdp.store.sql import Sql
from lsdp.store.writing.conflicts import OnConflict
from lsdp.store.writing.loading import Loaded

if TYPE_CHECKING:
    from django.utils.functional import _StrOrPromise

    # Text for people, which may be translated lazily.
    Label = _StrOrPromise
else:
    Label = str


@dataclass(frozen=True)
class LoadOptions:
    """The user's choices for one load."""

    strict: bool = False
    encoding: str | None = None
    on_conflict: OnConflict = OnConflict.FAIL
    syntax: Syntax | None = None
    dry_run: bool = False
    # Whether it may repeat the station's IDs, and remove what other records point to.
    force: bool = False
    # Whether the file is a sheet, whatever its name; and which of a workbook's sheets.
    is_sheet: bool = False
    sheet: str | None = None
    has_header: bool = True
    # For a sheet: where some of its columns go, its record element, and the path of what each row is.
    columns: Mapping[str, str] = field(default_factory=dict)
    element: str | None = None
    part: str = ""
    # The name of a format other than XML, SGML or a spreadsheet. `formats.with_format` sets it.
    format: str | None = None
    # The values of a module's own options.
    settings: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class LoadReport:
    """What a load did. A job stores it as its result."""

    files: tuple[Loaded, ...]
    notices: tuple[str, ...]
    problems: int
    first_problems: tuple[str, ...]
    # How many of the problems are elements, attributes or values that the DTD lacks.
    undeclared: int = 0
    # The bulk edit by which it can be undone.
    edit: int | None = None


@dataclass(frozen=True)
class DumpRequest:
    """What to dump, and in which format. A job stores it as its arguments."""

    element: str | None = None
    identifier: str | None = None
    domain: bool = False
    document: str | None = None
    format: str | None = None
    # Only the records with these keys.
    records: Sequence[int] | None = None
    # Only what the guided query with this query string finds.
    query: str | None = None
    # Whether the status, assignee, comments and so on of each record go along.
    management: bool = False

    @property
    def is_partial(self) -> bool:
        """Whether it asks for less than whole documents."""
        return any(part is not None for part in (self.element, self.identifier, self.records, self.query))


@dataclass(frozen=True)
class NewStation:
    """All that is needed to create a station."""

    name: str
    files: Sequence[InputFile]
    title: str = ""
    root: str | None = None
    customisation: InputFile | None = None
    options: LoadOptions = field(default_factory=LoadOptions)
    template: str | None = None
    # For a template: the stations that it is tied to, by their part.
    ties: Mapping[str, str] = field(default_factory=dict)
    # What counts wherever `customisation` is silent, before any guess.
    defaults: Customisation = field(default_factory=Customisation)
    # Whether to make a DTD from the data even if a DOCTYPE names one that was not given.
    infers: bool = False
    # From a module: the DTD itself, with the files that it was made from. The other files are then loaded as any are.
    dtd: Dtd | None = None
    sources: Mapping[str, str] = field(default_factory=dict)
    notices: Sequence[str] = ()


@dataclass(frozen=True)
class Proposal:
    """A new DTD for a station, before the change to it is planned."""

    dtd: Dtd
    # The files of the DTD by name, the main one first.
    sources: Mapping[str, str]
    summary: str
    # The name that DOCTYPEs are to call it by; None if it is the station's own DTD, changed here.
    file: str | None = None
    # The DOCTYPE that came with it, if it came in a document.
    doctype: str | None = None
    renames: Mapping[str, str] = field(default_factory=dict)
    returns_to: int | None = None
    # From a module: the settings for whatever is new.
    defaults: Customisation | None = None


class Check(ABC):
    """A check whose problems are found by a query when they are asked for, and are not stored."""

    code: str
    title: str
    severity = "warning"
    # Whether it is shown above the record too.
    is_shown_in_place = True
    saved: SavedQuery | None = None

    @abstractmethod
    def found(self, store: Store) -> Sql:
        """A SELECT of the problems' `row_key`, `record_key`, `element` and `attribute`."""

    def found_in(self, store: Store, record: Record) -> Sql:
        """The same SELECT for one record. It may find the problems of other records too."""
        return self.found(store)

    def basis(self, store: Store) -> Hashable:
        """A cache key for whatever the check depends on besides the station itself."""
        return None

    @abstractmethod
    def describe(self, store: Store, problem: Problem) -> str:
        """The message for one of its problems."""
