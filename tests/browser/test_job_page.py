"""The page of a job, on a server without workers, as things go wrong round it."""

import subprocess
from urllib.parse import urljoin

import pytest
from playwright.sync_api import expect

from tests.support.processes import LSDP, RealSite, numbered


@pytest.fixture
def site(tmp_path):
    site = RealSite(tmp_path / "home")
    site.create(numbered(1))
    return site


@pytest.fixture
def server(site):
    with site.start([*LSDP, "serve", "--workers", "0", "--port", "0"], stdout=subprocess.PIPE) as process:
        yield process
        process.terminate()


def sign_in(page):
    page.locator("[name=username]").fill("admin")
    page.locator("[name=password]").fill("a long phrase")
    page.get_by_role("button", name="Sign in").click()


@pytest.fixture
def waiting(server, page):
    address = next(word for word in server.stdout.readline().split() if word.startswith("http"))
    page.goto(urljoin(address, "/s/s/backup/"))
    sign_in(page)
    page.locator("main form button").first.click()
    expect(page.locator("#job-progress")).to_be_visible()
    return page


def test_it_outlasts_a_sign_in_and_says_when_its_station_is_deleted(site, waiting):
    waiting.context.clear_cookies()
    sign_in(waiting)
    expect(waiting.locator("#job-progress")).to_be_visible()
    site.run("delete", "s", "--yes")
    expect(waiting.get_by_role("heading", name="No such job")).to_be_visible()


def test_it_says_when_the_server_is_gone_and_then_stops_asking(server, waiting):
    server.terminate()
    expect(waiting.locator("#job-retrying")).to_be_visible()
    expect(waiting.locator("#job-progress")).to_be_hidden()
    waiting.clock.set_system_time(waiting.evaluate("Date.now()") / 1000 + 200)
    expect(waiting.locator("#job-unreachable")).to_be_visible()


def test_it_goes_on_when_a_proxy_finds_the_server_again(waiting):
    waiting.route("**/jobs/**", lambda route: route.fulfill(status=502))
    expect(waiting.locator("#job-retrying")).to_be_visible()
    waiting.unroute("**/jobs/**")
    expect(waiting.locator("#job-progress")).to_be_visible()
    expect(waiting.locator("#job-retrying")).to_be_hidden()
