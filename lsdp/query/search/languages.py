"""The languages that a station's texts are marked with, and searching the texts of just one."""

from collections.abc import Iterator

import regex
from django.conf import settings
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.patterns.running import TimedPattern
from generator.model import Model
from generator.tables import Column, Table
from lsdp.entries.language_spans import language_of, language_spans
from lsdp.markup.tree import Element
from lsdp.query.search.terms import Search, wildcard_pattern
from lsdp.store.batching import batched
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.engines.base import WORDS, TooSlow
from lsdp.store.rows.to_trees import read_trees
from lsdp.store.sql import sql
from lsdp.text.folding import normalise_text, words

_SAMPLE_SIZE = 5_000
_LARGE_STATION_ROWS = 20 * _SAMPLE_SIZE
_CHANGES_BETWEEN_REFRESHES = 200
_MAX_LANGUAGES = 200
_MAX_RECORDS_READ = 5_000


def _cache_version(store: Store) -> object:
    """In a large station a new language may wait to be offered."""
    if sum(store.usage.values()) > _LARGE_STATION_ROWS:
        return store.state.change // _CHANGES_BETWEEN_REFRESHES
    return store.state.change


@cached_until_change(64, _cache_version)
def languages(store: Store) -> list[str]:
    """The codes of the languages in use, as far as the first and last rows of each table show."""
    model = store.model
    codes: set[str | None] = set()
    for table in model.schema.elements.values():
        if table.name not in store.usage:
            continue
        codes.add(model.customisation.element(table.element).language)
        for name in _language_attributes(model, table.element):
            codes.add(model.dtd.elements[table.element].attributes[name].default)
            if column := table.column(name):
                codes.update(_sampled_values(store, table, column))
    return sorted(filter(None, codes))[:_MAX_LANGUAGES]


def _sampled_values(store: Store, table: Table, column: Column) -> Iterator[str | None]:
    rows = f"SELECT {store.quote(column.name)} v FROM {store.quote(table.name)}"
    for direction in ("ASC", "DESC"):
        for (value,) in store.select(
            f"SELECT DISTINCT v FROM ({rows} ORDER BY id_row {direction} LIMIT {_SAMPLE_SIZE}) s"
        ):
            yield value


@cached_until_change(32)
def records_in_language(store: Store, search: Search, language: str) -> list[int]:
    """The keys of the records that have the search's words in that language."""
    select = f"SELECT rowid FROM {WORDS} WHERE {{}} LIMIT {_MAX_RECORDS_READ + 1}"
    candidates = [key for (key,) in store.run(sql(select, search.in_words(store.engine)))]
    if len(candidates) > _MAX_RECORDS_READ:
        message = _("Over %(limit)s records have these words. Add a word, or search in any language.")
        raise Refusal(message % {"limit": f"{_MAX_RECORDS_READ:,}"})

    patterns = []
    for phrase in search.phrases():
        pattern = wildcard_pattern(f" {' '.join(phrase)} ", "[^ |]")
        patterns.append(TimedPattern(regex.compile(pattern), settings.LSDP_QUERY_SECONDS))

    keys = []
    try:
        for batch in batched(candidates):
            for key, tree in read_trees(store, batch).items():
                text = _words_in_language(tree, store.model, search, language)
                if all(phrase_pattern.is_found_in(text) for phrase_pattern in patterns):
                    keys.append(key)
    except TimeoutError:
        raise TooSlow(settings.LSDP_QUERY_SECONDS) from None
    return keys


def _words_in_language(tree: Element, model: Model, search: Search, language: str) -> str:
    """The words of a record's texts in one language, each between spaces, with a bar between one text and the next."""
    wanted = language.casefold()
    texts = [text for code, text in _texts_by_language(tree, model, "") if code.casefold() == wanted]
    fields = [" ".join(words(search.form(normalise_text(text)))) for text in texts]
    return f" {' | '.join(fields)} "


def _texts_by_language(element: Element, model: Model, inherited: str) -> Iterator[tuple[str, str]]:
    """Each text in an element, after its language. `inherited` is the language in force round it."""
    language = language_of(element, model) or _default_language(model, element.name) or inherited
    if spans := language_spans(element, model, language):
        for span in spans:
            yield span.language, span.text
        return

    if element.has_text:
        descendants = (inner for child in element.elements() for inner in child.walk())
        is_mixed = any(language_of(inner, model) for inner in descendants)
        yield language, element.own_text() if is_mixed else element.text()
    for child in element.elements():
        yield from _texts_by_language(child, model, language)


def _default_language(model: Model, element: str) -> str | None:
    """The language that the DTD gives an element, or else the customisation."""
    for name in _language_attributes(model, element):
        if default := model.dtd.elements[element].attributes[name].default:
            return default
    return model.customisation.element(element).language


def _language_attributes(model: Model, element: str) -> list[str]:
    declared = model.dtd.elements.get(element)
    if declared is None:
        return []
    return [name for name in declared.attributes if model.states_language(element, name)]
