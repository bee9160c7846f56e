"""A monolingual station, read through its roles."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from customisation.errors import Refusal
from customisation.values import read_boolean, read_integer
from lsdp.modules.mile.descriptions import (
    Argument,
    Description,
    Feature,
    Head,
    Position,
    SemanticUnit,
    Side,
    Syntagma,
    Word,
)
from lsdp.modules.mile.navigation import Navigator, Node
from lsdp.modules.mile.roles import Roles, roles_of
from lsdp.query.search.listing import ListRequest, list_page
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.models import Record, Spelling
from lsdp.store.validation.references import resolve
from lsdp.text.folding import composed, fold

_SAMPLED = 5_000
_MOST_FEATURES = 1_000
_HOMOGRAPHS = 20


class Lexicon:
    def __init__(self, store: Store, side: Side, roles: Roles | None = None) -> None:
        """`roles` stand in for the station's, to show what they would do."""
        if (roles := roles or roles_of(store.model)) is None:
            raise Refusal(
                f"LSDP cannot tell the words and senses of “{store.name}”. An admin of that station can name them "
                "under Customise, MILE roles."
            )
        self.store, self.side, self.roles, self.navigator = store, side, roles, Navigator(store, roles)
        self._words: dict[int, Word] = {}
        self._nodes: dict[str, Node | None] = {}
        self._words_of: dict[Node, list[int]] = {}

    @property
    def holds_its_senses(self) -> bool:
        """Whether a word's record has them inside it, as in LMF, and not by reference, as in PAROLE."""
        return all(step.goes_down for _, path in self.roles.paths["unit"] for step in path.steps)

    def search(self, text: str) -> list[Record]:
        with self.store.time_limit():
            return list_page(self.store, ListRequest(text, self.roles.word)).records

    def words(self, spelling: str) -> list[Word]:
        """Those that are spelled so; failing that, in another case or with other accents."""
        found = self.store.objects(Spelling).filter(folded=fold(spelling), record__element=self.roles.word)
        pairs = list(found.order_by("record_id").values_list("record_id", "text")[:_HOMOGRAPHS])
        keys = [key for key, text in pairs if text == composed(spelling)] or [key for key, _ in pairs]
        return [word for key in keys if (word := self.word_at(key))]

    def word(self, name: str) -> Word:
        """By its spelling, or by its ID where words share one."""
        found = self.words(name)
        if len(found) == 1:
            return found[0]
        if word := self.word_with(name):
            return word
        remedy = f"Give one of their IDs: {', '.join(each.id for each in found)}." if found else "Add it there first."
        raise Refusal(f"“{self.store.name}” has {len(found) or 'no'} word{'s' * bool(found)} “{name}”. {remedy}")

    def word_with(self, identifier: str) -> Word | None:
        node = self.nodes([identifier]).get(identifier)
        return self.word_at(node.row) if node else None

    def word_of(self, unit: str, word: str = "") -> Word | None:
        """The word that has a semantic unit. Of several, that with the ID `word`."""
        nodes = self.nodes([unit, word])
        rows = self._owners([nodes[unit]])[nodes[unit]] if unit in nodes else []
        return self.word_at(nodes[word].row if word in nodes and nodes[word].row in rows else rows[0]) if rows else None

    def nodes(self, identifiers: Iterable[str]) -> dict[str, Node]:
        names = [each for each in identifiers if each]
        found = resolve(self.store, unknown := [each for each in names if each not in self._nodes], 0)
        self._nodes |= {name: Node(it.element, it.row) if (it := found.get(name)) else None for name in unknown}
        return {name: node for name in names if (node := self._nodes[name])}

    def word_at(self, key: int) -> Word | None:
        self._read([key])
        return self._words.get(key)

    def read_ahead(self, identifiers: Iterable[str]) -> None:
        """Fetch the words of many semantic units with as few queries as one takes, and forget the others."""
        self._words, self._nodes, self._words_of = {}, {}, {}
        self._read([row for rows in self._owners(list(self.nodes(identifiers).values())).values() for row in rows])

    def _owners(self, units: list[Node]) -> dict[Node, list[int]]:
        found = self.navigator.back(unknown := [each for each in units if each not in self._words_of], "unit")
        self._words_of |= {each: [word.row for word in found[each]] for each in unknown}
        return {each: self._words_of[each] for each in units}

    def _read(self, keys: list[int]) -> None:
        go, records = self.navigator, self.store.objects(Record).filter(element=self.roles.word)
        titles = {
            Node(it.element, key): it.title
            for key, it in records.in_bulk([it for it in keys if it not in self._words]).items()
        }
        if not titles:
            return
        senses, frames = go.reach(titles, "unit"), go.reach(titles, "description")
        units = {each.row: each for each in self._units(_flat(senses))}
        descriptions = {each.row: each for each in self._descriptions(_flat(frames))}
        names, categories = go.identifiers(titles), go.first(titles, "category")
        for node, title in titles.items():
            parts = tuple(units[it.row] for it in senses[node]), tuple(descriptions[it.row] for it in frames[node])
            self._words[node.row] = Word(self.side, names[node], title, categories[node].lower(), *parts, node.row)

    def semantic_features(self) -> list[Feature]:
        return _inventory(self.store, ("unit_feature", "argument_feature"))

    def syntactic_features(self) -> list[Feature]:
        return _inventory(self.store, ("head_feature", "position_feature", "syntagma_feature"))

    def syntagmas(self) -> list[Syntagma]:
        return [replace(each, side=self.side) for each in _every_syntagma(self.store)]

    def functions(self) -> list[str]:
        return sorted(
            set(self.navigator.first(self.navigator.every("position", _SAMPLED), "position_function").values())
        )

    def features(self, nodes: list[Node], role: str) -> dict[Node, tuple[Feature, ...]]:
        holders = self.navigator.reach(nodes, role)
        named = self.named(_flat(holders))
        bare = self.navigator.values(nodes, role)
        return {
            node: (
                *(named[it] for it in holders[node]),
                *(Feature(path.attribute or "", value) for path, value in bare[node]),
            )
            for node in nodes
        }

    def named(self, features: list[Node]) -> dict[Node, Feature]:
        names, values = (self.navigator.first(features, role) for role in ("feature_name", "feature_value"))
        return {each: Feature(names[each] or each.element, values[each]) for each in features}

    def described(self, syntagmas: list[Node]) -> dict[Node, Syntagma]:
        labels, names = self.navigator.first(syntagmas, "syntagma_label"), self.navigator.identifiers(syntagmas)
        features = self.features(syntagmas, "syntagma_feature")
        return {
            it: Syntagma(
                self.side, names[it] or labels[it] or it.element, labels[it] or names[it] or it.element, features[it]
            )
            for it in syntagmas
        }

    def _units(self, nodes: list[Node]) -> tuple[SemanticUnit, ...]:
        go = self.navigator
        predicates = {node: found[:1] for node, found in go.reach(nodes, "predicate").items()}
        arguments = go.reach(_flat(predicates), "argument")
        roles, restrictions = (
            go.first(_flat(arguments), "argument_role"),
            self.features(_flat(arguments), "argument_feature"),
        )
        names, glosses, features = (
            go.identifiers(nodes),
            go.first(nodes, "unit_gloss"),
            self.features(nodes, "unit_feature"),
        )

        def arguments_of(unit: Node) -> tuple[Argument, ...]:
            found = (each for predicate in predicates.get(unit, ()) for each in arguments[predicate])
            return tuple(
                Argument(self.side, at, roles[it], _without(restrictions[it], roles[it])) for at, it in enumerate(found)
            )

        return tuple(
            SemanticUnit(self.side, names[it], glosses[it], features[it], arguments_of(it), it.row) for it in nodes
        )

    def _descriptions(self, nodes: list[Node]) -> tuple[Description, ...]:
        go = self.navigator
        names, examples, heads = go.identifiers(nodes), go.first(nodes, "example"), go.reach(nodes, "head")
        features, positions, senses = (
            self.features(_flat(heads), "head_feature"),
            self._positions(nodes),
            self._senses(nodes),
        )
        head = {node: Head(self.side, tuple(each for it in heads[node] for each in features[it])) for node in nodes}
        return tuple(
            Description(self.side, names[it], examples[it], head[it], positions[it], it.row, senses[it]) for it in nodes
        )

    def _positions(self, descriptions: list[Node]) -> dict[Node, tuple[Position, ...]]:
        go = self.navigator
        nodes = _flat(held := go.reach(descriptions, "position"))
        numbers, functions, optional = (go.first(nodes, f"position_{it}") for it in ("number", "function", "optional"))
        fillers, features = go.reach(nodes, "syntagma"), self.features(nodes, "position_feature")
        syntagmas = self.described(_flat(fillers))

        def position(at: int, node: Node) -> Position:
            number = at if (given := read_integer(numbers[node])) is None else given
            filled = tuple(replace(syntagmas[each], position=number) for each in fillers[node])
            own = _without(features[node], functions[node], optional[node], *(each.label for each in filled))
            return Position(self.side, number, functions[node], bool(read_boolean(optional[node])), filled, own)

        return {each: tuple(position(*pair) for pair in enumerate(held[each])) for each in descriptions}

    def _senses(self, descriptions: list[Node]) -> dict[Node, dict[str, dict[int, int]]]:
        go, senses = self.navigator, defaultdict[Node, dict[str, dict[int, int]]](dict)
        links = go.reach(descriptions, "link")
        units, pairs = go.reach(_flat(links), "link_unit"), go.reach(_flat(links), "pairing")
        names = go.identifiers(_flat(units))
        positions, arguments = (go.first(_flat(pairs), f"pairing_{each}") for each in ("position", "argument"))
        for description, link in ((node, each) for node in descriptions for each in links[node]):
            numbers = ((read_integer(positions[each]), read_integer(arguments[each])) for each in pairs[link])
            filling = {
                position: argument for position, argument in numbers if position is not None and argument is not None
            }
            senses[description] |= {names[unit]: filling for unit in units[link]}
        return senses


