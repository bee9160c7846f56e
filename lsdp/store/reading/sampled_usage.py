"""How a station really uses its model, from a sample of its records. A wide DTD allows far more than anyone uses."""

from collections import Counter, OrderedDict, defaultdict
from collections.abc import Container, Iterable, Sequence
from statistics import fmean
from threading import Lock

from generator.model import Model
from lsdp.markup.tree import Element, Reference
from lsdp.store.database import Store
from lsdp.store.history.dtd_changes import dtd_changes_by_version
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_trees
from lsdp.store.validation.attributes import fragment_ids

# The sample has the first records of the station, the last ones, and the first of each kind.
_FIRST_RECORDS = 150
_LAST_RECORDS = 20
_RECORDS_OF_EACH_KIND = 20
_SMALL_STATION_ROWS = 500
_CHANGES_BETWEEN_SAMPLES = 100
_CHANGES_OF_DTD_REMEMBERED = 10
_CACHE_SIZE = 16
_MAX_USUAL_VALUES = 40
_NEARLY_ALWAYS = 0.95
_MIN_STARTING_VALUE_COUNT = 3
# Letters are counted from the end of ASCII up to the first block of CJK.
_LAST_ASCII = "\x7f"
_FIRST_CJK = "\u2e80"
_cache: OrderedDict[tuple[str, int, object], "SampledUsage"] = OrderedDict()
_lock = Lock()


class SampledUsage:
    """Counts of the fields and values that some records use. A field is a child's name, `@attribute` or `#text`."""

    def __init__(self, model: Model, records: Iterable[Element], novelties: Container[tuple[str, str]] = ()) -> None:
        # The elements and fields that were lately added to the model, and so are expected to be wanted.
        self.novelties = novelties
        self.seen: Counter[str] = Counter()
        # By element, the entities whose reference was its whole content.
        self.entities: dict[str, Counter[str]] = defaultdict(Counter)
        # Each element and attribute that was seen to point at an ID with `#`.
        self.pointers: set[tuple[str, str]] = set()
        # Each parent and child where one was seen to have several of the other.
        self.repeated: set[tuple[str, str]] = set()
        self.letters: Counter[str] = Counter()
        self._fields: Counter[tuple[str, str]] = Counter()
        self._values: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
        self._languages: dict[tuple[str, str, str], Counter[str]] = defaultdict(Counter)
        self._labels: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
        # By parent and child, where the child stood among its siblings each time, from 0 to 1.
        self._positions: dict[tuple[str, str], list[float]] = defaultdict(list)
        for record in records:
            for element in record.walk():
                self._count_fields(element)
                self._count_children(element, model)

    def share(self, element: str, field: str) -> float:
        """Return the share of an element's occurrences that have the field."""
        return self._fields[element, field] / self.seen[element] if self.seen[element] else 0

    def usual_values(self, element: str, field: str) -> list[str]:
        """Return the values of a field, commonest first, if it takes only a few."""
        values = self._values.get((element, field), Counter())
        is_few = len(values) <= _MAX_USUAL_VALUES and 2 * len(values) <= values.total()
        return [value for value, _occurrences in values.most_common()] if is_few else []

    def starting_value(self, element: str, attribute: str, parent: str = "") -> str | None:
        """Return the value that a required attribute nearly always has, or "" if it is often left empty.

        A language depends on the parent: that of a headword's form is not that of a definition's.
        """
        values = self._values.get((element, f"@{attribute}"), Counter())
        languages = self._languages.get((parent, element, attribute), Counter())
        for counts in (languages, values):
            if not counts:
                continue
            value, count = counts.most_common(1)[0]
            if count >= _NEARLY_ALWAYS * counts.total() and count >= _MIN_STARTING_VALUE_COUNT:
                return value
        return "" if "" in values else None

    def starting_values(self, element: str, attribute: str) -> set[str | None]:
        """Return every `starting_value` that the attribute has, under any parent."""
        parents = (parent for parent, *field in self._languages if field == [element, attribute])
        return {self.starting_value(element, attribute, parent) for parent in ("", *parents)}

    def usual_label(self, parent: str, child: str) -> str | None:
        """Return the commonest label of a child that nearly always has one."""
        labels = self._labels.get((parent, child))
        occurrences = len(self._positions.get((parent, child), ()))
        if not labels or labels.total() < _NEARLY_ALWAYS * occurrences:
            return None
        label, _count = labels.most_common(1)[0]
        return label

    def usually_after(self, parent: str, child: str) -> list[str]:
        """Return the siblings that usually follow a child, in their usual order."""
        children = [name for holder, name in self._positions if holder == parent]
        if child not in children:
            return []
        order = self.in_usual_order(parent, children)
        return order[order.index(child) + 1 :]

    def in_usual_order(self, parent: str, children: Sequence[str]) -> list[str]:
        """Reorder the children that are in use, as they stand in the data. The others keep their places."""
        used = [name for name in children if (parent, name) in self._positions]
        used.sort(key=lambda name: fmean(self._positions[parent, name]))
        in_order = iter(used)
        return [next(in_order) if name in used else name for name in children]

    def _count_fields(self, element: Element) -> None:
        name = element.name
        self.seen[name] += 1
        values = {f"@{attribute}": value for attribute, value in element.attributes.items()}
        if text := element.own_text().strip():
            values["#text"] = text
        fields = {*values, *(child.name for child in element.elements())}
        self._fields.update((name, field) for field in fields)
        for field, value in values.items():
            self._values[name, field][value] += 1
            if not value.isascii():
                self.letters.update(
                    letter for letter in value if _LAST_ASCII < letter < _FIRST_CJK and letter.isprintable()
                )
        for attribute, value in element.attributes.items():
            if fragment_ids(value):
                self.pointers.add((name, attribute))
        if len(element.children) == 1 and isinstance(element.children[0], Reference):
            self.entities[name][element.children[0].name] += 1

    def _count_children(self, element: Element, model: Model) -> None:
        parent = element.name
        children = element.elements()
        for index, child in enumerate(children):
            self._positions[parent, child.name].append(index / len(children))
            for attribute, value in child.attributes.items():
                if model.states_language(child.name, attribute):
                    self._languages[parent, child.name, attribute][value] += 1
            if index > 0 and children[index - 1].name == child.name:
                self.repeated.add((parent, child.name))
            label_attribute = model.customisation.element(child.name).label_from or ""
            if label := child.attributes.get(label_attribute):
                self._labels[parent, child.name][label] += 1


