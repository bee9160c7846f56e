"""Generates guided queries from what a document holds, and answers them with XPath."""

import re
import unicodedata
from collections import defaultdict
from functools import cached_property

from lxml import etree

from lsdp.query.guided.paths import COUNT, Move, Path, PathType, Step
from lsdp.query.guided.queries import Condition, Group, Match, Query, Scope
from lsdp.query.guided.queries import Test as Is

NUMERIC = re.compile(r"[0-9]{1,9}")


def name_of(element):
    return f"{element.prefix}:{etree.QName(element).localname}" if element.prefix else etree.QName(element).localname


def attributes_of(element):
    return {element.xpath(f"name(@*[{at}])"): value for at, value in enumerate(element.values(), 1)}


def tidy(text):
    return unicodedata.normalize("NFC", re.sub(r"[ \t\r\n]+", " ", text).strip(" "))


def bare(text):
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text.lower())))


class Source:
    """The documents of a station, under one root."""

    def __init__(self, roots, model):
        self.model, self.top = model, etree.Element("all-documents")
        self.top.extend(roots)
        self.elements, self.owners, self.pointers = defaultdict(list), defaultdict(list), defaultdict(list)
        for element in self.top.iterdescendants(etree.Element):
            self.elements[name_of(element)].append(element)
            declared, given = model.dtd.elements.get(name_of(element)), attributes_of(element)
            for each in declared.attributes.values() if declared else ():
                if (
                    each.default is not None
                    and each.name not in given
                    and re.fullmatch(r"(xml:)?(?!xmlns)[^:]+", each.name)
                ):
                    element.set(each.name.replace("xml:", "{http://www.w3.org/XML/1998/namespace}"), each.default)
                if each.declared == "ID" and each.name in given:
                    self.owners[given[each.name].strip()].append(element)
            for attribute, identifier in self.references(element):
                self.pointers[identifier].append((element, attribute))

    @cached_property
    def texts(self):
        """The elements whose text a query reads as XPath does: no record is in them, and no mere layout."""
        declared = self.model.dtd.elements
        spoiled = {
            name_of(above)
            for name, elements in self.elements.items()
            if name in self.model.records or (name in declared and declared[name].holds_only_elements)
            for each in elements
            for above in each.iterancestors()
        }
        return {name for name, each in declared.items() if each.holds_text} - spoiled

    def references(self, element):
        declared = self.model.dtd.elements.get(name_of(element))
        for name, value in attributes_of(element).items():
            kind = declared.attributes[name].declared if declared and name in declared.attributes else ""
            if kind.startswith("IDREF") or (kind == "CDATA" and re.fullmatch(r"#\w[\w.-]*( #\w[\w.-]*)*", value)):
                yield from ((name, token.removeprefix("#")) for token in value.split())

    def targets(self, element):
        return [(name, owner) for name, identifier in self.references(element) for owner in self.owners[identifier]]

    def referrers(self, element):
        own = (value.strip() for value in element.values() if element in self.owners.get(value.strip(), ()))
        return [pointer for identifier in own for pointer in self.pointers[identifier]]

    def record_of(self, element):
        return next(
            (it for it in [*reversed(list(element.iterancestors())), element] if name_of(it) in self.model.records),
            None,
        )

    def answer(self, query):
        """The places of the matches among all the occurrences of their element."""
        writer = _Writer(self.model)
        condition = writer.group(query.element, query.where)
        functions = {
            "tidy": lambda _, text: tidy(text),
            "bare": lambda _, text: bare(tidy(text)),
            "ends": lambda _, text, end: text.endswith(end),
            "search": lambda _, text, pattern: bool(re.search(pattern, text)),
            "distinct": lambda _, nodes: len(
                {tidy(it if isinstance(it, str) else it.xpath("string()")) for it in nodes}
            ),
            "to": lambda _, nodes, name: list({it for node in nodes for by, it in self.targets(node) if by == name}),
            "from": lambda _, nodes, name: list(
                {it for node in nodes for it, by in self.referrers(node) if by == name}
            ),
        }
        evaluate = etree.XPath(f"boolean({condition})", extensions={(None, name): it for name, it in functions.items()})
        return [at for at, each in enumerate(self.elements[query.element]) if evaluate(each, **writer.variables)]


