"""What the core asks of annotation graphs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from generator.dtd.declarations import Syntax
from lsdp.files.inputs import InputFile
from lsdp.formats.sheets.reading import is_sheet
from lsdp.modules.agraph import dumping, loading
from lsdp.modules.agraph.rules import GraphRules
from lsdp.modules.agraph.sql_views import paper_views
from lsdp.modules.agraph.views import panel
from lsdp.modules.fixed import FixedModule
from lsdp.registry.modules import Format
from lsdp.registry.types import LoadOptions, LoadReport
from lsdp.stations.models import Station
from lsdp.store.access import Author
from lsdp.store.database import Change, Store
from lsdp.store.models import Record
from lsdp.store.progress import Progress
from lsdp.store.rules import Rules
from lsdp.store.sql import Sql


class AgraphModule(FixedModule):
    name, title, folder = "agraph", "A station of annotation graphs", Path(__file__).parent
    label = "Annotated recordings (annotation graphs)"
    readers = {
        loading.AIF: "AIF",
        loading.TIMIT: "TIMIT: .phn, .wrd and .txt files",
        loading.TEXTGRID: "Praat TextGrids",
        loading.ELAN: "ELAN files",
    }
    formats = {
        loading.AIF: Format("AIF", dumping.as_aif, selects=True),
        loading.TEXTGRID: Format(
            "Praat TextGrids",
            dumping.as_textgrids,
            selects=True,
            omits="A TextGrid has no place for IDs, signals or metadata. AIF holds everything.",
        ),
        loading.ELAN: Format(
            "ELAN files",
            dumping.as_elan,
            selects=True,
            omits="An ELAN file has only the label of each annotation, and no time before 0. AIF holds everything.",
        ),
    }
    urls = "lsdp.modules.agraph.urls"

    def menu(self, station: Station) -> list[tuple[str, str]]:
        return [("agraph-paths", "Paths")] if self.name in station.modules else []

    def recognises(self, file: InputFile) -> bool:
        return file.suffix in (".textgrid", ".eaf", ".phn", ".wrd")

    def reads(self, files: Sequence[InputFile], options: LoadOptions) -> bool:
        if options.syntax is Syntax.SGML or any(each.suffix in (".sgml", ".sgm") for each in files):
            return False
        return not (options.is_sheet or (len(files) == 1 and is_sheet(files[0]) and files[0].suffix != ".txt"))

    def load(
        self, store: Store, change: Change, files: Sequence[InputFile], options: LoadOptions, progress: Progress
    ) -> LoadReport:
        return loading.load(store, change, files, options, progress)

    def views(self, store: Store) -> Mapping[str, Sql]:
        return paper_views(store)

    def rules(self, store: Store, by: Author) -> Rules:
        return GraphRules()

    def panels(self, request: Any, store: Store, record: Record) -> list[str]:
        return [panel(request, store, record)] if self.concerns(store.model) and record.element == "AG" else []
