import re
import wave
from urllib.parse import urljoin

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support import parole


def open_entry(page, demo, word, tab="Edit"):
    page.goto(demo)
    page.goto(urljoin(demo, f"/s/harbour/?q={word}"))
    page.get_by_role("link", name=tab, exact=True).click()
    expect(page.locator(".tabs [aria-current]")).to_have_text(tab)


def press(page, name, within=None):
    """Press a button of the editor, and wait until the form is drawn again."""
    form = page.locator("#editor").element_handle()
    (within or page).get_by_role("button", name=name).first.click()
    page.wait_for_function("form => !form.isConnected", arg=form)


def save(page):
    page.keyboard.press("Control+s")
    expect(page.locator(".status")).to_contain_text("Saved")


def group(page, name):
    return page.get_by_role("group", name=name, exact=True)


def test_a_new_entry_with_two_senses_and_a_cross_reference(page, demo):
    open_entry(page, demo, "keel", "Entry")
    page.keyboard.press("Alt+n")
    expect(page.get_by_role("heading", name="New entry")).to_be_visible()
    page.wait_for_load_state()
    page.keyboard.type("rudder")
    page.get_by_label("word class").select_option("noun")
    page.get_by_role("textbox", name="definition").fill("The blade that steers a vessel.")
    expect(page.locator("#preview")).to_contain_text(re.compile(r"rudder\s+noun\s+The blade"))
    press(page, "Add sense to entry")
    page.keyboard.type("Something that guides.")
    press(page, "Add see to sense 1")
    page.get_by_label("relation").select_option("compare")
    page.get_by_label("targets").fill("hel")
    press(page, re.compile("helm The wheel or tiller"))
    save(page)
    page.get_by_role("link", name="Entry", exact=True).click()
    expect(page.locator("#record > article > .entry")).to_have_text(
        re.compile(r"rudder\s+noun\s+1 The blade that steers a vessel.\s+compare\shelm\s+2 Something that guides.")
    )
    page.locator(".entry").get_by_role("link", name="helm").click()
    expect(page.locator(".referrers")).to_contain_text("rudder")


def test_a_word_is_marked_up_and_a_letter_taken_from_the_palette(page, demo):
    open_entry(page, demo, "squall")
    page.get_by_role("textbox", name="example").click()
    page.keyboard.press("Home")
    for key in ["ArrowRight"] * 4 + ["Shift+ArrowRight"] * 6:
        page.keyboard.press(key)
    press(page, re.compile("^em$"), group(page, "example"))
    expect(page.locator(".running .mark")).to_have_text("squall")
    page.get_by_role("textbox", name="pronunciation").fill("skw")
    page.get_by_text("Characters").click()
    page.get_by_role("button", name="ə").click()
    save(page)
    page.get_by_role("link", name="Source").click()
    expect(page.locator("#source")).to_have_value(re.compile("skwə</pron.*<example>The <em>squall</em> was over", re.S))


def test_text_with_words_line_and_page_breaks_is_pasted_and_saved(page, demo):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    open_entry(page, demo, "helm")
    page.evaluate("text => navigator.clipboard.writeText(text)", "one\x0btwo\x0cthree\x1efold")
    for field in ("pronunciation", "definition"):
        page.get_by_role("textbox", name=field).first.click()
        page.keyboard.press("Control+a")
        page.keyboard.press("Control+v")
    save(page)
    page.get_by_role("link", name="Source").click()
    expect(page.locator("#source")).to_have_value(re.compile(r"(one\stwo\sthree\u2011fold.*){2}", re.S))


def test_a_draft_is_warned_of_and_survives_a_reload_and_a_lost_sign_in(page, demo):
    open_entry(page, demo, "b")
    page.get_by_role("textbox", name="headword", exact=True).fill("ballast stones")
    answers = iter([False, True, True])
    page.on("dialog", lambda dialog: dialog.accept() if next(answers) else dialog.dismiss())
    page.locator("#list").get_by_role("link", name="beacon").click()
    expect(page.get_by_role("textbox", name="headword", exact=True)).to_have_value("ballast stones")
    page.reload()
    expect(page.locator(".status")).to_have_text("Your unsaved changes are back")
    address = page.url
    page.context.clear_cookies(name="sessionid")
    page.keyboard.press("Control+s")
    page.get_by_role("link", name="Sign in again").click()
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
    page.goto(demo)
    page.goto(address)
    expect(page.get_by_role("textbox", name="headword", exact=True)).to_have_value("ballast stones")
    save(page)
    expect(page.locator("#list [aria-current=true] b")).to_have_text("ballast stones")
    page.keyboard.press("Alt+ArrowDown")
    expect(page.get_by_role("textbox", name="headword", exact=True)).to_have_value("beacon")


