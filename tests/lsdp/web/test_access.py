import re
from uuid import uuid4

import pytest
from django.contrib.auth.models import User
from django.urls import URLResolver, get_resolver

from lsdp.stations import members
from lsdp.stations.catalogue import find_station
from lsdp.store.access import Role
from lsdp.store.models import Record
from tests.support.samples import DTD, LINKED

# The least role for each page of a station.
RULES = {
    Role.READER: """records record record-source record-links record-history deleted-records look-up document model tree
        download-model dump dump-tables quality media forms form query query-values export-query saved-queries
        saved-query query-types query-edits model-element model-tables model-table quality-model
        quality-statistics quality-crossing mile mile-words mile-xml mile-try mile-coverage
        mile-suggestions mile-dump model-versions print""",
    Role.EDITOR: """load record-edit new-record delete-record restore editor targets upload-media new-form design-form
        delete-form save-query delete-query release-member query-edit undo-edit mile-encode mile-save sheet""",
    Role.ADMIN: """review customise-elements customise-element customise-station customise-versions customise-apply
        members delete-station delete-document query-console switch-warning customise-roles publish model-change
        model-change-text model-change-upload model-fit model-go-back model-plan""",
}
NEEDS = {name: role for role, names in RULES.items() for name in names.split()}


def station_routes():
    group = next(each for each in get_resolver().url_patterns if isinstance(each, URLResolver))
    return {
        route.name: re.sub(r"<.*?>", "1", re.sub("<uuid.*?>", str(uuid4()), f"/s/s/{route.pattern}"))
        for route in group.url_patterns
    }


@pytest.mark.parametrize("role", [None, *Role])
def test_each_page_of_a_station_asks_for_its_role(site, client, role):
    site.create(DTD, LINKED)
    user = User.objects.create_user("someone")
    members.set_role(find_station("s"), user, role)
    assert set(station_routes()) == set(NEEDS)
    for name, url in station_routes().items():
        client.logout()
        assert client.post(url).url.startswith("/sign-in/")
        client.force_login(user)
        status = client.post(url).status_code
        assert status == 404 if role is None else (status == 403) == (role < NEEDS[name]), name
    assert ("/s/s/" in client.get("/").text) == (role is not None)
    assert client.get("/new/").status_code == client.get("/accounts/").status_code == 403


def test_the_first_admins_link_works_once(site, client):
    link = f"/welcome/{members.first_admin_token()}/"
    assert client.get("/welcome/guess/").status_code == 410
    client.post(link, {"username": "first", "password1": "a long phrase", "password2": "a long phrase"})
    assert User.objects.get().is_superuser
    assert client.get("/new/").status_code == 200
    assert client.get(link).status_code == 410


def test_the_demos_guest_has_no_password_and_takes_nobodys_account(site, client):
    owner = User.objects.create_user("demo", password="a long phrase")
    client.get(f"/demo/{members.guest_token()}/")
    guest = client.get("/").context["user"]
    assert (guest.is_superuser, guest.has_usable_password(), guest == owner) == (True, False, False)
    assert members.lacks_admin()


def test_a_job_and_its_dump_are_their_owners_alone(site, client, admin_client):
    site.create(DTD, LINKED)
    job = admin_client.post("/s/s/dump/", {"scope": "all"}).url
    assert b"".join(admin_client.get(f"{job}download/").streaming_content).decode() == LINKED
    client.force_login(User.objects.create_superuser("other"))
    assert client.get(job).status_code == client.get(f"{job}download/").status_code == 404


def test_deleting_a_station_needs_its_name(site, admin_client):
    site.create(DTD, LINKED)
    admin_client.post("/s/s/delete/", {"name": "wrong"})
    with site.store() as store:
        assert store.objects(Record).count() == 4
    admin_client.post("/s/s/delete/", {"name": "s"})
    assert site.run("list", "--json").json == []
