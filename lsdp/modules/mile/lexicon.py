"""A monolingual station, read through its roles."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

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
from lsdp.modules.mile.navigation import Navigator, Node, distinct_nodes
from lsdp.modules.mile.roles import Roles, roles_of
from lsdp.query.search.listing import ListRequest, list_page
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.models import Record, Spelling
from lsdp.store.validation.references import resolve_ids
from lsdp.text.folding import fold, to_nfc

# How many elements are read to learn which features, functions and syntagmas a lexicon uses.
_SAMPLE_SIZE = 5_000
_MAX_INVENTORY = 1_000
_MAX_HOMOGRAPHS = 20


class Lexicon:
    """Finds the words of a monolingual station, and reads them in MILE's terms. Words that were read are cached."""

    def __init__(self, store: Store, side: Side, roles: Roles | None = None) -> None:
        """`roles` stand in for the station's, to show what they would do."""
        roles = roles or roles_of(store.model)
        if roles is None:
            message = _(
                "LSDP cannot tell the words and senses of “%(name)s”. An admin of that station can name them "
                "under Customise, MILE roles."
            )
            raise Refusal(message % {"name": store.name})
        self.store = store
        self.side = side
        self.roles = roles
        self.navigator = Navigator(store, roles)
        self._words_by_key: dict[int, Word] = {}
        self._nodes_by_id: dict[str, Node | None] = {}
        self._word_keys_by_unit: dict[Node, list[int]] = {}

    @property
    def holds_its_senses(self) -> bool:
        """Whether a word's record has its senses inside it, as in LMF, and not by reference, as in PAROLE."""
        return all(step.goes_down for _start, path in self.roles.paths["unit"] for step in path.steps)

    def search(self, text: str) -> list[Record]:
        """The first page of the words that a search finds."""
        with self.store.time_limit():
            return list_page(self.store, ListRequest(text, self.roles.word)).records

    def words(self, spelling: str) -> list[Word]:
        """The words that are spelled so; failing that, those that differ only in case or accents."""
        spellings = self.store.objects(Spelling).filter(folded=fold(spelling), record__element=self.roles.word)
        matches = list(spellings.order_by("record_id").values_list("record_id", "text")[:_MAX_HOMOGRAPHS])
        keys = [key for key, text in matches if text == to_nfc(spelling)]
        if not keys:
            keys = [key for key, _text in matches]
        words = [self.word_at(key) for key in keys]
        return [word for word in words if word]

    def word(self, name: str) -> Word:
        """Find one word by its spelling, or by its ID where words share a spelling."""
        homographs = self.words(name)
        if len(homographs) == 1:
            return homographs[0]
        if word := self.word_with(name):
            return word
        details = {"station": self.store.name, "word": name}
        if not homographs:
            raise Refusal(_("“%(station)s” has no word “%(word)s”. Add it there first.") % details)
        message = ngettext(
            "“%(station)s” has %(count)s word “%(word)s”. Give one of their IDs: %(ids)s.",
            "“%(station)s” has %(count)s words “%(word)s”. Give one of their IDs: %(ids)s.",
            len(homographs),
        )
        identifiers = ", ".join(homograph.id for homograph in homographs)
        raise Refusal(message % {**details, "count": len(homographs), "ids": identifiers})

    def word_with(self, identifier: str) -> Word | None:
        """Find a word by its ID."""
        node = self.nodes([identifier]).get(identifier)
        return self.word_at(node.row) if node else None

    def word_of(self, unit: str, word: str = "") -> Word | None:
        """Find the word that has a semantic unit. Of several, that with the ID `word`."""
        nodes = self.nodes([unit, word])
        if unit not in nodes:
            return None
        keys = self._word_keys([nodes[unit]])[nodes[unit]]
        if not keys:
            return None
        if word in nodes and nodes[word].row in keys:
            return self.word_at(nodes[word].row)
        return self.word_at(keys[0])

    def word_at(self, key: int) -> Word | None:
        """Find a word by the key of its record."""
        self._read_words([key])
        return self._words_by_key.get(key)

    def nodes(self, identifiers: Iterable[str]) -> dict[str, Node]:
        """The element that has each ID. An ID that nothing has is left out."""
        wanted = [identifier for identifier in identifiers if identifier]
        uncached = [identifier for identifier in wanted if identifier not in self._nodes_by_id]
        targets = resolve_ids(self.store, uncached, 0)
        for identifier in uncached:
            target = targets.get(identifier)
            self._nodes_by_id[identifier] = Node(target.element, target.row) if target else None
        nodes = {}
        for identifier in wanted:
            if node := self._nodes_by_id[identifier]:
                nodes[identifier] = node
        return nodes

    def read_ahead(self, identifiers: Iterable[str]) -> None:
        """Fetch the words of many semantic units with as few queries as one takes, and forget the others."""
        self._words_by_key = {}
        self._nodes_by_id = {}
        self._word_keys_by_unit = {}
        keys_by_unit = self._word_keys(list(self.nodes(identifiers).values()))
        self._read_words([key for keys in keys_by_unit.values() for key in keys])

    def semantic_features(self) -> list[Feature]:
        """The semantic features that the lexicon uses."""
        return _feature_inventory(self.store, ("unit_feature", "argument_feature"))

    def syntactic_features(self) -> list[Feature]:
        """The syntactic features that the lexicon uses."""
        return _feature_inventory(self.store, ("head_feature", "position_feature", "syntagma_feature"))

    def syntagmas(self) -> list[Syntagma]:
        """The syntagmas that the lexicon uses."""
        return [replace(syntagma, side=self.side) for syntagma in _syntagma_inventory(self.store)]

    def functions(self) -> list[str]:
        """The functions that the lexicon's positions have."""
        positions = self.navigator.nodes_in_role("position", _SAMPLE_SIZE)
        return sorted(set(self.navigator.first_values(positions, "position_function").values()))

    def features(self, nodes: list[Node], role: str) -> dict[Node, tuple[Feature, ...]]:
        """The features of each node: first those that are elements, then those that are attributes."""
        feature_nodes = self.navigator.reach(nodes, role)
        element_features = self.named(distinct_nodes(feature_nodes))
        attribute_values = self.navigator.values(nodes, role)
        features = {}
        for node in nodes:
            from_elements = [element_features[feature] for feature in feature_nodes[node]]
            from_attributes = [Feature(path.attribute or "", value) for path, value in attribute_values[node]]
            features[node] = (*from_elements, *from_attributes)
        return features

    def named(self, features: list[Node]) -> dict[Node, Feature]:
        """Read elements as features. One without a name is named after its element."""
        names = self.navigator.first_values(features, "feature_name")
        values = self.navigator.first_values(features, "feature_value")
        return {node: Feature(names[node] or node.element, values[node]) for node in features}

    def described(self, syntagmas: list[Node]) -> dict[Node, Syntagma]:
        """Read elements as syntagmas. The ID and the label stand in for each other."""
        labels = self.navigator.first_values(syntagmas, "syntagma_label")
        identifiers = self.navigator.identifiers(syntagmas)
        features = self.features(syntagmas, "syntagma_feature")
        return {
            node: Syntagma(
                self.side,
                id=identifiers[node] or labels[node] or node.element,
                label=labels[node] or identifiers[node] or node.element,
                features=features[node],
            )
            for node in syntagmas
        }

    def _word_keys(self, units: list[Node]) -> dict[Node, list[int]]:
        """The keys of the words that have each semantic unit."""
        uncached = [unit for unit in units if unit not in self._word_keys_by_unit]
        words = self.navigator.reach_backwards(uncached, "unit")
        for unit in uncached:
            self._word_keys_by_unit[unit] = [word.row for word in words[unit]]
        return {unit: self._word_keys_by_unit[unit] for unit in units}

    def _read_words(self, keys: list[int]) -> None:
        """Read words into the cache. Each role is followed once for all of them."""
        uncached = [key for key in keys if key not in self._words_by_key]
        records = self.store.objects(Record).filter(element=self.roles.word).in_bulk(uncached)
        titles = {Node(record.element, key): record.title for key, record in records.items()}
        if not titles:
            return
        unit_nodes = self.navigator.reach(titles, "unit")
        description_nodes = self.navigator.reach(titles, "description")
        units = self._read_units(distinct_nodes(unit_nodes))
        descriptions = self._read_descriptions(distinct_nodes(description_nodes))
        identifiers = self.navigator.identifiers(titles)
        categories = self.navigator.first_values(titles, "category")
        for word, title in titles.items():
            self._words_by_key[word.row] = Word(
                self.side,
                id=identifiers[word],
                spelling=title,
                category=categories[word].lower(),
                units=tuple(units[node] for node in unit_nodes[word]),
                descriptions=tuple(descriptions[node] for node in description_nodes[word]),
                row=word.row,
            )

    def _read_units(self, nodes: list[Node]) -> dict[Node, SemanticUnit]:
        arguments = self._read_arguments(nodes)
        identifiers = self.navigator.identifiers(nodes)
        glosses = self.navigator.first_values(nodes, "unit_gloss")
        features = self.features(nodes, "unit_feature")
        return {
            node: SemanticUnit(
                self.side, identifiers[node], glosses[node], features[node], tuple(arguments[node]), node.row
            )
            for node in nodes
        }

    def _read_arguments(self, units: list[Node]) -> dict[Node, list[Argument]]:
        """The arguments of the first predicate of each semantic unit."""
        first_predicates = {unit: found[:1] for unit, found in self.navigator.reach(units, "predicate").items()}
        argument_nodes = self.navigator.reach(distinct_nodes(first_predicates), "argument")
        nodes = distinct_nodes(argument_nodes)
        roles = self.navigator.first_values(nodes, "argument_role")
        features = self.features(nodes, "argument_feature")
        arguments: dict[Node, list[Argument]] = defaultdict(list)
        for unit, (predicate,) in first_predicates.items():
            for number, node in enumerate(argument_nodes[predicate]):
                other_features = _without_values(features[node], roles[node])
                arguments[unit].append(Argument(self.side, number, roles[node], other_features))
        return arguments

    def _read_descriptions(self, nodes: list[Node]) -> dict[Node, Description]:
        identifiers = self.navigator.identifiers(nodes)
        examples = self.navigator.first_values(nodes, "example")
        heads = self.navigator.reach(nodes, "head")
        head_features = self.features(distinct_nodes(heads), "head_feature")
        positions = self._read_positions(nodes)
        senses = self._read_sense_links(nodes)
        descriptions = {}
        for node in nodes:
            features = tuple(feature for head in heads[node] for feature in head_features[head])
            descriptions[node] = Description(
                self.side,
                id=identifiers[node],
                example=examples[node],
                head=Head(self.side, features),
                positions=tuple(positions[node]),
                row=node.row,
                senses=senses[node],
            )
        return descriptions

    def _read_positions(self, descriptions: list[Node]) -> dict[Node, list[Position]]:
        position_nodes = self.navigator.reach(descriptions, "position")
        nodes = distinct_nodes(position_nodes)
        numbers = self.navigator.first_values(nodes, "position_number")
        functions = self.navigator.first_values(nodes, "position_function")
        statuses = self.navigator.first_values(nodes, "position_optional")
        syntagma_nodes = self.navigator.reach(nodes, "syntagma")
        features = self.features(nodes, "position_feature")
        syntagmas = self.described(distinct_nodes(syntagma_nodes))

        def read_position(index: int, node: Node) -> Position:
            number = read_integer(numbers[node])
            if number is None:
                number = index
            fillers = tuple(replace(syntagmas[filler], position=number) for filler in syntagma_nodes[node])
            labels = [filler.label for filler in fillers]
            other_features = _without_values(features[node], functions[node], statuses[node], *labels)
            is_optional = bool(read_boolean(statuses[node]))
            return Position(self.side, number, functions[node], is_optional, fillers, other_features)

        positions = {}
        for description in descriptions:
            positions[description] = [
                read_position(index, node) for index, node in enumerate(position_nodes[description])
            ]
        return positions

    def _read_sense_links(self, descriptions: list[Node]) -> dict[Node, dict[str, dict[int, int]]]:
        """For each description, what becomes its `Description.senses`."""
        links = self.navigator.reach(descriptions, "link")
        units = self.navigator.reach(distinct_nodes(links), "link_unit")
        pairings = self.navigator.reach(distinct_nodes(links), "pairing")
        identifiers = self.navigator.identifiers(distinct_nodes(units))
        positions = self.navigator.first_values(distinct_nodes(pairings), "pairing_position")
        arguments = self.navigator.first_values(distinct_nodes(pairings), "pairing_argument")

        senses: dict[Node, dict[str, dict[int, int]]] = defaultdict(dict)
        for description in descriptions:
            for link in links[description]:
                filling = {}
                for pairing in pairings[link]:
                    position = read_integer(positions[pairing])
                    argument = read_integer(arguments[pairing])
                    if position is not None and argument is not None:
                        filling[position] = argument
                for unit in units[link]:
                    senses[description][identifiers[unit]] = filling
        return senses


