from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.processes import numbered


@pytest.mark.stress
def test_others_are_answered_while_a_customised_pattern_backtracks(real_site):
    token = real_site.create(numbered(2))
    rule = real_site.home / "c.toml"
    rule.write_text("[elements.sense.text]\npattern = '(a|aa)+|0 -'")
    real_site.run("customise", "s", rule)
    with real_site.serving(token) as api, ThreadPoolExecutor(1) as pool:
        record = api.ask("GET", "records/e0")
        body = record.text.replace("0 -", "a" * 80 + "!")
        saving = pool.submit(api.ask, "PUT", "records/e0", body, If_Match=record.etag)
        statuses = []
        while not saving.done():
            statuses.append(api.ask("GET", "records/e1").status)
        assert "It could not be checked. The pattern (a|aa)+|0 - takes too long" in saving.result().text
        # A server that stood still would answer one that came before the save, and one that waited for it.
        assert len(statuses) > 2
        assert set(statuses) == {200}
        assert api.ask("GET", "records/e0").text == record.text
