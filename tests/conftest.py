import os
import signal
import uuid

import pytest

from lsdp.stations.models import Station
from lsdp.store.engines import current_engine
from tests.support import needs
from tests.support.site import Site


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("LSDP_TEST_NO_SKIPS") and needs.NO_SHARED not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"No test may skip here: {report.longrepr}"
    return report


@pytest.fixture
def site(transactional_db, settings, tmp_path, capfdbinary):
    """A new site on SQLite."""
    settings.LSDP_HOME = tmp_path / "home"
    settings.LSDP_HOME.mkdir()
    handler = signal.getsignal(signal.SIGTERM)
    yield Site(tmp_path / "files", capfdbinary)
    signal.signal(signal.SIGTERM, handler)


@pytest.fixture(params=["sqlite", "mariadb"])
def any_site(request, site, settings):
    """A new site whose stations are on each engine in turn."""
    if request.param == "mariadb":
        settings.LSDP_DATABASE_URL = f"{needs.mariadb()}/t{uuid.uuid4().hex[:10]}"
    yield site
    if request.param == "mariadb":
        engine = current_engine()
        for station in Station.objects.all():
            engine.drop(station.name)
        with engine._server_cursor() as cursor:
            cursor.execute(f"DROP DATABASE IF EXISTS {engine.site_settings()['NAME']}")