def _without_values(features: tuple[Feature, ...], *values: str) -> tuple[Feature, ...]:
    """Drop the features with these values. In LMF a function or a role is itself a feature, and would show twice."""
    return tuple(feature for feature in features if not feature.value or feature.value not in values)


@cached_until_change(32)
def _feature_inventory(store: Store, roles: tuple[str, ...]) -> list[Feature]:
    lexicon = Lexicon(store, Side.SOURCE)
    inventory: set[Feature] = set()
    for role in roles:
        if role not in lexicon.roles.paths:
            continue
        owners = lexicon.navigator.nodes_in_role(role.removesuffix("_feature"), _SAMPLE_SIZE)
        for features in lexicon.features(owners, role).values():
            inventory.update(features)
        # Features that are records count even if nothing uses them yet.
        if store.model.records.issuperset(lexicon.roles.elements(role)):
            records = lexicon.navigator.nodes_in_role(role, _SAMPLE_SIZE)
            inventory.update(lexicon.named(records).values())
    return sorted(inventory)[:_MAX_INVENTORY]


@cached_until_change(16)
def _syntagma_inventory(store: Store) -> list[Syntagma]:
    lexicon = Lexicon(store, Side.SOURCE)
    nodes = lexicon.navigator.nodes_in_role("syntagma", _SAMPLE_SIZE)
    inventory = set(lexicon.described(nodes).values())
    return sorted(inventory, key=str)[:_MAX_INVENTORY]