class _Writer:
    def __init__(self, model):
        self.model, self.variables = model, {}

    def variable(self, value):
        self.variables[f"v{len(self.variables)}"] = value
        return f"$v{len(self.variables) - 1}"

    def nodes(self, path):
        found = "."
        is_record = " or ".join(f"name()='{name}'" for name in self.model.records)
        for step in path.steps:
            record = f"{found}/ancestor-or-self::*[{is_record}][last()]"
            found = {
                Move.CHILD: f"{found}/*",
                Move.NAMED_CHILD: f"{found}/*[tidy(string(@*[name()='{step.attribute}']))={self.variable(step.value)}]",
                Move.PARENT: f"{found}/parent::*",
                Move.BESIDE: f"({found}/preceding-sibling::* | {found}/following-sibling::*)",
                Move.RECORD: record,
                Move.IN_RECORD: f"{record}/descendant-or-self::*",
                Move.FORWARD: f"to({found}, '{step.attribute}')/self::*",
                Move.BACK: f"from({found}, '{step.attribute}')/self::*",
            }[step.move] + f"[name()='{step.element}']"
        return f"{found}/@*[name()='{path.attribute}']" if path.attribute else f"({found})"

    def group(self, start, group):
        end = group.path.end(start)
        parts = [self.group(end, it) if isinstance(it, Group) else self.condition(it) for it in group.parts]
        inner = (" and " if group.match is Match.ALL else " or ").join(f"({part})" for part in parts)
        inner, nodes = f"not({inner})" if group.match is Match.NONE else inner, self.nodes(group.path)
        scopes = {
            Scope.SAME: f"{nodes}[{inner}]",
            Scope.NO: f"not({nodes}[{inner}])",
            Scope.EVERY: f"not({nodes}[not({inner})])",
        }
        return scopes[group.scope] if group.path.steps else inner

    def condition(self, condition):
        nodes, test, given = self.nodes(condition.path), condition.test, condition.values
        if test in (Is.AT_LEAST, Is.AT_MOST, Is.BETWEEN) or condition.path.field == COUNT:
            number = f"count({nodes})" if condition.path.field == COUNT else "number(.)"
            sign = {Is.AT_MOST: "<=", Is.IS: "=", Is.IS_NOT: "!="}.get(test, ">=")
            ranged = f"{number} {sign} {given[0]}" + (f" and {number} <= {given[1]}" if test is Is.BETWEEN else "")
            return ranged if condition.path.field == COUNT else f"{nodes}[{ranged}]"
        is_blind = test in (Is.CONTAINS, Is.LACKS, Is.STARTS, Is.ENDS) and not condition.is_exact
        text = "bare(string(.))" if is_blind else "tidy(string(.))"
        values = [self.variable(bare(each) if is_blind else each) for each in given] or [""]
        listed = " or ".join(f"{text} = {each}" for each in values)
        return {
            Is.PRESENT: nodes,
            Is.MISSING: f"not({nodes})",
            Is.EMPTY: f"{nodes}[{text} = '']",
            Is.IS: f"{nodes}[{listed}]",
            Is.ONE_OF: f"{nodes}[{listed}]",
            Is.IS_NOT: f"not({nodes}[{listed}])",
            Is.EXACTLY: f"not({nodes}[not({listed})]) and distinct({nodes}) = {len(given)}",
            Is.CONTAINS: f"{nodes}[contains({text}, {values[0]})]",
            Is.LACKS: f"not({nodes}[contains({text}, {values[0]})])",
            Is.STARTS: f"{nodes}[starts-with({text}, {values[0]})]",
            Is.ENDS: f"{nodes}[ends({text}, {values[0]})]",
            Is.REGEX: f"{nodes}[search({text}, {values[0]})]",
        }[test]


