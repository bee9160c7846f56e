"""Parsers that are not ours, to judge our work."""

import os
import subprocess

from lxml import etree

from tests.support import needs


def parse(path, **options):
    parser = etree.XMLParser(load_dtd=True, collect_ids=False, no_network=True, **options)
    return etree.parse(str(path), parser)


def canonical(path):
    """The document as libxml2 reads it, to the last space, and its entity references."""
    references = [each.name for each in parse(path, resolve_entities=False).iter(etree.Entity)]
    return etree.tostring(parse(path, resolve_entities=True), method="c14n"), references


def xmllint_accepts(path):
    done = subprocess.run([needs.program("xmllint"), "--noout", "--nonet", "--valid", path], capture_output=True)
    return done.returncode == 0 and b"validity error" not in done.stderr


def esis(path):
    """The document as OpenSP reads it. The last line is C if it is valid."""
    environment = os.environ | {"SP_CHARSET_FIXED": "YES", "SP_ENCODING": "utf-8", "SGML_CATALOG_FILES": ""}
    command = [needs.program("onsgmls"), "-E0", path.name]
    return subprocess.run(command, cwd=path.parent, env=environment, capture_output=True).stdout.decode().splitlines()
