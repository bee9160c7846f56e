"""The languages that a station's texts are marked with, and searching the texts of just one."""

from collections.abc import Iterator

import regex
from django.conf import settings

from customisation.errors import Refusal
from customisation.patterns.running import TimedPattern
from generator.model import Model
from lsdp.entries.language_spans import language_of, stretches
from lsdp.markup.tree import Element
from lsdp.query.search.terms import Search, wildcard_pattern
from lsdp.store.batching import batched
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.engines.base import WORDS, TooSlow
from lsdp.store.rows.to_trees import read_trees
from lsdp.store.sql import sql
from lsdp.text.folding import plain, words

_SAMPLE = 5_000
_MOST_LANGUAGES = 200
_MOST_READ = 5_000


def _age(store: Store) -> object:
    """In a large station a new language may wait to be offered."""
    return store.state.change // (200 if sum(store.usage.values()) > 20 * _SAMPLE else 1)


@cached_until_change(64, _age)
def languages(store: Store) -> list[str]:
    """As far as the first and last rows of each table show."""
    model, found = store.model, set[str]()
    for table in (each for each in model.schema.elements.values() if each.name in store.usage):
        for name in _marks(model, table.element):
            found.add(model.dtd.elements[table.element].attributes[name].default or "")
            if not (column := table.column(name)):
                continue
            rows = f"SELECT {store.quote(column.name)} v FROM {store.quote(table.name)}"
            for way in ("ASC", "DESC"):
                ends = f"SELECT DISTINCT v FROM ({rows} ORDER BY id_row {way} LIMIT {_SAMPLE}) s"
                found.update(value for (value,) in store.select(ends))
        found.add(model.customisation.element(table.element).language or "")
    return sorted(filter(None, found))[:_MOST_LANGUAGES]


@cached_until_change(32)
def records_with(store: Store, search: Search, language: str) -> list[int]:
    """The keys of the records that have these words in that language."""
    select = f"SELECT rowid FROM {WORDS} WHERE {{}} LIMIT {_MOST_READ + 1}"
    keys = [key for (key,) in store.run(sql(select, search.in_words(store.engine)))]
    if len(keys) > _MOST_READ:
        raise Refusal(f"Over {_MOST_READ:,} records have these words. Add a word, or search in any language.")
    patterns = [wildcard_pattern(f" {' '.join(phrase)} ", "[^ |]") for phrase in search.phrases()]
    phrases = [TimedPattern(regex.compile(pattern), settings.LSDP_QUERY_SECONDS) for pattern in patterns]

    def has_all(tree: Element) -> bool:
        own = (text for code, text in texts(tree, store.model, "") if code.casefold() == language.casefold())
        listed = f" {' | '.join(' '.join(words(search.form(plain(each)))) for each in own)} "
        return all(each.is_found_in(listed) for each in phrases)

    try:
        return [key for batch in batched(keys) for key, tree in read_trees(store, batch).items() if has_all(tree)]
    except TimeoutError:
        raise TooSlow(settings.LSDP_QUERY_SECONDS) from None


def texts(element: Element, model: Model, language: str) -> Iterator[tuple[str, str]]:
    """Each text in an element, after its language. `language` is the one in force round it."""
    declared = model.dtd.elements[element.name].attributes if element.name in model.dtd.elements else {}
    default = next(filter(None, (declared[name].default for name in _marks(model, element.name))), "")
    language = language_of(element, model) or default or model.customisation.element(element.name).language or language
    if marked := stretches(element, model, language):
        yield from ((each.language, each.text) for each in marked)
        return
    if element.has_text:
        is_of_one = not any(language_of(each, model) for child in element.elements() for each in child.walk())
        yield language, element.text() if is_of_one else element.own_text()
    for child in element.elements():
        yield from texts(child, model, language)


def _marks(model: Model, element: str) -> list[str]:
    declared = model.dtd.elements.get(element)
    return [name for name in (declared.attributes if declared else ()) if model.states_language(element, name)]
