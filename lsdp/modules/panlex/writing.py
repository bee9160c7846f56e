"""Writes each approver's assertions as a PanLex source file."""

from collections.abc import Iterator, Mapping

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.toml import suggestion
from lsdp.formats.output_files import OutputFile
from lsdp.markup.tree import Element
from lsdp.modules.fixed import quoted_table
from lsdp.modules.panlex.assertions import Phrase
from lsdp.modules.panlex.source_files import FULL
from lsdp.modules.panlex.translating import expressions_with
from lsdp.registry.types import DumpRequest
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.rows.to_trees import read_trees
from lsdp.text.folding import normalise_text


def source_files(kind: str, store: Store, request: DumpRequest) -> list[OutputFile]:
    """A file, SIMPLE or FULL, for each approver, or for the one that is asked for by its ID, label or file.

    A file is named by its approver's label, so that loading it again replaces that approver.
    """
    approvers = store.select(f"SELECT id, label FROM {quoted_table(store, 'approver')} ORDER BY id_row")
    wanted = request.identifier or request.document
    files = []
    for identifier, label in approvers:
        if wanted in (None, identifier, label, f"{label}.txt"):
            stem = label if _can_name_file(label) else identifier
            files.append(OutputFile(f"{stem}.txt", _write_approver(store, identifier, kind)))
    if not files:
        raise _no_such_approver(wanted, [label or "" for _identifier, label in approvers])
    return files


def _can_name_file(label: str | None) -> bool:
    if not label:
        return False
    return label.isprintable() and "/" not in label and "\\" not in label


def _no_such_approver(wanted: str | None, labels: list[str]) -> Refusal:
    if not wanted:
        return Refusal(_("The station has no approver. Load one first."))
    if not labels:
        return Refusal(_("The station has no approver “%(name)s”. Load one first.") % {"name": wanted})
    message = _("The station has no approver “%(name)s”. %(suggestion)s")
    return Refusal(message % {"name": wanted, "suggestion": suggestion(wanted, labels)})


def _write_approver(store: Store, approver: str, kind: str) -> Iterator[str]:
    yield f"{kind}\n0\n"
    meanings = quoted_table(store, "meaning")
    select = f"SELECT id_row FROM {meanings} WHERE approver = %s AND id_record = id_row ORDER BY id_row"
    for keys in batched(key for (key,) in store.select(select, [approver])):
        trees = read_trees(store, keys)
        used = {child.attributes.get("expression", "") for tree in trees.values() for child in tree.elements()}
        expressions = expressions_with(store, "id", used)
        phrases = {expression.id: Phrase(expression.variety, expression.text) for expression in expressions}
        for key in keys:
            yield _write_meaning(trees[key], phrases, kind)


def _write_meaning(meaning: Element, phrases: Mapping[str, Phrase], kind: str) -> str:
    """A blank line, and a line for each keyword and value. An item with an empty value is left out."""
    lines = []
    for item in _items(meaning, phrases):
        keyword, *values = map(normalise_text, item)
        if not all(values):
            continue
        if kind == FULL:
            lines.append(keyword)
        if kind == FULL or keyword == "ex":
            lines.extend(values)
    return "\n" + "\n".join(lines) + "\n" if lines else ""


def _items(meaning: Element, phrases: Mapping[str, Phrase]) -> Iterator[tuple[str, ...]]:
    """What a meaning says, each as a keyword and its values. `phrases` has the expressions by their IDs."""
    yield "mi", meaning.attributes.get("identifier", "")
    children = meaning.elements()
    for child in children:
        if child.name == "definition":
            yield "df", child.attributes.get("variety", ""), child.text()
    for keyword, name in (("dm", "domain"), ("ex", "denotation")):
        for child in children:
            if child.name != name or child.attributes.get("expression") not in phrases:
                continue
            yield keyword, *phrases[child.attributes["expression"]]
            for detail in child.elements():
                if detail.name == "wordClass":
                    yield "wc", detail.attributes.get("name", "")
                else:
                    yield "md", detail.attributes.get("variable", ""), detail.text()
