"""Registers annotation graphs with the core."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from lsdp.files.inputs import InputFile
from lsdp.modules.agraph.rules import GraphRules
from lsdp.modules.agraph.sql_views import paper_views
from lsdp.modules.agraph.views import panel
from lsdp.modules.fixed import FixedModule
from lsdp.stations.models import Station
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rules import Rules
from lsdp.store.sql import Sql


class AgraphModule(FixedModule):
    """Stations of annotated recordings, whose DTD is that of AIF."""

    name = "agraph"
    title = gettext_lazy("A station of annotation graphs")
    label = gettext_lazy("Annotated recordings (annotation graphs)")
    folder = Path(__file__).parent
    urls = "lsdp.modules.agraph.urls"

    def menu(self, station: Station) -> list[tuple[str, str]]:
        return [("agraph-paths", _("Paths"))] if self.name in station.modules else []

    def recognises(self, file: InputFile) -> bool:
        return file.suffix in (".textgrid", ".eaf", ".phn", ".wrd")

    def views(self, store: Store) -> Mapping[str, Sql]:
        return paper_views(store)

    def rules(self, store: Store, by: Author) -> Rules:
        return GraphRules()

    def panels(self, request: Any, store: Store, record: Record) -> list[str]:
        if self.concerns(store.model) and record.element == "AG":
            return [panel(request, store, record)]
        return []