def sampled_usage_of(store: Store) -> SampledUsage:
    """Return the station's usage. It is cached until the station has changed or grown enough."""
    rows = sum(store.usage.values())
    age: object
    if rows < _SMALL_STATION_ROWS:
        age = store.state.change  # A small station learns from each change.
    else:
        age = (store.state.change // _CHANGES_BETWEEN_SAMPLES, rows.bit_length())
    cache_key = (store.state.token, store.model.version, age)
    with _lock:
        sampled_usage = _cache.pop(cache_key, None)
        if sampled_usage is None:
            sampled_usage = SampledUsage(store.model, _sample(store), _novelties(store))
        _cache[cache_key] = sampled_usage
        if len(_cache) > _CACHE_SIZE:
            _cache.popitem(last=False)
    return sampled_usage


def _novelties(store: Store) -> set[tuple[str, str]]:
    """Return each element and field that the latest changes of DTD have added."""
    novelties: set[tuple[str, str]] = set()
    for dtd_change in list(dtd_changes_by_version(store).values())[-_CHANGES_OF_DTD_REMEMBERED:]:
        for element, fields in dtd_change.novelties.items():
            novelties.update((element, field) for field in fields)
    return novelties


def _sample(store: Store) -> list[Element]:
    keys = store.objects(Record).order_by("key").values_list("key", flat=True)
    chosen = {*keys[:_FIRST_RECORDS], *keys.reverse()[:_LAST_RECORDS]}
    for name in store.model.records:
        table = store.model.schema.elements[name].name
        if table in store.usage:
            statement = f"SELECT id_row FROM {store.quote(table)} WHERE id_record = id_row ORDER BY id_row LIMIT %s"
            chosen.update(key for (key,) in store.select(statement, [_RECORDS_OF_EACH_KIND]))
    return list(read_trees(store, chosen).values())
