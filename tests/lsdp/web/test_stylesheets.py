"""The stylesheets are linked one by one, so a new one can be forgotten."""

from django.conf import settings
from lxml import html


def test_a_page_links_every_stylesheet_once(site, client):
    linked = html.fromstring(client.get("/sign-in/").text).xpath("//link[@rel='stylesheet']/@href")
    files = (settings.STATICFILES_DIRS[0] / "css").iterdir()
    assert sorted(linked) == sorted(f"/static/css/{file.name}" for file in files)
