"""Random DTDs, and documents that are meant to be valid against them."""

import random

NAMES = [
    "entry", "Entry", "select", "order", "a-b", "a.b", "a__b", "class", "id_parent", "text", "sqlite_master", "entrée",
    "entree", "слово", "見出し", "ቃል", "𐌰𐌱", "x" * 70 + "1", "x" * 70 + "2", "objects", "_", "row_extra",
]  # fmt: skip
WORDS = [
    "bank", " ", "\n  ", "a\u0301", "á", "𐐀", "كتاب", "&amp;", "&lt;", "&#13;", "&#10;", "\t", "\\N", "\\", "'", "%s",
    "=1+1", "007", "\u00a0", "\u2028", "&one;", "&none;", "]]&gt;",
]  # fmt: skip
ASIDES = ["<!-- note -->", "<?page 12?>", "<!---->"]


class Generator:
    """Elements may only contain later ones, so every document ends."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.names = self.random.sample(self.pool(), self.random.randint(4, 9))
        self.models = {name: self.model(self.names[at + 1 :], is_root=not at) for at, name in enumerate(self.names)}
        self.attributes = {name: self.attribute_list() for name in self.names}
        self.ids = 0

    def pool(self):
        return NAMES

    def connectors(self):
        return ",|"

    def types(self):
        return ["CDATA", "CDATA", "NMTOKENS", "IDREF", "IDREFS", "(n|N|v)"]

    def model(self, later, is_root):
        kind = "group" if is_root else self.random.choice(["group", "group", "mixed", "text", "EMPTY"])
        if not later or kind == "text":
            return ("|", ["#PCDATA"], "")
        children = self.random.sample(later, self.random.randint(1, min(4, len(later))))
        if kind == "mixed":
            return ("|", ["#PCDATA", *children], "*")
        return "EMPTY" if kind == "EMPTY" else self.group(children, "+" if is_root else None)

    def group(self, names, occurs=None):
        members = [(",", [name], self.random.choice(["", "", "?", "*", "+"])) for name in names[:2]]
        members += [self.group(names[2:])] if names[2:] else []
        return (self.random.choice(self.connectors()), members, occurs or self.random.choice(["", "", "?"]))

    def attribute_list(self):
        names = self.random.sample(self.pool(), self.random.randint(0, 4))
        return dict(zip(names, self.random.sample(["ID", *self.types()], len(names)), strict=True))

    def written(self, model):
        if isinstance(model, str):
            return model
        connector, members, occurs = model
        return f"({connector.join(map(self.written, members))}){occurs}"

    def flags(self, name):
        return ""

    def dtd(self):
        lines = ['<!ENTITY one "1 &#38;#38; more">', '<!ENTITY none "">']
        for name in self.names:
            lines.append(f"<!ELEMENT {name} {self.flags(name)}{self.written(self.models[name])}>")
            if listed := " ".join(f"{each} {kind} #IMPLIED" for each, kind in self.attributes[name].items()):
                lines.append(f"<!ATTLIST {name} {listed}>")
        return "\n".join(lines)

    def children(self, model):
        if isinstance(model, str):
            return [] if model == "EMPTY" else [model]
        connector, members, occurs = model
        found = []
        for _ in range(self.random.randint(*{"": (1, 1), "?": (0, 1), "*": (0, 3), "+": (1, 3)}[occurs])):
            chosen = {",": members, "|": [self.random.choice(members)], "&": self.random.sample(members, len(members))}
            found += [name for member in chosen[connector] for name in self.children(member)]
        return found

    def text(self):
        return "".join(self.random.choices(WORDS, k=self.random.randint(0, 4)))

    def value(self, kind):
        if kind == "ID":
            self.ids += 1
            return f"i{self.ids}"
        if kind == "CDATA":
            return self.text()
        if kind.startswith("("):
            return self.random.choice(kind[1:-1].split("|"))
        words = ["1", "007"] if kind.startswith("NUMBER") else [f"i{self.random.randint(1, max(1, self.ids))}"] * 2
        return self.random.choice([" ", "  "]).join(words) if kind.endswith("S") else self.random.choice(words)

    def given(self, name):
        declared = list(self.attributes[name].items())
        chosen = self.random.sample(declared, self.random.randint(0, len(declared)))
        return [(each, self.value(kind)) for each, kind in chosen if self.ids or not kind.startswith("IDREF")]


class XmlGenerator(Generator):
    def __init__(self, seed, *, faults=0.0):
        super().__init__(seed)
        self.faults = faults

    def element(self, name, depth=0):
        attributes = "".join(f' {each}="{value}"' for each, value in self.given(name))
        model, pieces = self.models[name], []
        is_spaced = model != "EMPTY" and "#PCDATA" not in model[1]
        layout = self.random.choice(["\n" + "  " * (depth + 1)] * 4 + ["", " "]) if is_spaced else ""
        for child in self.children(model):
            if self.random.random() < 0.1:
                pieces += [layout, self.random.choice(ASIDES)]
            if child == "#PCDATA":
                pieces.append(self.text() + self.random.choice(["", "", "<![CDATA[<&]]>"]))
            else:
                pieces += [layout, self.element(child, depth + 1)]
        if self.random.random() < self.faults:
            fault = self.random.choice(
                ["stray", f"<odd a=''> <{name}/> </odd>", f"<{self.random.choice(self.names)}/>"]
            )
            pieces.insert(self.random.randint(0, len(pieces)), fault)
        if self.random.random() < self.faults:
            attributes += ' unknown=" x "'
        return f"<{name}{attributes}>{''.join(pieces)}{layout[:-2] if pieces else ''}</{name}>"

    def document(self):
        root = self.names[0]
        return f'<?xml version="1.0"?>\n<!-- first -->\n<!DOCTYPE {root} SYSTEM "m.dtd">\n{self.element(root)}\n<?end?>'


class SgmlGenerator(Generator):
    """Leaves out tags at random, so OpenSP must say what a document means, and whether it is valid."""

    def pool(self):
        return ["entry", "sense", "select", "order", "a-b", "a.b", "form", "def", "cit", "hw", "note"]

    def connectors(self):
        return ",,|&"

    def types(self):
        return ["CDATA", "NUMBER", "NUMBERS", "NAME", "IDREF", "IDREFS", "(yes|no)"]

    def flags(self, name):
        return "O O " if self.may_omit_start(name) else "- O "

    def may_omit_start(self, name):
        return self.models[name] != "EMPTY" and self.names.index(name) % 2

    def text(self):
        words = ["bank", " ", "é", "&one;", "&one ", "&#60;", "a < b", "x\ny", "\n", "a & b"]
        return "w" + "".join(self.random.choices(words, k=self.random.randint(0, 3)))

    def element(self, name):
        spelled, given = self.random.choice([name, name.upper()]), self.given(name)
        attributes = "".join(self.attribute(*pair) for pair in given)
        start = (
            "" if self.may_omit_start(name) and not given and self.random.random() < 0.2 else f"<{spelled}{attributes}>"
        )
        if self.models[name] == "EMPTY":
            return start
        inside = (self.text() if each == "#PCDATA" else self.element(each) for each in self.children(self.models[name]))
        gap = self.random.choice(["", "\n"]) if start else ""
        return start + gap + "".join(inside) + self.random.choice([f"</{name}>", f"</{name}>", "</>", ""])

    def attribute(self, name, value):
        if value in ("yes", "no") and self.random.random() < 0.5:
            return f" {value.upper()}"
        return f" {name}={value}" if value.isalnum() and value.isascii() else f' {name.upper()} = "{value}"'

    def document(self):
        return f'<!DOCTYPE {self.names[0]} SYSTEM "m.dtd">\n{self.element(self.names[0])}\n'
