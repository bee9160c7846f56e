import pytest

from tests.support.crowd import EDITS, RECORDS, Crowd
from tests.support.processes import numbered


@pytest.mark.stress
def test_twenty_clients_lose_no_edit(real_site):
    with real_site.serving(real_site.create(numbered(RECORDS))) as api:
        (crowd := Crowd([api])).edit()
        assert crowd.faults() == []
    assert len(crowd.acknowledged) == EDITS
    assert 412 in crowd.statuses
