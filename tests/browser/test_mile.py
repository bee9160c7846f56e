import re
from urllib.parse import urljoin

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect


def dumped(page, demo, station):
    page.goto(urljoin(demo, f"/s/{station}/dump/"))
    page.get_by_role("button", name="Dump").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    return download.value.path().read_bytes()


def act(page, action):
    form = page.locator("#encoding").element_handle()
    action()
    page.wait_for_function("form => !form.isConnected", arg=form)


def choose(page, side, word, *radios):
    half = page.get_by_role("region", name=side, exact=True)
    half.get_by_role("searchbox").fill(word)
    act(page, half.get_by_role("button", name=re.compile(f"^{word} ")).first.click)
    for each in radios:
        act(page, half.get_by_role("radio", name=re.compile(each)).click)


def add(page, group, method, **fields):
    act(page, page.get_by_role("region", name=group).get_by_role("button", name=f"+ {method}", exact=True).click)
    for name, value in fields.items():
        field = page.locator(f"#{name}")
        field.select_option(label=value) if field.evaluate("it => it.tagName") == "SELECT" else field.fill(value)
    act(page, page.get_by_role("button", name="Add", exact=True).click)


def test_two_hard_cases_are_encoded_from_nothing_and_the_lexicons_stay_as_they_were(page, demo):
    page.goto(demo)
    before = [dumped(page, demo, each) for each in ("english", "spanish")]
    page.goto(urljoin(demo, "/new/"))
    page.get_by_label("Model", exact=True).select_option("mile")
    page.get_by_label("Source lexicon").select_option("english")
    page.get_by_label("Target lexicon").select_option("spanish")
    page.get_by_label("Title").fill("Fresh")
    page.get_by_role("button", name="Make the station").click()
    page.get_by_role("link", name="Correspondences").click()
    page.get_by_role("link", name="Encode one").click()

    choose(page, "Source", "like", "John likes wine")
    choose(page, "Target", "gustar", "A Juan")
    add(page, "Links", "Link arguments", on="argument 0 (experiencer)", to="argument 1 (experiencer)")
    add(page, "Links", "Link arguments", on="argument 1 (stimulus)", to="argument 0 (stimulus)")
    add(page, "Links", "Link positions", on="position 0 (subject)", to="position 0 (subject)")
    expect(page.get_by_role("alert")).to_contain_text("linked elsewhere")
    add(page, "Links", "Link positions", on="position 0 (subject)", to="position 1 (indirect object)")
    page.reload()
    add(page, "Links", "Link positions", on="position 1 (object)", to="position 0 (subject)")
    expect(page.locator(".frames path")).to_have_count(5)
    assert Axe().run(page).response["violations"] == []
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Try it").click()
    page.get_by_label("Position 0").fill("John")
    page.get_by_label("Position 1").fill("wine")
    expect(page.locator(".verdict")).to_contain_text(
        re.compile(r"gustar\s+passes.*subject\s+wine.*indirect object\s+John", re.DOTALL)
    )
    assert Axe().run(page).response["violations"] == []

    page.get_by_role("link", name="Encode", exact=True).click()
    choose(page, "Source", "stab", "Brutus")
    choose(page, "Target", "dar", "golpear", "Le dio con")
    act(page, page.get_by_role("button", name="Link all in order").click)
    act(page, page.get_by_role("button", name="Add a position").last.click)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("not added yet")
    add(page, "Actions on dar", "Add a position", function="object", syntagma="NP")
    add(page, "Actions on dar", "Lexicalise", on="position 2 (object)", word="puñalada")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Change it").click()
    add(page, "Actions on dar", "Syntactic feature of a position", on="position 2 (object)", feature="number: plural")
    page.get_by_role("region", name="Target").get_by_label("Printed as").fill("dar puñaladas")
    page.keyboard.press("Control+s")
    expect(page.locator(".frames .is-added")).to_contain_text(re.compile("“puñalada”.*number: plural", re.DOTALL))
    page.get_by_role("link", name="Correspondences").click()
    expect(page.locator(".articles p")).to_have_text(
        [re.compile("like.*gustar", re.DOTALL), re.compile("stab.*dar puñaladas", re.DOTALL)]
    )
    assert [dumped(page, demo, each) for each in ("english", "spanish")] == before


def test_a_plain_correspondence_takes_at_most_three_clicks_from_the_words(page, demo):
    page.goto(demo)
    page.goto(urljoin(demo, "/s/english-spanish/mile/encode/"))
    for word in ("letter", "libro"):
        page.keyboard.type(word)
        act(page, lambda: page.keyboard.press("Enter"))
    page.get_by_text("As XML").first.click()
    page.get_by_role("button", name="USYN-letter-1").click()
    expect(page.locator(".source").first).to_contain_text("<SynU")
    page.get_by_role("radio", name="a written message").click()
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("status").first).to_have_text("Saved letter → libro.")
