"""Small corpora, all model-written, and a reader of SaltXML that owes nothing to the product's."""

from collections import Counter

from lxml import etree

from lsdp.store.models import Record

XSI = "{http://www.w3.org/2001/XMLSchema-instance}type"
TREEBANK = """# text = Dogs chase cats.
1 Dogs dog NOUN _ Number=Plur 2 nsubj 2:nsubj _
2 chase chase VERB _ _ 0 root 0:root _
3 cats cat NOUN _ _ 2 obj 2:obj SpaceAfter=No
4 . . PUNCT _ _ 2 punct _ _

# text = Dámelo al sol
1-2 Dámelo _ _ _ _ _ _ _ _
1 Dáme dar VERB _ _ 0 root _ _
2 lo él PRON _ _ 1 obj _ _
2.1 va _ _ _ _ _ _ 1:conj _
3-4 al _ _ _ _ _ _ _ _
3 a a ADP _ _ 5 case _ _
4 el el DET _ _ 5 det _ _
5 sol sol NOUN _ _ 1 obl _ _

"""


def tabbed(text):
    """CoNLL-U from the same with spaces between its columns."""
    return "".join(line if line.startswith("#") else line.replace(" ", "\t") for line in text.splitlines(True))


def record_key(site, headword, station="s", element=None):
    with site.store(station) as store:
        found = store.objects(Record).filter(headword=headword)
        return (found.filter(element=element) if element else found).get().key


def conllu(*sentences):
    """Each word is form/lemma/pos, or less."""
    text = ""
    for number, sentence in enumerate(sentences, 1):
        text += f"# sent_id = n{number}\n"
        words = [[*each.split("/"), "_", "_"][:3] for each in sentence.split()]
        for at, word in enumerate(words, 1):
            misc = "SpaceAfter=No" if words[at:] and words[at][0] in ".," else "_"
            text += "\t".join([str(at), *word, *"_____", misc]) + "\n"
        text += "\n"
    return text


def salt_label(name, value, kind="SAnnotation", namespace="salt", inner=""):
    return f'<labels xsi:type="saltCore:{kind}" namespace="{namespace}" name="{name}" value="{value}">{inner}</labels>'


class SaltFile:
    """Builds the SaltXML of one document. Nodes are known by their positions."""

    def __init__(self):
        self.nodes, self.edges, self.layers = [], [], []

    def node(self, kind, name, labels="", more="", **annotations):
        labels += salt_label("SNAME", f"T::{name}", "SFeature")
        labels += "".join(salt_label(key, f"T::{value}") for key, value in annotations.items())
        self.nodes.append(f'<nodes xsi:type="sDocumentStructure:{kind}" {more}>{labels}</nodes>')
        return len(self.nodes) - 1

    def edge(self, kind, source, target, start=None, end=None, name=None):
        features = {"SSTART": start, "SEND": end, "STYPE": name}
        given = ((key, f"{'T' if key == 'STYPE' else 'N'}::{it}") for key, it in features.items() if it is not None)
        labels = "".join(salt_label(*each, "SFeature") for each in given)
        source, target = (each if isinstance(each, str) else f"//@nodes.{each}" for each in (source, target))
        self.edges.append(
            f'<edges xsi:type="sDocumentStructure:{kind}" source="{source}" target="{target}">{labels}</edges>'
        )

    def text(self, content, name="text"):
        """Returns its tokens, which are the words between spaces."""
        text = self.node("STextualDS", name, salt_label("SDATA", f"T::{content}", "SFeature", "saltCommon"))
        tokens, start = [], 0
        for word in content.split(" "):
            tokens.append(self.node("SToken", f"tok{len(self.nodes)}"))
            length = len(word.encode("utf-16-le")) // 2
            self.edge("STextualRelation", tokens[-1], text, start, start + length)
            start += length + 1
        return tokens

    def over(self, kind, parts, **annotations):
        node = self.node(kind, f"{kind}{len(self.nodes)}", **annotations)
        for each in parts:
            self.edge("SSpanningRelation" if kind == "SSpan" else "SDominanceRelation", node, each)
        return node

    def create(self, site, *options, status=0):
        markup = (
            '<sDocumentStructure:SDocumentGraph xmlns:sDocumentStructure="sDocumentStructure" xmlns:saltCore="saltCore"'
            ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">\n'
            + "\n".join([salt_label("id", "T::salt:/corp1/doc1", "SElementId"), *self.nodes, *self.edges, *self.layers])
            + "</sDocumentStructure:SDocumentGraph>"
        )
        return site.run("create", "s", "--template", "salt", site.write("doc1.salt", markup), *options, status=status)


def salt_graph(path):
    """All that a file says, whatever its generation and the order of its labels."""
    root = etree.parse(path).getroot()
    root = root[0] if root.tag.endswith("XMI") else root
    root = root.find("sCorpusGraphs") if root.tag.endswith("SaltProject") else root

    def labels(owner):
        found = Counter()
        for each in owner.findall("labels"):
            name, value = each.get("name"), each.get("valueString", each.get("value") and each.get("value")[3:])
            is_own = name in ("id", "SNAME", "SDATA", "SSTART", "SEND", "STYPE")
            if name != "SDOCUMENT_GRAPH_LOCATION" and not (name == "id" and owner is root):
                found[(name, value) if is_own else (each.get(XSI), each.get("namespace"), name, value)] += 1
        return found + Counter([("SNAME", owner.get("sName"))] if owner.get("sName") else [])

    def positions(element, attribute):
        return sorted(int(each.rpartition(".")[2]) for each in element.get(attribute, "").split())

    return [labels(root)] + [
        (each.get(XSI), labels(each), *(positions(each, it) for it in ("source", "target", "layers", "nodes", "edges")))
        for each in root.xpath("nodes | edges | layers")
    ]
