"""The templates: a PAROLE lexicon, and the bilingual layer between two lexicons."""

from contextlib import ExitStack
from dataclasses import replace
from functools import cache

from customisation.errors import Refusal
from customisation.settings import Customisation
from customisation.toml import read_customisation
from generator.dtd.conversion import convert
from generator.dtd.declarations import Dtd, Syntax
from generator.dtd.writer import write_dtd
from lsdp.files.inputs import from_path, from_text
from lsdp.markup.dtds import read_dtd
from lsdp.markup.upload import Upload
from lsdp.modelling.creating import create_station, from_template
from lsdp.modules.mile import combined, entries
from lsdp.modules.mile.descriptions import Side
from lsdp.modules.mile.roles import MODELS, shipped
from lsdp.registry.types import LoadReport, NewStation
from lsdp.stations.catalogue import delete_station
from lsdp.stations.models import Station
from lsdp.store.access import Author
from lsdp.store.commits import CommitWatch
from lsdp.store.progress import Progress


def create_parole(new: NewStation, by: Author, progress: Progress) -> tuple[Station, LoadReport]:
    """In SGML if that is asked for, or if its first document does not show itself to be XML."""
    documents = Upload(new.files, encoding=new.options.encoding).documents
    syntax = new.options.syntax or ((documents[0].evident_syntax or Syntax.SGML) if documents else Syntax.XML)
    dtd = from_text("parole.dtd", write_dtd(convert(parole_dtd(), syntax)))
    defaults = replace(_customisation("parole"), modules={"mile": {"roles": shipped()["PAROLE"]}})
    return create_station(from_template(new, dtd, combined.LEXICON, defaults), by, progress)


def create_bilingual(new: NewStation, by: Author, progress: Progress) -> tuple[Station, LoadReport]:
    """From a document that holds both lexicons, those that are not named are made too."""
    ties, files = dict(new.ties), list(new.files)
    made_lexicons: list[Station] = []
    with ExitStack() as undoing:
        undoing.callback(_delete_again, made_lexicons, CommitWatch())
        for at, whole in combined.among(files):
            files[at] = whole.layer()
            for side in (each for each in Side if each not in ties):
                lexicon = NewStation(f"{new.name}-{side}", whole.lexicon(side), f"{new.title or new.name}: {side}")
                is_ours = set(whole.lexicon_dtd.elements) == set(parole_dtd().elements)
                station, _ = create_station(replace(lexicon, template="parole" if is_ours else None), by, progress)
                made_lexicons.append(station)
                ties[side.value] = station.name
        if lacking := [side.value for side in Side if side not in ties]:
            raise Refusal(f"A bilingual station needs two lexicons. Name its {' and its '.join(lacking)} station.")
        defaults = replace(_customisation("mile"), modules={"mile": ties})
        made = create_station(
            from_template(replace(new, files=files), from_path(MODELS / "mile.dtd"), entries.ROOT, defaults),
            by,
            progress,
        )
        undoing.pop_all()
    return made


def _delete_again(lexicons: list[Station], watch: CommitWatch) -> None:
    for lexicon in lexicons:
        delete_station(lexicon)
    watch.note_all_undone()


@cache
def parole_dtd() -> Dtd:
    return read_dtd(Upload([from_path(MODELS / "parole.dtd")]))


@cache
def mile_dtd() -> Dtd:
    return read_dtd(Upload([from_path(MODELS / "mile.dtd")]))


def _customisation(name: str) -> Customisation:
    return read_customisation((MODELS / f"{name}.toml").read_text(encoding="utf-8"))
