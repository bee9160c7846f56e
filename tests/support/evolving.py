"""Random changes to a generated DTD, each made to a document too by code that is not ours."""

from generator.tables import TableKind
from lsdp.store.models import Identifier, Link, Record
from tests.support.generated import XmlGenerator


class Changing(XmlGenerator):
    """Call `document` first, and then `change` with its tree. That alters the DTD, and gathers `options`."""

    def pool(self):
        return ["entry", "Entry", "select", "a-b", "a.b", "text", "id_parent", "entrée", "слово", "x" * 70, "form", "b"]

    def change(self, tree, *, drops):
        self.tree, self.drops, self.options, self.touched = tree, drops, ["--drop-data"] * drops, set()
        changes = [getattr(self, name) for name in dir(self) if name.startswith("do_")]
        self.done = []
        self.laid_out = {key for key, each in self.models.items() if each != "EMPTY" and "#PCDATA" not in each[1]}
        for number, change in enumerate(self.random.choices(changes, k=3)):
            if free := [name for name in self.names if name not in self.touched]:
                name = self.random.choice(free)
                self.touched |= {name, f"new{number}"}
                change(name, f"new{number}")
                self.done.append(f"{change.__name__} {name}")

    def every(self, name):
        return list(self.tree.iter(name))

    def attribute_of(self, name, *kinds):
        found = [each for each, kind in self.attributes[name].items() if not kinds or kind in kinds]
        return self.random.choice(found) if found else None

    def mapped(self, model, rename):
        if isinstance(model, str):
            return rename(model)
        members = [each for member in model[1] if (each := self.mapped(member, rename))]
        return (model[0], members, model[2]) if members else None

    def do_rename_element(self, name, new):
        self.names[self.names.index(name)] = new
        self.models[new], self.attributes[new] = self.models.pop(name), self.attributes.pop(name)
        self.models = {
            key: self.mapped(each, lambda it: new if it == name else it) for key, each in self.models.items()
        }
        self.options += ["--rename", f"{name}={new}"]
        self.laid_out |= {new} if name in self.laid_out else set()
        for element in self.every(name):
            element.tag = new

    def do_remove_element(self, name, new):
        if name == self.names[0] or len(self.names) < 4:
            return
        self.names.remove(name)
        self.models = {
            key: self.mapped(each, lambda it: it != name and it) or "EMPTY" for key, each in self.models.items()
        }
        for element in self.every(name) if self.drops else ():
            _remove(element, self.laid_out)

    def do_add_child(self, name, new):
        self.names.append(new)
        self.models[new], self.attributes[new] = ("|", ["#PCDATA"], ""), {}
        self.adopt(name, new)

    def do_second_parent(self, name, new):
        self.adopt(name, self.names[-1])

    def do_declare_the_undeclared(self, name, new):
        self.attributes[name]["unknown"] = "CDATA"
        if "odd" not in self.names:
            self.names.append("odd")
            self.models["odd"], self.attributes["odd"] = self.random.choice(["ANY", (",", [name], "*")]), {"a": "CDATA"}
            self.touched.add("odd")

    def adopt(self, name, child):
        model = self.models[name]
        if model != "EMPTY" and "#PCDATA" in model[1]:
            self.models[name] = ("|", list(dict.fromkeys([*model[1], child])), "*")
        else:
            self.models[name] = (",", [*[model] * (model != "EMPTY"), (",", [child], "*")], "")

    def do_new_content_model(self, name, new):
        self.models[name] = self.model(self.names[self.names.index(name) + 1 :], is_root=False)

    def do_rename_attribute(self, name, new):
        if old := self.attribute_of(name):
            self.attributes[name] = {new if key == old else key: kind for key, kind in self.attributes[name].items()}
            self.options += ["--rename", f"{name}/@{old}={new}"]
            for element in self.every(name):
                given = [(new if key == old else key, value) for key, value in element.items()]
                element.attrib.clear()
                element.attrib.update(given)

    def do_remove_attribute(self, name, new):
        if old := self.attribute_of(name):
            del self.attributes[name][old]
            for element in self.every(name) if self.drops else ():
                element.attrib.pop(old, None)

    def do_reorder_attributes(self, name, new):
        self.attributes[name] = dict(reversed(self.attributes[name].items()))

    def do_fill_attribute(self, name, new):
        self.attributes[name][new] = "CDATA"
        self.options += ["--fill", f"{name}/@{new}=a <b> & c"]
        for element in self.every(name):
            element.set(new, "a <b> & c")

    def do_gain_id(self, name, new):
        if "ID" not in self.attributes[name].values():
            self.attributes[name][self.attribute_of(name, "CDATA", "NMTOKENS") or new] = "ID"

    def do_retype_attribute(self, name, new):
        if old := self.attribute_of(name):
            swapped = {"IDREF": "IDREFS", "IDREFS": "IDREF"}
            self.attributes[name][old] = swapped.get(self.attributes[name][old]) or self.random.choice(self.types())

    def do_map_values(self, name, new):
        if attribute := self.attribute_of(name, "(n|N|v)"):
            self.attributes[name][attribute], target = "(noun|v)", self.random.choice(["noun", "v"])
            self.options += ["--map", f"{name}/@{attribute}=n={target}"]
            for element in self.every(name):
                element.attrib.update({attribute: target} if element.get(attribute) == "n" else {})


def _remove(element, laid_out):
    """In element content the white space before it goes too, and all white space if nothing else is left."""
    parent, previous = element.getparent(), element.getprevious()
    before = (parent.text if previous is None else previous.tail) or ""
    is_layout = parent.tag in laid_out
    joined = ("" if is_layout and not before.strip(" \t\n\r") else before) + (element.tail or "")
    parent.remove(element)
    if previous is not None:
        previous.tail = joined
    else:
        parent.text = None if is_layout and not len(parent) and not joined.strip(" \t\n\r") else joined


def contents(store):
    """All tables with their columns, indexes and rows, and what is derived. Keys are replaced by places in the tree."""
    schema, introspection, rows, places = store.model.schema, store.connection.introspection, {}, {None: ()}
    for table in schema.tables:
        names = ", ".join(store.quote(column.name) for column in table.columns)
        rows[table] = store.select(f"SELECT {names} FROM {store.quote(table.name)}")
    parents = {
        row[0]: (row[1], row[3]) for table, each in rows.items() if table.kind is not TableKind.LIST for row in each
    }

    def place(key):
        return places.get(key) or (key and places.setdefault(key, (*(place(parents[key][0]) or ()), parents[key][1])))

    found = {}
    with store.connection.cursor() as cursor:
        for name in (each for each in introspection.table_names() if not each.startswith("lsdp_words")):
            columns = [(it.name, it.type_code, it.null_ok) for it in introspection.get_table_description(cursor, name)]
            indexes = sorted(str(it["columns"]) for it in introspection.get_constraints(cursor, name).values())
            found[name.lower()] = (columns, indexes)  # Some servers list all tables in lower case.
    for table, each in rows.items():
        kept = (row for row in each if "doctype" not in row[7:8])
        found[table.name.lower()] += (sorted(repr((place(row[1]), place(row[2]), *row[3:])) for row in kept),)
    found["usage"] = store.usage
    found["records"] = sorted((place(it.key), it.element, it.identifier, it.headword) for it in store.objects(Record))
    for kind in (Identifier, Link):
        found[kind] = sorted(
            repr((place(it.row), place(it.record_id), it.element, it.value)) for it in store.objects(kind)
        )
    return found
