"""Ten guided queries on JMdict, each beside the XQuery that asks the same. Run alone, it times ours."""

import json
import statistics
import sys
import time

RUNS = 5


def _listed(path):
    """BaseX is spared the sorting: its first page is in the order of the document."""
    return f"let $all := /JMdict/{path} return (count($all), sum(subsequence($all, 1, 50) ! string-length(.)) > 0)"


def _counted(path, value):
    return f"for $it in /JMdict/{path}, $v in {value} group by $v order by count($it) descending return count($it)"


def _is(path, value, test="is", name="c1"):
    return "".join(f"&{name}={step}" for step in path.split("/")) + f"&{name}.test={test}&{name}.v={value}"


QUERIES = {
    "a headword": ("element=entry" + _is("k_ele/keb", "辞書"), _listed("entry[k_ele/keb = '辞書']")),
    "an attribute": (
        "element=entry" + _is("sense/lsource/@xml:lang", "fre"),
        _listed("entry[sense/lsource/@xml:lang = 'fre']"),
    ),
    "two values": (
        "element=sense" + _is("field", "Buddhist term") + _is("misc", "archaism", name="c2"),
        _listed("entry/sense[field = 'Buddhist term'][misc = 'archaism']"),
    ),
    "a beginning": (
        "element=entry" + _is("r_ele/reb", "さくら", "starts") + "&c1.exact=1",
        _listed("entry[r_ele/reb[starts-with(., 'さくら')]]"),
    ),
    "a word": (
        'element=entry&c1.test=words&c1.v="river"',
        _listed("entry[.//text() contains text 'river']"),
    ),
    "part of a word": (
        "element=gloss&c1.test=contains&c1.v=synthe&c1.exact=1",
        _listed("entry/sense/gloss[contains(., 'synthe')]"),
    ),
    "a missing child": ("element=entry&c1=k_ele&c1.test=missing", _listed("entry[not(k_ele)]")),
    "five senses and no kanji": (
        "element=entry&c1=k_ele&c1.test=missing" + _is("sense/%23count", 5, "at-least", "c2"),
        _listed("entry[not(k_ele)][count(sense) >= 5]"),
    ),
    "glosses by language": (
        "element=gloss&col1=@xml:lang&view=counts",
        _counted("entry/sense/gloss", "string($it/@xml:lang)"),
    ),
    "parts of speech by name": ("element=pos&col1=&view=counts", _counted("entry/sense/pos", "string($it)")),
}


def main(station):
    import django

    django.setup()
    from lsdp.query.guided import grouping, results
    from lsdp.query.guided.querystring import read_query
    from lsdp.stations.catalogue import find_station, open_station_store

    def answer(address):
        query = read_query(store.model, address)
        if query.columns:
            return [str(each.count) for each in grouping.tally(store, query)]
        hits, total = results.page(store, query, 0, 50)
        return [str(total), str(bool(hits)).lower()]

    def timed(address):
        start = time.perf_counter()
        answer(address)
        return 1000 * (time.perf_counter() - start)

    # Outside `store.reading` no answer is remembered.
    with open_station_store(find_station(station)) as store, store.time_limit(3_600):
        found = [(answer(it), statistics.fmean(timed(it) for _ in range(RUNS))) for it, _ in QUERIES.values()]
    print(json.dumps(found))


if __name__ == "__main__":
    main(sys.argv[1])