def lagging(page):
    """Holds each answer of the editor until the test lets it go."""
    held = []
    page.route(re.compile(r"/editor/\?"), lambda route: held.append(route))  # Only a redraw carries the page's query.

    def release():
        while not held:
            page.wait_for_timeout(20)
        held.pop(0).fallback()

    return release


def test_typing_goes_on_through_an_addition_and_a_save(page, demo):
    open_entry(page, demo, "stern")
    release = lagging(page)
    page.get_by_role("button", name="Add example to sense").click()
    page.keyboard.type("Stand at")
    page.keyboard.press("Control+s")
    page.keyboard.type(" the stern.")
    release()
    release()
    expect(page.get_by_role("textbox", name="example").last).to_have_text("Stand at the stern.")
    page.keyboard.press("Control+s")
    release()
    expect(page.locator(".status")).to_have_text("Saved.")
    expect(page.locator("#preview")).to_contain_text("Stand at the stern.")


def test_typing_in_two_fields_during_a_slow_save_lands_in_each(page, demo):
    open_entry(page, demo, "berth")
    release = lagging(page)
    headword, sound = (page.get_by_role("textbox", name=name, exact=True) for name in ("headword", "pronunciation"))
    sound.fill("b")
    headword.fill("berths")
    page.keyboard.press("Control+s")
    page.keyboard.type("ide")
    sound.click()
    page.keyboard.type("th")
    page.keyboard.press("Control+Home")
    page.keyboard.type("'")
    release()
    expect(headword).to_have_value("berthside")
    expect(sound).to_have_value("'bth")


@pytest.mark.parametrize("by_key", [True, False])
def test_what_is_typed_and_saved_before_the_scripts_arrive_is_saved(page, demo, by_key):
    open_entry(page, demo, "capsize")
    held, words = [], f"Typed early, {by_key}."
    page.route("**/editor/form.js", lambda route: held.append(route), times=1)
    page.reload(wait_until="commit")
    page.get_by_role("textbox", name="example").fill(words)
    page.keyboard.press("Control+s") if by_key else page.get_by_role("button", name="Save").press("Enter")
    held.pop().fallback()
    expect(page.locator(".status")).to_contain_text("Saved")
    page.get_by_role("link", name="Source").click()
    expect(page.locator("#source")).to_have_value(re.compile(f"<example>{words}</example>"))


def test_a_word_composed_while_a_save_is_answered_comes_once(page, demo):
    open_entry(page, demo, "buoy")
    release, browser = lagging(page), page.context.new_cdp_session(page)
    headword = page.get_by_role("textbox", name="headword", exact=True)
    headword.fill("buoy ")
    page.keyboard.press("Control+s")
    for text in ("う", "うき"):
        browser.send("Input.imeSetComposition", {"text": text, "selectionStart": len(text), "selectionEnd": len(text)})
    with page.expect_request_finished(lambda request: "/editor/?" in request.url):
        release()
    page.keyboard.insert_text("浮き")
    expect(page.locator("#editor:not([aria-busy])")).to_be_visible()
    expect(headword).to_have_value("buoy 浮き")


def test_a_moved_part_takes_the_cursor_to_its_start_and_not_to_an_empty_field(page, demo):
    open_entry(page, demo, "fathom")
    press(page, re.compile("^Add example to sense"))
    sense = page.locator(".node:has(:focus)").nth(1)
    first = sense.locator(".running").first.get_attribute("id")
    press(page, re.compile("^Add sense to entry"))
    press(page, "Move sense 1 down")
    expect(page.locator(f"[id='{first}']")).to_be_focused()


