"""Reads the labels of SaltXML, in each of its generations. A serialised object stays opaque."""

import re
from base64 import b64encode

from lsdp.markup.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.saltxml import BUILT_IN, TAGS, TYPE

_OWN_NAMESPACES = (None, "salt", "saltCommon", "saltCore", "graph")
_OLD_TYPES = {"SNUMERIC": "integer", "SFLOAT": "float", "SBOOLEAN": "boolean", "SURI": "uri", "SOBJECT": "object"}
_SERIALISED = re.compile(r"ACED0005(?:[0-9A-F]{2})*", re.IGNORECASE)
# It is the path of the file on the machine that wrote it.
_STALE = "SDOCUMENT_GRAPH_LOCATION"


def labelled(kind: str, given: Element) -> Element:
    """An element of this kind with those labels. Salt's own become attributes; an empty name means none."""
    made = Element(kind, {"name": given.attributes.get("sName", "")}, line=given.line, column=given.column)
    wanted = {"SNAME": "name"} | {name: attribute for attribute, (_, name, _) in BUILT_IN.get(kind, {}).items()}
    for each in (it for it in given.elements() if it.name == "labels"):
        own = (label := _label(each)).attributes
        is_built_in = label.name == elements.FEATURE and own.get("namespace") in _OWN_NAMESPACES and not label.children
        if local_type(each) in ("SElementId", "Identifier"):
            made.set("id", own.get("value"))
        elif is_built_in and own["name"] in wanted and "value" in own:
            made.attributes[wanted.pop(own["name"])] = own["value"]
        elif own["name"] != _STALE:
            made.children.append(label)
    return made


def local_type(given: Element) -> str:
    return given.attributes.get(TYPE, "").rpartition(":")[2]


def _label(given: Element) -> Element:
    written, own = local_type(given), given.attributes
    kind = (
        written
        if written in elements.LABELS
        else elements.ANNOTATION
        if written.endswith("Annotation")
        else elements.FEATURE
    )
    inner = [_label(each) for each in given.elements() if each.name == "labels"]
    old_types = [each for each in inner if each.attributes["name"] == "SVAL_TYPE"]
    value, value_type = own.get("value"), None
    if value and value[:3] in TAGS:
        value, value_type = value[3:], TAGS[value[:3]]
    elif "valueString" in own:
        value, value_type = (
            own["valueString"],
            _OLD_TYPES.get(old_types[0].attributes.get("value", "")) if old_types else None,
        )
        value_type = None if value_type == "object" else value_type
    elif value and _SERIALISED.fullmatch(value):
        value, value_type = b64encode(bytes.fromhex(value)).decode(), "object"
    made = elements.label(kind, own.get("namespace"), own.get("name", ""), value)
    made.set("type", value_type)
    made.set("class", own.get(TYPE) if written != kind else None)
    made.children, made.line, made.column = [it for it in inner if it not in old_types], given.line, given.column
    return made
