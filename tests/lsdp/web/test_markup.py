"""What people write stays text, wherever it is shown or sent."""

import csv
import io
import json
import zipfile
from urllib.parse import quote

import pytest
from django.contrib.auth.models import User
from lxml import etree, html
from openpyxl import load_workbook

from tests.support import routes
from tests.support.editor import key_of
from tests.support.team import worked_in

RAW = "=1\"'><img src=x onerror=a()></textarea><script>a()</script>"
QUERY = "element=entry&col1=hw&col2=sense&col2=@note&col3=%23status&col4=%23comment&c1=hw&c1.test=contains&c1.v=img"
MORE = [
    *(f"/s/s/queries/?{QUERY}&view={view}" for view in ("list", "counts", "classes")),
    f"/s/s/queries/table/?{QUERY}",
    f"/s/s/queries/bulk/new/?query=element=hw&verb=set&preview=1&value={quote(RAW)}",
    "/s/s/queries/sql/?sql=SELECT+*+FROM+lsdp_comment",
    "/s/s/editor/targets/?element=ref&attribute=to&q.1=img",
    "/s/s/quality/statistics/?element=sense",
    *(f"{place}?q={text}" for place in ("/s/s/", "/s/s/print/", "/read/s/") for text in ("img", quote(RAW))),
]


def assert_inert(response, url):
    page = html.fromstring(response.text or "<p>")
    assert page.xpath("//img | //script[not(@src)] | //@*[starts-with(name(), 'on')]") == [], url
    assert "unsafe" not in response["Content-Security-Policy"]


def test_markup_stays_text_on_every_page(site):
    admin, shown = worked_in(site, RAW), set()
    keys = dict.fromkeys([1, key_of(site, "bank"), key_of(site, "river")])
    named = [(name, routes.filled(it, key=key, name="sense")) for name, it in routes.pages() for key in keys]
    admin.post("/s/s/backup/")
    User.objects.update(is_superuser=True)
    for name, url in dict.fromkeys([*named, *(("more", each) for each in MORE)]):
        response = admin.get(url, follow=True)
        assert response.status_code == 200 or name != "more", url
        if response["Content-Type"].startswith("text/html"):
            assert_inert(response, url)
            shown |= {name} if RAW in html.fromstring(response.text or "<p>").xpath("string(//main)") else set()
    wanted = "record record-review record-history my-work recent-changes members roles forms saved-queries quality"
    assert {*wanted.split(), "model-element", "read", "read-entry", "print", "accounts", "deleted-records"} <= shown


def test_markup_stays_text_in_messages_and_jobs(site):
    admin = worked_in(site, RAW)
    with site.write(f"{RAW.replace('/', '')}.xml", f"<lexicon><{RAW}").open() as file:
        answers = [admin.post("/s/s/load/", {"uploads": file, "on_conflict": "fail"}, follow=True)]
    with site.write("w.csv", f'hw,{RAW.replace(chr(34), "")}\na,"{RAW.replace(chr(34), "")}"\n').open() as file:
        answers += [admin.post("/s/s/load/", {"uploads": file, "on_conflict": "fail"}, follow=True)]
    answers += [
        admin.post("/s/s/members/", {"user": RAW, "role": "admin"}, follow=True),
        admin.post("/accounts/tokens/", {"label": RAW}),
        admin.post(f"/s/s/entries/{key_of(site, 'bank')}/review/write/", {"status": f"{RAW}!"}),
        admin.post("/s/s/model/change/text/", {"text": RAW}, follow=True),
    ]
    for number, each in enumerate(answers):
        assert "onerror" in each.text, number
        assert_inert(each, number)


@pytest.mark.parametrize("form", ["xml", "sgml", "csv", "tsv", "xlsx", "tables"])
def test_markup_stays_text_in_every_export(site, form):
    admin, arguments = worked_in(site, RAW), {"format": form, "management": form != "tables"}
    job = admin.post("/api/v1/stations/s/dump", arguments, "application/json").json()
    response = admin.get(f"/api/v1/jobs/{job['id']}/output")
    assert (response["Content-Type"], response["X-Content-Type-Options"]) == ("application/octet-stream", "nosniff")
    assert response["Content-Disposition"].startswith("attachment")
    content = b"".join(response.streaming_content)
    if form == "xml":
        root = etree.fromstring(content, etree.XMLParser(resolve_entities=False, recover=True))
        assert (root.findtext("title"), root.xpath("//img | //script")) == (RAW, [])
        note = json.loads(root.xpath("//processing-instruction()")[0].text)
        assert (note["status"], note["comments"][0]["text"]) == (RAW, RAW)
    elif form == "sgml":
        site.run("create", "copy", site.write("copy.sgml", content), site.folder / "new/m.dtd")
        assert site.run("sql", "copy", "SELECT * FROM lexicon_title", "--json").json[0]["text"] == RAW
        assert {"img", "script"}.isdisjoint(site.run("info", "copy", "--json").json["elements"])
    elif form == "xlsx":
        cells = [cell for row in load_workbook(io.BytesIO(content)).active for cell in row]
        assert {cell.data_type for cell in cells if "img" in str(cell.value)} == {"s"}
    elif form == "tables":
        archive = zipfile.ZipFile(io.BytesIO(content))
        assert [name for name in archive.namelist() if name.endswith(".sql") and b"img" in archive.read(name)] == []
    else:
        rows = csv.reader(io.StringIO(content.decode("utf-8-sig")), delimiter="," if form == "csv" else "\t")
        assert {cell[:2] for row in rows for cell in row if cell.startswith(("=", "'"))} == {"'="}