def test_a_save_keeps_the_scroll_and_a_removal_can_be_undone(page, demo):
    open_entry(page, demo, "tide")
    last = page.get_by_role("textbox", name="etymology")
    last.click()
    page.keyboard.type(" ")
    top = last.bounding_box()["y"]
    save(page)
    expect(last).to_be_focused()
    assert abs(last.bounding_box()["y"] - top) < 2
    press(page, "Remove sense 2")
    expect(page.locator("#preview")).not_to_contain_text("A drift of opinion")
    page.keyboard.press("Control+z")
    expect(page.locator("#preview")).to_contain_text("A drift of opinion")


def test_markup_survives_cut_and_paste_and_typing_can_leave_it(page, demo):
    open_entry(page, demo, "aground")
    page.get_by_role("textbox", name="example").click()
    for key in ("Control+a", "Control+x"):
        page.keyboard.press(key)
    page.get_by_role("textbox", name="definition").click()
    for key in ("Control+End", "Control+v"):
        page.keyboard.press(key)
    page.keyboard.type(" Stuck")
    press(page, re.compile("^em$"), group(page, "definition"))
    page.keyboard.type(" fast")
    page.get_by_label("targets").click()
    expect(page.locator(".choices button").first).to_be_visible()
    page.keyboard.type("keel")
    page.keyboard.press("Enter")
    expect(page.locator(".picked b").last).to_have_text("keel")
    save(page)
    page.get_by_role("link", name="Source").click()
    wanted = '<ref target="tide">tide</ref>. <em>Stuck</em> fast</definition>.*targets="adrift keel"'
    expect(page.locator("#source")).to_have_value(re.compile(wanted, re.S))


def test_two_tabs_keep_their_own_drafts(page, demo):
    other = page.context.new_page()
    open_entry(page, demo, "wake")
    page.get_by_role("textbox", name="headword", exact=True).fill("wakes")
    other.goto(page.url)
    expect(other.locator("#editor:not([aria-busy])").get_by_role("textbox", name="headword")).to_have_value("wake")
    other.get_by_role("textbox", name="pronunciation").fill("x")
    save(other)
    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    expect(page.get_by_role("textbox", name="headword", exact=True)).to_have_value("wakes")


