from uuid import uuid4

import pytest
from django.contrib.auth.models import User
from django.test import Client

from lsdp.stations import credentials, members
from lsdp.stations.models import Job, Station
from lsdp.store.access import Role
from lsdp.store.models import Record
from tests.support import routes
from tests.support.samples import DTD, LINKED
from tests.support.team import member

# Beside the roles of a station, in their order.
STRANGER, SIGNED_IN, SITE_ADMIN = 0, 1, 99
# Who may use each route, at the least. Those of the API are named by module and function.
RULES = {
    STRANGER: "sign-in first-admin guest join reset-password javascript-catalog",
    SIGNED_IN: """stations sign-out password tokens job cancel-job repeat-job download stations_list_stations
        jobs_get_job jobs_cancel_job jobs_get_output""",
    Role.READER: """records record record-source record-links record-history record-review deleted-records look-up
        document model tree download-model dump dump-tables quality media forms form query query-values query-table
        export-query saved-queries saved-query query-types query-edits model-element model-tables model-table
        quality-model quality-statistics quality-crossing mile mile-words mile-xml mile-try mile-coverage
        mile-suggestions mile-dump model-versions print my-work recent-changes read read-entry read-media
        stations_get_model stations_download_model stations_list_problems records_list_records records_get_record
        records_get_history records_get_review queries_list_queries queries_run_query queries_run_saved_query
        jobs_dump cellar cellar-download cellar-class panlex-translate translate agraph-paths agraph-tiers
        agraph-table salt-document concordance wanted-words""",
    Role.COMMENTER: "review-record records_add_comment",
    Role.EDITOR: """load record-edit new-record delete-record restore editor targets upload-media new-form design-form
        delete-form save-query delete-query release-member query-edit undo-edit mile-encode mile-save sheet presence
        query-cell records_create_record records_replace_record records_delete_record records_set_review jobs_load
        panlex-harvest agraph-cell agraph-change salt-annotate evidence""",
    Role.ADMIN: """review customise-elements customise-element customise-station customise-versions customise-apply
        members delete-station delete-document query-console switch-warning customise-roles publish model-change
        model-change-text model-change-upload model-fit model-go-back model-plan withdraw-invitation roles role backup
        jobs_backup cellar-new cellar-change cellar-remove customise-corpora""",
    SITE_ADMIN: "new-station new-station-sheet accounts manage-account",
}
NEEDS = {name: role for role, names in RULES.items() for name in names.split()}
WHO = [STRANGER, SIGNED_IN, *Role, SITE_ADMIN]
METHODS = ["GET", "HEAD", "OPTIONS", "POST", "PUT", "PATCH", "DELETE"]


def visitor(who):
    if who == STRANGER:
        return Client()
    client = member("someone", who if isinstance(who, Role) else None)
    User.objects.update(is_superuser=who == SITE_ADMIN)
    return client


def state_of(site):
    with site.store() as store:
        return store.state.change, list(Station.objects.values()), Job.objects.count()


def test_every_route_has_a_rule():
    assert sorted(name for name, *_ in (*routes.pages(), *routes.operations())) == sorted(NEEDS)


@pytest.mark.parametrize("who", WHO)
def test_each_page_lets_in_just_those_whom_its_rule_names(site, who):
    site.create(DTD, LINKED)
    client = visitor(who)
    for name, pattern in sorted(routes.pages(), key=lambda each: each[0] == "sign-out"):
        before = state_of(site)
        statuses = {}
        for method in sorted(METHODS, key="POST".__eq__):
            response = client.generic(method, routes.filled(pattern))
            is_sent_away = response.get("Location", "").startswith("/sign-in/?next=")
            statuses[method] = 401 if is_sent_away else response.status_code
        if who >= NEEDS[name]:
            assert [each for each in statuses.values() if each in (401, 403) or each >= 500] == [], name
        else:
            # Those who are not members do not learn that the station is there.
            is_hidden = pattern.startswith("/read/") or (who == SIGNED_IN and pattern.startswith("/s/"))
            refusal = 404 if is_hidden else 401 if who == STRANGER else 403
            assert set(statuses.values()) - {405} == {refusal}, name
            assert state_of(site) == before, name


@pytest.mark.parametrize("who", WHO)
def test_each_operation_of_the_api_lets_in_just_those_whom_its_rule_names(site, who):
    site.create(DTD, LINKED)
    client, upload = visitor(who), site.write("more.xml", LINKED)
    for name, method, pattern in routes.operations():
        url = routes.filled(pattern, id=uuid4() if "/jobs/" in pattern else 1 if "queries" in pattern else "stone")
        before = state_of(site)
        if name == "jobs_load":
            with upload.open() as file:
                status = client.post(url, {"files": file}).status_code
        else:
            body = '{"text": "x"}' if name == "records_add_comment" else "{}"
            status = client.generic(method, f"{url}?query=&text=x&from=x&to=x", body, "application/json").status_code
        if who >= NEEDS[name]:
            assert status not in (401, 403), name
            assert status < 500, name
        else:
            assert (status, state_of(site)) == (401 if who == STRANGER else 403, before), name


def test_a_sign_in_is_no_token_and_a_token_no_sign_in(site, admin_client, admin_user):
    headers = {"Authorization": f"Bearer {credentials.issue_token(admin_user, '')}"}
    assert admin_client.get("/api/v1/stations").status_code == 401
    assert Client().get("/", headers=headers).status_code == 302


def test_the_scripts_messages_may_be_cached_and_pages_may_not(site, client):
    catalog = client.get("/messages.js")
    assert "django.ngettext" in catalog.text
    assert catalog["Cache-Control"] == "public, max-age=3600"
    assert client.get("/sign-in/")["Cache-Control"].count("no-cache") == 1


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
