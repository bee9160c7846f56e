"""Writes each approver's assertions as a PanLex source file."""

from collections.abc import Iterator, Mapping

from customisation.errors import Refusal
from customisation.toml import suggestion
from lsdp.formats.output import OutputFile
from lsdp.markup.tree import Element
from lsdp.modules.fixed import table
from lsdp.modules.panlex.assertions import Phrase
from lsdp.modules.panlex.source_files import FULL
from lsdp.modules.panlex.translating import expressions_with
from lsdp.registry.types import DumpRequest
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.rows.to_trees import read_trees
from lsdp.text.folding import plain


def source_files(kind: str, store: Store, request: DumpRequest) -> list[OutputFile]:
    """A file is named by its approver's label, so that loading it again replaces that approver."""
    found = store.select(f"SELECT id, label FROM {table(store, 'approver')} ORDER BY id_row")
    wanted = request.identifier or request.document
    chosen = [each for each in found if wanted in (None, *each, f"{each[1]}.txt")]
    if not chosen:
        remedy = suggestion(wanted, (each[1] or "" for each in found)) if wanted and found else "Load one first."
        raise Refusal(f"The station has no approver{f' “{wanted}”' * bool(wanted)}. {remedy}")
    names = [label if label and label.isprintable() and not set(label) & set("/\\") else it for it, label in chosen]
    return [OutputFile(f"{name}.txt", _lines(store, each[0], kind)) for name, each in zip(names, chosen, strict=True)]


def _lines(store: Store, approver: str, kind: str) -> Iterator[str]:
    yield f"{kind}\n0\n"
    select = f"SELECT id_row FROM {table(store, 'meaning')} WHERE approver = %s AND id_record = id_row ORDER BY id_row"
    for batch in batched(key for (key,) in store.select(select, [approver])):
        trees = read_trees(store, batch)
        used = {it.attributes.get("expression", "") for each in trees.values() for it in each.elements()}
        phrases = {each.id: Phrase(each.variety, each.text) for each in expressions_with(store, "id", used)}
        for key in batch:
            items = [each for each in _items(trees[key], phrases) if all(map(plain, each))]
            lines = [it for each in items for it in (each if kind == FULL else each[1:] * (each[0] == "ex"))]
            yield "".join(f"{plain(each)}\n" for each in ("", *lines)) if lines else ""


def _items(meaning: Element, phrases: Mapping[str, Phrase]) -> Iterator[tuple[str, ...]]:
    yield "mi", meaning.attributes.get("identifier", "")
    for each in (it for it in meaning.elements() if it.name == "definition"):
        yield "df", each.attributes.get("variety", ""), each.text()
    for keyword, name in (("dm", "domain"), ("ex", "denotation")):
        for each in (it for it in meaning.elements() if it.name == name and it.attributes.get("expression") in phrases):
            yield keyword, *phrases[each.attributes["expression"]]
            for part in each.elements():
                is_class = part.name == "wordClass"
                yield (
                    ("wc", part.attributes.get("name", ""))
                    if is_class
                    else ("md", part.attributes.get("variable", ""), part.text())
                )
