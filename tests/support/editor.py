"""Works the editor's form as a browser would, without one."""

from lxml import html

from lsdp.store.models import Record
from tests.support.forms import as_sent


def key_of(site, identifier):
    with site.store() as store:
        return store.objects(Record).get(identifier=identifier).key


class Editor:
    def __init__(self, client, url):
        self._client = client
        self._show(client.get(url))

    @classmethod
    def on(cls, site, client, identifier, view="edit/"):
        return cls(client, f"/s/s/entries/{key_of(site, identifier)}/{view}")

    def _show(self, response):
        assert response.status_code == 200
        page = html.document_fromstring(response.text, html.HTMLParser(huge_tree=True))
        self.form = page.get_element_by_id("editor")
        self.values = as_sent(self.form)

    def node(self, *labels):
        """The element of the form that these labels lead to."""
        found = self.form
        for label in labels:
            found = found.xpath(".//div[@role='group'][@aria-label=$label]", label=label)[0]
        return found

    def key(self, *labels):
        return self.node(*labels).get("id").removeprefix("n")

    def type(self, labels, text):
        self.values[f"t.{self.key(*labels)}"] = text
        return self

    def set(self, labels, attribute, value):
        self.values[f"a.{self.key(*labels)}.{attribute}"] = value
        return self

    def _post(self, command, **more):
        sent = self.values | {"do": command, "dirty": "1"} | more
        return self._client.post("/s/s/editor/", sent, headers={"HX-Request": "true"})

    def press(self, command, **more):
        self._show(self._post(command, **more))
        return self

    def menu(self, *labels):
        """The commands in an element's menu, by heading and label."""
        groups = html.fromstring(f"<div>{self._post(f'menu {self.key(*labels)}').text}</div>").xpath("div")
        return {each.get("aria-label"): {it.text: it.get("value") for it in each.iter("button")} for each in groups}

    def save(self):
        assert self.press("save").complaints == []
        return self

    @property
    def status(self):
        return self.form.find_class("status")[0].text_content().strip()

    @property
    def complaints(self):
        return [
            " ".join(each.text_content().split())
            for each in self.form.xpath(".//*[@role='alert']/p | .//*[@data-slot]/p")
        ]
