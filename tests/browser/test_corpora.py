import io
import wave
from urllib.parse import urljoin

from playwright.sync_api import expect

from tests.support.accessibility import assert_accessible


def test_a_wanted_word_gets_an_entry_with_an_example_from_the_corpus(page, demo):
    page.goto(demo)
    page.goto(urljoin(demo, "/s/harbour/"))
    page.get_by_role("link", name="Wanted").click()
    assert_accessible(page)
    page.get_by_role("link", name="Write the entry for skipper").click()
    page.get_by_label("word class").select_option("noun")
    page.get_by_role("group", name="definition").get_by_role("textbox").press_sequentially("the master of a boat")
    assert_accessible(page)
    page.get_by_role("row", name="took the helm at dusk. Her").get_by_role("button", name="Add").last.click()
    expect(page.locator("#preview")).to_contain_text(
        "The skipper took the helm at dusk. (A Logbook (Salt), logbook, day-6)"
    )
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".status")).to_contain_text("Saved")
    page.goto(urljoin(demo, "/s/harbour/?q=skipper"))
    expect(page.locator("#record .t-example")).to_contain_text("took the helm")
    page.get_by_role("link", name="Wanted").click()
    expect(page.get_by_role("cell", name="trawler", exact=True)).to_be_visible()
    expect(page.get_by_role("cell", name="skipper", exact=True)).to_have_count(0)


def test_a_line_leads_to_its_document_where_a_span_is_made_and_then_found(page, demo):
    page.goto(demo)
    page.goto(urljoin(demo, "/s/logbook/concordance/?q=buoy"))
    expect(page.get_by_role("status")).to_have_text("1 hit")
    assert_accessible(page)
    page.locator(".kwic a").click()
    expect(page.locator(".is-sought")).to_have_text("buoy")
    page.locator("label", has_text="beyond").click()
    page.locator("label", has_text="buoy").click(modifiers=["Shift"])
    page.get_by_label("Name of the annotation").fill("role")
    page.get_by_label("Value").fill("place")
    page.get_by_role("button", name="Make a span").click()
    expect(page.get_by_role("row", name="role place")).to_be_visible()
    assert_accessible(page)
    page.goto(urljoin(demo, "/s/logbook/concordance/?q=role=place"))
    expect(page.locator(".kwic b")).to_have_text("beyond the red buoy")


def test_a_path_is_found_and_its_row_is_glossed_and_played(page, demo):
    page.goto(demo)
    page.goto(urljoin(demo, "/s/on-deck/paths/"))
    page.get_by_label("Query").fill("SELECT I WHERE X.[id:I].Y <- db/wrd X.[:hv].[]*.[:l].Y <- db/phn;")
    page.get_by_role("button", name="Find").click()
    assert_accessible(page)
    page.get_by_role("row", name="haul").get_by_role("link").click()
    expect(page.locator(".tiers .centre text")).to_have_text("haul")
    assert_accessible(page)
    page.get_by_role("link", name="Table").click()
    with wave.open(sound := io.BytesIO(), "wb") as file:
        file.setparams((1, 2, 8000, 0, "NONE", ""))
        file.writeframes(bytes(16_000 * 20))
    page.get_by_text("Upload its signal").click()
    page.get_by_label("Sound file").set_input_files(
        {"name": "a.wav", "mimeType": "audio/wav", "buffer": sound.getvalue()}
    )
    page.get_by_role("button", name="Upload", exact=True).click()
    page.get_by_label("New feature").fill("gloss")
    page.get_by_role("button", name="Show").click()
    page.get_by_role("gridcell", name="haul", exact=True).click()
    page.keyboard.press("ArrowRight")
    page.keyboard.type("pull\n")
    expect(page.locator("#verdict")).to_have_text("Saved.")
    assert_accessible(page)
    page.get_by_role("button", name="Play haul", exact=True).click()
    page.wait_for_function("() => { const it = document.querySelector('audio'); return it.paused && it.played.length }")
    assert 1.5 < page.locator("audio").evaluate("it => it.played.start(0)") < 1.7
    assert page.locator("audio").evaluate("it => it.currentTime") < 19
