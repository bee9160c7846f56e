"""A PanLex station to test against. Its words are model-written."""


def create(site):
    site.run("create", "s", "--template", "panlex")


def assert_pairs(site, approver, varieties, *pairs, options=(), status=0):
    """Each pair is two words with a space between."""
    rows = "".join("\t".join(each.split()) + "\n" for each in pairs)
    return site.load(rows, "--varieties", varieties, *options, file=f"{approver}.txt", status=status)


def translated(site, text, source="eng-000", target="spa-000", distance=1):
    found = site.run(
        "translate", "s", text, "--from", source, "--to", target, "--distance", distance, "--json", status=None
    )
    return [(each["text"], each["distance"], each["score"]) for each in found.json]
