"""Reads the labels of SaltXML, in each of its generations. A serialised object stays opaque."""

import re
from base64 import b64encode

from lsdp.markup.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.elements import children_named
from lsdp.modules.salt.saltxml import BUILT_IN, TAG_LENGTH, TAGS, TYPE

_SALT_NAMESPACES = (None, "salt", "saltCommon", "saltCore", "graph")
# An older generation gives the type of a value in a label of its own, inside the label.
_OLD_TYPE_LABEL = "SVAL_TYPE"
_OLD_TYPES = {"SNUMERIC": "integer", "SFLOAT": "float", "SBOOLEAN": "boolean", "SURI": "uri"}
_SERIALISED_JAVA = re.compile(r"ACED0005(?:[0-9A-F]{2})*", re.IGNORECASE)
# This label is dropped: it is the path of the file on the machine that wrote it.
_LOCATION_LABEL = "SDOCUMENT_GRAPH_LOCATION"


def read_labelled(kind: str, xml: Element) -> Element:
    """An element of this kind with the labels of `xml`. Salt's own become attributes; an empty name means none."""
    element = Element(kind, {"name": xml.attributes.get("sName", "")}, line=xml.line, column=xml.column)
    # The attribute for each built-in feature that has not been met yet.
    attributes = {"SNAME": "name"}
    for attribute, feature in BUILT_IN.get(kind, {}).items():
        attributes[feature.name] = attribute

    for xml_label in children_named(xml, "labels"):
        label = _read_label(xml_label)
        name = label.attributes["name"]
        value = label.attributes.get("value")
        if local_type(xml_label) in ("SElementId", "Identifier"):
            element.set("id", value)
        elif name in attributes and value is not None and _is_built_in(label):
            element.attributes[attributes.pop(name)] = value
        elif name != _LOCATION_LABEL:
            element.children.append(label)
    return element


def local_type(xml: Element) -> str:
    """The `xsi:type` of an element, without its prefix."""
    return xml.attributes.get(TYPE, "").rpartition(":")[2]


def _is_built_in(label: Element) -> bool:
    is_salts = label.attributes.get("namespace") in _SALT_NAMESPACES
    return is_salts and label.name == elements.FEATURE and not label.children


def _read_label(xml: Element) -> Element:
    written_kind = local_type(xml)
    if written_kind in elements.LABELS:
        kind = written_kind
    elif written_kind.endswith("Annotation"):
        kind = elements.ANNOTATION
    else:
        kind = elements.FEATURE

    inner = [_read_label(child) for child in children_named(xml, "labels")]
    old_types = [child for child in inner if child.attributes["name"] == _OLD_TYPE_LABEL]
    value, value_type = _read_value(xml, old_types)
    label = elements.label(kind, xml.attributes.get("namespace"), xml.attributes.get("name", ""), value)
    label.set("type", value_type)
    if written_kind != kind:
        label.set("class", xml.attributes.get(TYPE))
    label.children = [child for child in inner if child.attributes["name"] != _OLD_TYPE_LABEL]
    label.line = xml.line
    label.column = xml.column
    return label


def _read_value(xml: Element, old_types: list[Element]) -> tuple[str | None, str | None]:
    """The value of a label, and its type. An object that comes with a `valueString` is taken as that text."""
    value = xml.attributes.get("value")
    if value and value[:TAG_LENGTH] in TAGS:
        return value[TAG_LENGTH:], TAGS[value[:TAG_LENGTH]]
    if "valueString" in xml.attributes:
        old_type = old_types[0].attributes.get("value", "") if old_types else ""
        return xml.attributes["valueString"], _OLD_TYPES.get(old_type)
    if value and _SERIALISED_JAVA.fullmatch(value):
        return b64encode(bytes.fromhex(value)).decode(), "object"
    return value, None
