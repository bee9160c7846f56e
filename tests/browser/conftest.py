import sys

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import needs
from tests.support.server import serving

QUIET = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip
LSDP = [sys.executable, "-m", "lsdp"]

# Playwright is quicker than any person. With this, its clicks wait for the page's scripts.
PATIENT = """{
  const sheet = new CSSStyleSheet();
  sheet.replaceSync("* { pointer-events: none !important }");
  document.adoptedStyleSheets = [sheet];
  addEventListener("DOMContentLoaded", () => (document.adoptedStyleSheets = []));
}"""

expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def browser():
    program = needs.program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def page(browser):
    context = browser.new_context(viewport={"width": 1024, "height": 700})
    context.set_default_timeout(90_000)
    context.add_init_script(PATIENT)
    errors = []
    context.on("weberror", lambda error: errors.append(error.error))
    context.on("console", lambda message: "Content Security Policy" in message.text and errors.append(message.text))
    yield context.new_page()
    context.close()
    assert errors == []


@pytest.fixture
def new_site(tmp_path):
    """The link for the first admin of a site that has just been started."""
    with serving([*LSDP, "serve"], tmp_path / "home") as link:
        yield link


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """The link that signs in to a running demo."""
    with serving([*LSDP, "demo"], tmp_path_factory.mktemp("demo")) as link:
        yield link
