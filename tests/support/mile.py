"""The demo's two lexicons and the layer between them, on a test site."""

from contextlib import contextmanager

from lsdp.examples.stations import FOLDER
from lsdp.mile import open_bilingual


def create_lexicons(site):
    for name, file in (("english", "english.xml"), ("spanish", "spanish.sgml")):
        site.run("create", name, "--template", "parole", FOLDER / file, "--strict")


def create_layer(site, *files, name="s"):
    site.run("create", name, "--template", "mile", "--source", "english", "--target", "spanish", *files)


def create_demo(site):
    create_lexicons(site)
    create_layer(site, FOLDER / "english-spanish.xml")


@contextmanager
def pair(source, target):
    """A new correspondence of the first senses and frames of two words, and the station to save it in."""
    with open_bilingual("s") as station:
        words = station.source.word(source), station.target.word(target)
        yield station.new(*(each.units[0] for each in words), *(each.descriptions[0] for each in words)), station
