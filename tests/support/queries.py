"""Asks guided queries of a test site, by their addresses."""

from urllib.parse import urlencode

from lxml import html

from lsdp.query.guided import results
from lsdp.query.guided.querystring import read_query

DTD = """<!ELEMENT lexicon (entry*)>
<!ELEMENT entry (hw+, sense+)>
<!ATTLIST entry id ID #REQUIRED pos (n | v) "n" rank CDATA #IMPLIED see IDREFS #IMPLIED>
<!ELEMENT hw (#PCDATA)>
<!ELEMENT sense (usage?, def, example*)>
<!ATTLIST sense id ID #IMPLIED>
<!ELEMENT usage (#PCDATA)>
<!ELEMENT def (#PCDATA | b)*>
<!ELEMENT b (#PCDATA)>
<!ELEMENT example (#PCDATA)>
<!ENTITY fig "figurative">
<!ENTITY old "archaic">
"""
# Model-written.
DOCUMENT = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE lexicon SYSTEM "m.dtd">
<lexicon>
  <entry id="bank" rank="10" see="river"><hw>bank</hw>
    <sense id="bank1"><def>side of a <b>river</b></def><example>on the bank</example></sense>
    <sense><usage>&fig;</usage><def>a store</def></sense></entry>
  <entry id="flow" pos="v" rank="9" see="river bank1"><hw>flow</hw><!-- check -->
    <sense><usage>&fig;</usage><def>to move like a river</def><example>words flow</example></sense></entry>
  <entry id="river" rank="often"><hw>river</hw><sense><def>a large stream</def></sense></entry>
  <entry id="run" pos="v"><hw>run</hw><sense><usage>&old;</usage><def>to flow</def></sense></entry>
</lexicon>
"""


def found(site, address):
    """The headword of each match."""
    with site.store() as store, store.time_limit():
        hits, _ = results.page(store, read_query(store.model, address), 0, 100)
    return [hit.record.title for hit in hits]


def page(client, url, status=200, **options):
    response = client.get(url if url.startswith("/") else f"/s/s/{url}", follow=True, **options)
    assert response.status_code == status, url
    return html.fromstring(response.text)


def words(node):
    return " ".join(node.text_content().split())


def save(client, address, name, kind="query", **more):
    return client.post(f"/s/s/queries/save/?{address}", {"name": name, "kind": kind, **more}, follow=True)


def export(client, address, format):
    job = client.post("/s/s/queries/export/", {"query": address, "format": format}).url
    return b"".join(client.get(f"{job}download/").streaming_content)


def preview(client, address, **operation):
    return page(client, f"queries/bulk/new/?{urlencode({'query': address, 'preview': 1, **operation}, doseq=True)}")


def bulk_edit(client, address, **operation):
    shown = preview(client, address, **operation)
    return html.fromstring(client.post(shown.find_class("result-tools")[0].get("action"), follow=True).text)
