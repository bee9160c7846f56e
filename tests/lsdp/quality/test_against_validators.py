"""Validation must agree with xmllint and OpenSP. LSDP_TEST_MUTATIONS asks for more mutations."""

import copy
import os
import random
import re
import subprocess

import pytest
from lxml import etree

from tests.support import needs
from tests.support.corpus import CASES, Case

MUTATIONS = int(os.environ.get("LSDP_TEST_MUTATIONS", 8))
_ROOT = re.compile(r"(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>|[^<])*+", re.DOTALL)


def judged_valid(case, text):
    if case.is_sgml:
        return case.opensp(text)[-1:] == ["C"]
    (case.folder / "judged.xml").write_text(text)
    command = [needs.program("xmllint"), "--noout", "--nonet", "--noent", "--valid", "judged.xml"]
    done = subprocess.run(command, cwd=case.folder, capture_output=True)
    return done.returncode == 0 and b"validity error" not in done.stderr


def as_xml(case, path, root):
    """Under a DOCTYPE that names the case's DTD where it lies, with the internal subset that it had."""
    prolog = _ROOT.match(case.text(path))[0]
    subset = re.search(r"<!DOCTYPE[^\[>]*(\[.*\])\s*>", prolog, re.DOTALL)
    external = f'SYSTEM "{case.dtd[0].name}"' if case.dtd else ""
    body = etree.tostring(root, encoding="unicode")
    return f"<!DOCTYPE {re.match(r'<([^ >/]+)', body)[1]} {external} {subset[1] if subset else ''}>\n{body}"


def mutated_tree(root, chance):
    root = copy.deepcopy(root)
    elements = list(root.iterdescendants(etree.Element))
    element, other = chance.choice(elements), chance.choice(elements)
    having = chance.choice([each for each in elements if each.attrib] or [element])
    attribute = chance.choice([*having.attrib] or ["odd"])
    match chance.randrange(10):
        case 0:
            element.getparent().remove(element)
        case 1:
            element.addnext(copy.deepcopy(element))
        case 2:
            element.getparent().insert(0, element)
        case 3:
            element.tag = other.tag
        case 4:
            element.append(copy.deepcopy(other))
        case 5:
            element.text = "stray"
        case 6:
            having.attrib.pop(attribute, None)
        case 7:
            having.set(attribute, chance.choice(["", "two words", "x", "1", *other.values()]))
        case 8:
            element.set(attribute, having.get(attribute, "x"))
        case 9:
            element[:] = []
    return root


def mutated_sgml(text, chance):
    start = _ROOT.match(text).end()
    tags = list(re.finditer(r"</?[A-Za-z][^<>]*>", text[start:]))[1:-1]
    tag, other = chance.choice(tags), chance.choice(tags)
    whole = (
        re.compile(rf"<({tag[0].strip('</>').split()[0]})\b.*?</\1>", re.DOTALL).match(text[start:], tag.start()) or tag
    )
    old, new = chance.choice(
        [
            (tag, ""),
            (whole, ""),
            (whole, whole[0] * 2),
            (tag, other[0]),
            (tag, f"{tag[0]}stray"),
            (
                tag,
                f"{tag[0][:-1]} {chance.choice(['odd=1', 'id=x', 'id=1', 'n=1', 'lang=x'])}>"
                if tag[0][1] != "/"
                else "",
            ),
            (tag, re.sub(r"=\w+", "=other", tag[0], count=1)),
        ]
    )
    return text[: start + old.start()] + new + text[start + old.end() :]


def shortened(root):
    """A long list of records is cut, unless they point to one another."""
    widest = max(root.iter(etree.Element), key=len)
    del widest[25:]
    return root


@pytest.mark.corpus
@pytest.mark.parametrize("name", CASES)
def test_the_corpus_and_its_mutations_are_judged_as_the_reference_parsers_judge_them(site, tmp_path, name):
    case = Case.copied(name, tmp_path)
    file = case.folder / ("tried.sgml" if case.is_sgml else "tried.xml")
    texts = {it: case.text(it) if case.is_sgml else as_xml(case, it, case.parse(it)) for it in case.small_files}
    verdicts = {path: judged_valid(case, text) for path, text in texts.items()}
    sample = next((path for path in texts if verdicts[path] and len(texts[path]) > 3_000), case.files[0])
    file.write_text(texts[sample])
    site.run("create", "s", *case.dtd, file)
    site.run("delete", "s", "--document", file.name, "--yes")

    def is_valid(text):
        file.write_text(text)
        return site.run("load", "s", file, "--strict", "--dry-run", status=None).status == 0

    assert {path: is_valid(text) for path, text in texts.items()} == verdicts
    root = None if case.is_sgml else case.parse(sample)
    if root is not None and judged_valid(case, as_xml(case, sample, short := shortened(copy.deepcopy(root)))):
        root = short
    judged = []
    for seed in range(MUTATIONS):
        chance = random.Random(seed)
        text = mutated_sgml(texts[sample], chance) if case.is_sgml else as_xml(case, sample, mutated_tree(root, chance))
        judged.append(judged_valid(case, text))
        assert is_valid(text) == judged[-1], seed
    assert False in judged
