"""How a station really uses its model, from a sample of its records. A wide DTD allows far more than anyone uses."""

from collections import Counter, OrderedDict, defaultdict
from collections.abc import Container, Iterable, Sequence
from statistics import fmean
from threading import Lock

from generator.model import Model
from lsdp.markup.tree import Element, Reference
from lsdp.store.database import Store
from lsdp.store.history.dtd_changes import passages
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_records
from lsdp.store.validation.attributes import fragments

_RECORDS = 150
_OF_EACH_KIND = 20
_SMALL, _CHANGES_BETWEEN_SAMPLES = 500, 100
_CHANGES_OF_DTD_REMEMBERED = 10
_KEPT = 16
_MOST_VALUES = 40
_SETTLED = 0.95
_cache: OrderedDict[tuple[str, int, object], "SampledUsage"] = OrderedDict()
_lock = Lock()


class SampledUsage:
    """A field is a child's name, `@attribute` or `#text`."""

    def __init__(self, model: Model, records: Iterable[Element], novelties: Container[tuple[str, str]] = ()) -> None:
        # The elements and fields that were lately added to the model, and so are expected to be wanted.
        self.novelties = novelties
        self.seen: Counter[str] = Counter()
        self.entities: dict[str, Counter[str]] = defaultdict(Counter)
        self.pointers: set[tuple[str, str]] = set()
        # Each parent and child where one was seen to have several of the other.
        self.repeated: set[tuple[str, str]] = set()
        self.letters: Counter[str] = Counter()
        self._fields: Counter[tuple[str, str]] = Counter()
        self._values: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
        self._languages: dict[tuple[str, str, str], Counter[str]] = defaultdict(Counter)
        self._labels: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
        self._places: dict[tuple[str, str], list[float]] = defaultdict(list)
        for element in (each for record in records for each in record.walk()):
            self._note(element, model)

    def share(self, element: str, field: str) -> float:
        """The share of an element's occurrences that have the field."""
        return self._fields[element, field] / self.seen[element] if self.seen[element] else 0

    def usual_values(self, element: str, field: str) -> list[str]:
        """The values of a field that takes few, commonest first."""
        values = self._values.get((element, field), Counter())
        is_few = len(values) <= _MOST_VALUES and 2 * len(values) <= values.total()
        return [value for value, _ in values.most_common()] if is_few else []

    def starting_value(self, element: str, attribute: str, parent: str = "") -> str | None:
        """For a required attribute: the value that it nearly always has here, or "" if it is often left empty.

        A language depends on the parent: that of a headword's form is not that of a definition's.
        """
        values = self._values.get((element, f"@{attribute}"), Counter())
        for seen in (self._languages.get((parent, element, attribute), Counter()), values):
            for value, count in seen.most_common(1):
                if count >= _SETTLED * seen.total() and count > 2:
                    return value
        return "" if "" in values else None

    def starting_values(self, element: str, attribute: str) -> set[str | None]:
        """Under any parent."""
        parents = (parent for parent, *field in self._languages if field == [element, attribute])
        return {self.starting_value(element, attribute, parent) for parent in ("", *parents)}

    def usual_label(self, parent: str, child: str) -> str | None:
        """The commonest label of a child that nearly always has one."""
        labels = self._labels.get((parent, child), Counter())
        is_labelled = labels.total() >= _SETTLED * len(self._places.get((parent, child), ()))
        return next((label for label, _ in labels.most_common(1) if is_labelled), None)

    def usually_after(self, parent: str, child: str) -> list[str]:
        order = self.in_usual_order(parent, [name for holder, name in self._places if holder == parent])
        return order[order.index(child) + 1 :] if child in order else []

    def in_usual_order(self, parent: str, children: Sequence[str]) -> list[str]:
        """The children that are in use change places among themselves, to stand as they do in the data."""
        used = sorted(
            (it for it in children if (parent, it) in self._places), key=lambda it: fmean(self._places[parent, it])
        )
        ordered = iter(used)
        return [next(ordered) if name in used else name for name in children]

    def _note(self, element: Element, model: Model) -> None:
        name, text = element.name, element.own_text().strip()
        self.seen[name] += 1
        given = {f"@{attribute}": value for attribute, value in element.attributes.items()}
        given |= {"#text": text} if text else {}
        self._fields.update((name, field) for field in {*given, *(child.name for child in element.elements())})
        for field, value in given.items():
            self._values[name, field][value] += 1
            if not value.isascii():
                self.letters.update(each for each in value if "\x7f" < each < "\u2e80" and each.isprintable())
        self.pointers.update((name, attribute) for attribute, value in element.attributes.items() if fragments(value))
        if len(element.children) == 1 and isinstance(only := element.children[0], Reference):
            self.entities[name][only.name] += 1
        for at, child in enumerate(children := element.elements()):
            self._places[name, child.name].append(at / len(children))
            for attribute, value in child.attributes.items():
                if model.states_language(child.name, attribute):
                    self._languages[name, child.name, attribute][value] += 1
            if at and children[at - 1].name == child.name:
                self.repeated.add((name, child.name))
            if label := child.attributes.get(model.customisation.element(child.name).label_from or ""):
                self._labels[name, child.name][label] += 1


def sampled_usage_of(store: Store) -> SampledUsage:
    # A small station learns from each change.
    rows = sum(store.usage.values())
    age = store.state.change if rows < _SMALL else (store.state.change // _CHANGES_BETWEEN_SAMPLES, rows.bit_length())
    stamp = (store.state.token, store.model.version, age)
    with _lock:
        sampled_usage = _cache.pop(stamp, None) or SampledUsage(store.model, _sample(store), _novelties(store))
        _cache[stamp] = sampled_usage
        if len(_cache) > _KEPT:
            _cache.popitem(last=False)
    return sampled_usage


def _novelties(store: Store) -> set[tuple[str, str]]:
    latest = list(passages(store).values())[-_CHANGES_OF_DTD_REMEMBERED:]
    return {(element, field) for each in latest for element, fields in each.novelties.items() for field in fields}


def _sample(store: Store) -> list[Element]:
    keys = store.objects(Record).order_by("key").values_list("key", flat=True)
    chosen = {*keys[:_RECORDS], *keys.reverse()[:_OF_EACH_KIND]}
    for name in store.model.records:
        table = store.model.schema.elements[name].name
        if table in store.usage:
            sql = f"SELECT id_row FROM {store.quote(table)} WHERE id_record = id_row ORDER BY id_row LIMIT %s"
            chosen.update(key for (key,) in store.select(sql, [_OF_EACH_KIND]))
    return [node for *_, node in read_records(store, chosen).values() if isinstance(node, Element)]
