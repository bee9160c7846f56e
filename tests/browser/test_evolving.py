from playwright.sync_api import expect

from tests.support.accessibility import assert_accessible


def test_a_field_is_added_to_a_filled_dictionary_and_used_at_once(demo, page):
    page.goto(demo)
    page.get_by_role("link", name="The Harbour Dictionary").click()
    page.get_by_role("link", name="Edit", exact=True).click()
    page.wait_for_url("**/edit/*")
    editing = page.url
    other = page.context.new_page()
    other.goto(editing)
    other.get_by_role("group", name="definition").first.get_by_role("textbox").first.fill("typed before the change")

    page.get_by_role("link", name="Model", exact=True).click()
    page.get_by_role("link", name="Change", exact=True).click()
    page.get_by_text("Add an attribute").click()
    form = page.get_by_role("form", name="Add an attribute")
    form.get_by_label("Name", exact=True).fill("speaker")
    assert_accessible(page)
    form.get_by_role("button", name="Show the plan").click()
    expect(page.get_by_text("The attribute speaker of <entry>.")).to_be_visible()
    expect(page.get_by_role("status")).to_contain_text("No record needs to be touched")
    assert_accessible(page)
    page.get_by_role("button", name="Apply").click()
    expect(page.get_by_text("The model is now at version 2")).to_be_visible()

    other.get_by_role("button", name="Save").click()
    expect(other.locator(".status")).to_have_text("Saved.")
    other.get_by_label("speaker").fill("from the quay")
    other.get_by_role("button", name="Save").click()
    expect(other.locator(".status")).to_have_text("Saved.")
    page.goto(editing.replace("edit/", ""))
    expect(page.locator(".entry")).to_contain_text("from the quay")
    expect(page.locator(".entry")).to_contain_text("typed before the change")


def test_a_dictionary_is_made_from_a_spreadsheet_and_published(demo, page, browser, tmp_path):
    sheet = tmp_path / "Market words.csv"
    sheet.write_bytes("Our list;;\n\nNo;Spanish;English\n1;banco;bench\n2;banco;bank\n3;año;year\n".encode("cp1252"))
    page.goto(demo)
    page.get_by_role("link", name="New station").click()
    page.locator("[type=file]").set_input_files(sheet)
    page.get_by_role("button", name="Make the station").click()
    page.get_by_label("No", exact=True).select_option(label="Leave it out")
    expect(page.get_by_role("status")).to_contain_text("3 rows: 2 new records")
    expect(page.locator(".sample").first).to_have_text("banco 1 bench 2 bank")
    assert_accessible(page)
    page.get_by_role("button", name="Make the station").click()
    page.get_by_role("link", name="Share").click()
    page.get_by_role("link", name="Publish").click()
    page.get_by_label("Anyone may read").check()
    page.get_by_role("button", name="Save").click()

    stranger = browser.new_page()
    stranger.goto(page.get_by_role("link", name="/read/").inner_text())
    stranger.get_by_label("Search").fill("year")
    stranger.keyboard.press("Enter")
    expect(stranger.locator(".entry")).to_have_text("año year")
    assert_accessible(stranger)
    stranger.close()
    page.get_by_role("link", name="Print it").click()
    expect(page.locator("h2")).to_have_text(["A", "B"])
    assert page.pdf().startswith(b"%PDF")
