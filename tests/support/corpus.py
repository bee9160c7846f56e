"""The corpus, read by parsers that are not ours."""

import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from lxml import etree

from tests.support import needs

CASES = sorted(path.name for path in needs.CORPUS.glob("*")) or ["absent"]
# Larger files would only make the tests slow.
_LARGEST = 130_000


@dataclass
class Case:
    folder: Path
    described: dict

    @classmethod
    def copied(cls, name, into):
        folder = Path(shutil.copytree(needs.corpus(name), into / name, copy_function=shutil.copyfile))
        folder.chmod(0o755)
        return cls(folder, json.loads((folder / "case.json").read_text()))

    @property
    def is_sgml(self):
        return self.described["syntax"] == "sgml"

    @property
    def dtd(self):
        return [self.folder / self.described["dtd"]] if self.described["dtd"] else []

    @property
    def files(self):
        """Those that are well-formed, the smallest first."""
        named = (name for name, facts in self.described["per_file"].items() if facts.get("well_formed", True))
        return sorted((self.folder / name for name in named), key=lambda path: path.stat().st_size)

    @property
    def small_files(self):
        return [path for path in self.files if path.stat().st_size < _LARGEST]

    def parse(self, path):
        parser = etree.XMLParser(load_dtd=True, resolve_entities=True, no_network=True, collect_ids=False)
        parser.resolvers.add(_OwnFiles(self))
        return etree.fromstring(path.read_bytes(), parser)

    def text(self, path):
        try:
            return path.read_bytes().decode(
                "utf-16" if path.read_bytes()[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8"
            )
        except UnicodeDecodeError:
            return path.read_bytes().decode("cp1252")

    def opensp(self, text):
        """Its lines of output. The last is C if the document is valid."""
        (self.folder / "judged.sgml").write_text(text)
        settings = {"SP_CHARSET_FIXED": "YES", "SP_ENCODING": "utf-8"}
        environment = os.environ | settings | {"SGML_CATALOG_FILES": self.described.get("catalog", "")}
        command = [needs.program("onsgmls"), "-E0", "judged.sgml"]
        return (
            subprocess.run(command, cwd=self.folder, env=environment, capture_output=True).stdout.decode().splitlines()
        )

    def parse_sgml(self, path, dtd):
        """As a tree, with names and listed values spelled as the DTD spells them."""
        stack, attributes = [etree.Element("top")], {}
        for line in self.opensp(self.text(path)):
            if line[0] == "A":
                name, kind, *value = line[1:].split(" ", 2)
                attributes |= {} if kind == "IMPLIED" else {name: (kind, _unescaped("".join(value)))}
            elif line[0] == "(":
                declared = dtd.find(line[1:])
                stack.append(etree.SubElement(stack[-1], declared.name))
                for each in (each for each in declared.attributes.values() if each.name.upper() in attributes):
                    kind, value = attributes[each.name.upper()]
                    stack[-1].set(each.name, next((it for it in each.choices if it.upper() == value), value))
                attributes = {}
            elif line[0] == ")":
                stack.pop()
            elif line[0] == "-" and len(stack[-1]):
                stack[-1][-1].tail = (stack[-1][-1].tail or "") + _unescaped(line[1:])
            elif line[0] == "-":
                stack[-1].text = (stack[-1].text or "") + _unescaped(line[1:])
        return stack[0][0]


def _unescaped(text):
    text = re.sub(r"\\\|\[(\w+) *\]\\\|", lambda sdata: html.unescape(f"&{sdata[1]};"), text)
    return re.sub(r"\\(n|01[125]|\||\\)", lambda match: {"|": "", "\\": "\\"}.get(match[1], " "), text)


class _OwnFiles(etree.Resolver):
    def __init__(self, case):
        self._case = case

    def resolve(self, url, public_id, context):
        path = self._case.folder / Path(url or "").name
        return self.resolve_string((path if path.is_file() else self._case.dtd[0]).read_bytes(), context)
