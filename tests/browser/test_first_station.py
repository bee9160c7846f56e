import re

from lxml import etree
from playwright.sync_api import expect

from tests.support.samples import DTD, LINKED, entry


def large(tmp_path, entries):
    filler = "".join(entry(f"z{n}", more="<sense>filler</sense>") + "\n" for n in range(entries))
    (tmp_path / "m.dtd").write_text(DTD)
    (tmp_path / "rivers.xml").write_text(LINKED.replace("</lexicon>", f"{filler}</lexicon>"))
    return [tmp_path / "m.dtd", tmp_path / "rivers.xml"]


def test_from_an_upload_to_an_entry_a_reference_and_a_dump(page, new_site, tmp_path):
    page.goto(new_site)
    page.get_by_label("Username").fill("first")
    page.get_by_label("Password", exact=True).fill("a long phrase")
    page.get_by_label("Password confirmation").fill("a long phrase")
    page.get_by_role("button", name="Make the account").click()

    page.get_by_role("link", name="New station").first.click()
    page.wait_for_load_state()
    for file in large(tmp_path, 60_000):
        page.locator("input[type=file]").set_input_files(file)
    page.get_by_role("button", name="Make the station").click()
    expect(page.locator("#job")).to_contain_text(re.compile(r"Loading rivers.xml…\s+\d+%"))
    expect(page.get_by_role("heading", name="Here is what LSDP found")).to_be_visible()
    expect(page.get_by_text("60,004 records")).to_be_visible()
    expect(page.get_by_label("Headword of entry")).to_have_value("hw")

    page.get_by_role("link", name="Open the entries").click()
    page.locator("#list").get_by_role("link", name="river a large").click()
    expect(page.locator("h1")).to_have_text("river")
    page.locator(".entry").get_by_role("link", name="water").click()
    expect(page.locator("h1")).to_have_text("water")
    page.go_back()
    expect(page.locator("h1")).to_have_text("river")

    page.get_by_label("Station").get_by_role("link", name="Dump").click()
    page.get_by_label("Every occurrence of an element").check()
    page.get_by_label("Inside sense").click()
    page.locator("input[name=element][value=b]").check()
    page.get_by_role("button", name="Dump").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    assert etree.parse(download.value.path()).xpath("//b/text()") == ["large"]


def test_cancel_leaves_no_station(page, demo, tmp_path):
    page.goto(demo)
    page.get_by_role("link", name="New station").click()
    page.locator("input[type=file]").set_input_files(large(tmp_path, 200_000))
    page.get_by_role("button", name="Make the station").click()
    expect(page.locator("#job")).to_contain_text("Loading rivers.xml")
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("Cancelled. Nothing was changed.")).to_be_visible()
    page.get_by_role("link", name="LSDP").click()
    expect(page.locator(".cards strong")).to_have_count(9)


def test_the_workspace_works_by_keyboard_and_every_state_has_an_address(page, demo):
    page.goto(demo)
    page.get_by_role("link", name="The Harbour Dictionary").click()
    page.wait_for_load_state()
    page.keyboard.press("/")
    page.keyboard.type("fathom")
    expect(page.locator("#list li")).to_have_count(3)
    page.keyboard.press("ArrowDown")
    expect(page.locator(".entry")).to_contain_text("six feet")
    page.keyboard.press("ArrowDown")
    expect(page.locator(".entry")).to_contain_text("To understand")
    page.get_by_role("link", name="Source").click()
    expect(page.locator(".source")).to_contain_text('<entry id="fathom-v"')
    page.reload()
    expect(page.locator(".source")).to_contain_text('<entry id="fathom-v"')
    expect(page.get_by_role("searchbox")).to_have_value("fathom")


def test_the_admin_corrects_the_guess(page, demo):
    page.goto(demo)
    page.get_by_role("link", name="A Glossary of Knots").click()
    page.get_by_role("link", name="Customise").click()
    page.get_by_label("Headword of entry").fill("@id")
    page.get_by_role("button", name="Apply the changes").click()
    expect(page.locator(".examples b")).to_contain_text(["bowline", "rolling", "carrick"])
    page.get_by_role("link", name="Open the entries").click()
    expect(page.locator("#list b").nth(1)).to_have_text("butterfly")
