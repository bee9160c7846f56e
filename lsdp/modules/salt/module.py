"""Registers Salt with the core."""

from pathlib import Path
from typing import Any

from django.utils.translation import gettext_lazy as _

from lsdp.files.inputs import InputFile
from lsdp.modules.fixed import FixedModule
from lsdp.modules.salt.elements import DOCUMENT
from lsdp.modules.salt.rules import SaltRules
from lsdp.modules.salt.views import panel
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rules import Rules


class SaltModule(FixedModule):
    """Stations that hold corpora of annotated texts, in the Salt model."""

    name = "salt"
    title = _("A Salt station")
    label = _("A corpus of texts (Salt, CoNLL-U or plain text)")
    folder = Path(__file__).parent
    urls = "lsdp.modules.salt.urls"

    def recognises(self, file: InputFile) -> bool:
        return file.suffix in (".salt", ".conllu")

    def rules(self, store: Store, by: Author) -> Rules:
        return SaltRules(store)

    def panels(self, request: Any, store: Store, record: Record) -> list[str]:
        if self.concerns(store.model) and record.element == DOCUMENT:
            return [panel(request, store, record)]
        return []