def _flat(reached: dict[Node, list[Node]]) -> list[Node]:
    return list(dict.fromkeys(node for nodes in reached.values() for node in nodes))


def _without(features: tuple[Feature, ...], *said: str) -> tuple[Feature, ...]:
    """In LMF a function or a role is itself a feature, and would be told twice."""
    return tuple(each for each in features if not each.value or each.value not in said)


@cached_until_change(32)
def _inventory(store: Store, roles: tuple[str, ...]) -> list[Feature]:
    lexicon, found = Lexicon(store, Side.SOURCE), set[Feature]()
    for role in (each for each in roles if each in lexicon.roles.paths):
        holders = lexicon.navigator.every(role.removesuffix("_feature"), _SAMPLED)
        found.update(each for features in lexicon.features(holders, role).values() for each in features)
        if store.model.records.issuperset(lexicon.roles.elements(role)):
            found.update(lexicon.named(lexicon.navigator.every(role, _SAMPLED)).values())
    return sorted(found)[:_MOST_FEATURES]


@cached_until_change(16)
def _every_syntagma(store: Store) -> list[Syntagma]:
    lexicon = Lexicon(store, Side.SOURCE)
    return sorted(set(lexicon.described(lexicon.navigator.every("syntagma", _SAMPLED)).values()), key=str)[
        :_MOST_FEATURES
    ]
