"""The station templates: a PAROLE lexicon, and the bilingual layer between two lexicons."""

from contextlib import ExitStack
from dataclasses import replace
from functools import cache

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.settings import Customisation
from customisation.toml import read_customisation
from generator.dtd.conversion import convert_dtd
from generator.dtd.declarations import Dtd, Syntax
from generator.dtd.writer import write_dtd
from lsdp.files.inputs import from_path, from_text
from lsdp.markup.dtds import read_dtd
from lsdp.markup.upload import Upload
from lsdp.modelling.creating import create_station, from_template
from lsdp.modules.mile import combined, entries
from lsdp.modules.mile.descriptions import Side
from lsdp.modules.mile.roles import MODELS, shipped_roles
from lsdp.registry.types import LoadReport, NewStation
from lsdp.stations.catalogue import delete_station
from lsdp.stations.models import Station
from lsdp.store.access import Author
from lsdp.store.commits import CommitWatch
from lsdp.store.progress import Progress


def create_parole(new: NewStation, by: Author, progress: Progress) -> tuple[Station, LoadReport]:
    """Create a PAROLE lexicon."""
    dtd = from_text("parole.dtd", write_dtd(convert_dtd(parole_dtd(), _choose_syntax(new))))
    defaults = replace(_shipped_customisation("parole"), modules={"mile": {"roles": shipped_roles()["PAROLE"]}})
    return create_station(from_template(new, dtd, combined.LEXICON, defaults), by, progress)


def create_bilingual(new: NewStation, by: Author, progress: Progress) -> tuple[Station, LoadReport]:
    """Create a bilingual station. From a document that holds both lexicons, those that are not named are made too."""
    ties = dict(new.ties)
    files = list(new.files)
    made_lexicons: list[Station] = []
    with ExitStack() as on_failure:
        on_failure.callback(_delete_lexicons, made_lexicons, CommitWatch())
        for index, document in combined.find_combined(files):
            files[index] = document.layer()
            for side in Side:
                if side not in ties:
                    lexicon = _create_lexicon(new, document, side, by, progress)
                    made_lexicons.append(lexicon)
                    ties[side.value] = lexicon.name
        _require_both_lexicons(ties)
        defaults = replace(_shipped_customisation("mile"), modules={"mile": ties})
        layer = from_template(replace(new, files=files), from_path(MODELS / "mile.dtd"), entries.ROOT, defaults)
        created = create_station(layer, by, progress)
        on_failure.pop_all()
    return created


@cache
def parole_dtd() -> Dtd:
    return read_dtd(Upload([from_path(MODELS / "parole.dtd")]))


@cache
def mile_dtd() -> Dtd:
    return read_dtd(Upload([from_path(MODELS / "mile.dtd")]))


def _choose_syntax(new: NewStation) -> Syntax:
    """The syntax that was asked for. Failing that, SGML if the first document does not show itself to be XML."""
    documents = Upload(new.files, encoding=new.options.encoding).documents
    if new.options.syntax:
        return new.options.syntax
    if documents:
        return documents[0].evident_syntax or Syntax.SGML
    return Syntax.XML


def _create_lexicon(
    layer: NewStation, document: combined.CombinedDocument, side: Side, by: Author, progress: Progress
) -> Station:
    new = NewStation(f"{layer.name}-{side}", document.lexicon(side), f"{layer.title or layer.name}: {side}")
    if set(document.lexicon_dtd.elements) == set(parole_dtd().elements):
        new = replace(new, template="parole")
    station, _report = create_station(new, by, progress)
    return station


def _require_both_lexicons(ties: dict[str, str]) -> None:
    if Side.SOURCE not in ties and Side.TARGET not in ties:
        raise Refusal(_("A bilingual station needs two lexicons. Name its source and its target station."))
    if Side.SOURCE not in ties:
        raise Refusal(_("A bilingual station needs two lexicons. Name its source station."))
    if Side.TARGET not in ties:
        raise Refusal(_("A bilingual station needs two lexicons. Name its target station."))


def _delete_lexicons(lexicons: list[Station], watch: CommitWatch) -> None:
    for lexicon in lexicons:
        delete_station(lexicon)
    watch.note_all_undone()


def _shipped_customisation(name: str) -> Customisation:
    return read_customisation((MODELS / f"{name}.toml").read_text(encoding="utf-8"))
