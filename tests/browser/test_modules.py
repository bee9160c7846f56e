import re
from urllib.parse import urljoin

from playwright.sync_api import expect

from tests.support.accessibility import assert_accessible


def test_a_class_gets_a_property_that_is_filled_in_with_a_switch_of_language(page, demo):
    page.goto(demo)
    page.goto(urljoin(demo, "/s/lagoon/classes/"))
    assert_accessible(page)
    page.get_by_role("group", name="Class diagram").get_by_role("link", name=re.compile("^Entry")).click()
    assert_accessible(page)
    page.get_by_role("link", name="Change", exact=True).click()
    assert_accessible(page)
    page.get_by_label("Name of the property").nth(3).fill("remark")
    page.get_by_role("button", name="See the plan").click()
    page.get_by_role("button", name="Apply").click()
    expect(page.get_by_role("row", name="remark String")).to_be_visible()

    page.goto(urljoin(demo, "/s/lagoon/?q=enkele"))
    page.get_by_role("link", name="Edit", exact=True).click()
    page.get_by_role("button", name="Add remark to Loan").click()
    remark = page.get_by_role("group", name="remark")
    remark.get_by_role("textbox").press_sequentially("sailors say ankre")
    remark.get_by_role("button", name="language or style").click()
    remark.get_by_label("language", exact=True).fill("fr")
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".status")).to_contain_text("Saved")
    assert_accessible(page)
    page.goto(urljoin(demo, "/s/lagoon/?q=ankre&lang=fr"))
    expect(page.locator(".entry [lang=fr]").last).to_contain_text("ankre")


def test_a_list_is_loaded_and_leads_to_inferred_translations(page, demo):
    page.goto(demo)
    page.goto(urljoin(demo, "/s/translations/load/"))
    page.locator("[type=file]").set_input_files(
        {"name": "mine.txt", "mimeType": "text/plain", "buffer": b"Ufer\trive\n"}
    )
    page.get_by_label("Varieties").fill("deu fra")
    page.get_by_label("Quality").last.fill("9")
    page.get_by_role("button", name="Load").click()
    expect(page.get_by_text("1 record added")).to_be_visible()
    page.get_by_role("link", name="Translate").click()
    page.get_by_label("Expression").fill("ufer")
    page.get_by_label("from").select_option("deu-000")
    page.get_by_label("into").select_option("spa-000")
    page.get_by_role("button", name="Translate").click()
    # The root of 9 × 5, rounded.
    expect(page.get_by_role("row", name="orilla 7 rive")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("group", name="The paths").get_by_role("link", name="rive").click()
    expect(page.locator("article")).to_contain_text("Ufer")
