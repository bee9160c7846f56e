"""Reads catalogs, which say what file stands for a public or system identifier: SGML Open and OASIS XML."""

import re
from dataclasses import dataclass, field

from lxml import etree

from generator.dtd.declarations import ExternalId

_WORD = re.compile(r"""--.*?--|"([^"]*)"|'([^']*)'|(\S+)""", re.DOTALL)


@dataclass
class Catalog:
    """The names of files, by public identifier and by system identifier."""

    public: dict[str, str] = field(default_factory=dict)
    system: dict[str, str] = field(default_factory=dict)

    def look_up(self, external: ExternalId) -> str | None:
        return self.system.get(external.system or "") or self.public.get(external.public or "")


def read_catalog(text: str) -> Catalog:
    """Parse a catalog of either kind. It is only an aid to finding files, so what cannot be understood is ignored."""
    if text.lstrip().startswith("<"):
        return _read_xml(text)
    return _read_sgml(text)


def _read_sgml(text: str) -> Catalog:
    catalog = Catalog()
    words = [match[match.lastindex] for match in _WORD.finditer(text) if match.lastindex]
    for keyword, identifier, file in zip(words, words[1:], words[2:], strict=False):
        if keyword.upper() == "PUBLIC":
            catalog.public.setdefault(" ".join(identifier.split()), file)
        elif keyword.upper() == "SYSTEM":
            catalog.system.setdefault(identifier, file)
    return catalog


def _read_xml(text: str) -> Catalog:
    catalog = Catalog()
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, load_dtd=False, no_network=True)
    try:
        root = etree.fromstring(text.strip().encode(), parser)
    except etree.XMLSyntaxError:
        return catalog
    for entry in root.iter("{*}public"):
        catalog.public.setdefault(" ".join(entry.get("publicId", "").split()), entry.get("uri", ""))
    for entry in root.iter("{*}system"):
        catalog.system.setdefault(entry.get("systemId", ""), entry.get("uri", ""))
    return catalog
