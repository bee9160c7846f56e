"""A station that a team has worked in, so that it holds something of everything. Its data is model-written."""

from html import escape

from django.contrib.auth.models import User
from django.test import Client

from customisation.settings import ValueType
from lsdp.editor.saved_forms import save_form
from lsdp.query.guided.saved import save_query
from lsdp.stations import credentials, members
from lsdp.stations.catalogue import find_station
from lsdp.store.access import Author, Role
from lsdp.store.media import add_media
from lsdp.store.models import CustomRole, SavedForm, SavedQuery
from lsdp.team import comments, roles, workflow
from tests.support.editor import Editor, key_of
from tests.support.queries import bulk_edit
from tests.support.samples import DTD, entry, lexicon

PICTURE = b"\x89PNG\r\n\x1a\n" + bytes(range(256))
RECORDS = "/api/v1/stations/s/records"


def member(name, role, custom_role=""):
    """A client that is signed in, and that sends the member's API token too."""
    user = User.objects.create_user(name)
    members.set_role(find_station("s"), user, role, custom_role)
    client = Client(headers={"Authorization": f"Bearer {credentials.issue_token(user, name)}"})
    client.force_login(user)
    return client


def put(client, identifier, old, new, query=""):
    found = client.get(f"{RECORDS}/{identifier}")
    assert old in found.text
    body, headers = found.text.replace(old, new), {"If-Match": found["ETag"]}
    return client.put(f"{RECORDS}/{identifier}{query}", body, "application/xml", headers=headers)


def worked_in(site, text="plain"):
    """`text` goes into every field that people fill in. Returns the client of the station's admin."""
    marked, quoted = escape(text, quote=False).replace('"', "&quot;"), text.replace('"', '\\"')
    sense = f'<sense id="s1" note="{marked}">{marked}<!--{text}--><ref to="river">{marked}</ref></sense>'
    document = lexicon(
        f"<title>{marked}</title>",
        entry("bank", marked, sense),
        entry("river", more="<sense>&n; stream</sense>", attributes=f' pos="v" odd="{marked}"'),
        entry("gone", marked),
    )
    labels = f'label = "{quoted}"\nhelp = "{quoted}"\n'
    settings = f'[station]\nstatuses = ["{quoted}", "done"]\n[elements.sense]\n{labels}before = "{quoted}"\n'
    settings += f"[elements.sense.attributes.note]\n{labels}"
    options = ("--title", text, "--customisation", site.write("s.toml", settings))
    site.create(dtd := f"<!-- {text} -->\n{DTD}", document, *options, file=f"{text.replace('/', '')}.xml")
    admin, by, bank = member(text, Role.ADMIN), Author(text, Role.ADMIN), key_of(site, "bank")
    Editor.on(site, admin, "bank").type(["hw"], f"{text} 2").save()
    admin.delete(f"{RECORDS}/gone", headers={"If-Match": "*"})
    bulk_edit(admin, "element=sense", verb="set", path="@note", value=f"{text} 3")
    with site.store() as store:
        first = comments.add_comment(store, bank, text, by, field=f"{bank}/id")
        comments.add_comment(store, bank, text, by, thread=first.pk)
        workflow.set_workflow(store, bank, {"status": text, "quality": "4", "assignee": text}, by)
        roles.save_role(store, CustomRole(name=text, fields=["hw"]), by)
        save_form(store, SavedForm(name=text, top="entry", fields={"entry": ["hw"]}, inline=[]), by)
        for kind in ("query", "warning", "type"):
            save_query(store, SavedQuery(name=f"{text} {kind}", note=text, kind=kind, address="element=entry"), by)
        add_media(store, by, ValueType.IMAGE, "bank.png", PICTURE)
    site.run("evolve", "s", site.write("new/m.dtd", dtd.replace(" pos ", " class ")), "--rename", "entry/@pos=class")
    admin.post("/s/s/publish/", {"title": text, "about": text, "is_public": "on"})
    admin.post("/s/s/members/", {"invite": "1", "invitation-role": text, "invitation-note": text})
    return admin
