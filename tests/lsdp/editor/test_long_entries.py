"""The editor's work grows in step with the entry. It is counted in lines of our code, which no other load disturbs."""

import sys
from collections import Counter

import pytest

from tests.support import needs
from tests.support.editor import key_of
from tests.support.long_entries import DTD, SETTINGS, long_entry, work_on

OURS = tuple(str(needs.PROJECT / package) for package in ("lsdp", "generator", "customisation"))


def lines_run(steps):
    """For each step, how often each function of ours ran a line."""
    counts = Counter()

    def count(frame, event, argument):
        counts[frame.f_code.co_qualname] += 1
        return count

    earlier = sys.gettrace()
    sys.settrace(lambda frame, event, argument: count if frame.f_code.co_filename.startswith(OURS) else None)
    try:
        found = {}
        for name in steps:
            found[name] = counts.copy()
            counts.clear()
        return found
    finally:
        sys.settrace(earlier)


@pytest.mark.corpus
@pytest.mark.parametrize("is_valid", [True, False])
def test_three_times_the_senses_is_no_more_than_three_times_the_work(site, admin_client, is_valid):
    entries = [long_entry(name, senses, is_valid=is_valid) for name, senses in (("few", 100), ("many", 300))]
    site.create(DTD, f"<lexicon>{''.join(entries)}</lexicon>", "--customisation", site.write("c.toml", SETTINGS))
    few, many = (lines_run(work_on(admin_client, key_of(site, name))) for name in ("few", "many"))
    # A function that takes square time would do nine times as much. Some only begin where the form starts to fold.
    too_steep = [
        (step, function, few[step][function], lines)
        for step in many
        for function, lines in many[step].items()
        if lines > 4 * few[step][function] + 20 * 300
    ]
    assert too_steep == []
    assert site.dump().count("<def>new</def>") == 2