class Generator:
    """Each path is walked from a real element, so that most conditions find some and miss others."""

    def __init__(self, source, chance):
        self.source, self.chance, self.model = source, chance, source.model

    def query(self):
        names = [name for name in self.source.elements if name in self.model.dtd.elements]
        name = self.chance.choices(names, [min(len(self.source.elements[each]), 40) for each in names])[0]
        return Query(name, self.group(name, 0))

    def group(self, name, depth):
        chance = self.chance
        steps, end = self.walk(name, chance.randint(0, 2) if depth else 0)
        parts = [
            self.group(name_of(end), depth + 1) if depth < 2 and chance.random() < 0.3 else self.condition(name_of(end))
            for _ in range(chance.choice([1, 1, 2, 3]))
        ]
        scope = chance.choice([Scope.SAME, *Scope]) if steps else Scope.SAME
        return Group(tuple(parts), chance.choice([Match.ANY, *Match]), Path(steps), scope)

    def walk(self, name, length):
        element, steps = self.chance.choice(self.source.elements[name]), []
        for _ in range(length):
            if kinds := [kind for kind in self.moves(element) if kind]:
                step, element = self.chance.choice(self.chance.choice(kinds))
                steps.append(step)
        return tuple(steps), element

    def moves(self, element):
        source, elements, parent = self.source, self.model.dtd.elements, element.getparent()

        def fits(child, above):
            return name_of(above) in elements and name_of(child) in elements[name_of(above)].children

        inside = [each for each in element.iterchildren(etree.Element) if fits(each, element)]
        record = source.record_of(element)
        kinds = [
            *[[(Step(Move.CHILD, name_of(it)), it) for it in inside]] * 3,
            [
                (Step(Move.NAMED_CHILD, name_of(it), name, tidy(value)), it)
                for it in inside
                for name, value in self.values(it)
                if name and value.strip()
            ],
            [(Step(Move.PARENT, name_of(parent)), parent)] * (fits(element, parent) and len(parent) < 200),
            [(Step(Move.BESIDE, name_of(it)), it) for it in parent.iterchildren(etree.Element) if it is not element]
            if record not in (None, element)
            else [],
            [] if record is None else [(Step(Move.RECORD, name_of(record)), record)],
            [] if record is None else [(Step(Move.IN_RECORD, name_of(it)), it) for it in record.iter(etree.Element)],
            *[[(Step(Move.FORWARD, name_of(it), name), it) for name, it in source.targets(element)]] * 2,
            *[[(Step(Move.BACK, name_of(it), name), it) for it, name in source.referrers(element)]] * 2,
        ]
        return [[(step, end) for step, end in kind if step.element in elements] for kind in kinds]

    def values(self, element):
        """Those that XPath reads as a query does: OpenSP changes the case of names, and a list is several values."""
        name = name_of(element)
        if not (declared := self.model.dtd.elements.get(name)):
            return []
        found = [
            (each.name, value)
            for attribute, value in attributes_of(element).items()
            if (each := declared.attributes.get(attribute))
            and each.declared not in ("IDREFS", "NUMBER")
            and (each.declared == "CDATA" or each.choices or not self.model.dtd.folds_case)
        ]
        return found + ([("", element.xpath("string()"))] if name in self.source.texts else [])

    def condition(self, name):
        chance = self.chance
        while True:
            steps, end = self.walk(name, chance.choice([0, 1, 1, 2, 3]))
            values = self.values(end)
            if values and chance.random() < 0.7:
                attribute, value = chance.choice(values)
                path = Path(steps, f"@{attribute}" if attribute else "")
                if path.holds(self.model, name) is PathType.TEXT:
                    return self.about_value(path, end, tidy(value))
            elif steps and chance.random() < 0.5:
                return Condition(Path(steps), chance.choice([Is.PRESENT, Is.MISSING]))
            elif steps:
                test, low = chance.choice([Is.IS, Is.IS_NOT, Is.AT_LEAST, Is.AT_MOST, Is.BETWEEN]), chance.randint(0, 3)
                return Condition(Path(steps, COUNT), test, (str(low), str(low + 2))[: 1 + (test is Is.BETWEEN)])

    def about_value(self, path, element, value):
        chance = self.chance
        twin = chance.choice(self.source.elements[name_of(element)])
        other = tidy(dict(self.values(twin)).get(path.attribute or "", "")) or "none such"
        start = chance.randrange(len(value) or 1)
        piece = value[start : start + chance.randint(1, 4)].strip()
        if not value or not piece or chance.random() < 0.1:
            return Condition(path, chance.choice([Is.EMPTY, *([Is.PRESENT, Is.MISSING] if path.words else [])]))
        if NUMERIC.fullmatch(value) and chance.random() < 0.5:
            test = chance.choice([Is.AT_LEAST, Is.AT_MOST, Is.BETWEEN])
            return Condition(path, test, (value, str(int(value) * 2))[: 1 + (test is Is.BETWEEN)])
        test, sought = chance.choice(
            [
                *((test, value) for test in (Is.IS, Is.IS_NOT, Is.ONE_OF, Is.EXACTLY)),
                *((test, piece) for test in (Is.CONTAINS, Is.LACKS)),
                (Is.STARTS, value[:2].strip()),
                (Is.ENDS, value[-2:].strip()),
                (Is.REGEX, chance.choice([f"{re.escape(piece)}.", f"^.{{{len(value) % 9},9}}$", "^[A-Z]|[0-9]$"])),
            ]
        )
        if test in (Is.ONE_OF, Is.EXACTLY):
            return Condition(path, test, tuple(dict.fromkeys((value, other))))
        is_blind = test in (Is.CONTAINS, Is.LACKS, Is.STARTS, Is.ENDS)
        # `bare` knows fewer letters than LSDP does, so it judges only those that both know.
        is_exact = is_blind and (chance.random() < 0.5 or not re.fullmatch("[a-cefgjkmnp-ru-z ]+", bare(sought)))
        return Condition(path, test, (sought.swapcase() if is_blind and not is_exact else sought,), is_exact)
