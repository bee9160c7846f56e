import uuid

import pytest

from lsdp.store.engines import engine_for
from tests.support import needs
from tests.support.processes import RealSite


@pytest.fixture(params=["sqlite", "mariadb"])
def real_site(request, tmp_path, django_db_blocker):
    url = f"{needs.mariadb()}/t{uuid.uuid4().hex[:10]}" if request.param == "mariadb" else ""
    yield RealSite(tmp_path / "home", url)
    if url:
        with django_db_blocker.unblock(), engine_for(url, tmp_path)._server_cursor() as cursor:
            cursor.execute("SHOW DATABASES LIKE %s", [url.rpartition("/")[2] + "%"])
            for (name,) in cursor.fetchall():
                cursor.execute(f"DROP DATABASE `{name}`")
