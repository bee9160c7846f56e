from axe_playwright_python.sync_playwright import Axe


def assert_accessible(page):
    violations = [(each["id"], each["nodes"][0]["html"]) for each in Axe().run(page).response["violations"]]
    assert violations == [], violations