def test_a_recording_is_uploaded_and_plays(page, demo, tmp_path):
    with wave.open(str(tmp_path / "knot.wav"), "wb") as sound:
        sound.setparams((1, 1, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(4000))
    page.goto(demo)
    page.goto(urljoin(demo, "/s/knots/customise/elements/note/"))
    page.get_by_text("Its text", exact=True).click()
    page.get_by_label("Type", exact=True).select_option("audio")
    page.get_by_role("button", name="Apply").click()
    page.goto(urljoin(demo, "/s/knots/?q=bowline"))
    page.get_by_role("link", name="Edit", exact=True).click()
    page.get_by_label("Upload a file for note").set_input_files(tmp_path / "knot.wav")
    player = page.locator("#preview audio[src$='knot.wav']")
    assert player.evaluate("async audio => { await audio.play(); return audio.duration }") == 0.5


def test_a_clash_with_a_second_browser_shows_both_versions(page, browser, demo):
    other = browser.new_context().new_page()
    for each, text in ((page, "A place to tie up."), (other, "A landing place.")):
        open_entry(each, demo, "quay")
        each.get_by_role("textbox", name="definition").fill(text)
    other.get_by_role("textbox", name="pronunciation").fill("keɪ")
    save(other)
    other.context.close()
    page.keyboard.press("Control+s")
    expect(page.locator(".clash .lexical")).to_have_text(["A place to tie up.", "A landing place."])
    assert serious_faults(page) == []
    page.get_by_label("Yours").check()
    press(page, "Save with these choices")
    expect(page.locator("#preview")).to_contain_text(re.compile(r"keɪ\s+A place to tie up."))
    expect(page.locator(".status")).to_contain_text("together with someone else’s changes")


def test_a_deleted_entry_is_restored(page, demo):
    open_entry(page, demo, "jetsam", "Entry")
    before = page.locator(".entry").inner_text()
    page.get_by_role("link", name="Delete", exact=True).click()
    expect(page.get_by_role("link", name="flotsam")).to_be_visible()
    page.get_by_role("button", name="Delete anyway").click()
    assert serious_faults(page) == []
    page.get_by_role("link", name="Back to the entries").click()
    page.get_by_role("link", name="Deleted records").click()
    page.get_by_role("link", name="jetsam").click()
    page.get_by_role("button", name="Restore it").click()
    expect(page.get_by_text("Restored jetsam.")).to_be_visible()
    assert page.locator(".entry").inner_text() == before


def test_a_form_over_three_layers_is_defined_and_used(page, demo, tmp_path):
    page.goto(demo)
    page.get_by_role("link", name="New station").click()
    for name, text in (("m.dtd", parole.DTD), ("layers.xml", parole.DOCUMENT)):
        (tmp_path / name).write_text(text)
    page.locator("input[type=file]").set_input_files([tmp_path / "m.dtd", tmp_path / "layers.xml"])
    page.get_by_role("button", name="Make the station").click()
    page.get_by_role("link", name="Customise").click()
    page.get_by_role("link", name="Elements").click()
    page.get_by_role("button", name="Accept all the targets").click()

    page.get_by_role("link", name="Forms").click()
    page.get_by_label("Top element").select_option("MuS")
    page.get_by_role("button", name="Show its form").click()
    expect(page.locator(".design legend")).to_contain_text(["MuS", "SynU", "SemU"])
    group(page, "MuS").first.get_by_label("Remark", exact=True).uncheck()
    expect(page.locator(".design legend", has_text="Remark")).to_have_count(0)
    page.get_by_role("button", name="Move Spelling up").click()
    expect(page.locator(".side > fieldset > :nth-child(4) > legend")).to_have_text("Spelling")
    assert serious_faults(page) == []
    page.get_by_label("Name", exact=True).fill("Words")
    page.get_by_role("button", name="Save for the team").click()

    page.get_by_role("link", name="New MuS").click()
    page.get_by_role("textbox", name="Spelling").fill("perro")
    page.get_by_label("synulist").click()
    press(page, "New SynU")
    press(page, "New SemU")
    page.get_by_label("naming").fill("animal doméstico")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator("#list")).to_contain_text("perro")

    page.get_by_role("link", name="Forms").click()
    page.get_by_role("link", name="Words").click()
    page.get_by_label("naming").fill("domestico")
    page.get_by_role("button", name="Find").click()
    expect(page.get_by_label("Matching records").get_by_role("link")).to_have_text(["perro"])
    assert serious_faults(page) == []


def test_the_preview_of_a_customisation_is_live(page, demo):
    page.goto(demo)
    page.goto(urljoin(demo, "/s/harbour/customise/elements/sense/"))
    page.get_by_label("Numbering").select_option("I")
    expect(page.locator(".specimen .t-number").nth(1)).to_have_text("II")


def serious_faults(page):
    violations = Axe().run(page).response["violations"]
    serious = (each for each in violations if each["impact"] in ("serious", "critical"))
    return [(page.url, each["id"], each["nodes"][0]["html"][:150]) for each in serious]


@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.corpus
def test_axe_finds_no_serious_fault_on_any_screen(page, demo, scheme):
    page.emulate_media(color_scheme=scheme)
    page.goto(urljoin(demo, "/sign-in/"))
    faults = serious_faults(page)
    open_entry(page, demo, "anchor")
    page.get_by_label("More for sense 1").first.click()
    expect(page.get_by_text("Add inside")).to_be_visible()
    faults += serious_faults(page)
    record = re.search(r"entries/\d+/", page.url)[0]
    tabs = [record + tab for tab in ("", "source/", "links/", "history/", "delete/")]
    others = """entries/new/ entries/deleted/ model/ forms/ customise/ customise/elements/ customise/elements/see/
        customise/station/ customise/versions/ load/ dump/ quality/ members/ documents/1/ ../../ ../../new/
        ../../accounts/ ../../accounts/password/ nothing/"""
    for path in (*tabs, *others.split()):
        page.goto(urljoin(demo, f"/s/harbour/{path}"))
        faults += serious_faults(page)
    page.goto(urljoin(demo, "/s/harbour/dump/"))
    page.get_by_label("Every occurrence of an element").check()
    faults += serious_faults(page)
    page.get_by_label("The whole document").check()
    page.get_by_role("button", name="Dump").click()
    expect(page.get_by_role("link", name="Download")).to_be_visible()
    assert faults + serious_faults(page) == []
