"""What the core asks of Salt."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lsdp.files.inputs import InputFile
from lsdp.modules.fixed import FixedModule
from lsdp.modules.salt import dumping, loading
from lsdp.modules.salt.elements import DOCUMENT
from lsdp.modules.salt.rules import SaltRules
from lsdp.modules.salt.views import panel
from lsdp.registry.modules import Format
from lsdp.registry.types import LoadOptions, LoadReport
from lsdp.store.access import Author
from lsdp.store.database import Change, Store
from lsdp.store.models import Record
from lsdp.store.progress import Progress
from lsdp.store.rules import Rules


class SaltModule(FixedModule):
    name, title, folder = "salt", "A Salt station", Path(__file__).parent
    label = "A corpus of texts (Salt, CoNLL-U or plain text)"
    readers = {loading.SALT: "A SaltXML project", loading.CONLLU: "CoNLL-U", loading.TEXT: "Plain text"}
    formats = {
        loading.SALT: Format(
            "A SaltXML project",
            dumping.as_salt,
            selects=True,
            is_folder=True,
            omits="SaltXML has no place for processing annotations. XML holds them.",
        ),
        loading.CONLLU: Format(
            "CoNLL-U",
            dumping.as_conllu,
            selects=True,
            omits="CoNLL-U has no place for constituent trees, layers or spans of your own. SaltXML holds them all.",
        ),
    }
    urls = "lsdp.modules.salt.urls"

    def recognises(self, file: InputFile) -> bool:
        return file.suffix in (".salt", ".conllu")

    def reads(self, files: Sequence[InputFile], options: LoadOptions) -> bool:
        return not (options.is_sheet or options.syntax) and any(map(loading.kind_of, files))

    def load(
        self, store: Store, change: Change, files: Sequence[InputFile], options: LoadOptions, progress: Progress
    ) -> LoadReport:
        return loading.load(store, change, files, options, progress)

    def rules(self, store: Store, by: Author) -> Rules:
        return SaltRules(store)

    def panels(self, request: Any, store: Store, record: Record) -> list[str]:
        return [panel(request, store, record)] if self.concerns(store.model) and record.element == DOCUMENT else []
