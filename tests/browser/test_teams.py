from urllib.parse import urljoin

from playwright.sync_api import expect

from tests.support.accessibility import assert_accessible


def test_a_trainee_is_invited_and_works_down_a_table_by_keyboard(demo, page):
    page.goto(demo)
    page.goto(urljoin(demo, "/s/harbour/roles/"))
    page.get_by_label("Name", exact=True).fill("trainee")
    page.get_by_label("pronunciation", exact=True).check()
    assert_accessible(page)
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Members").click()
    page.locator("[name=invitation-role]").select_option("trainee")
    page.get_by_role("button", name="Make a link").click()
    link = page.locator("input[readonly]").input_value()

    page.context.clear_cookies()
    page.goto(link)
    for name, text in (("username", "pupil"), ("password1", "a long phrase"), ("password2", "a long phrase")):
        page.locator(f"[name={name}]").fill(text)
    page.get_by_role("button", name="Join").click()
    page.goto(urljoin(demo, "/s/harbour/queries/table/?element=entry&col1=headword&col2=pronunciation&col3=%23quality"))
    assert_accessible(page)
    page.locator("td").first.focus()
    page.keyboard.type("x")
    expect(page.locator("#verdict")).to_have_text("Your role may not change this.")
    page.keyboard.press("ArrowRight")
    page.keyboard.type("one\ntwo")
    page.keyboard.press("Tab")
    page.keyboard.type("9\n")
    expect(page.locator(".is-refused")).to_have_text("9")
    page.keyboard.press("ArrowUp")
    page.keyboard.type("3\n")
    expect(page.locator("#verdict")).to_have_text("Saved.")
    page.reload()
    expect(page.locator("tbody tr:nth-child(-n+2) td:nth-child(n+3)")).to_have_text(["one", "", "two", "3"])


def test_a_record_is_discussed_and_comes_up_in_my_work(demo, page):
    page.goto(demo)
    page.goto(urljoin(demo, "/s/harbour/?q=anchor"))
    page.get_by_role("link", name="Review").click()
    page.get_by_role("textbox", name="Comment").fill("Typed before the status was set")
    page.get_by_label("Assignee").select_option("demo")
    expect(page.get_by_text("How it came here")).to_be_visible()
    page.get_by_role("button", name="Comment").click()
    expect(page.locator("details.thread")).to_contain_text("Typed before the status was set")
    expect(page.get_by_role("textbox", name="Comment")).to_have_value("")
    assert_accessible(page)
    page.get_by_role("link", name="Work", exact=True).click()
    expect(page.locator("main")).to_contain_text("demo: Typed before")
    assert_accessible(page)
