from playwright.sync_api import expect


def test_a_guessed_encoding_shows_its_words_and_can_be_changed(demo, page, tmp_path):
    sheet = tmp_path / "Czech.csv"
    sheet.write_bytes("headword;definition;n\nčaj;tea;1\nřeka;river;2\nděti;children;4\nCelkem;;7\n".encode("cp1250"))
    page.goto(demo)
    page.get_by_role("link", name="New station").click()
    page.locator("[type=file]").set_input_files(sheet)
    page.get_by_role("button", name="Make the station").click()
    expect(page.locator("#code-pages strong")).to_have_text("čaj · řeka · děti")
    expect(page.get_by_text("“Celkem, 7” is a total")).to_be_visible()
    page.get_by_label("If not, read it as").select_option("cp1252")
    expect(page.locator(".sample").first).to_contain_text("èaj")
    page.get_by_role("button", name="Make the station").click()

    sheet.write_bytes("headword;definition\nвода;water\nрека;river\n".encode("cp1251"))
    page.get_by_role("link", name="Share").click()
    page.goto(page.url.partition("/s/")[0] + "/s/czech/")
    expect(page.get_by_text("èaj").first).to_be_visible()
    page.goto(page.url.partition("/s/")[0] + "/s/czech/load/")
    page.locator("[type=file]").set_input_files(sheet)
    page.get_by_role("button", name="Load").click()
    expect(page.locator("#code-pages strong")).to_have_text("вода · река")
    page.get_by_label("If not, read it as").select_option("cp1252")
    expect(page.locator(".sample").first).to_contain_text("âîäà")
