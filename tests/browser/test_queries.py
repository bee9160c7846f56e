import os
import re
import subprocess
from urllib.parse import urljoin

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.conftest import LSDP
from tests.browser.test_editing import group, press, save
from tests.support import needs
from tests.support.server import serving


def visit(page, demo, address):
    page.goto(demo)
    page.goto(urljoin(demo, f"/s/{address}"))


def redrawn(page, action):
    form = page.locator("#query").element_handle()
    action()
    page.wait_for_function("form => !form.isConnected", arg=form)


def click(page, name, role="button"):
    redrawn(page, page.get_by_role(role, name=name).first.click)


def choose(page, row, *labels):
    """Pick each step of a path in turn."""
    for at, label in enumerate(labels):
        redrawn(page, lambda at=at, label=label: row.locator("[data-step]").nth(at).select_option(label=label))


def find_every(page, label):
    redrawn(page, lambda: page.get_by_label("Find every").select_option(label=label))


def test_search_as_you_type_and_the_letter_bar(page, demo):
    visit(page, demo, "harbour/")
    page.get_by_role("navigation", name="Letters").get_by_role("link", name="S", exact=True).click()
    expect(page.locator("#list b").first).to_have_text(re.compile("^sail"))
    page.get_by_role("searchbox").press_sequentially("DERÍV")
    expect(page.locator("#list li")).to_have_text([re.compile(r"adrift\s+a la deriva")])
    page.keyboard.press("Enter")
    expect(page.locator("#record mark")).to_have_text("deriva")


def test_senses_without_an_example_are_found_and_one_is_mended(page, demo):
    visit(page, demo, "harbour/queries/")
    find_every(page, "sense")
    click(page, "+ Condition")
    choose(page, group(page, "Condition 1"), "example")
    redrawn(page, lambda: page.get_by_label("Test").select_option(label="is missing"))
    expect(page.locator(".sentence")).to_have_text("Every sense where example is missing.")
    before = int(page.locator(".result-tools strong").inner_text().split()[0])
    address = page.url
    page.get_by_role("link", name="Open as a worklist").click()
    press(page, re.compile("^Add example to"), page.locator(".node.is-sought").first)
    page.keyboard.type("A sentence that shows it.")
    save(page)
    expect(page.locator("#list .done")).to_have_count(1)
    first = page.locator("#list a[aria-current=true]").get_attribute("data-key")
    page.keyboard.press("Alt+ArrowDown")
    expect(page.locator(f"article:not([data-key='{first}']) .is-sought").first).to_be_visible()
    page.goto(address)
    expect(page.locator(".result-tools strong")).to_have_text(f"{before - 1} found")


def test_a_query_follows_a_reference_and_back_undoes_a_choice(page, demo):
    visit(page, demo, "harbour/queries/")
    click(page, "+ Condition")
    choose(page, group(page, "Condition 1"), "sense", "see", "targets → entry", "headword")
    page.get_by_label("Value").click()
    expect(page.locator("datalist option[value=aground]")).to_have_count(1)
    page.keyboard.type("aground")
    expect(page.locator(".results tbody a")).to_have_text(["adrift", "shoal"])
    redrawn(page, lambda: page.get_by_label("Test").select_option(label="is not"))
    page.go_back()
    expect(page.locator(".results tbody a")).to_have_text(["adrift", "shoal"])
    page.get_by_text("Export").click()
    page.get_by_role("button", name="CSV").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    assert '"adrift","adrift"' in download.value.path().read_text()


def test_enter_goes_on_to_the_next_of_a_list_of_values(page, demo):
    visit(page, demo, "harbour/queries/?c1=headword&c1.test=one-of")
    page.get_by_role("combobox", name="Value").click()
    page.keyboard.type("keel\nhelm")
    expect(page.locator(".results tbody a")).to_have_text(["helm", "keel"])


def test_a_bulk_replacement_is_previewed_applied_and_undone(page, demo):
    visit(page, demo, "harbour/queries/")
    page.get_by_role("link", name="Bulk edit", exact=True).click()
    choose(page, page.locator("#query"), "sense", "example")
    page.get_by_label("Find", exact=True).fill("dinghy")
    page.get_by_label("Replace with").fill("coracle")
    page.keyboard.press("Enter")
    expect(page.locator("#results ins").first).to_have_text("coracle")
    page.get_by_role("button", name="Apply").click()
    expect(page.locator("#job")).to_contain_text(re.compile(r"Changed \d+ record"))
    page.goto(urljoin(demo, "/s/harbour/?q=coracle"))
    expect(page.locator("#record")).to_contain_text("the coracle was adrift")
    page.goto(urljoin(demo, "/s/harbour/queries/bulk/"))
    page.get_by_role("button", name="Undo").click()
    expect(page.locator("#job")).to_contain_text("Undone in")
    page.goto(urljoin(demo, "/s/harbour/?q=adrift"))
    expect(page.locator("#record")).to_contain_text("the dinghy was adrift")


def test_a_class_of_verbnet_becomes_a_type_and_an_entry_is_made_from_it(page, tmp_path):
    folder, home = needs.corpus("verbnet"), tmp_path / "home"
    files = [folder / name for name in ("vn_class-3.dtd", "give-13.1.xml", "put-9.1.xml", "say-37.7.xml")]
    environment = os.environ | {"LSDP_HOME": str(home), "DJANGO_SETTINGS_MODULE": "lsdp.settings"}
    subprocess.run([*LSDP, "create", "verbs", *files], env=environment, check=True, capture_output=True)
    with serving([*LSDP, "demo"], home) as link:
        visit(page, link, "verbs/queries/")
        click(page, "Classes", "radio")
        choose(page, group(page, "Column 1"), "FRAMES", "FRAME", "DESCRIPTION", "primary")
        expect(page.locator(".result-tools strong")).to_have_text("3 found, in 3 classes")
        page.locator(".classes > li", has_text="put-9.1").get_by_role("link", name="Make it a type").click()
        page.get_by_label("Name").fill("putting")
        page.get_by_role("button", name="Save").click()
        page.get_by_role("link", name="New entry").click()
        expect(page.locator("#preview")).to_contain_text("NP V NP PP.destination")
        page.get_by_label(re.compile(r"^\s*ID")).first.fill("stow-1")
        page.keyboard.press("Control+s")
        # The model requires more of each frame than the class settles.
        expect(page.locator(".fault p").first).to_be_visible()
        for control in page.locator(".control:has(.fault p)").all()[::-1]:
            field = control.locator("input, textarea, select").first
            field.select_option(index=1) if field.evaluate("it => it.tagName") == "SELECT" else field.fill("x")
        save(page)
        page.goto(urljoin(link, "/s/verbs/queries/types/"))
        expect(page.get_by_role("link", name="2 members")).to_be_visible()


def test_the_new_screens_are_accessible(page, demo):
    grouped = "queries/?c1=sense&c1.match=any&c1.1=usage&c1.1.test=one-of&c1.1.v=nautical&col1=@class"
    screens = ["?q=wind", grouped, f"{grouped}&view=classes", f"{grouped}&col2=sense&col2=usage&view=counts"]
    screens += ["queries/sql/?sql=SELECT+1", "model/", "model/elements/sense/", "quality/", "quality/statistics/"]
    for address in screens:
        visit(page, demo, f"harbour/{address}")
        assert [(each["id"], each["nodes"][0]["html"]) for each in Axe().run(page).response["violations"]] == [], (
            address
        )
