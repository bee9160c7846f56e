import re
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.utils import timezone

from lsdp.stations.models import Invitation, Membership
from tests.support.samples import DTD, LINKED

PHRASE = "a long phrase"


def link_in(response, kind):
    return re.search(f'http://testserver(/{kind}/[^"<]+)', response.text)[1]


@pytest.fixture
def invitation(site, admin_client):
    site.create(DTD, LINKED)
    return link_in(admin_client.post("/s/s/members/", {"invite": "1", "invitation-role": "commenter"}), "join")


def test_an_invitation_makes_one_member(invitation, client):
    client.post(invitation, {"username": "new", "password1": PHRASE, "password2": PHRASE})
    assert client.get("/s/s/").status_code == 200
    assert [(each.user.username, each.role_name) for each in Membership.objects.all()] == [("new", "commenter")]
    assert Client().get(invitation).status_code == 410


def test_looking_at_an_invitation_does_not_spend_it(invitation, client):
    client.force_login(User.objects.create_user("known"))
    assert (client.get(invitation).status_code, client.get("/s/s/").status_code) == (200, 404)
    assert client.post(invitation).url == "/s/s/"


def test_an_invitation_ends_after_a_week_or_when_it_is_withdrawn(invitation, client, admin_client):
    Invitation.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert client.get(invitation).status_code == 410
    Invitation.objects.update(expires_at=timezone.now() + timedelta(days=1))
    admin_client.post(f"/s/s/members/invitations/{Invitation.objects.get().pk}/withdraw/")
    assert client.get(invitation).status_code == 410


def test_guessing_is_stopped_and_an_admin_hands_out_a_new_password(site, client, admin_client):
    user = User.objects.create_user("someone", password=PHRASE)
    tries = [client.post("/sign-in/", {"username": "someone", "password": each}) for each in (*"123456", PHRASE)]
    assert [each.status_code for each in tries] == [200] * 5 + [429] * 2
    link = link_in(admin_client.post(f"/accounts/{user.pk}/", {"reset": "1"}), "reset")
    client.post(client.get(link).url, {"new_password1": "another phrase", "new_password2": "another phrase"})
    assert Client().post("/sign-in/", {"username": "someone", "password": "another phrase"}).status_code == 302
    assert 'type="password"' not in Client().get(link, follow=True).text


def test_a_password_is_changed_with_the_old_one(site, client):
    client.force_login(User.objects.create_user("someone", password=PHRASE))
    new = {"new_password1": "another phrase", "new_password2": "another phrase"}
    assert client.post("/accounts/password/", new | {"old_password": "wrong"}).status_code == 200
    client.post("/accounts/password/", new | {"old_password": PHRASE})
    assert User.objects.get().check_password("another phrase")


def test_a_token_works_until_it_is_revoked_or_its_account_closed(site, client, admin_client):
    user = User.objects.create_user("someone")
    first, second = (site.run("token", "someone").out for _ in range(2))

    def status(token):
        return client.get("/api/v1/stations", headers={"Authorization": f"Bearer {token.strip()}"}).status_code

    assert re.fullmatch(r"\S+\n", first)
    site.run("token", "someone", "--revoke", site.run("token", "someone", "--list").out.split()[0])
    assert (status(first), status(second), status("guess")) == (401, 200, 401)
    admin_client.post(f"/accounts/{user.pk}/", {"close": "1"})
    assert status(second) == 401
