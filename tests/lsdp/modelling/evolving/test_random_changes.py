import os
from collections import Counter

import pytest
from lxml import etree

from tests.support.evolving import Changing, contents

SEEDS = int(os.environ.get("LSDP_TEST_EVOLUTIONS", "8"))


def parsed(text):
    """With no DTD, so that the parser changes no value."""
    return etree.fromstring(text.encode(), etree.XMLParser(collect_ids=False)).getroottree()


def canonical(text):
    return etree.tostring(parsed(text), method="c14n")


def plain(document):
    return document.replace("&one;", "one").replace("&none;", "")


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.corpus
def test_a_random_change_gives_the_station_that_the_changed_source_would(any_site, request, seed):
    site, generator = any_site, Changing(2 * seed + ("mariadb" in request.node.name), faults=0.1 * (seed % 2))
    source = plain(generator.document())
    site.create(generator.dtd(), source)
    generator.change(tree := parsed(source), drops=seed % 3 == 0)
    expected = etree.tostring(tree, encoding="unicode")
    had = Counter(site.codes())

    plan = site.run("evolve", "s", site.write("new/m.dtd", generator.dtd()), *generator.options).out

    assert canonical(site.dump()) == canonical(expected), generator.done
    settings = site.write("new/s.toml", site.run("schema", "s", "--format", "customisation").out)
    site.create(generator.dtd(), site.dump(), "--customisation", settings, name="fresh")
    with site.store() as evolved, site.store("fresh") as fresh:
        assert contents(evolved) == contents(fresh), generator.done
    assert Counter(site.codes()) == Counter(site.codes("fresh")), generator.done
    assert ("×" in plan) >= bool(Counter(site.codes()) - had), plan
    if "already has this model" not in plan and "for good" not in plan and "deleted" not in plan:
        site.run("evolve", "s", "--to-version", "1")
        assert canonical(site.dump()) == canonical(source), generator.done
        assert Counter(site.codes()) == had
